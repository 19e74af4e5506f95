//! The instant, the store and the options of the Bosun targets.

use std::sync::LazyLock;

use telexpr_core::{Limit, Passes};
use telexpr_library::language::{Options, Var};
use telexpr_sources::{Backends, Store};

/// The instant of the conformance cases.
pub const NOW: i64 = 1_710_504_000_000_000_000;

pub static BACKENDS: LazyLock<Backends> = LazyLock::new(|| {
    let more = "put cpu 1710500400 7 host=a\nput cpu 1710503940 0 host=a\nput cpu 1710504000 9 host=b
        put mem 1710504000 2 host=a\nput disk 1710504000 1 host=a dev=x\nput disk 1710503940 3 host=c dev=y";
    let fleet = include_str!("../../conformance/bosun-rules/fleet.put");
    Backends::new(Store::from_put_lines(&format!("{fleet}\n{more}")).unwrap())
});

/// Limits are low, so that an input that reaches one is not taken for a hang.
pub fn options(passes: Passes) -> Options {
    let vars = vec![("x".into(), Var::Text("1 + 2".into()))];
    let mut options = Options { passes, vars, ..Options::default() };
    options.limits[Limit::Source] = 16 << 10;
    options.limits[Limit::Regex] = 64 << 10;
    options.limits[Limit::Steps] = 100_000;
    options.limits[Limit::Nesting] = 20;
    options
}
