//! The streaming functions as one dialect's manual shows them.

use super::{Adapter, FUNCTIONS, Function, Parameter, Role};
use crate::language::{Example, Reference};

const MESSAGES: &[&str] =
    &["m v=10 0", "m v=25 10000000000", "m v=40 20000000000", "m v=25 30000000000"];

impl Adapter {
    /// An entry for each function. The examples are never freed, so keep the result in a static.
    pub fn references(&self) -> Vec<Reference> {
        FUNCTIONS.iter().map(|function| self.reference(function)).collect()
    }

    fn reference(&self, function: &Function) -> Reference {
        let Function { name, parameters, doc, results, .. } = *function;
        let arguments = parameters.iter().map(|parameter| match self.package {
            Some(_) => format!("{}: {}", parameter.name, self.spell(parameter)),
            None => self.spell(parameter),
        });
        let (import, prefix) = self.package.map_or_else(Default::default, |package| {
            (format!("import \"{package}\"\n"), format!("{package}."))
        });
        let source = format!("{import}{prefix}{name}({})", Vec::from_iter(arguments).join(", "));
        Reference {
            name: format!("{prefix}{name}"),
            group: "Streaming",
            signature: format!("{prefix}{}", function.signature()),
            doc,
            examples: vec![Example { source: source.leak(), messages: MESSAGES, results }].leak(),
        }
    }

    /// A parameter's example, as the dialect writes it.
    pub(super) fn spell(&self, parameter: &Parameter) -> String {
        match parameter.role {
            Role::Duration if self.quotes_durations => format!("'{}'", parameter.example),
            _ => parameter.example.replace('v', self.field_v),
        }
    }
}
