//! Finds the messages of JSON that does not go by lines: objects that are bare, in arrays, or in
//! the `{"result":[…]}` of a REST reply. Only one object at a time need be in memory.
//!
//! An object that fails costs its first line, or less if it closes on that line. The lines after
//! it that are plainly its remains pass without an error of their own.

use telexpr_core::Limit;

use super::{Cuts, Kind, Window};
use crate::Cause;
use crate::error::{Excerpt, Flaw, Scanned, flaw};
use crate::json::EXPECTED_OBJECT;
use crate::json::scan::{EXPECTED_MEMBER, Scanner};
use crate::plan::Plan;
use crate::search::Extent;

#[derive(Debug, Default)]
pub(super) struct Document {
    place: Place,
    /// The white space that starts the current line, and whether more may follow.
    indent: usize,
    is_past_indent: bool,
    skip: Option<Skip>,
    /// The indent of the message that failed last, until something follows that is not its remains.
    failed_indent: Option<usize>,
    /// How far into the input a failed message had been scanned.
    failed_until: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Outside,
    Array,
    Result,
    /// In a reply, after its result.
    Trailer,
}

/// The way to the end of a line, or of a malformed value if that comes first.
#[derive(Debug, Default)]
struct Skip {
    whole_line: bool,
    depth: usize,
    in_string: bool,
    is_escaped: bool,
    has_begun: bool,
}

impl Skip {
    /// Whether `byte` is the first that is not skipped.
    fn stops_at(&mut self, byte: u8) -> bool {
        let is_between = self.has_begun && self.depth == 0 && !self.in_string && !self.whole_line;
        if byte == b'\n' || (is_between && matches!(byte, b',' | b']' | b'{')) {
            return true;
        }
        self.has_begun = true;
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'\\' => self.is_escaped = self.in_string,
            b'"' => self.in_string = !self.in_string,
            b'{' | b'[' if !self.in_string => self.depth += 1,
            b'}' | b']' if !self.in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        false
    }
}

impl Document {
    pub(super) fn frame(&mut self, plan: &Plan, window: Window<'_>, cuts: &mut Cuts) {
        while let Some(&byte) = window.bytes.get(cuts.framed) {
            if cuts.is_full() {
                return;
            } else if let Some(skip) = &mut self.skip {
                let rest = &window.bytes[cuts.framed..];
                let length = rest.iter().position(|&byte| skip.stops_at(byte));
                cuts.mark(cuts.framed + length.unwrap_or(rest.len()), Kind::Skipped);
                self.skip.take_if(|_| length.is_some());
            } else if matches!(byte, b' ' | b'\t' | b'\r' | b'\n') {
                self.indent += usize::from(!self.is_past_indent);
                if byte == b'\n' {
                    (self.indent, self.is_past_indent) = (0, false);
                }
                cuts.mark(cuts.framed + 1, Kind::Skipped);
            } else if self.step(byte, plan, window, cuts).is_some() {
                self.is_past_indent = true;
            } else {
                return;
            }
        }
        if window.is_ended && std::mem::take(&mut self.place) != Place::Outside {
            let cause = Cause::malformed("malformed JSON: the input ends before its array does");
            cuts.mark(cuts.framed, Kind::Refused(cause));
        }
    }

    /// Frames what starts with `byte`. `None` asks for more input.
    fn step(&mut self, byte: u8, plan: &Plan, window: Window<'_>, cuts: &mut Cuts) -> Option<()> {
        let (bytes, is_all) = window.up_to(cuts.framed, plan.max_message());
        let was_scanned = cuts.position() < self.failed_until;
        let is_remains = byte == b'"' || (was_scanned && !b"{}],".contains(&byte));
        if let Some(failed) = self.failed_indent.filter(|_| !self.is_past_indent) {
            if self.indent > failed || is_remains {
                self.skip = Some(Skip { whole_line: true, ..Skip::default() });
                return Some(());
            }
            self.failed_indent = None;
            if byte == b'}' {
                cuts.mark(cuts.framed + 1, Kind::Skipped);
                return Some(());
            }
        }
        let reply = match (byte, self.place) {
            (b'{', Place::Outside) => reply_start(bytes, is_all)?,
            _ => None,
        };
        let (length, place) = match (byte, self.place, reply) {
            (_, _, Some(length)) => (length, Place::Result),
            (b'[', Place::Outside, _) => (1, Place::Array),
            (b']', Place::Array, _) | (b'}', Place::Trailer, _) => (1, Place::Outside),
            (b']', Place::Result, _) => (1, Place::Trailer),
            (b',', place, _) => (1, place),
            _ => return self.item(plan, bytes, is_all, cuts),
        };
        self.place = place;
        cuts.mark(cuts.framed + length, Kind::Skipped);
        Some(())
    }

