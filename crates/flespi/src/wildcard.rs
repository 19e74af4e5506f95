//! Wildcards: a pattern goes in, and a test of whole strings comes out.
//!
//! The stars cut a pattern into runs of fixed length. The first and the last are anchored, and the
//! leftmost place is always right for each of the others, so matching never goes back.

use memchr::{memchr2, memmem};
use telexpr_core::{Arena, Fault, Matcher};
use telexpr_library::unicode::to_lower;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Exact,
    Ignored,
}

impl Case {
    #[inline]
    fn fold(self, character: char) -> char {
        match self {
            Case::Exact => character,
            Case::Ignored if character.is_ascii() => character.to_ascii_lowercase(),
            Case::Ignored => to_lower(character),
        }
    }
}

/// Listings and the identities of call sites tell `~` from `==` by this start.
const IGNORING_CASE: &str = "(?i)";

/// The most that a pattern takes once compiled, for each of its bytes.
const BYTES_PER_BYTE: usize = 48;

#[derive(Debug)]
pub(crate) struct Wildcard {
    source: String,
    case: Case,
    /// Never empty. A star stands between each two, and only the outer ones can be empty.
    runs: Vec<Run>,
    /// No text with fewer bytes matches.
    shortest: usize,
}

/// A character, or nothing for `?`.
type Symbol = Option<char>;

#[derive(Debug)]
enum Run {
    Literal(Box<str>),
    Symbols(Symbols),
}

impl Wildcard {
    /// Whether `pattern` matches itself and nothing else.
    pub(crate) fn is_plain(pattern: &str, case: Case) -> bool {
        case == Case::Exact && memchr2(b'*', b'?', pattern.as_bytes()).is_none()
    }

    pub(crate) fn new(pattern: &str, case: Case, arena: &Arena) -> Result<Self, Fault> {
        arena.charge(pattern.len().saturating_mul(BYTES_PER_BYTE))?;
        let (mut runs, mut run, mut shortest) = (Vec::new(), Vec::new(), 0);
        let mut characters = pattern.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                '*' if run.is_empty() && !runs.is_empty() => {}
                '*' => runs.push(Run::new(std::mem::take(&mut run), case)),
                '?' => run.push(None),
                '\\' => run.push(characters.next_if(|c| matches!(c, '*' | '?')).or(Some('\\'))),
                _ => run.push(Some(case.fold(character))),
            }
            shortest += usize::from(character != '*');
        }
        runs.push(Run::new(run, case));
        let source = [if case == Case::Ignored { IGNORING_CASE } else { "" }, pattern].concat();
        Ok(Wildcard { source, case, runs, shortest })
    }

    pub(crate) fn written(&self) -> &str {
        &self.source[if self.case == Case::Ignored { IGNORING_CASE.len() } else { 0 }..]
    }

    pub(crate) fn case(&self) -> Case {
        self.case
    }

    /// Whether any text takes one pass. Only then may this run as a [`Matcher`], which cannot pay.
    pub(crate) fn is_linear(&self) -> bool {
        let is_long = |run: &Run| matches!(run, Run::Symbols(it) if it.symbols.len() > TRACKED);
        !self.runs.iter().skip(1).rev().skip(1).any(is_long)
    }

    pub(crate) fn matches(&self, text: &str, arena: &Arena) -> Result<bool, Fault> {
        arena.spend_on_text(text.len())?;
        let mut refusal = None;
        let mut may_read = |bytes| {
            refusal = arena.spend(bytes).err();
            refusal.is_none()
        };
        let is_match = self.walk(text, &mut may_read).is_some();
        refusal.map_or(Ok(is_match), Err)
    }

    /// Gives something if `text` matches. It gives up when `may_read` refuses a second reading.
    #[inline]
    fn walk(&self, text: &str, may_read: &mut impl FnMut(usize) -> bool) -> Option<()> {
        match &self.runs[..] {
            _ if text.len() < self.shortest => None,
            [first, inner @ .., last] => {
                let between = last.before(first.after(text)?)?;
                inner
                    .iter()
                    .try_fold(between, |rest, run| run.after_first(rest, may_read))
                    .map(drop)
            }
            only => only.first()?.after(text)?.is_empty().then_some(()),
        }
    }
}

impl Matcher for Wildcard {
    fn source(&self) -> &str {
        &self.source
    }

    fn is_match(&self, text: &str) -> bool {
        self.walk(text, &mut |_| true).is_some()
    }
}

impl Run {
    fn new(symbols: Vec<Symbol>, case: Case) -> Self {
        match symbols.iter().copied().collect::<Option<String>>() {
            Some(text) if case == Case::Exact => Run::Literal(text.into()),
            _ => Run::Symbols(Symbols::new(symbols, case)),
        }
    }

    /// The rest of `text`, if this run starts it.
    #[inline]
    fn after<'t>(&self, text: &'t str) -> Option<&'t str> {
        match self {
            Run::Literal(literal) if literal.is_empty() => Some(text),
            Run::Literal(literal) => text.strip_prefix(&**literal),
            Run::Symbols(run) => run.after(0, text),
        }
    }

    /// The rest of `text`, if this run ends it.
    #[inline]
    fn before<'t>(&self, text: &'t str) -> Option<&'t str> {
        match self {
            Run::Literal(literal) if literal.is_empty() => Some(text),
            Run::Literal(literal) => text.strip_suffix(&**literal),
            Run::Symbols(run) => {
                let mut rest = text.chars();
                let fits = run.symbols.iter().rev().all(|&it| run.fits(it, rest.next_back()));
                fits.then_some(rest.as_str())
            }
        }
    }

    /// What follows the first occurrence of this run in `text`.
    fn after_first<'t>(
        &self,
        text: &'t str,
        may_read: &mut impl FnMut(usize) -> bool,
    ) -> Option<&'t str> {
        match self {
            Run::Literal(literal) => {
                text.get(memmem::find(text.as_bytes(), literal.as_bytes())? + literal.len()..)
            }
            Run::Symbols(run) => run.after_first(text, may_read),
        }
    }
}

