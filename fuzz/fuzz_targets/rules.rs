//! A rule file of any kind: nothing panics, and a run that is restored after each message says what
//! an unbroken one says. The rule files of `examples/` make a good corpus to start from.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_fuzz::rules::{KINDS, Lines, MESSAGES, load, start};

fuzz_target!(|text: &str| {
    for rules in KINDS.into_iter().filter_map(|kind| load(kind, text)) {
        let (mut unbroken, mut resumed) = (start(&rules), start(&rules));
        let (mut expected, mut got) = (Lines::default(), Lines::default());
        for message in MESSAGES {
            let saved = std::mem::replace(&mut resumed, start(&rules)).save();
            assert_eq!(resumed.restore(&saved), Ok(Default::default()));
            expected.feed(&mut unbroken, message);
            got.feed(&mut resumed, message);
        }
        unbroken.finish(&mut expected);
        resumed.finish(&mut got);
        if !text.contains("rand") && !text.contains("now") {
            assert_eq!(got, expected);
        }
    }
});
