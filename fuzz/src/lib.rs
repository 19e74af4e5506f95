//! What the fuzz targets share.

pub mod bosun;
pub mod expressions;
pub mod generate;
pub mod rules;

use telexpr_core::Limit;
use telexpr_formats::{Format, Options};

#[path = "../../crates/formats/tests/formats/invariants.rs"]
mod invariants;

/// Checks the readers' invariants on `data`, whose first byte chooses how the rest is read.
pub fn check_reading(data: &[u8], format: Format) {
    let Some((&choices, input)) = data.split_first() else { return };
    // Where damaged gzip data stops is the decompressor's affair.
    if input.starts_with(b"\x1f\x8b") {
        return;
    }
    let is_chosen = |bit: u8| choices >> bit & 1 == 1;
    let mut options = Options { format: is_chosen(0).then_some(format), ..Options::default() };
    if is_chosen(1) {
        options.limits[Limit::Message] = 40;
        options.limits[Limit::JsonDepth] = 3;
    }
    invariants::check_reading(input, &options, usize::from(choices >> 4) + 1, is_chosen(2));
}

pub fn check_against_serde(text: &str) {
    invariants::check_against_serde(text);
}

pub fn check_tight_loops(usual: &str, line: &str, format: Format) {
    if !line.contains('\n') {
        invariants::check_tight_loops(usual, line, format);
    }
}
