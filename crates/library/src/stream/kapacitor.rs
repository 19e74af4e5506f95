//! Kapacitor's three stateful functions, which cover every sample there has been.
//!
//! The order of the arithmetic is Kapacitor's, and decides the last digits. Each type is also a
//! [`Cell`] as it stands, with tick's strict types.

use telexpr_core::{Call, Cell, Corrupt, Decoder, Encoder, Fault, Outcome};

use super::cell::{AnyNumber, Memory};
use super::saved::{Saved, saved};

/// How many standard deviations a sample lies from the mean, itself included. NaN sticks.
#[derive(Clone, Debug, Default)]
pub struct Sigma {
    count: f64,
    mean: f64,
    squares: f64,
}
saved!(Sigma { count, mean, squares });

impl Memory for Sigma {
    type Sample<'a> = AnyNumber;

    #[inline]
    fn take<'a>(&mut self, AnyNumber(x): AnyNumber, _: &Call<'_, 'a>) -> Outcome<'a> {
        let distance = x - self.mean;
        self.count += 1.0;
        self.mean += distance / self.count;
        self.squares += distance * (x - self.mean);
        let variance = self.squares / (self.count - 1.0);
        let flat = self.count < 2.0 || variance == 0.0;
        Ok(if flat { 0.0 } else { (x - self.mean).abs() / variance.sqrt() }.into())
    }
}

/// The highest sample less the lowest. NaN is passed over.
#[derive(Clone, Debug)]
pub struct Spread {
    lowest: f64,
    highest: f64,
}
saved!(Spread { lowest, highest });

impl Default for Spread {
    fn default() -> Self {
        Spread { lowest: f64::INFINITY, highest: f64::NEG_INFINITY }
    }
}

impl Memory for Spread {
    type Sample<'a> = AnyNumber;

    #[inline]
    fn take<'a>(&mut self, AnyNumber(x): AnyNumber, _: &Call<'_, 'a>) -> Outcome<'a> {
        if x < self.lowest {
            self.lowest = x;
        }
        if x > self.highest {
            self.highest = x;
        }
        Ok((self.highest - self.lowest).into())
    }
}

/// How many times the call has run.
#[derive(Clone, Debug, Default)]
pub struct Count {
    runs: i64,
}
saved!(Count { runs });

impl Memory for Count {
    type Sample<'a> = ();

    #[inline]
    fn take<'a>(&mut self, (): (), _: &Call<'_, 'a>) -> Outcome<'a> {
        self.runs = self.runs.wrapping_add(1);
        Ok(self.runs.into())
    }
}

macro_rules! strict_cells {
    ($($type:ty: $sample:expr),*) => {$(
        impl Cell for $type {
            fn step<'a>(&mut self, call: &Call<'_, 'a>) -> Outcome<'a> {
                self.take($sample(call)?, call)
            }

            fn save(&self, out: &mut Encoder<'_>) {
                self.write(out);
            }

            fn restore(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
                self.read(from)
            }
        }
    )*};
}
strict_cells!(Sigma: a_float, Spread: a_float, Count: nothing);

fn a_float(call: &Call<'_, '_>) -> Result<AnyNumber, Fault> {
    call.float(0).map(AnyNumber)
}

fn nothing(_: &Call<'_, '_>) -> Result<(), Fault> {
    Ok(())
}
