//! What Tab offers: the text before the cursor goes in, and the ways to finish its last word come out.

use telexpr_dialects::{self as dialects, Dialect};

use super::commands::{self, COMMANDS};

/// The names that an expression may use.
#[derive(Debug, Default)]
pub(super) struct Words {
    functions: Vec<String>,
    fields: Vec<String>,
    /// Whether a field is written in double quotes, as in tick.
    quotes_fields: bool,
}

impl Words {
    pub(super) fn new<'n>(dialect: Dialect, fields: impl IntoIterator<Item = &'n String>) -> Self {
        let functions = dialects::language(dialect).functions().into_iter();
        // The editor prints candidates as they are.
        let fields = fields.into_iter().filter(|name| !name.contains(char::is_control));
        Words {
            functions: functions.map(|function| function.name).collect(),
            fields: fields.cloned().collect(),
            quotes_fields: dialect == Dialect::Tick,
        }
    }

    /// Where the word that ends `text` starts, and what could replace it.
    pub(super) fn complete(&self, text: &str) -> (usize, Vec<String>) {
        let spell = |names: &[String], before: &str, after: &str| -> Vec<String> {
            names.iter().map(|name| format!("{before}{name}{after}")).collect()
        };
        let last_word = |is_part: fn(char) -> bool| text.trim_end_matches(is_part).len();
        let name = last_word(|c| c.is_alphanumeric() || c == '_' || c == '.');
        let (start, mut candidates) = match (command(text), open_quote(text)) {
            (None, _) if text.starts_with(':') => {
                (0, COMMANDS.iter().map(|command| format!(":{} ", command.name)).collect())
            }
            (Some("dialect"), _) => (name, dialects::ALL.iter().map(Dialect::to_string).collect()),
            (Some("functions"), _) => (name, self.functions.clone()),
            (Some("key"), _) => (last_word(|c| c != ',' && c != ' '), self.fields.clone()),
            (_, Some(quote)) => (quote, spell(&self.fields, "\"", "\"")),
            _ if text[name..].starts_with("r.") => (name, spell(&self.fields, "r.", "")),
            _ if self.quotes_fields => (name, spell(&self.functions, "", "(")),
            _ => (name, [spell(&self.functions, "", "("), self.fields.clone()].concat()),
        };
        candidates.retain(|candidate| candidate.starts_with(&text[start..]));
        if candidates.is_empty() && self.quotes_fields && start == name {
            let fields = self.fields.iter().filter(|field| field.starts_with(&text[start..]));
            candidates.extend(fields.map(|field| format!("\"{field}\"")));
        }
        candidates.sort();
        candidates.dedup();
        (start, candidates)
    }
}

/// The command whose argument is being typed.
pub(super) fn command(text: &str) -> Option<&'static str> {
    let (word, _) = text.strip_prefix(':')?.split_once(' ')?;
    commands::named(word).map(|command| command.name)
}

/// The position of a double quote that has not been closed.
fn open_quote(text: &str) -> Option<usize> {
    text.rfind('"').filter(|_| text.matches('"').count() % 2 == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finish(dialect: Dialect, text: &str) -> Vec<String> {
        let fields = ["position.speed", "température", "tem\x1b[2J"].map(String::from);
        let (start, candidates) = Words::new(dialect, &fields).complete(text);
        candidates.iter().map(|candidate| format!("{}{candidate}", &text[..start])).collect()
    }

    #[test]
    fn a_field_is_spelt_as_its_dialect_spells_it() {
        assert_eq!(finish(Dialect::Tick, "abs(\"tem"), ["abs(\"température\""]);
        assert_eq!(finish(Dialect::Tick, "\"a\" > tempé"), ["\"a\" > \"température\""]);
        assert_eq!(finish(Dialect::Flespi, "1 + #position.s"), ["1 + #position.speed"]);
    }

    #[test]
    fn functions_commands_and_arguments_are_offered() {
        assert_eq!(finish(Dialect::Tick, "2.0 * sigm"), ["2.0 * sigma("]);
        assert_eq!(finish(Dialect::Tick, ":fi"), [":fields ", ":find "]);
        assert_eq!(finish(Dialect::Tick, ":d fle"), [":d flespi"]);
        assert_eq!(finish(Dialect::Tick, ":key a,pos"), [":key a,position.speed"]);
    }
}
