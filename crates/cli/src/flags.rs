//! The flags that several commands share, and the options that they stand for.

use std::num::NonZeroUsize;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use telexpr_core::{Limit, Limits};
use telexpr_formats::{
    self as formats, Decimal, Encoding, FieldType, Format, Precision, TimeFormat,
};
use telexpr_library::language::{Options, Var};
use telexpr_library::zone::{Clock, Zone};

use crate::devices::DeviceFlags;
use crate::mqtt::MqttFlags;

/// What a program depends on besides its source.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct CompileFlags {
    /// Set a constant
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = assignment::<String>)]
    vars: Vec<(String, String)>,

    /// Fix the clock, as in 2024-05-01T12:00:00Z
    #[arg(long, value_name = "TIME", value_parser = instant)]
    pub(crate) now: Option<i64>,

    /// The zone of calendar functions [default: the machine's for tick, else UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    tz: Option<Zone>,

    /// Change a limit, as in message=64M
    #[arg(long = "limit", value_name = "NAME=SIZE", value_parser = limit)]
    limits: Vec<(Limit, usize)>,

    #[command(flatten)]
    devices: DeviceFlags,
}

impl CompileFlags {
    pub(crate) fn options(&self) -> Options {
        let mut limits = Limits::default();
        self.limits.iter().for_each(|&(limit, max)| limits[limit] = max);
        Options {
            limits,
            zone: self.tz,
            clock: self.now.map_or(Clock::System, Clock::Fixed),
            vars: self
                .vars
                .iter()
                .map(|(name, text)| (name.clone(), Var::Text(text.clone())))
                .collect(),
            extras: self.devices.extras(),
            ..Options::default()
        }
    }
}

/// How to read messages.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputFlags {
    /// The format of the input [default: detected]
    #[arg(long = "input", value_name = "FORMAT", value_parser = choice::<Format>(Format::WORDS))]
    format: Option<Format>,

    /// Read a field as int, uint, float, string or bool [default: JSON and CSV numbers are floats]
    #[arg(long = "type", value_name = "FIELD=TYPE", value_parser = assignment::<FieldType>)]
    types: Vec<(String, FieldType)>,

    /// The field that holds the time [default: time, _time, timestamp, @timestamp or ts]
    #[arg(long, value_name = "NAME")]
    time_field: Option<String>,

    /// How times are written: dmy, mdy, excel, or a pattern such as '%d/%m/%Y %H:%M'
    #[arg(long, value_name = "FORMAT")]
    time_format: Option<TimeFormat>,

    /// The unit of times that are numbers [default: told by size; ns in line protocol]
    #[arg(long, value_name = "UNIT", value_parser = choice::<Precision>(Precision::WORDS))]
    precision: Option<Precision>,

    /// The zone of input times that have no offset [default: as --tz]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    input_tz: Option<Zone>,

    /// The character between the cells of CSV, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,

    /// The decimal mark of CSV: `.` or `,` [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,

    /// The character encoding, as in windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl InputFlags {
    /// A dialect's `defaults`, with what the user said instead.
    pub(crate) fn options(&self, defaults: formats::Options) -> formats::Options {
        formats::Options {
            format: self.format,
            encoding: self.encoding,
            delimiter: self.delimiter,
            decimal: self.decimal,
            types: self.types.clone(),
            time_field: self.time_field.clone(),
            time_format: self.time_format.clone(),
            precision: self.precision,
            zone: self.input_tz.map(telexpr_dialects::input_zone).or(defaults.zone.clone()),
            ..defaults
        }
    }
}

/// How to work through a stream of messages.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct StreamFlags {
    /// Keep a state for each combination of these fields; '*' is the measurement and all tags
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) key: Vec<String>,

    /// What to do after a message that is malformed or fails
    #[arg(long, value_enum, value_name = "ACTION", default_value_t = OnError::Skip)]
    pub(crate) on_error: OnError,

    /// How many threads read and parse; results never depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,

    #[command(flatten)]
    pub(crate) mqtt: MqttFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum OnError {
    Skip,
    Stop,
}

/// Adds the way to raise a limit to a message that names one.
pub(crate) fn how_to_raise(message: &str) -> Option<String> {
    Some(match Limits::cited_by(message)? {
        "keys" => "`--max-keys N` raises it".into(),
        name => format!("`--limit {name}=N` raises it"),
    })
}

/// Parses one of `words`, which help and completions list.
fn choice<T>(words: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(words).try_map(|word| word.parse::<T>())
}

pub(crate) fn assignment<T: FromStr<Err: ToString>>(text: &str) -> Result<(String, T), String> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.parse().map_err(|error: T::Err| error.to_string())?))
}

pub(crate) fn instant(text: &str) -> Result<i64, String> {
    formats::parse_time(text, &formats::Options::default())
        .map_err(|_| "expected a time such as 2024-05-01T12:00:00Z".into())
}

fn limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, max) = assignment::<String>(text)?;
    Ok((Limits::named(&name)?, size(&max)?))
}

pub(crate) fn size(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match &text[digits.len()..] {
        "" => Some(0),
        "K" | "k" | "KiB" => Some(10),
        "M" | "MiB" => Some(20),
        "G" | "GiB" => Some(30),
        _ => None,
    };
    let size = shift.and_then(|shift| digits.parse::<usize>().ok()?.checked_mul(1 << shift));
    size.ok_or("expected a whole number, which K, M or G may follow")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one ASCII character other than a quote, or `tab`"),
    }
}
