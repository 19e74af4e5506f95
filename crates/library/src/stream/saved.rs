//! State to and from a checkpoint's bytes.
//!
//! The order of the fields in each [`saved!`] is part of the checkpoint format. Settings such as a
//! window's length are left out, since they belong to the call's identity.

use std::collections::VecDeque;

use telexpr_core::{Corrupt, Decoder, Encoder, Kept};

pub(super) trait Saved {
    fn write(&self, out: &mut Encoder<'_>);

    /// Overwrites what [`Saved::write`] covers. Whatever the bytes were, later use must not panic.
    fn read(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt>;
}

/// Implements [`Saved`] as the named fields in order.
macro_rules! saved {
    ($type:ident $(<$inner:ident: $bound:path>)? { $($field:tt),+ }) => {
        impl $(<$inner: $bound>)? $crate::stream::saved::Saved for $type $(<$inner>)? {
            fn write(&self, out: &mut telexpr_core::Encoder<'_>) {
                $($crate::stream::saved::Saved::write(&self.$field, out);)+
            }

            fn read(
                &mut self,
                from: &mut telexpr_core::Decoder<'_>,
            ) -> Result<(), telexpr_core::Corrupt> {
                $($crate::stream::saved::Saved::read(&mut self.$field, from)?;)+
                Ok(())
            }
        }
    };
}
pub(super) use saved;

macro_rules! saved_scalars {
    ($($type:ident),*) => {$(
        impl Saved for $type {
            fn write(&self, out: &mut Encoder<'_>) {
                out.$type(*self);
            }

            fn read(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
                from.$type().map(|scalar| *self = scalar)
            }
        }
    )*};
}
saved_scalars!(bool, i64, u64, f64);

impl Saved for Kept {
    fn write(&self, out: &mut Encoder<'_>) {
        self.save(out);
    }

    fn read(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        Kept::restore(from).map(|kept| *self = kept)
    }
}

fn read_new<T: Saved + Default>(from: &mut Decoder<'_>) -> Result<T, Corrupt> {
    let mut item = T::default();
    item.read(from).map(|()| item)
}

impl<T: Saved + Default> Saved for Option<T> {
    fn write(&self, out: &mut Encoder<'_>) {
        out.bool(self.is_some());
        self.iter().for_each(|item| item.write(out));
    }

    fn read(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        *self = if from.bool()? { Some(read_new(from)?) } else { None };
        Ok(())
    }
}

impl<T: Saved + Default> Saved for VecDeque<T> {
    fn write(&self, out: &mut Encoder<'_>) {
        out.count(self.len());
        self.iter().for_each(|item| item.write(out));
    }

    fn read(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        *self = (0..from.count()?).map(|_| read_new(from)).collect::<Result<_, _>>()?;
        Ok(())
    }
}

impl<A: Saved, B: Saved> Saved for (A, B) {
    fn write(&self, out: &mut Encoder<'_>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        self.0.read(from)?;
        self.1.read(from)
    }
}
