//! From a place in a string to the same place between its quotes, in TOML or JSON.

/// Where in `written`, quotes included, the byte `offset` of the string `text` is spelt.
pub(super) fn position(written: &str, text: &str, offset: usize) -> usize {
    let is_long = written.len() >= 6 && ["'''", "\"\"\""].iter().any(|it| written.starts_with(it));
    let has_escapes = written.starts_with('"');
    let mut rest = written.get(if is_long { 3 } else { 1 }..).unwrap_or_default();
    if is_long {
        rest = rest.strip_prefix("\r\n").or(rest.strip_prefix('\n')).unwrap_or(rest);
    }
    for (at, character) in text.char_indices() {
        while let Some(after) = rest.strip_prefix('\\').filter(|_| has_escapes)
            && after.starts_with(char::is_whitespace)
        {
            // A backslash at the end of a line joins it to the next word.
            rest = after.trim_start_matches([' ', '\t', '\r', '\n']);
        }
        if at >= offset {
            break;
        }
        let length = match rest.as_bytes() {
            [b'\\', b'u', ..] if has_escapes => 6 * character.len_utf16(),
            [b'\\', b'U', ..] if has_escapes => 10,
            [b'\\', b'x', ..] if has_escapes => 4,
            [b'\\', ..] if has_escapes => 2,
            [b'\r', b'\n', ..] if character == '\n' => 2,
            _ => character.len_utf8(),
        };
        rest = rest.get(length..).unwrap_or_default();
    }
    written.len() - rest.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_a_string_finds_the_same_character() {
        let text = "\"é😀\"\nX";
        for written in [
            r#""\"\u00e9\ud83d\ude00\"\nX""#,
            r#""\"\xe9\U0001F600\"\nX""#,
            "'''\r\n\"é😀\"\r\nX'''",
            "\"\"\"\n\"é\\\n   😀\"\n\\\n X\"\"\"",
        ] {
            assert_eq!(Some(position(written, text, text.len() - 1)), written.find('X'));
        }
    }
}
