//! A whole file of text, such as a source or a rule file, as editors save it.

use std::io::{self, Read};

use encoding_rs::UTF_8;

use crate::split::decode::{is_utf32, repair, unicode_form};
use crate::{Options, search};

/// Reads UTF-8, UTF-16 or Windows-1252, and refuses any other encoding.
///
/// It stops once the text is sure to be longer than `max_length`, which the caller then refuses.
pub fn read_text(file: impl Read, max_length: usize) -> io::Result<String> {
    let enough = (max_length as u64).saturating_mul(2).saturating_add(8);
    let mut bytes = Vec::new();
    let is_cut = file.take(enough).read_to_end(&mut bytes)? as u64 == enough;
    if is_utf32(&bytes) {
        return Err(not_utf8(1));
    }
    let (encoding, mark) = unicode_form(&bytes);
    let bytes = &bytes[mark..];
    if encoding != UTF_8 || is_cut {
        return Ok(encoding.decode_without_bom_handling(bytes).0.into_owned());
    }
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        text += &repair(line, &Options::default())
            .map_err(|_| not_utf8(search::count_lines(text.as_bytes()) + 1))?;
    }
    Ok(text)
}

fn not_utf8(line: u64) -> io::Error {
    let why = format!("line {line} is not UTF-8; save the file in that encoding");
    io::Error::new(io::ErrorKind::InvalidData, why)
}

/// Makes every line of a rule file end in a newline alone, also within its strings.
pub fn with_plain_line_ends(text: &str) -> String {
    if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> String {
        read_text(bytes, 100).unwrap_or_else(|error| error.to_string())
    }

    #[test]
    fn unicode_and_western_text_are_read() {
        assert_eq!(read(b"\xef\xbb\xbfK\xc3\xb6ln"), "Köln");
        assert_eq!(read(b"\xff\xfe\xf6\0"), "ö");
        assert_eq!(read(b"1\0"), "1");
        assert_eq!(read(b"\0K\0\xf6"), "Kö");
        assert_eq!(read(b"K\xf6ln 5 \xb0C\nK\xc3\xb6ln"), "Köln 5 °C\nKöln");
    }

    #[test]
    fn another_code_page_is_refused_and_not_guessed() {
        let refusal = "line 2 is not UTF-8; save the file in that encoding";
        assert_eq!(read(b"a = 1\nb = '\xcc\xee\xf1\xea\xe2\xe0'"), refusal);
        assert_eq!(read(b"\xff\xfe\0\0a\0\0\0"), refusal.replace('2', "1"));
    }

    #[test]
    fn a_file_with_no_end_is_read_only_past_the_limit() {
        assert!((101..1000).contains(&read_text(io::repeat(0xe4), 100).unwrap().len()));
    }
}
