//! The one place that knows every dialect. Each stands behind a cargo feature.
//!
//! Only [`Dialect`] is promised, as `telexpr` exports it. The rest is no stable API.

use std::fmt;
use std::str::FromStr;

use chrono::DateTime;
use telexpr_core::Schema;
#[cfg(feature = "flespi")]
pub use telexpr_flespi as flespi;
use telexpr_formats::InputZone;
use telexpr_library::language::{Language, Options};
use telexpr_library::zone::{Clock, Zone};

macro_rules! dialects {
    ($($(#[$doc:meta])* $variant:ident $name:literal, $extension:literal, $language:expr;)*) => {
        /// An expression language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Dialect {
            $($(#[$doc])* #[cfg(feature = $name)] $variant,)*
        }

        /// The dialects of this build.
        pub const ALL: &[Dialect] = &[$(#[cfg(feature = $name)] Dialect::$variant),*];

        /// The name, the extension of source files, and the front end.
        fn entry(dialect: Dialect) -> (&'static str, &'static str, &'static dyn Language) {
            match dialect {
                $(#[cfg(feature = $name)] Dialect::$variant => ($name, $extension, &$language),)*
            }
        }
    };
}

dialects! {
    /// Kapacitor's lambda expressions, such as `sigma("value") > 3.0`.
    Tick "tick", "tick", telexpr_tick::Tick;
    /// flespi's expressions over tracker messages, such as `abs(speed - #speed) > 10`.
    Flespi "flespi", "flespi", telexpr_flespi::Flespi;
    /// InfluxDB's Flux without table streams, such as `(r) => r._value > 90.0`.
    Flux "flux", "flux", telexpr_flux::Flux;
    /// Bosun's expressions over sets of series, such as `avg(q("sum:cpu{host=*}", "5m", "")) > 80`.
    Bosun "bosun", "bosun", telexpr_bosun::Bosun;
}

pub fn name(dialect: Dialect) -> &'static str {
    entry(dialect).0
}

pub fn language(dialect: Dialect) -> &'static dyn Language {
    entry(dialect).2
}

/// The dialect that a file's extension, or else an unmistakable form in its source, tells.
pub fn detect(extension: Option<&str>, source: &str) -> Option<Dialect> {
    let all = || ALL.iter().copied();
    all()
        .find(|&dialect| extension == Some(entry(dialect).1))
        .or_else(|| all().find(|&dialect| language(dialect).recognises(source)))
}

/// Another dialect in which `source` compiles, for the error of the one that `refused` it.
pub fn alternative(refused: Dialect, source: &str, options: &Options) -> Option<Dialect> {
    let compiles =
        |dialect| language(dialect).compile(source, options, &mut Schema::default()).is_ok();
    ALL.iter().copied().find(|&dialect| dialect != refused && compiles(dialect))
}

/// How to read messages for a program that was compiled with `options`.
pub fn reading(dialect: Dialect, options: &Options) -> telexpr_formats::Options {
    let conventions = language(dialect).conventions();
    telexpr_formats::Options {
        null_is_value: conventions.keeps_nulls,
        zone: Some(input_zone(conventions.zone(options))),
        now: match options.clock {
            Clock::Fixed(now) => Some(now),
            Clock::System => None,
        },
        limits: options.limits,
        ..telexpr_formats::Options::default()
    }
}

/// `zone` as the zone of input times that have no offset.
pub fn input_zone(zone: Zone) -> InputZone {
    InputZone::new(move |local| {
        DateTime::from_timestamp(local, 0)
            .map_or(local, |it| zone.instant_in_seconds(it.naive_utc()))
    })
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(name(*self))
    }
}

impl FromStr for Dialect {
    type Err = UnknownDialect;

    fn from_str(name: &str) -> Result<Self, UnknownDialect> {
        let found =
            ALL.iter().copied().find(|&dialect| entry(dialect).0.eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownDialect(name.into()))
    }
}

/// A name that no [`Dialect`] of this build has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownDialect(Box<str>);

impl fmt::Display for UnknownDialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = ALL.iter().map(Dialect::to_string).collect();
        write!(f, "unknown dialect `{}`; expected one of {}", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownDialect {}
