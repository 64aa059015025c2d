//! Moving neighbouring variables together.

use std::ops::Range;

use fastrand::Rng;

use crate::sifting::Budget;
use crate::sifting::{Bound, Kernel, Stop, Workspace};

/// Moves `block` so that it starts on level `to`. Returns false, part of the way, if the diagram
/// passes `max_nodes` or the budget ends.
pub(super) fn move_block(
    kernel: &mut Kernel,
    space: &mut Workspace,
    block: Range<usize>,
    to: usize,
    max_nodes: usize,
    budget: Budget,
) -> bool {
    let start = block.start;
    let length = block.len();
    let distance = to.abs_diff(block.start);
    // Either the block's variables jump or those that it passes, whichever are fewer.
    let jump = |step: usize| match (to < start, distance < length) {
        (true, false) => (start + step, to + step),
        (false, false) => (start + length - 1 - step, to + length - 1 - step),
        (true, true) => (start - 1 - step, start - 1 - step + length),
        (false, true) => (start + step + length, start + step),
    };
    kernel.jump_all(space, (0..length.min(distance)).map(jump), max_nodes, budget)
}

/// Slides `block` in one direction until `bound` is passed, and lists the cost at each start.
pub(super) fn slide(
    kernel: &mut Kernel,
    space: &mut Workspace,
    mut block: Range<usize>,
    upward: bool,
    bound: Bound,
    budget: Budget,
) -> Vec<Stop> {
    let origin = block.start;
    let length = block.len();
    let variables = kernel.order()[block.clone()].to_vec();
    let room = if upward { origin } else { kernel.level_count() - block.end };
    let mut least = kernel.cost();
    let mut stops = Vec::new();
    for distance in 1..=room.min(bound.distance) {
        let to = if upward { origin - distance } else { origin + distance };
        let passed = kernel.order()[if upward { to } else { to + length - 1 }];
        if !variables.iter().any(|&variable| kernel.interact(variable, passed)) {
            continue;
        }
        if kernel.cost() > least + bound.slack
            || !move_block(kernel, space, block, to, bound.max_nodes, budget)
        {
            break;
        }
        block = to..to + length;
        stops.push(Stop::at(to, kernel.cost()));
        least = least.min(kernel.cost());
    }
    stops
}

/// Three levels at random, ascending, at each of which the diagram is narrow. Groups of variables
/// that belong together mostly start at such levels.
pub(super) fn narrow_cuts(kernel: &Kernel, rng: &mut Rng) -> Option<[usize; 3]> {
    let count = kernel.level_count();
    let reach = (count.min(400) >> rng.u8(1..4)).max(2);
    let middle = if rng.f64() < 0.7 { costly_level(kernel, rng) } else { rng.usize(..count) };
    let cuts = [
        middle.saturating_sub(rng.usize(reach / 3..=reach)),
        middle,
        middle + rng.usize(reach / 3..=reach),
    ];
    let width = |level: usize| {
        (level.saturating_sub(1)..count.min(level + 1))
            .map(|level| kernel.members(level).len())
            .sum::<usize>()
    };
    let cuts = cuts.map(|cut| {
        (cut.saturating_sub(reach / 4).min(count)..=count.min(cut + reach / 4))
            .min_by_key(|&level| width(level))
            .unwrap_or(count)
    });
    (cuts[0] < cuts[1] && cuts[1] < cuts[2]).then_some(cuts)
}

/// A level at random, in proportion to its cost.
pub(super) fn costly_level(kernel: &Kernel, rng: &mut Rng) -> usize {
    let mut left = rng.f64() * kernel.cost();
    let found = (0..kernel.level_count()).find(|&level| {
        left -= kernel.level_cost(level);
        left <= 0.0
    });
    found.unwrap_or(0)
}
