//! What a user can say about the input. Each choice parses from the word that its flag takes.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use telexpr_core::Limits;

use crate::TimeFormat;

/// How to read messages. What is `None` is worked out from the input.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub format: Option<Format>,
    pub encoding: Option<Encoding>,
    /// The ASCII character between the cells of CSV.
    pub delimiter: Option<u8>,
    pub decimal: Option<Decimal>,
    /// The type to give a field, whatever it looks like.
    pub types: Vec<(String, FieldType)>,
    /// Whether a JSON null is a value, as in flespi, and not a missing field.
    pub null_is_value: bool,
    pub time_field: Option<String>,
    pub time_format: Option<TimeFormat>,
    /// The unit of times that are written as numbers.
    pub precision: Option<Precision>,
    /// The zone of times without an offset; UTC if there is none.
    pub zone: Option<InputZone>,
    /// The time of a point without a timestamp, in nanoseconds; the real clock if there is none.
    pub now: Option<i64>,
    pub limits: Limits,
}

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident = $word:literal $(| $alias:literal)*,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$about])* $variant,)* }

        impl $name {
            /// The words that name the choices.
            pub const WORDS: &[&str] = &[$($word),*];
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                match word {
                    $($word $(| $alias)* => Ok(Self::$variant),)*
                    _ => Err(format!("expected one of `{}`", Self::WORDS.join("`, `"))),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $word,)* })
            }
        }
    };
}

choice! {
    /// A format of input.
    Format {
        /// One JSON object a line.
        JsonLines = "jsonl",
        /// JSON objects laid out in any way: bare, in arrays, or in a REST reply of flespi.
        Json = "json",
        LineProtocol = "lp",
        /// Plain, or annotated as InfluxDB does.
        Csv = "csv",
    }
}

choice! {
    /// A type that a field can be told to have.
    FieldType { Int = "int", Uint = "uint", Float = "float", Str = "string", Bool = "bool", }
}

choice! {
    /// The mark before the fraction of a number in CSV.
    Decimal { Point = "." | "point" | "dot", Comma = "," | "comma", }
}

choice! {
    /// The unit of a time since the Unix epoch.
    Precision { Seconds = "s", Millis = "ms", Micros = "us" | "µs", Nanos = "ns", }
}

impl Precision {
    /// The power of ten that turns this unit into nanoseconds.
    pub(crate) fn exponent(self) -> u32 {
        match self {
            Precision::Seconds => 9,
            Precision::Millis => 6,
            Precision::Micros => 3,
            Precision::Nanos => 0,
        }
    }
}

/// A character encoding, parsed from a label such as `windows-1251` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let label = match label.to_ascii_lowercase().replace("latin-", "latin").as_str() {
            "cp932" => "shift_jis".into(),
            "cp936" => "gbk".into(),
            "cp949" => "euc-kr".into(),
            "cp950" => "big5".into(),
            "utf16" => "utf-16".into(),
            other => other.to_owned(),
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            .map(Encoding)
            .ok_or_else(|| "expected an encoding such as `utf-8`, `windows-1251` or `gbk`".into())
    }
}

/// Turns the reading of a local clock into an instant.
#[derive(Clone)]
pub struct InputZone(pub(crate) Arc<dyn Fn(i64) -> i64 + Send + Sync>);

impl InputZone {
    /// `to_utc` takes seconds since 1970-01-01 00:00 on the local clock, and gives Unix seconds.
    pub fn new(to_utc: impl Fn(i64) -> i64 + Send + Sync + 'static) -> Self {
        InputZone(Arc::new(to_utc))
    }

    /// The Unix seconds at which the local clock shows `seconds`.
    pub fn instant(&self, seconds: i64) -> i64 {
        self.0(seconds)
    }
}

impl fmt::Debug for InputZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("InputZone")
    }
}
