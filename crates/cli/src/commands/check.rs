//! `telexpr check`: errors, warnings and notes, without running anything.

use anyhow::{Result, ensure};
use clap::Args;
use telexpr_core::{Diagnostic, Program, Schema};
use telexpr_dialects::Dialect;

use crate::source::SourceFlags;
use crate::{Status, bosun};

#[derive(Debug, Args)]
pub(crate) struct Check {
    #[command(flatten)]
    source: SourceFlags,
}

impl Check {
    pub(crate) fn run(&self) -> Result<Status> {
        ensure!(self.source.inputs(&[]).is_empty(), "give an expression or `-f`, not both");
        let source = self.source.load()?;
        if source.dialect == Dialect::Bosun {
            return bosun::check(&source, self.source.file.as_deref());
        }
        let program = source.compile(&mut Schema::default())?;
        findings(&program).for_each(|finding| source.show(&finding));
        Ok(Status::Done)
    }
}

/// All that there is to say of a program that compiles.
pub(crate) fn findings(program: &Program) -> impl Iterator<Item = Diagnostic> {
    const MOST_SITES: usize = 20;
    let skippable =
        program.sites().iter().filter(|site| site.skippable).take(MOST_SITES).map(|site| {
            Diagnostic::warning(
                site.span,
                format!("`{}` does not see every message", site.function),
            )
            .hint("it takes no sample when a short circuit or a branch skips it")
            .help("if it should, put it first")
        });
    program.diagnostics().iter().cloned().chain(skippable)
}
