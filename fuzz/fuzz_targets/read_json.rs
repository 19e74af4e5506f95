#![no_main]

use telexpr_formats::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    telexpr_fuzz::check_reading(data, Format::Json);
    if let Some(Ok(text)) = data.get(1..).map(str::from_utf8) {
        telexpr_fuzz::check_against_serde(text);
        let line = format!(r#"{{"a":{text}}}"#);
        telexpr_fuzz::check_tight_loops(r#"{"a":1,"b":1}"#, &line, Format::JsonLines);
    }
});
