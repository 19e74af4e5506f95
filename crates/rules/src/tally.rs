//! What each rule did in one run, for the summary that closes it. None of it is saved.

use std::fmt;

use crate::Level;

/// One rule's line in the summary.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The messages, or Bosun's checks, that reached the rule.
    pub seen: u64,
    /// How often a key's level rose, or how many intervals were reported.
    pub fired: u64,
    /// Nanoseconds at each of [`Level::ALL`], summed over the keys.
    pub spent: [u128; Level::ALL.len()],
    /// For a calculator, the nanoseconds in its intervals.
    pub selected: Option<u128>,
}

impl Tally {
    /// Notes that a key has stood at `previous` for `nanos`, and is now at `level`.
    #[inline]
    pub fn record(&mut self, previous: Level, nanos: u64, level: Level) {
        self.spent[previous as usize] += u128::from(nanos);
        self.fired += u64::from(level > previous);
    }

    /// Notes a message of a key that has stood at `level` for `nanos`.
    #[inline(always)]
    pub(crate) fn see(&mut self, level: Level, nanos: u64) {
        self.seen += 1;
        self.record(level, nanos, level);
    }

    pub(crate) fn record_interval(&mut self, nanos: u64) {
        self.fired += 1;
        *self.selected.get_or_insert(0) += u128::from(nanos);
    }
}

/// As in `4032 seen, fired 3 times; ok 13d22h, crit 1h15m`.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { seen, fired, .. } = *self;
        let plural = if fired == 1 { "" } else { "s" };
        if let Some(nanos) = self.selected {
            return write!(f, "{seen} seen, {fired} interval{plural}; {} in all", Length(nanos));
        }
        write!(f, "{seen} seen, fired {fired} time{plural}")?;
        let spent = Level::ALL.into_iter().zip(self.spent).filter(|&(_, nanos)| nanos > 0);
        spent.enumerate().try_for_each(|(index, (level, nanos))| {
            write!(f, "{} {level} {}", if index == 0 { ';' } else { ',' }, Length(nanos))
        })
    }
}

/// Nanoseconds, of which a fleet's keys together have more than a duration holds.
struct Length(u128);

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [(&str, u128); 5] =
            [("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1)];
        let mut millis = self.0 / 1_000_000;
        if millis == 0 {
            return f.write_str("0s");
        }
        for (unit, size) in UNITS {
            if millis >= size {
                write!(f, "{}{unit}", millis / size)?;
                millis %= size;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_rise_is_a_firing() {
        const MINUTE: u64 = 60_000_000_000;
        let mut tally = Tally { seen: 3, ..Tally::default() };
        tally.record(Level::Ok, 1500 * MINUTE, Level::Crit);
        tally.record(Level::Crit, MINUTE / 2, Level::Warn);
        assert_eq!(tally.to_string(), "3 seen, fired 1 time; ok 1d1h, crit 30s");
    }
}
