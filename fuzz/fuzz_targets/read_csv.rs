#![no_main]

use telexpr_formats::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| telexpr_fuzz::check_reading(data, Format::Csv));
