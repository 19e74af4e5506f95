//! TOML and JSON as one kind of tree, in which every value knows its place in the file.

mod json;
mod quoted;
mod toml;

use telexpr_core::{Diagnostic, Span};

pub(crate) use self::json::parse as parse_json;
pub(crate) use self::toml::parse as parse_toml;

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) span: Span,
    pub(crate) item: Item,
}

#[derive(Debug)]
pub(crate) enum Item {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(String),
    /// A date or a time, as written.
    Time(String),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) key: String,
    /// Of the key.
    pub(crate) span: Span,
    pub(crate) value: Node,
}

impl Node {
    /// The error for a value that is not what is `wanted`, as in "a string".
    pub(crate) fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.item {
            Item::Null => "null",
            Item::Bool(_) => "a bool",
            Item::Int(_) | Item::Float(_) => "a number",
            Item::Str(_) => "a string",
            Item::Time(_) => "a time",
            Item::List(_) => "a list",
            Item::Table(_) => "a table",
        };
        Diagnostic::error(self.span, format!("expected {wanted}, not {found}"))
    }

    pub(crate) fn text(&self) -> Result<&str, Diagnostic> {
        if let Item::Str(text) = &self.item { Ok(text) } else { Err(self.expected("a string")) }
    }

    pub(crate) fn bool(&self) -> Result<bool, Diagnostic> {
        if let Item::Bool(truth) = self.item { Ok(truth) } else { Err(self.expected("a bool")) }
    }

    /// The items of a list. Anything else is a list of one.
    pub(crate) fn items(&self) -> &[Node] {
        if let Item::List(items) = &self.item { items } else { std::slice::from_ref(self) }
    }

    /// A string, read as a `T`.
    pub(crate) fn parse<T: std::str::FromStr<Err: ToString>>(&self) -> Result<T, Diagnostic> {
        self.text()?.parse().map_err(|why: T::Err| Diagnostic::error(self.span, why.to_string()))
    }

    /// A string that is one of `choices`. `what` reads as "method".
    pub(crate) fn choice<T: Copy>(
        &self,
        what: &str,
        choices: &[(&str, T)],
    ) -> Result<T, Diagnostic> {
        let (word, names) = (self.text()?, choices.iter().map(|&(name, _)| name));
        choices.iter().find(|(name, _)| *name == word).map(|&(_, it)| it).ok_or_else(|| {
            Diagnostic::error(self.span, format!("the {what} `{word}` is not supported"))
                .suggest(word, names.clone())
                .help(format!("expected one of `{}`", names.collect::<Vec<_>>().join("`, `")))
        })
    }

    /// A table. `what` reads as "an alert".
    pub(crate) fn section(&self, what: &'static str) -> Result<Section<'_>, Diagnostic> {
        let Item::Table(entries) = &self.item else { return Err(self.expected(what)) };
        Ok(Section { entries, what, span: self.span })
    }

    /// The place in `file` of a part of this string.
    pub(crate) fn locate(&self, part: Span, file: &str) -> Span {
        let written = self.span.text(file);
        let at = |offset| {
            let text = self.text().unwrap_or_default();
            self.span.start as usize + quoted::position(written, text, offset as usize)
        };
        Span::new(at(part.start), at(part.end))
    }
}

/// A table whose keys have meanings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section<'n> {
    pub(crate) entries: &'n [Entry],
    pub(crate) span: Span,
    what: &'static str,
}

impl<'n> Section<'n> {
    /// The value of `key`, unless it is null. Of a repeated key, the last counts.
    pub(crate) fn get(&self, key: &str) -> Option<&'n Node> {
        let entry = self.entries.iter().rfind(|entry| entry.key == key)?;
        Some(&entry.value).filter(|value| !matches!(value.item, Item::Null))
    }

    pub(crate) fn require(&self, key: &str) -> Result<&'n Node, Diagnostic> {
        let lacking = || Diagnostic::error(self.span, format!("{} needs `{key}`", self.what));
        self.get(key).ok_or_else(lacking)
    }

    /// Refuses the first key that is not `known`.
    pub(crate) fn only(self, known: &[&str]) -> Result<Self, Diagnostic> {
        self.strangers(known).next().map_or(Ok(self), |entry| Err(self.unknown(entry, known)))
    }

    pub(crate) fn strangers(&self, known: &[&str]) -> impl Iterator<Item = &'n Entry> {
        self.entries.iter().filter(|entry| !known.contains(&entry.key.as_str()))
    }

    pub(crate) fn unknown(&self, entry: &Entry, known: &[&str]) -> Diagnostic {
        let Entry { key, span, .. } = entry;
        let error = Diagnostic::error(*span, format!("unknown key `{key}` in {}", self.what));
        let longer = || known.iter().copied().find(|it| it.len() > 2 && key.starts_with(it));
        match telexpr_core::nearest(key, known.iter().copied()).or_else(longer) {
            Some(near) => error.hint(format!("did you mean `{near}`?")),
            None => error.help(format!("the keys are `{}`", known.join("`, `"))),
        }
    }
}
