//! Bytes as they were saved, into UTF-8 whose lines end in a newline.
//!
//! gzip, byte-order marks, named encodings and old Mac line ends are dealt with as a stream.
//! Windows-1252 bears no mark, so it is recognised later, in each message that is not UTF-8.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::{Cause, Options};

pub(crate) type Source<'r> = Box<dyn Read + Send + 'r>;

/// The text in `source`, for a reader of some other format.
pub fn decode<'r>(source: Source<'r>, options: &Options) -> io::Result<Source<'r>> {
    let (mut start, mut source) = peek(source)?;
    if start.starts_with(b"\x1f\x8b") {
        (start, source) = peek(Box::new(MultiGzDecoder::new(Cursor::new(start).chain(source))))?;
    }
    let (encoding, mark) = match (&start[..], options.encoding) {
        ([b'P', b'K', 3], _) => {
            return Err(unusable("a workbook or a zip archive; save it as CSV"));
        }
        ([0x28, 0xb5, 0x2f] | [0xfd, b'7', b'z'], _) => {
            return Err(unusable("compressed, and not with gzip; unpack it first"));
        }
        (start, _) if is_utf32(start) => return Err(unusable("UTF-32; save it as UTF-8")),
        (start, Some(named)) => Encoding::for_bom(start).unwrap_or((named.0, 0)),
        (start, None) => unicode_form(start),
    };
    let mut source: Source<'r> = Box::new(Cursor::new(start.split_off(mark)).chain(source));
    if encoding != UTF_8 {
        source = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(source));
    }
    Ok(Box::new(LineEnds { source, style: Style::Unknown { in_quotes: false } }))
}

/// The form of Unicode that text with this `start` is in, and the length of its byte-order mark.
pub(crate) fn unicode_form(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// Its little-endian mark starts with that of UTF-16, for which it would be taken.
pub(crate) fn is_utf32(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..])
}

/// Three bytes can be a whole message, which must not wait for a fourth.
fn peek(mut source: Source<'_>) -> io::Result<(Vec<u8>, Source<'_>)> {
    let mut start = Vec::new();
    source.by_ref().take(3).read_to_end(&mut start)?;
    if matches!(start[..], [0xff, 0xfe, 0] | [0, 0, 0xfe]) {
        source.by_ref().take(1).read_to_end(&mut start)?;
    }
    // A terminal reports the end of its input once only.
    Ok(if start.len() < 3 { (start, Box::new(io::empty())) } else { (start, source) })
}

fn unusable(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the input is {what}"))
}

/// Turns carriage returns into newlines, if the first line ends in one alone.
struct LineEnds<'r> {
    source: Source<'r>,
    style: Style,
}

#[derive(Clone, Copy)]
enum Style {
    Unknown { in_quotes: bool },
    Newline,
    Return { after_return: bool },
}

impl Read for LineEnds<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, first_end) = match self.style {
                Style::Unknown { in_quotes } => self.read_first_line(buffer, in_quotes)?,
                _ => (self.source.read(buffer)?, 0),
            };
            let Style::Return { after_return } = &mut self.style else { return Ok(count) };
            let mut kept = first_end;
            for index in first_end..count {
                let byte = buffer[index];
                if !(byte == b'\n' && *after_return) {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                *after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

impl LineEnds<'_> {
    /// Returns how much was read, and where in that the first line ends.
    fn read_first_line(
        &mut self,
        buffer: &mut [u8],
        mut in_quotes: bool,
    ) -> io::Result<(usize, usize)> {
        // The last byte is kept free for the one that follows a carriage return.
        let room = buffer.len() - 1;
        let mut count = self.source.read(&mut buffer[..room])?;
        let end = memchr::memchr3_iter(b'\n', b'\r', b'"', &buffer[..count]).find(|&at| {
            in_quotes ^= buffer[at] == b'"';
            buffer[at] == b'\n' || (buffer[at] == b'\r' && !in_quotes)
        });
        if end.is_some_and(|end| end + 1 == count && buffer[end] == b'\r') {
            count +=
                io::copy(&mut self.source.by_ref().take(1), &mut &mut buffer[count..])? as usize;
        }
        self.style = match end.map(|end| &buffer[end..count]) {
            None => Style::Unknown { in_quotes },
            Some([b'\n', ..] | [b'\r', b'\n', ..]) => Style::Newline,
            Some(_) => Style::Return { after_return: false },
        };
        Ok((count, end.unwrap_or(count)))
    }
}

/// Reads the bytes of `message` that are not UTF-8 as Windows-1252, if that is likely what they are.
#[cold]
pub(crate) fn repair(message: &[u8], options: &Options) -> Result<String, Cause> {
    let mut text = String::with_capacity(message.len() + 16);
    let runs: Vec<_> = message.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).collect();
    for (index, run) in runs.iter().enumerate() {
        if let Ok(valid) = str::from_utf8(run) {
            text.push_str(valid);
            continue;
        }
        let before = index.checked_sub(1).and_then(|before| runs[before].last());
        let after = runs.get(index + 1).and_then(|after| after.first());
        let in_word = before.into_iter().chain(after).any(u8::is_ascii_alphabetic);
        if options.encoding.is_some() || !is_western(run, in_word) {
            return Err(Cause::malformed(
                "the text is not UTF-8; name its encoding, as in `--encoding windows-1251`",
            ));
        }
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(run).0);
    }
    Ok(text)
}

/// Western text has its accents and signs singly or in pairs, among ASCII letters. Other scripts
/// come in longer runs, and damaged data has bytes that Western text has no use for.
fn is_western(run: &[u8], in_word: bool) -> bool {
    let is_unused = |byte: &u8| {
        matches!(byte, 0x81 | 0x83 | 0x88 | 0x8d | 0x8f | 0x90 | 0x98 | 0x9d | 0xfe | 0xff)
    };
    let is_sign =
        |byte: &u8| b"\x80\x85\x92\x93\x94\x96\xa0\xab\xb0\xb1\xb2\xb3\xb5\xbb".contains(byte);
    let letters = run.iter().filter(|byte| !is_sign(byte)).count();
    run.len() <= 3 && !run.iter().any(is_unused) && letters <= if in_word { 2 } else { 1 }
}
