//! Rule files: takes the text of a `.conf` file, and gives alerts that a [`Checker`] evaluates.
//!
//! Templates and notifications are read and skipped. Nothing is ever sent, and no address in a file
//! is ever contacted.

mod alert;
mod checker;
mod history;
mod load;
mod lookup;
mod parse;
mod scope;

use std::sync::Arc;

use telexpr_core::{Diagnostic, Limits};
use telexpr_library::language::Options;

pub use self::alert::{Alert, CHECK_PERIOD, Condition, Test};
pub use self::checker::{Checker, Observer, Report};
pub use self::history::{Level, Verdict};
pub(crate) use self::load::Definitions;
pub(crate) use self::lookup::Lookup;
pub(crate) use self::scope::Scope;

/// A rule file, compiled. Every diagnostic that comes from it points into its text.
#[derive(Clone, Debug)]
pub struct RuleFile {
    alerts: Arc<[Alert]>,
    diagnostics: Vec<Diagnostic>,
    limits: Limits,
}

impl RuleFile {
    /// The variables of `options` hide the file's own top-level ones.
    pub fn load(text: &str, options: &Options) -> Result<RuleFile, Diagnostic> {
        load::load(text, &Options { limits: crate::limits(&options.limits), ..options.clone() })
    }

    /// In the order of the file.
    pub fn alerts(&self) -> &[Alert] {
        &self.alerts
    }

    /// Warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
