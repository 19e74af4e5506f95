//! Well-formed programs in each dialect that runs on messages.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_fuzz::{expressions, generate};

fuzz_target!(|choices: &[u8]| {
    let (dialect, source) = generate::program(choices);
    expressions::check(dialect, &source);
});
