//! The streaming functions as one dialect's manual shows them.

use super::{Adapter, Parameter, Role};

impl Adapter {
    /// A parameter's example, as the dialect writes it.
    pub(super) fn spell(&self, parameter: &Parameter) -> String {
        match parameter.role {
            Role::Duration if self.quotes_durations => format!("'{}'", parameter.example),
            _ => parameter.example.replace('v', self.field_v),
        }
    }
}
