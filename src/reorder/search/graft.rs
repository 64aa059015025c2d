//! Taking over how another order arranges a group of variables.
//!
//! A diagram with many outputs is a sum of loosely coupled parts, and an order that is poor on the
//! whole often has one of them right.

use fastrand::Rng;

use crate::sifting::Kernel;

/// How many groups are looked at for one graft.
const SAMPLES: usize = 12;

/// An order, and the cost of each variable's level in it.
#[derive(Clone)]
pub(super) struct Donor {
    order: Vec<usize>,
    costs: Vec<f64>,
}

impl Donor {
    pub fn of(kernel: &Kernel) -> Self {
        let costs = (0..kernel.level_count()).map(|level| kernel.level_cost(level)).collect();
        Self { order: kernel.order().to_vec(), costs }
    }
}

/// Some variables that cost less in one of the `donors`, in its order, and whether they are
/// neighbours there. The others are all that share a root with one variable.
pub(super) fn promising_group(
    kernel: &Kernel,
    donors: &[Donor],
    rng: &mut Rng,
) -> Option<(Vec<usize>, bool)> {
    let count = kernel.level_count();
    let is_stretch = rng.f64() < 0.33;
    let mut best = (0.0, Vec::new());
    for _ in 0..SAMPLES {
        let donor = rng.choice(donors)?;
        let [a, b] = [(); 2].map(|()| rng.usize(..count));
        let members: Vec<_> = if is_stretch {
            let length = 4 << rng.u32(..=(count.min(256) / 8).max(1).ilog2());
            (a.saturating_sub(length / 2)..count.min(a + length)).collect()
        } else {
            let [a, b] = [a, b].map(|level| donor.order[level]);
            let b = if kernel.interact(a, b) { b } else { a };
            (0..count)
                .filter(|&level| {
                    [a, b].iter().all(|&seed| kernel.interact(seed, donor.order[level]))
                })
                .collect()
        };
        let gain: f64 = (members.iter())
            .map(|&level| {
                kernel.level_cost(kernel.level_of(donor.order[level])) - donor.costs[level]
            })
            .sum();
        let score = gain * rng.f64() / (members.len() as f64).sqrt();
        if score > best.0 && members.len() < count - count / 8 {
            best = (score, members.into_iter().map(|level| donor.order[level]).collect());
        }
    }
    (best.0 > 0.0).then_some((best.1, is_stretch))
}

/// The kernel's order with `group` in its own order: `together` where its middle is, or else spread
/// over the levels that it has.
pub(super) fn grafted(kernel: &Kernel, group: &[usize], together: bool) -> Vec<usize> {
    let mut levels: Vec<_> = group.iter().map(|&variable| kernel.level_of(variable)).collect();
    levels.sort_unstable();
    let mut order = kernel.order().to_vec();
    if together {
        let middle = levels[levels.len() / 2] - levels.len() / 2;
        order.retain(|&variable| levels.binary_search(&kernel.level_of(variable)).is_err());
        order.splice(middle..middle, group.iter().copied());
    } else {
        levels.iter().zip(group).for_each(|(&level, &variable)| order[level] = variable);
    }
    order
}
