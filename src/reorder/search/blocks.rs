//! Moving neighbouring variables together.

use std::ops::Range;

use crate::reorder::Budget;
use crate::reorder::kernel::{Bound, Kernel, Stop, Workspace};

/// The run of mutually symmetric variables around `level`.
pub(super) fn symmetric_group(kernel: &Kernel, level: usize) -> Range<usize> {
    let above = (0..level).rev().take_while(|&upper| kernel.is_symmetric_with_next(upper));
    let below =
        (level..kernel.level_count() - 1).take_while(|&upper| kernel.is_symmetric_with_next(upper));
    level - above.count()..level + 1 + below.count()
}

/// Moves `block` so that it starts on level `to`. Returns false, part of the way, if the diagram
/// passes `max_nodes`.
pub(super) fn move_block(
    kernel: &mut Kernel,
    space: &mut Workspace,
    block: Range<usize>,
    to: usize,
    max_nodes: usize,
) -> bool {
    let length = block.len();
    // Either the block's variables jump or those that it passes, whichever are fewer.
    match (to < block.start, to.abs_diff(block.start) < length) {
        (true, false) => {
            (0..length).all(|i| kernel.jump_within(space, block.start + i, to + i, max_nodes))
        }
        (false, false) => {
            (0..length).rev().all(|i| kernel.jump_within(space, block.start + i, to + i, max_nodes))
        }
        (true, true) => (to..block.start)
            .rev()
            .all(|level| kernel.jump_within(space, level, level + length, max_nodes)),
        (false, true) => (block.start..to)
            .all(|level| kernel.jump_within(space, level + length, level, max_nodes)),
    }
}

/// Slides `block` in one direction until `bound` is passed, and lists the cost at each start.
pub(super) fn slide(
    kernel: &mut Kernel,
    space: &mut Workspace,
    mut block: Range<usize>,
    upward: bool,
    bound: Bound,
    budget: Budget,
    stops: &mut Vec<Stop>,
) {
    let (mut least, length) = (kernel.cost(), block.len());
    let room =
        if upward { block.start } else { kernel.level_count() - block.end }.min(bound.distance);
    let variables = kernel.order()[block.clone()].to_vec();
    let origin = block.start;
    for distance in 1..=room {
        let (to, passed) = if upward {
            (origin - distance, origin - distance)
        } else {
            (origin + distance, origin + distance + length - 1)
        };
        if !variables.iter().any(|&variable| kernel.interact(variable, kernel.order()[passed])) {
            continue;
        }
        if budget.is_spent(space) || !move_block(kernel, space, block, to, bound.max_nodes) {
            return;
        }
        block = to..to + length;
        stops.push(Stop { level: to, cost: kernel.cost() });
        least = least.min(kernel.cost());
        if kernel.cost() > least + bound.slack {
            return;
        }
    }
}
