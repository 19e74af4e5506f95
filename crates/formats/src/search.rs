//! Looking at sixteen bytes at once, which is what all three scanners are made of.
//!
//! Past its end, text reads as newlines. Every search stops at a newline, so none needs another
//! test for the end, and none returns a position beyond it.

use wide::u8x16;

/// Sixteen bytes of input. Its tests give one bit for each byte, the first byte lowest.
#[derive(Clone, Copy)]
pub(crate) struct Chunk(u8x16);

impl Chunk {
    pub(crate) const LEN: usize = 16;

    #[inline(always)]
    pub(crate) fn load(bytes: &[u8], at: usize) -> Self {
        match bytes.get(at..).and_then(<[u8]>::first_chunk) {
            Some(chunk) => Chunk::new(*chunk),
            None => Chunk::new(padded(bytes, at)),
        }
    }

    #[inline(always)]
    pub(crate) fn new(bytes: [u8; Self::LEN]) -> Self {
        Chunk(u8x16::from_array(bytes))
    }

    #[inline(always)]
    pub(crate) fn same_as(self, other: Chunk) -> u32 {
        self.0.simd_eq(other.0).to_bitmask()
    }

    #[inline(always)]
    pub(crate) fn any_of<const N: usize>(self, set: [u8; N]) -> u32 {
        self.among(set).to_bitmask()
    }

    #[inline(always)]
    pub(crate) fn controls_or<const N: usize>(self, set: [u8; N]) -> u32 {
        (self.among(set) | at_most(self.0, 0x1f)).to_bitmask()
    }

    /// The bits beyond the sixteenth are set too.
    #[inline(always)]
    pub(crate) fn non_digits(self) -> u32 {
        !at_most(self.0 - u8x16::splat(b'0'), 9).to_bitmask()
    }

    #[inline(always)]
    fn among<const N: usize>(self, set: [u8; N]) -> u8x16 {
        let mut hits = u8x16::splat(0);
        for byte in set {
            hits |= self.0.simd_eq(u8x16::splat(byte));
        }
        hits
    }
}

/// Bytes that are known to be there, so that tests on them need no bounds checks.
#[derive(Clone, Copy)]
pub(crate) struct Glimpse<'a>(pub(crate) &'a [u8; Glimpse::LEN]);

