//! Bytecode as text, for `explain` and for snapshot tests.

use std::fmt::{self, Write};

use crate::bytecode::Operand;
use crate::{Program, Unary, Value};

impl Program {
    /// One line for each instruction. The form is for people, and may change.
    pub fn listing(&self) -> String {
        let mut listing = String::new();
        for (index, function) in self.code.functions.iter().enumerate() {
            if index > 0 {
                listing += &format!("function {index}:\n");
            }
            for pc in function.code.clone() {
                let op = self.code.ops[pc];
                let operands: Vec<_> = op.operands().into_iter().map(|it| self.spell(it)).collect();
                listing += format!("{pc:>3}  {:<18} {}", op.name(), operands.join(" ")).trim_end();
                listing.push('\n');
            }
        }
        listing
    }

    fn spell(&self, operand: Operand) -> String {
        match operand {
            Operand::Pc(target) => format!("-> {}", target.0),
            Operand::Const(constant) => {
                Brief(self.constants.values()[constant.index()]).to_string()
            }
            Operand::Callee(callee) => {
                let callee = &self.code.callees[callee.index()];
                format!("{}/{}", callee.native.name, callee.arity)
            }
            Operand::Site(id) => {
                let site = &self.code.sites[id.index()];
                format!("{}/{} site {}", site.function, site.arity, id.0)
            }
            Operand::Function(function) => format!("function {}", function.0),
            Operand::Slot(slot) => {
                self.map.selector(slot).map(ToString::to_string).unwrap_or_default()
            }
            Operand::Number(number) => number.to_string(),
            Operand::Unary(Unary::Negate) => "-".into(),
            Operand::Unary(Unary::Not) => "not".into(),
            Operand::Binary(operator) => operator.symbol().into(),
        }
    }
}

/// A constant in few words. Strings take single quotes, since fields have the double ones.
struct Brief<'a>(Value<'a>);

impl fmt::Display for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_CHARACTERS: usize = 60;
        let mut quote = |mark: char, text: &str| {
            f.write_char(mark)?;
            for character in text.chars().take(MOST_CHARACTERS) {
                match character.is_control() {
                    true => write!(f, "{}", character.escape_debug())?,
                    false => f.write_char(character)?,
                }
            }
            let cut = text.chars().nth(MOST_CHARACTERS).is_some();
            write!(f, "{}{mark}", if cut { "…" } else { "" })
        };
        match self.0 {
            Value::Str(text) => quote('\'', text),
            Value::Pattern(pattern) => quote('/', pattern.source()),
            Value::Missing | Value::Null => f.write_str("null"),
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::Int(number) => write!(f, "{number}"),
            Value::Uint(number) => write!(f, "{number}u"),
            Value::Float(number) => write!(f, "{number:?}"),
            Value::Time(nanos) => write!(f, "time({nanos})"),
            Value::Duration(it) if it.months == 0 => write!(f, "{}ns", it.nanos),
            Value::Duration(it) => write!(f, "{}mo{}ns", it.months, it.nanos),
            Value::Bytes(bytes) => write!(f, "<{} bytes>", bytes.len()),
            Value::Array(items) => write!(f, "<array of {}>", items.len()),
            Value::Record(members) => write!(f, "<record of {}>", members.len()),
            Value::Dict(entries) => write!(f, "<dictionary of {}>", entries.len()),
            Value::Function(_) => f.write_str("<function>"),
            Value::Object(object) => write!(f, "<{}>", object.0.type_name()),
        }
    }
}
