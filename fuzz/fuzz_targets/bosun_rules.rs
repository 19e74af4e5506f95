//! A Bosun rule file: nothing panics, every diagnostic points into the file, and a checker that is
//! restored from a checkpoint goes on as the one that wrote it does.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_bosun::rules::{Checker, RuleFile};
use telexpr_core::{Decoder, Diagnostic, Encoder, Passes};
use telexpr_fuzz::bosun::{BACKENDS, NOW, options};

const HOUR: i64 = 3_600_000_000_000;

fuzz_target!(|text: &str| {
    let examine = |diagnostic: &Diagnostic| {
        assert!(diagnostic.labels.iter().all(|(span, _)| text.get(span.range()).is_some()));
        diagnostic.render("", text, false);
    };
    let file = match RuleFile::load(text, &options(Passes::default())) {
        Ok(file) => file,
        Err(error) => return examine(&error),
    };
    file.diagnostics().iter().for_each(examine);
    let (mut checker, mut restored) = (Checker::new(file.clone()), Checker::new(file));
    checker.check(NOW, &BACKENDS).into_iter().filter_map(Result::err).for_each(|it| examine(&it));

    let mut saved = Vec::new();
    checker.save(&mut Encoder(&mut saved));
    restored.restore(&mut Decoder(&saved)).unwrap();
    assert_eq!(checker.check(NOW + HOUR, &BACKENDS), restored.check(NOW + HOUR, &BACKENDS));
});
