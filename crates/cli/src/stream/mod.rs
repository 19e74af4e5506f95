//! From files of messages to results, for every command that reads them.
//!
//! [`feed`] reads and parses on all cores, and hands events to one [`Consumer`] in the order of the
//! input. Everything with state happens there, so nothing depends on the number of threads.

mod complaints;
mod evaluator;
mod feed;
mod mend;
mod printing;
mod unseen;

use anyhow::Result;
use telexpr_core::Value;
use telexpr_formats::Event;

pub(crate) use complaints::Complaints;
pub(crate) use evaluator::Evaluator;
pub(crate) use feed::feed;
pub(crate) use mend::describe;
pub(crate) use printing::{About, ExpressionFlags, Printer};
pub(crate) use unseen::Unseen;

/// Whether to go on reading.
pub(crate) type Flow = std::ops::ControlFlow<()>;

/// Takes the events of all inputs, in order.
pub(crate) trait Consumer {
    /// Where inputs that cannot be read are reported, and which input is being read.
    fn complaints(&mut self) -> &mut Complaints;

    /// `slots` mean something only beside a message.
    fn take<'a>(&mut self, event: &Event<'a>, slots: &'a [Value<'a>]) -> Result<Flow>;

    /// The next event may be a long time coming.
    fn pause(&mut self) -> Result<Flow>;

    /// The file of its state, if that outlives the run. A broker's session then does too.
    fn checkpoint(&self) -> Option<&std::path::Path> {
        None
    }

    /// How often to [pause](Consumer::pause) even while no input comes.
    fn heartbeat(&self) -> Option<std::time::Duration> {
        None
    }
}