/// How many symbols of a run one word can track.
const TRACKED: usize = u64::BITS as usize;

/// A run that a search for bytes cannot find. Bit `n` of a mask stands for symbol `n`.
#[derive(Debug)]
struct Symbols {
    symbols: Box<[Symbol]>,
    case: Case,
    /// Where each character stands, sorted by character.
    places: Box<[(char, u64)]>,
    /// Where `?` stands.
    blanks: u64,
}

impl Symbols {
    fn new(symbols: Vec<Symbol>, case: Case) -> Self {
        let tracked = &symbols[..symbols.len().min(TRACKED)];
        let mask =
            |wanted| tracked.iter().rfold(0, |mask, &it| mask << 1 | u64::from(it == wanted));
        let mut places: Vec<_> = tracked.iter().flatten().map(|&it| (it, mask(Some(it)))).collect();
        places.sort_unstable();
        places.dedup();
        Symbols { blanks: mask(None), places: places.into(), symbols: symbols.into(), case }
    }

    #[inline]
    fn fits(&self, symbol: Symbol, character: Option<char>) -> bool {
        character.is_some_and(|it| symbol.is_none_or(|wanted| wanted == self.case.fold(it)))
    }

    /// The rest of `text`, if the symbols from `start` on start it.
    fn after<'t>(&self, start: usize, text: &'t str) -> Option<&'t str> {
        let mut rest = text.chars();
        self.symbols[start..].iter().all(|&it| self.fits(it, rest.next())).then_some(rest.as_str())
    }

    /// The shift-and search: bit `n` of `alive` says that the text just read fits symbols 0 to `n`.
    fn after_first<'t>(
        &self,
        text: &'t str,
        may_read: &mut impl FnMut(usize) -> bool,
    ) -> Option<&'t str> {
        let tracked = self.symbols.len().min(TRACKED);
        let (mut rest, mut alive) = (text.chars(), 0_u64);
        loop {
            let character = self.case.fold(rest.next()?);
            let found = self.places.binary_search_by_key(&character, |&(it, _)| it);
            alive = (alive << 1 | 1) & (self.blanks | found.map_or(0, |at| self.places[at].1));
            if alive >> (tracked - 1) & 1 == 1 {
                may_read(self.symbols.len() - tracked).then_some(())?;
                if let Some(rest) = self.after(tracked, rest.as_str()) {
                    return Some(rest);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use telexpr_core::Limit;

    use super::*;

    /// The definition, which takes exponential time.
    fn by_definition(pattern: &[char], text: &[char]) -> bool {
        let first = |wanted: Option<char>, rest| match text {
            [it, text @ ..] => wanted.is_none_or(|c| c == *it) && by_definition(rest, text),
            [] => false,
        };
        match pattern {
            [] => text.is_empty(),
            ['*', rest @ ..] => (0..=text.len()).any(|skip| by_definition(rest, &text[skip..])),
            ['?', rest @ ..] => first(None, rest),
            ['\\', it @ ('*' | '?'), rest @ ..] | [it, rest @ ..] => first(Some(*it), rest),
        }
    }

    fn matches(pattern: &str, case: Case, text: &str) -> Result<bool, Fault> {
        let arena = Arena::default();
        Wildcard::new(pattern, case, &arena)?.matches(text, &arena)
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(4000))]

        #[test]
        fn matching_follows_the_definition(pattern in r"[aaAé***?\\]{0,7}", text in r"[aAéÉ*\\]{0,6}") {
            for case in [Case::Exact, Case::Ignored] {
                let folded = |text: &str| text.chars().map(|c| case.fold(c)).collect::<Vec<_>>();
                let expected = by_definition(&folded(&pattern), &folded(&text));
                prop_assert_eq!(matches(&pattern, case, &text), Ok(expected));
            }
        }
    }

    #[test]
    fn a_run_may_be_longer_than_a_word() {
        for length in [62, 63, 64, 200] {
            let run = "a".repeat(length);
            let pattern = format!("*{run}?b*");
            assert_eq!(matches(&pattern, Case::Exact, &format!("x{run}aaébx")), Ok(true));
            assert_eq!(matches(&pattern, Case::Exact, &format!("xxx{run}bxx")), Ok(false));
        }
    }

    #[test]
    fn only_a_long_inner_run_with_blanks_can_run_out_of_steps() {
        let (run, text) = ("a".repeat(10_000), "a".repeat(1_000_000));
        assert_eq!(matches(&format!("*{run}b*"), Case::Exact, &text), Ok(false));
        assert_eq!(matches(&format!("{}*b*", "*a?".repeat(5000)), Case::Exact, &text), Ok(false));
        let costly = format!("*{run}?b*");
        assert!(!Wildcard::new(&costly, Case::Exact, &Arena::default()).unwrap().is_linear());
        assert!(matches!(matches(&costly, Case::Exact, &text), Err(Fault::Limit(Limit::Steps, _))));
    }
}
