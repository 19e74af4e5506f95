//! `telexpr eval`: one value for each message.

use anyhow::Result;
use clap::{Args, ValueEnum};
use telexpr_core::{Failure, Fault, Schema, Selector, Slot, Value};
use telexpr_dialects::Dialect;
use telexpr_formats::Header;
use telexpr_formats::write::{self, CsvColumns, PointContext};

use crate::Status;
use crate::bosun;
use crate::sources::DataFlags;
use crate::state::StateFlags;
use crate::stream::{About, ExpressionFlags, Printer};

#[derive(Debug, Args)]
pub(crate) struct Eval {
    /// Print each message with the value added as this field, in the input's format
    #[arg(long = "as", value_name = "NAME", conflicts_with_all = ["output", "null_input"])]
    name: Option<String>,

    /// How to print values
    #[arg(short, long, value_enum, value_name = "FORMAT", default_value_t = Style::Text)]
    output: Style,

    #[command(flatten)]
    expression: ExpressionFlags,

    #[command(flatten)]
    state: StateFlags,

    #[command(flatten)]
    data: DataFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Style {
    /// Strings bare, numbers in the fewest digits, times in RFC 3339
    Text,
    /// Plain JSON, one value a line
    Json,
    /// JSON that names each type, with failures in their place
    Typed,
    /// Records as line protocol
    Lp,
    /// Records as CSV
    Csv,
}

impl Eval {
    pub(crate) fn run(&self) -> Result<Status> {
        let source = bosun::source(&self.expression, &self.data)?;
        if source.dialect == Dialect::Bosun && self.name.is_none() {
            return bosun::eval(&source, &self.expression, &self.data, self.output);
        }
        match &self.name {
            Some(name) => self.expression.print_with(&source, &self.state, Amended { name }),
            None => self.expression.print_with(
                &source,
                &self.state,
                Values { style: self.output, point: None, columns: None },
            ),
        }
    }
}

/// Prints each message with its value added.
struct Amended<'n> {
    name: &'n str,
}

impl Printer for Amended<'_> {
    fn header(&mut self, header: &Header<'_>, out: &mut Vec<u8>) {
        header.write_with(out, self.name, None);
    }

    fn result<'a>(
        &mut self,
        result: Result<Value<'a>, Failure>,
        about: About<'_, 'a>,
        out: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        let message = about.message.expect("`--as` excludes `-n`");
        message
            .write_with(out, self.name, result?, about.arena)
            .map_err(|fault| about.program.failure(fault))
    }
}

/// Prints each value alone.
struct Values {
    style: Style,
    /// The slots of the measurement and the time, which a point inherits from its message.
    point: Option<[Slot; 2]>,
    columns: Option<CsvColumns>,
}

impl Printer for Values {
    fn select(&mut self, schema: &mut Schema) {
        if self.style == Style::Lp {
            self.point = Some([Selector::Measurement, Selector::Time].map(|it| schema.add(it)));
        }
    }

    fn header(&mut self, _: &Header<'_>, _: &mut Vec<u8>) {}

    #[inline]
    fn result<'a>(
        &mut self,
        result: Result<Value<'a>, Failure>,
        about: About<'_, 'a>,
        out: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        let (value, arena) = (result?, about.arena);
        let written = match self.style {
            Style::Text => write::text(out, value, arena),
            Style::Json => write::json(out, value, arena),
            Style::Typed => write::typed(out, value, arena),
            Style::Lp => self.write_point(value, about, out),
            Style::Csv => self.write_row(value, about, out),
        };
        written.map(|()| out.push(b'\n')).map_err(|fault| about.program.failure(fault))
    }

    fn lost(&mut self, why: impl FnOnce() -> String, out: &mut Vec<u8>) {
        if self.style == Style::Typed {
            write::typed_error(out, why());
            out.push(b'\n');
        }
    }
}

impl Values {
    fn write_point(
        &self,
        record: Value<'_>,
        about: About<'_, '_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let mut context = PointContext::default();
        if let (Some(message), Some([measurement, time])) = (about.message, self.point) {
            context.tags = message.tags(about.arena)?;
            if let Value::Str(measurement) = about.slots[measurement.index()] {
                context.measurement = Some(measurement);
            }
            if let Value::Time(time) = about.slots[time.index()] {
                context.time = Some(time);
            }
        }
        write::line_protocol(out, record, context, about.arena)
    }

    fn write_row(
        &mut self,
        record: Value<'_>,
        about: About<'_, '_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let columns = match &mut self.columns {
            Some(columns) => columns,
            none => {
                let columns = none.insert(CsvColumns::of(record)?);
                columns.write_header(out);
                out.push(b'\n');
                columns
            }
        };
        columns.write_row(out, record, about.arena)
    }
}
