//! The lines are a Go regex, a text and a replacement. Nothing panics, and the table of a small
//! pattern agrees with the engine.

#![no_main]

use telexpr_core::{Arena, Limit, Limits, Matcher};
use telexpr_library::regex::{Regex, quote_meta};

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut lines = input.splitn(3, '\n');
    let [pattern, text, template] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let (limits, arena) = (Limits::default().with_default(Limit::Regex, 100_000), Arena::default());
    match Regex::new(pattern, &limits) {
        Err(error) => assert!(pattern.get(error.span).is_some()),
        Ok(regex) => {
            assert_eq!(regex.is_match(text), regex.find(text).is_some());
            assert!(regex.replace_all(text, "$0", &arena).is_ok_and(|same| same == text));
            _ = (regex.replace_all(text, template, &arena), regex.split(text, -1, &arena));
        }
    }
    if let Ok(literal) = Regex::new(quote_meta(template, &arena).unwrap(), &limits) {
        assert_eq!(literal.find(template), Some(0..template.len()));
    }
});
