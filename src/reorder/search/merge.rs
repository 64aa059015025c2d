//! Combining the gains of two orders.
//!
//! Wherever both orders have the same set of variables above a cut, the costs on either side are
//! independent, so each stretch between such cuts can be taken from the order that does it better.

use crate::sifting::Budget;
use crate::sifting::{Kernel, Workspace};

/// Makes `kernel` at least as good as `other`, which holds the same functions.
pub(super) fn absorb(kernel: &mut Kernel, other: &Kernel, space: &mut Workspace, budget: Budget) {
    if other.is_better_than(kernel) {
        let worse = std::mem::replace(kernel, other.clone());
        return take_better_stretches(kernel, &worse, space, budget);
    }
    take_better_stretches(kernel, other, space, budget);
}

fn take_better_stretches(
    kernel: &mut Kernel,
    other: &Kernel,
    space: &mut Workspace,
    budget: Budget,
) {
    let mut top = 0;
    let mut deepest = 0;
    let mut gain = 0.0;
    for level in 0..kernel.level_count() {
        deepest = deepest.max(kernel.level_of(other.order()[level]));
        gain += kernel.level_cost(level) - other.level_cost(level);
        if deepest > level {
            continue;
        }
        if gain > kernel.tolerance() {
            kernel.try_arranging(space, top, &other.order()[top..=level], budget);
        }
        (top, gain) = (level + 1, 0.0);
    }
}
