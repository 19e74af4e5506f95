//! `telexpr filter`: the messages that pass, unchanged.

use anyhow::Result;
use clap::Args;
use telexpr_core::{Failure, Value};
use telexpr_formats::Header;

use crate::Status;
use crate::state::StateFlags;
use crate::stream::{About, ExpressionFlags, Printer};

#[derive(Debug, Args)]
pub(crate) struct Filter {
    /// Print only how many messages pass
    #[arg(short, long)]
    count: bool,

    /// Pass the messages that do not match
    #[arg(short = 'v', long)]
    invert: bool,

    #[command(flatten)]
    expression: ExpressionFlags,

    #[command(flatten)]
    state: StateFlags,
}

impl Filter {
    pub(crate) fn run(&self) -> Result<Status> {
        let passing = Passing { invert: self.invert, count: self.count.then_some(0) };
        self.expression.print_with(&self.expression.source.load()?, &self.state, passing)
    }
}

struct Passing {
    invert: bool,
    /// How many have passed, if that is all that gets printed.
    count: Option<u64>,
}

impl Printer for Passing {
    fn header(&mut self, header: &Header<'_>, out: &mut Vec<u8>) {
        if self.count.is_none() {
            header.write(out);
        }
    }

    #[inline(always)]
    fn result<'a>(
        &mut self,
        result: Result<Value<'a>, Failure>,
        about: About<'_, 'a>,
        out: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        if about.program.matches(result)? != self.invert {
            match (&mut self.count, about.message) {
                (Some(count), _) => *count += 1,
                (None, Some(message)) => message.write(out),
                (None, None) => out.extend(b"{}\n"),
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>) {
        if let Some(count) = self.count {
            out.extend(format!("{count}\n").bytes());
        }
    }
}
