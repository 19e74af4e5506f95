//! `telexpr check`: errors, warnings and notes, without running anything.

use anyhow::{Result, ensure};
use clap::Args;
use telexpr_core::Schema;
use telexpr_dialects::Dialect;
use telexpr_rules::{Kind, RuleFile};

use crate::source::{NotCompiled, Source, SourceFlags};
use crate::{Status, bosun, run};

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
        let findings = match self.rule_file(&source) {
            Some(file) => file
                .check()
                .map_err(|errors| NotCompiled::new(&errors, &source.name, &source.text))?,
            None => {
                let program = source.compile(&mut Schema::default())?;
                program.diagnostics().iter().cloned().chain(program.skippable_sites()).collect()
            }
        };
        findings.iter().for_each(|finding| source.show(finding));
        Ok(Status::Done)
    }

    /// The source as a file of rules, unless it is one expression.
    fn rule_file<'s>(&self, source: &'s Source) -> Option<RuleFile<'s>> {
        let Source { text, options, .. } = source;
        let kind = match self.source.file.as_deref().and_then(run::kind_of) {
            Some(kind @ (Kind::Alerts | Kind::Calculators)) => kind,
            _ if source.dialect == Dialect::Tick && Kind::is_script(text, options) => Kind::Script,
            _ => return None,
        };
        Some(RuleFile {
            kind,
            stem: &source.name,
            text,
            options,
            dialect: self.source.dialect,
            key: None,
        })
    }
}