    /// Frames the message, or the further member of a reply, at the start of `bytes`.
    fn item(&mut self, plan: &Plan, bytes: &[u8], is_all: bool, cuts: &mut Cuts) -> Option<()> {
        let limits = &plan.options.limits;
        let scanner = Scanner { bytes, extent: Extent::Lines, max_depth: plan.max_depth() };
        let (outcome, kind) = match (self.place, bytes[0]) {
            _ if !cuts.may_look_ahead(plan) => {
                (flaw(0, "too much before it is malformed"), Kind::Skipped)
            }
            (Place::Trailer, _) => (trailing_member(scanner), Kind::Skipped),
            (_, b'{') => (scanner.value(b'{', 0, 0), Kind::Message),
            _ => (flaw(0, EXPECTED_OBJECT), Kind::Skipped),
        };
        let wasted = cuts.wasted;
        let cause = match outcome {
            Err(flaw) if flaw.at == bytes.len() && !is_all => return None,
            Ok(reach) | Err(Flaw { at: reach, .. }) if reach > plan.max_message() => {
                cuts.wasted += reach as u64;
                Cause::over(Limit::Message, limits)
            }
            Ok(length) => {
                self.failed_indent = None;
                let errors = reported_errors(&bytes[..length]).map(Kind::Refused);
                cuts.mark(cuts.framed + length, errors.unwrap_or(kind));
                return Some(());
            }
            Err(flaw) => {
                cuts.wasted += flaw.at as u64;
                flaw.explain("JSON", bytes, limits)
            }
        };
        cuts.mark(cuts.framed, Kind::Refused(cause));
        self.failed_until = self.failed_until.max(cuts.position() + cuts.wasted - wasted);
        self.failed_indent = (bytes[0] == b'{').then_some(self.indent);
        self.place = if self.place == Place::Trailer { Place::Outside } else { self.place };
        let whole_line = self.place == Place::Outside && bytes[0] != b'{';
        self.skip = Some(Skip { whole_line, ..Skip::default() });
        Some(())
    }
}

fn trailing_member(scanner: Scanner<'_>) -> Scanned {
    let (first, start) = scanner.token(scanner.key(0)?.1);
    match scanner.token(scanner.value(first, start, 0)?) {
        (b',' | b'}', end) => Ok(end),
        (_, at) => flaw(at, EXPECTED_MEMBER),
    }
}

/// A reply that lists errors is incomplete, which must not pass in silence.
fn reported_errors(member: &[u8]) -> Option<Cause> {
    let errors = member.strip_prefix(b"\"errors\"")?.trim_ascii().strip_prefix(b":")?.trim_ascii();
    let errors = String::from_utf8_lossy(errors);
    let text = format_args!("the reply reports errors: {}", Excerpt(&errors));
    errors.contains('"').then(|| Cause::malformed(text))
}

/// The length of `{"result":[`, if `bytes` start so and an object or nothing follows. The outer
/// `None` asks for more input.
pub(super) fn reply_start(bytes: &[u8], is_all: bool) -> Option<Option<usize>> {
    let mut rest = bytes;
    for token in ["{", "\"result\"", ":", "["].map(str::as_bytes) {
        match rest.strip_prefix(token) {
            Some(after) => rest = after.trim_ascii_start(),
            None => return (is_all || !token.starts_with(rest)).then_some(None),
        }
    }
    match rest.first() {
        None if !is_all => None,
        Some(b'{' | b']') => Some(Some(bytes[..bytes.len() - rest.len()].trim_ascii_end().len())),
        _ => Some(None),
    }
}
