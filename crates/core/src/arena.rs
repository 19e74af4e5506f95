//! The memory and the step budget of one evaluation.
//!
//! Whatever builds a string or a collection does so here, and whatever loops pays here, so the
//! limits on an evaluation hold in one place. Resetting keeps the memory for the next message.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;
use elsa::FrozenVec;

use crate::{Closure, Fault, Limit, Limits, Object, Pattern, SharedObject, Value};

/// Holds what one evaluation builds, until [`Arena::reset`].
pub struct Arena {
    bump: Bump,
    // These two need dropping, which a bump allocator never does.
    patterns: FrozenVec<Box<Pattern>>,
    objects: FrozenVec<Box<SharedObject>>,
    bytes: Cell<usize>,
    steps: Cell<usize>,
    notice: Cell<Option<&'static str>>,
    max_bytes: usize,
    max_steps: usize,
}

impl Default for Arena {
    fn default() -> Self {
        Arena::new(&Limits::default())
    }
}

impl Arena {
    pub fn new(limits: &Limits) -> Self {
        Arena {
            bump: Bump::new(),
            patterns: FrozenVec::new(),
            objects: FrozenVec::new(),
            bytes: Cell::new(0),
            steps: Cell::new(0),
            notice: Cell::new(None),
            max_bytes: limits[Limit::Memory],
            max_steps: limits[Limit::Steps],
        }
    }

    /// Forgets everything built so far and renews both budgets.
    #[inline]
    pub fn reset(&mut self) {
        if self.bytes.get() | self.steps.get() != 0 {
            self.clear();
        }
    }

    fn clear(&mut self) {
        self.bump.reset();
        self.patterns.as_mut().clear();
        self.objects.as_mut().clear();
        self.bytes.set(0);
        self.steps.set(0);
    }

    /// Counts memory against the limit. Call it before taking memory from anywhere else.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Result<(), Fault> {
        draw(&self.bytes, bytes, self.max_bytes, Limit::Memory)
    }

    /// Pays for a copy of `value` that state is about to keep. Otherwise thousands of call sites
    /// could each keep a huge field of one message.
    #[inline]
    pub fn charge_for(&self, value: Value<'_>) -> Result<(), Fault> {
        match value {
            Value::Str(text) => self.charge(text.len()),
            Value::Bytes(bytes) => self.charge(bytes.len()),
            Value::Array(_) | Value::Record(_) | Value::Dict(_) => self.copy(value).map(drop),
            _ => Ok(()),
        }
    }

    /// The memory charged so far.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// Counts work against the limit: about one step for each item that a loop visits.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Fault> {
        draw(&self.steps, steps, self.max_steps, Limit::Steps)
    }

    /// Pays for one pass over `bytes` of text.
    #[inline]
    pub fn spend_on_text(&self, bytes: usize) -> Result<(), Fault> {
        self.spend(bytes / BYTES_PER_STEP)
    }

    /// Leaves word of something that the user should hear of, though nothing failed.
    pub fn notify(&self, notice: &'static str) {
        self.notice.set(Some(notice));
    }

    /// The latest notice not yet taken. It outlasts a reset.
    #[inline]
    pub fn take_notice(&self) -> Option<&'static str> {
        self.notice.take()
    }

    #[inline]
    pub fn alloc<T: Copy>(&self, item: T) -> Result<&T, Fault> {
        self.charge(size_of::<T>())?;
        Ok(self.bump.alloc(item))
    }

    pub fn str(&self, text: &str) -> Result<&str, Fault> {
        self.charge(text.len())?;
        Ok(self.bump.alloc_str(text))
    }

    pub fn concat(&self, parts: &[&str]) -> Result<&str, Fault> {
        let mut text = self.text();
        text.reserve(parts.iter().map(|part| part.len()).sum())?;
        parts.iter().try_for_each(|part| text.push_str(part))?;
        Ok(text.finish())
    }

    pub fn format(&self, arguments: fmt::Arguments<'_>) -> Result<&str, Fault> {
        let mut text = self.text();
        text.push_fmt(arguments)?;
        Ok(text.finish())
    }

    /// Starts a string whose length is not known yet.
    pub fn text(&self) -> TextBuilder<'_> {
        TextBuilder { text: bumpalo::collections::String::new_in(&self.bump), arena: self }
    }

    pub fn slice<T: Copy>(&self, items: &[T]) -> Result<&mut [T], Fault> {
        self.charge(size_of_val(items))?;
        Ok(self.bump.alloc_slice_copy(items))
    }

    /// Starts a slice whose length is not known yet.
    pub fn list<T: Copy>(&self) -> ListBuilder<'_, T> {
        ListBuilder { items: bumpalo::collections::Vec::new_in(&self.bump), arena: self }
    }

    /// Gathers items up to the first fault.
    pub fn collect<T: Copy>(
        &self,
        items: impl IntoIterator<Item = Result<T, Fault>>,
    ) -> Result<&mut [T], Fault> {
        let items = items.into_iter();
        let mut list = self.list();
        list.reserve(items.size_hint().0)?;
        for item in items {
            list.push(item?)?;
        }
        Ok(list.finish())
    }

    pub fn pattern(&self, pattern: Pattern) -> Result<Value<'_>, Fault> {
        self.charge(size_of::<Pattern>())?;
        Ok(Value::Pattern(self.patterns.push_get(Box::new(pattern))))
    }

    /// Keeps an object alive. The caller [charges](Arena::charge) for what the object holds.
    pub fn object(&self, object: impl Object) -> Result<Value<'_>, Fault> {
        self.shared(SharedObject(Arc::new(object)))
    }

    pub fn shared(&self, object: SharedObject) -> Result<Value<'_>, Fault> {
        self.charge(size_of::<SharedObject>())?;
        Ok(Value::Object(self.objects.push_get(Box::new(object))))
    }

    pub(crate) fn closure<'a>(
        &'a self,
        function: u32,
        captures: &'a [Value<'a>],
    ) -> Result<Value<'a>, Fault> {
        self.charge(size_of::<Closure<'_>>())?;
        Ok(Value::Function(self.bump.alloc(Closure { function, captures })))
    }

    /// A deep copy of `value` that borrows from this arena alone.
    pub fn copy<'a>(&'a self, value: Value<'_>) -> Result<Value<'a>, Fault> {
        let copy_all =
            |items: &[Value<'_>]| self.collect(items.iter().map(|&item| self.copy(item)));
        Ok(match value {
            Value::Missing => Value::Missing,
            Value::Null => Value::Null,
            Value::Bool(truth) => Value::Bool(truth),
            Value::Int(n) => Value::Int(n),
            Value::Uint(n) => Value::Uint(n),
            Value::Float(x) => Value::Float(x),
            Value::Time(time) => Value::Time(time),
            Value::Duration(duration) => Value::Duration(duration),
            Value::Str(text) => Value::Str(self.str(text)?),
            Value::Bytes(bytes) => Value::Bytes(self.slice(bytes)?),
            Value::Pattern(pattern) => self.pattern(pattern.clone())?,
            Value::Object(object) => self.shared(object.clone())?,
            Value::Array(items) => Value::Array(copy_all(items)?),
            Value::Record(members) => Value::Record(self.collect(
                members.iter().map(|&(label, value)| Ok((self.str(label)?, self.copy(value)?))),
            )?),
            Value::Dict(entries) => Value::Dict(self.collect(
                entries.iter().map(|&(key, value)| Ok((self.copy(key)?, self.copy(value)?))),
            )?),
            Value::Function(closure) => {
                self.closure(closure.function, copy_all(closure.captures)?)?
            }
        })
    }
}

