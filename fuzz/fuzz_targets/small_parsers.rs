//! Any bytes to each parser that is too small for a target of its own. None panics.

#![no_main]

use telexpr_dialects::flespi::{Geofences, Metadata};
use telexpr_library::zone::Zone;
use telexpr_library::{duration, number};

#[expect(dead_code, reason = "only its parser is run")]
#[path = "../../crates/cli/src/mqtt/url.rs"]
mod mqtt_url;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = telexpr_formats::read_text(bytes, 1000);
    let Ok(text) = str::from_utf8(bytes) else { return };
    let is_plain = !text.contains(['\0', '\u{feff}']) && text.len() <= 1000;
    assert!(!is_plain || read.unwrap() == text);

    _ = (Geofences::parse(text), Metadata::parse(text), mqtt_url::Url::parse(text));
    _ = (duration::parse(text), duration::parse_literal(text), text.parse::<Zone>());
    _ = (number::parse_int(text), number::parse_uint(text), number::parse_float(text));
});