impl Glimpse<'_> {
    pub(crate) const LEN: usize = 2 * Chunk::LEN;

    #[inline(always)]
    pub(crate) fn test(self, test: impl Fn(Chunk) -> u32) -> u32 {
        test(Chunk::load(self.0, 0)) & 0xffff | test(Chunk::load(self.0, Chunk::LEN)) << Chunk::LEN
    }

    #[inline(always)]
    pub(crate) fn same_as(self, other: Glimpse<'_>) -> u32 {
        let half = |at| Chunk::load(self.0, at).same_as(Chunk::load(other.0, at)) << at;
        half(0) | half(Chunk::LEN)
    }

    /// The length of a string that has no escapes, with its quotes.
    #[inline(always)]
    pub(crate) fn plain_string(self) -> Option<usize> {
        let end =
            (self.test(|chunk| chunk.controls_or([b'"', b'\\'])) & !1).trailing_zeros() as usize;
        (*self.0.get(end)? == b'"').then_some(end + 1)
    }

    /// A number such as `-12` or `1.5`, with digits on both sides of any point.
    #[inline(always)]
    pub(crate) fn plain_number(self) -> Option<PlainNumber> {
        let sign = u32::from(self.0[0] == b'-');
        let stops = self.test(Chunk::non_digits) ^ sign;
        let point = stops & stops.wrapping_neg() & self.test(|chunk| chunk.any_of([b'.']));
        let (whole, length) =
            (stops.trailing_zeros() as usize, (stops ^ point).trailing_zeros() as usize);
        let (start, next) = (sign as usize, *self.0.get(length)?);
        (whole > start && length != whole + 1).then_some(PlainNumber { start, whole, length, next })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct PlainNumber {
    /// Where the digits before any point start and end.
    pub(crate) start: usize,
    pub(crate) whole: usize,
    pub(crate) length: usize,
    /// The byte after the number.
    pub(crate) next: u8,
}

#[inline(always)]
fn at_most(bytes: u8x16, max: u8) -> u8x16 {
    bytes.min(u8x16::splat(max)).simd_eq(bytes)
}

#[cold]
fn padded(bytes: &[u8], at: usize) -> [u8; Chunk::LEN] {
    let rest = bytes.get(at..).unwrap_or_default();
    let mut chunk = [b'\n'; Chunk::LEN];
    chunk[..rest.len()].copy_from_slice(rest);
    chunk
}

#[inline(always)]
pub(crate) fn byte_at(bytes: &[u8], at: usize) -> u8 {
    bytes.get(at).copied().unwrap_or(b'\n')
}

/// The first position from `at` on that passes `test`, which a newline must pass.
#[inline(always)]
pub(crate) fn find(bytes: &[u8], mut at: usize, test: impl Fn(Chunk) -> u32) -> usize {
    loop {
        let hits = test(Chunk::load(bytes, at)) as u16;
        if hits != 0 {
            return at + hits.trailing_zeros() as usize;
        }
        at += Chunk::LEN;
    }
}

#[inline(always)]
pub(crate) fn skip_digits(bytes: &[u8], at: usize) -> usize {
    find(bytes, at, Chunk::non_digits)
}

/// The end of the digits at `at`, and the end of a point and more digits if those follow.
#[inline(always)]
pub(crate) fn skip_decimal(bytes: &[u8], at: usize) -> (usize, usize) {
    let whole = skip_digits(bytes, at);
    (whole, if byte_at(bytes, whole) == b'.' { skip_digits(bytes, whole + 1) } else { whole })
}

/// Skips spaces, tabs and carriage returns.
#[inline(always)]
pub(crate) fn skip_blanks(bytes: &[u8], mut at: usize) -> usize {
    while matches!(bytes.get(at), Some(b' ' | b'\t' | b'\r')) {
        at += 1;
    }
    at
}

/// Quick for the short text that most values are.
#[inline(always)]
pub(crate) fn has_byte(text: &str, byte: u8) -> bool {
    match packed(text.as_bytes()) {
        Some(word) => lanes_equal(word, byte) != 0,
        None => text.as_bytes().contains(&byte),
    }
}

/// One to eight bytes in a word, the first lowest and zeros above the last, without a loop.
#[inline(always)]
pub(crate) fn packed(bytes: &[u8]) -> Option<u64> {
    let last = bytes.len().checked_sub(1).filter(|&last| last < 8)?;
    let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
    let half = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
    Some(match bytes.first_chunk().zip(bytes.last_chunk()) {
        Some((low, high)) => half(low) | half(high) << (8 * (last - 3)),
        None => byte(0) | byte(last / 2) | byte(last),
    })
}

/// `byte` in each of a word's eight lanes.
pub(crate) const fn lanes(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Zero if no lane of `word` is `byte`. Otherwise its lowest bit is the top one of the first that is.
#[inline(always)]
pub(crate) fn lanes_equal(word: u64, byte: u8) -> u64 {
    let differences = word ^ lanes(byte);
    differences.wrapping_sub(lanes(1)) & !differences & lanes(0x80)
}

/// The position of the newline that ends the line at `at`, or the end of the text.
pub(crate) fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |offset| at + offset)
}

pub(crate) fn count_lines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// A stretch of a message. The default, which ends at 0, stands for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    #[inline(always)]
    pub(crate) fn of(self, text: &str) -> Option<&str> {
        (self.end != 0).then(|| &text[self.start..self.end])
    }
}

/// Whether a message may run over several lines. Only the splitter can decide that one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Line,
    Lines,
}
