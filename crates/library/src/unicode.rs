//! Questions about one character, answered as Go does.
//!
//! Case goes from one character to one. Rust's own methods may give several, and its
//! `is_alphabetic` takes in more than the letters.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

pub fn to_upper(c: char) -> char {
    let mut upper = c.to_uppercase();
    let single = match c {
        _ if upper.len() == 1 => upper.next(),
        // Greek letters over an iota have a one-character capital beside the longer one.
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => char::from_u32(c as u32 + 8),
        'ᾳ' | 'ῃ' | 'ῳ' => char::from_u32(c as u32 + 9),
        _ => None,
    };
    single.unwrap_or(c)
}

pub fn to_lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

pub fn to_title(c: char) -> char {
    match c {
        'Ǆ'..='ǆ' => 'ǅ',
        'Ǉ'..='ǉ' => 'ǈ',
        'Ǌ'..='ǌ' => 'ǋ',
        'Ǳ'..='ǳ' => 'ǲ',
        // Georgian has capitals, but starts no word with one.
        'ა'..='ჿ' => c,
        _ => to_upper(c),
    }
}

/// One character for all those that differ only in case.
pub fn fold(c: char) -> char {
    match c {
        // These pair with `i` and `I` in Turkish alone.
        'İ' | 'ı' => c,
        _ => to_lower(to_upper(c)),
    }
}

/// Whether `c` is in the general category L.
pub fn is_letter(c: char) -> bool {
    static LETTERS: LazyLock<ClassUnicode> = LazyLock::new(|| category("L"));
    if c.is_ascii() { c.is_ascii_alphabetic() } else { holds(&LETTERS, c) }
}

/// Whether `c` is in the general category Nd.
pub fn is_digit(c: char) -> bool {
    static DIGITS: LazyLock<ClassUnicode> = LazyLock::new(|| category("Nd"));
    if c.is_ascii() { c.is_ascii_digit() } else { holds(&DIGITS, c) }
}

fn holds(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|r| r.start() <= c)
}

fn category(name: &str) -> ClassUnicode {
    property("gc", name).expect("a category that Unicode defines")
}

/// The characters whose property `key` is `value`, a word of ASCII letters and underscores.
pub(crate) fn property(key: &str, value: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(&format!(r"\p{{{key}={value}}}")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(only) => {
            let chars = str::from_utf8(&only.0).ok()?.chars();
            Some(ClassUnicode::new(chars.map(|c| ClassUnicodeRange::new(c, c))))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_goes_from_one_character_to_one() {
        let mapped = |text: &str, map: fn(char) -> char| text.chars().map(map).collect::<String>();
        assert_eq!(mapped("aßﬁŉᾀᾳǆı", to_upper), "AßﬁŉᾈᾼǄI");
        assert_eq!(mapped("AΣİẞ", to_lower), "aσiß");
        assert_eq!(mapped("aǆǱა", to_title), "Aǅǲა");
        assert_eq!(mapped("ςΣ\u{212a}ſİı", fold), "σσksİı");
    }

    #[test]
    fn letters_and_digits_are_the_strict_categories() {
        assert_eq!(
            ['é', '日', 'Ⅷ', '\u{345}', '_'].map(is_letter),
            [true, true, false, false, false]
        );
        assert_eq!(['7', '٧', '½'].map(is_digit), [true, true, false]);
    }
}
