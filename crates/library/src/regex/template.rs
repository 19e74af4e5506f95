//! Replacement templates: text in which `$` refers to the groups of a match.
//!
//! No template is malformed. A `$` that starts no reference is plain text, and so is a backslash.

use crate::unicode;

#[derive(Clone, Copy)]
pub(super) enum Piece<'t> {
    Text(&'t str),
    Numbered(usize),
    Named(&'t str),
}

impl<'t> Piece<'t> {
    /// The text that it stands for, which is empty for a group that caught nothing.
    pub(super) fn resolve(
        self,
        names: &[(Box<str>, usize)],
        group: impl Fn(usize) -> Option<&'t str>,
    ) -> &'t str {
        let caught = match self {
            Piece::Text(text) => return text,
            Piece::Numbered(number) => group(number),
            Piece::Named(wanted) => {
                names.iter().filter(|(name, _)| **name == *wanted).find_map(|&(_, n)| group(n))
            }
        };
        caught.unwrap_or_default()
    }
}

pub(super) fn pieces(mut template: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let (piece, rest) = match template.strip_prefix('$') {
            Some(rest) => reference(rest)
                .unwrap_or((Piece::Text("$"), rest.strip_prefix('$').unwrap_or(rest))),
            None if template.is_empty() => return None,
            None => {
                let (text, rest) = template.split_at(template.find('$').unwrap_or(template.len()));
                (Piece::Text(text), rest)
            }
        };
        template = rest;
        Some(piece)
    })
}

/// Reads `name` or `{name}`, and returns what follows.
fn reference(text: &str) -> Option<(Piece<'_>, &str)> {
    let inside_braces = text.strip_prefix('{');
    let text = inside_braces.unwrap_or(text);
    let rest =
        text.trim_start_matches(|c| c == '_' || unicode::is_letter(c) || unicode::is_digit(c));
    let name = &text[..text.len() - rest.len()];
    let rest = if inside_braces.is_some() { rest.strip_prefix('}')? } else { rest };
    match name.parse() {
        Ok(number) if name == "0" || !name.starts_with('0') => {
            Some((Piece::Numbered(number), rest))
        }
        _ => (!name.is_empty()).then_some((Piece::Named(name), rest)),
    }
}
