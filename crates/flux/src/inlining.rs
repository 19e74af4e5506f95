//! Decides which named functions are too costly to inline, and so become closures.
//!
//! Inlining is what lets `r.x` inside a function be a slot, and gives each call its own state. But
//! a function that calls another twice is twice its size, and sixty such lines would never end.

use ahash::{AHashMap, AHashSet};
use telexpr_core::Span;

use crate::check::{Checked, Target};

/// A function of up to this many bytes of source is always inlined.
const SMALL: usize = 128;
/// The most bytes of source that the copies of one larger function may add.
const BUDGET: usize = 64 << 10;

/// The places of the names whose functions are compiled once and called.
pub(crate) fn closures(checked: &Checked<'_>) -> AHashSet<Span> {
    let (mut closures, mut uses, mut counts) = (AHashSet::new(), Vec::new(), AHashMap::new());
    for (place, target) in &checked.targets {
        match *target {
            // A call with state cannot stand in a closure.
            Target::Package(package) if package.is_stream() => return closures,
            Target::Defined(name) => {
                uses.push((place.start, name));
                *counts.entry(name).or_insert(0) += 1;
            }
            _ => {}
        }
    }
    uses.sort_unstable_by_key(|&(start, _)| start);

    let mut inlined_sizes = AHashMap::new();
    for &(name, literal) in &checked.functions {
        let [from, to] =
            [literal.start, literal.end].map(|at| uses.partition_point(|it| it.0 < at));
        let inside = uses[from..to].iter().filter_map(|(_, name)| inlined_sizes.get(name).copied());
        let size = inside.fold(literal.range().len(), usize::saturating_add);
        let copies: usize = counts.get(&name).map_or(0, |count| count - 1);
        if size > SMALL && size.saturating_mul(copies) > BUDGET {
            closures.insert(name);
        } else {
            inlined_sizes.insert(name, size);
        }
    }
    closures
}
