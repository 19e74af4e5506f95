#![no_main]

use telexpr_formats::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    telexpr_fuzz::check_reading(data, Format::LineProtocol);
    if let Ok(text) = str::from_utf8(data) {
        let line = format!("m x=1,a={text}");
        telexpr_fuzz::check_tight_loops("m x=1,a=1,b=1", &line, Format::LineProtocol);
    }
});