/// Scanning this much text takes about as long as one instruction.
const BYTES_PER_STEP: usize = 16;

#[inline]
fn draw(used: &Cell<usize>, amount: usize, max: usize, limit: Limit) -> Result<(), Fault> {
    let total = used.get().saturating_add(amount);
    if total > max {
        return Err(Fault::Limit(limit, max));
    }
    used.set(total);
    Ok(())
}

impl fmt::Debug for Arena {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Arena({} bytes, {} steps)", self.bytes.get(), self.steps.get())
    }
}

/// A string growing in an [`Arena`].
#[derive(Debug)]
pub struct TextBuilder<'a> {
    text: bumpalo::collections::String<'a>,
    arena: &'a Arena,
}

impl<'a> TextBuilder<'a> {
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), Fault> {
        if let Some(capacity) = grown(self.text.len(), self.text.capacity(), more) {
            self.arena.charge(capacity - self.text.capacity())?;
            self.text.reserve_exact(capacity - self.text.len());
        }
        Ok(())
    }

    #[inline]
    pub fn push_str(&mut self, text: &str) -> Result<(), Fault> {
        self.reserve(text.len())?;
        self.text.push_str(text);
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, character: char) -> Result<(), Fault> {
        self.push_str(character.encode_utf8(&mut [0; 4]))
    }

    pub fn push_fmt(&mut self, arguments: fmt::Arguments<'_>) -> Result<(), Fault> {
        fmt::write(self, arguments).map_err(|_| Fault::Limit(Limit::Memory, self.arena.max_bytes))
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn finish(self) -> &'a str {
        self.text.into_bump_str()
    }
}

impl fmt::Write for TextBuilder<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text).map_err(|_| fmt::Error)
    }
}

/// A slice growing in an [`Arena`].
#[derive(Debug)]
pub struct ListBuilder<'a, T> {
    items: bumpalo::collections::Vec<'a, T>,
    arena: &'a Arena,
}

impl<'a, T: Copy> ListBuilder<'a, T> {
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), Fault> {
        if let Some(capacity) = grown(self.items.len(), self.items.capacity(), more) {
            self.arena.charge((capacity - self.items.capacity()).saturating_mul(size_of::<T>()))?;
            self.items.reserve_exact(capacity - self.items.len());
        }
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<(), Fault> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub fn finish(self) -> &'a mut [T] {
        self.items.into_bump_slice_mut()
    }
}

/// The capacity to grow to, if `more` does not fit.
#[inline]
fn grown(length: usize, capacity: usize, more: usize) -> Option<usize> {
    (more > capacity - length).then(|| length.saturating_add(more).max(capacity + capacity / 2))
}
