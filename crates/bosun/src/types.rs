//! What is known of an expression before it runs: its type, and the tag keys of its groups.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use telexpr_core::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Scalar,
    Numbers,
    Series,
    String,
    /// A type that only passes between functions, told by its name.
    Opaque(&'static str),
}

impl Type {
    pub(crate) fn is_set(self) -> bool {
        matches!(self, Type::Numbers | Type::Series)
    }

    pub(crate) fn is_operand(self) -> bool {
        self == Type::Scalar || self.is_set()
    }

    /// Whether it is one number for each group.
    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Type::Scalar | Type::Numbers)
    }

    /// The type of an operator's result.
    pub(crate) fn larger(self, other: Type) -> Type {
        if self == Type::Scalar || other == Type::Series { other } else { self }
    }

    pub(crate) fn with_article(self) -> String {
        let name = self.to_string();
        let vowel = name.starts_with(|c: char| "aeiou".contains(c.to_ascii_lowercase()));
        format!("{} {name}", if vowel { "an" } else { "a" })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Type::Scalar => "scalar",
            Type::Numbers => "numberSet",
            Type::Series => "seriesSet",
            Type::String => "string",
            Type::Opaque(name) => name,
        })
    }
}

pub(crate) type Names = BTreeSet<String>;

/// The static tag keys of a set. The default is a scalar's, which fits any other.
///
/// Bosun forgets the keys that `addtags`, `shift` and the like add, and rule files rely on that.
/// So there are two views, and a test passes if it passes in either.
#[derive(Clone, Debug, Default)]
pub(crate) struct Keys {
    /// As Bosun sees them, then with the added ones.
    views: Option<Arc<[Names; 2]>>,
    /// Why they cannot be told, which matters only to what asks for them.
    objection: Option<Arc<Diagnostic>>,
}

impl Keys {
    pub(crate) fn of(names: impl IntoIterator<Item = impl Into<String>>) -> Keys {
        let names: Names = names.into_iter().map(Into::into).collect();
        Keys { views: Some(Arc::new([names.clone(), names])), objection: None }
    }

    pub(crate) fn untold(objection: Diagnostic) -> Keys {
        Keys { views: None, objection: Some(Arc::new(objection)) }
    }

    pub(crate) fn told(&self) -> Result<&Keys, Diagnostic> {
        self.objection.as_deref().map_or(Ok(self), |objection| Err(objection.clone()))
    }

    /// These keys, or `other` in place of a scalar's.
    pub(crate) fn or(&self, other: &Keys) -> Keys {
        if self.views.is_some() { self } else { other }.clone()
    }

    /// These keys and some that Bosun would forget.
    pub(crate) fn adding<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Keys {
        let [seen, mut all] = self.views().clone();
        all.extend(names.into_iter().map(Into::into));
        Keys { views: Some(Arc::new([seen, all])), objection: self.objection.clone() }
    }

    pub(crate) fn edited(
        &self,
        edit: impl FnMut(&mut Names) -> Result<(), String>,
    ) -> Result<Keys, String> {
        let mut edited = self.clone();
        if let Some(views) = &mut edited.views {
            Arc::make_mut(views).iter_mut().try_for_each(edit)?;
        }
        Ok(edited)
    }

    fn views(&self) -> &[Names; 2] {
        static NONE: [Names; 2] = [Names::new(), Names::new()];
        self.views.as_deref().unwrap_or(&NONE)
    }

    pub(crate) fn names(&self) -> &Names {
        &self.views()[1]
    }

    /// Whether `test` holds between these keys and `other`.
    pub(crate) fn relate(&self, other: &Keys, test: fn(&Names, &Names) -> bool) -> bool {
        self.views().iter().zip(other.views()).any(|(own, other)| test(own, other))
    }
}

/// `{dev, host}`
impl fmt::Display for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.names().iter().map(String::as_str).collect();
        write!(f, "{{{}}}", names.join(", "))
    }
}
