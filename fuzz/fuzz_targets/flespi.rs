//! Any text as a flespi source.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_dialects::Dialect;
use telexpr_fuzz::expressions::check;

fuzz_target!(|source: &str| check(Dialect::Flespi, source));
