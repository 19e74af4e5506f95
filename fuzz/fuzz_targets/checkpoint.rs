//! Any bytes as a checkpoint, and again with a right checksum around their body: they are refused,
//! or else the engine runs on and saves what it can restore. The `.state` files among the rule
//! engine's fixtures make a good corpus to start from.

#![no_main]

use std::sync::{Arc, LazyLock};

use libfuzzer_sys::fuzz_target;
use telexpr_fuzz::rules::{KINDS, Lines, MESSAGES, load, start};
use telexpr_rules::{Rules, checkpoint};

const FILES: [&str; 3] = [
    include_str!("../../crates/rules/tests/rules/fixtures/alerts.toml"),
    include_str!("../../crates/rules/tests/rules/fixtures/script.tick"),
    include_str!("../../crates/rules/tests/rules/fixtures/calculators.json"),
];

static RULES: LazyLock<Vec<Arc<Rules>>> = LazyLock::new(|| {
    KINDS.into_iter().zip(FILES).map(|(kind, text)| load(kind, text).unwrap()).collect()
});

fuzz_target!(|bytes: &[u8]| {
    let body = bytes.get(20..bytes.len().saturating_sub(4)).unwrap_or_default();
    let sealed = checkpoint::seal(|out| out.0.extend(body));
    for rules in RULES.iter() {
        let (mut engine, mut lines) = (start(rules), Lines::default());
        if [bytes, &sealed].into_iter().any(|bytes| engine.restore(bytes).is_ok()) {
            MESSAGES.into_iter().for_each(|message| lines.feed(&mut engine, message));
            assert_eq!(start(rules).restore(&engine.save()), Ok(Default::default()));
            engine.finish(&mut lines);
        }
    }
});
