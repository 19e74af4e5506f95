//! Every limit on what a source, a message or an evaluation may take.

use std::ops::{Index, IndexMut};

const MIB: usize = 1 << 20;

macro_rules! limits {
    ($($limit:ident $name:literal = $default:expr, $counts:literal;)*) => {
        /// One of the limits.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Limit {
            $(#[doc = concat!("The most ", $counts, ".")] $limit,)*
        }

        // `telexpr` exports this type, so a public method here would be promised for ever.
        impl Limit {
            const ALL: &[Limit] = &[$(Limit::$limit),*];

            fn name(self) -> &'static str {
                match self { $(Limit::$limit => $name,)* }
            }

            fn counts(self) -> &'static str {
                match self { $(Limit::$limit => $counts,)* }
            }
        }

        impl Default for Limits {
            fn default() -> Self {
                Limits { settings: [$($default),*], chosen: [false; Limit::ALL.len()] }
            }
        }
    };
}

limits! {
    Source "source" = MIB, "bytes of source";
    Nesting "nesting" = 200, "levels of nesting";
    Program "program" = 2_000_000, "parts in a program once names and calls are expanded";
    Regex "regex" = 10 * MIB, "bytes in a compiled regex";
    Window "window" = 1_000_000, "samples in a window";
    Message "message" = 16 * MIB, "bytes in a message";
    JsonDepth "json-depth" = 128, "levels of nested JSON";
    Memory "memory" = 64 * MIB, "bytes of memory for one evaluation";
    Steps "steps" = 10_000_000, "steps in one evaluation";
    Keys "keys" = 10_000_000, "keys";
}

impl Limit {
    /// The sentence that refuses what goes over `max`.
    pub(crate) fn refusal(self, max: usize) -> String {
        format!("over the `{}` limit of {max} {}", self.name(), self.counts())
    }
}

/// A setting for each [`Limit`], which indexes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    settings: [usize; Limit::ALL.len()],
    chosen: [bool; Limit::ALL.len()],
}

impl Limits {
    /// The limit that refusals call `name`.
    pub fn named(name: &str) -> Result<Limit, String> {
        Limit::ALL.iter().copied().find(|limit| limit.name() == name).ok_or_else(|| {
            let names: Vec<_> = Limit::ALL.iter().map(|limit| limit.name()).collect();
            format!("unknown limit `{name}`; the limits are {}", names.join(", "))
        })
    }

    /// The name of the limit whose refusal stands in `message`.
    pub fn cited_by(message: &str) -> Option<&'static str> {
        let mut names = Limit::ALL.iter().map(|limit| limit.name());
        names.find(|name| message.contains(&format!("the `{name}` limit")))
    }

    /// These limits with another default for `limit`. A setting that was chosen stays.
    pub fn with_default(mut self, limit: Limit, setting: usize) -> Self {
        if !self.chosen[limit as usize] {
            self.settings[limit as usize] = setting;
        }
        self
    }
}

impl Index<Limit> for Limits {
    type Output = usize;

    #[inline]
    fn index(&self, limit: Limit) -> &usize {
        // These two bound recursion, so no setting may let it outgrow the stack.
        let ceiling = match limit {
            Limit::Nesting => &5_000,
            Limit::JsonDepth => &500,
            _ => &usize::MAX,
        };
        ceiling.min(&self.settings[limit as usize])
    }
}

impl IndexMut<Limit> for Limits {
    fn index_mut(&mut self, limit: Limit) -> &mut usize {
        self.chosen[limit as usize] = true;
        &mut self.settings[limit as usize]
    }
}
