//! The first line is a time, and a second one is its format. What is read prints and reads back.

#![no_main]

use telexpr_formats::{Options, parse_time, write};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (time, format) = text.split_once('\n').unwrap_or((text, ""));
    let options = Options { time_format: format.parse().ok(), ..Options::default() };
    if let Ok(nanos) = parse_time(time, &options) {
        let mut printed = Vec::new();
        write::time(&mut printed, nanos);
        assert_eq!(parse_time(str::from_utf8(&printed).unwrap(), &Options::default()), Ok(nanos));
    }
});
