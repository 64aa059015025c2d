//! The cost of each position below a variable x, without moving it.
//!
//! A *pair* is a function that depends on x, given by its two cofactors. While it is pending it is
//! one of x's nodes. When x passes the highest level of its cofactors, the pair becomes a node of
//! that level and splits into two further pairs. Old nodes that only pairs referred to disappear.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Kernel;
use super::scan::{Course, PATH, POWER, Tally, Workspace};
use super::weights::{blend, pin_load};
use crate::diagram::{Edge, target};

/// Pair 0 is never used, so 0 ends a list.
const END: u32 = 0;

#[derive(Clone, Copy, Default)]
struct Pair {
    low: Edge,
    high: Edge,
    /// The next pair that waits for the same level.
    next: u32,
}

#[derive(Clone, Copy, Default)]
struct Queue {
    first: u32,
    length: u32,
}

#[derive(Default)]
pub(super) struct DownScratch {
    pairs: Vec<Pair>,
    pair_count: usize,
    /// For path length, the probability of reaching each pair.
    reach: Vec<f64>,
    /// The pending pairs of each level; the queue just past the scan's levels takes all deeper ones.
    queues: Vec<Queue>,
    /// How many of its references each old node has lost, modulo 2^32. Zero between scans.
    lost: Vec<u32>,
}

impl DownScratch {
    fn reserve<const OBJECTIVE: u8>(&mut self, more_pairs: usize) {
        // One more than can be kept, since a pair is written before it is known to be new.
        let needed = self.pair_count + more_pairs + 1;
        if self.pairs.len() < needed {
            crate::memory::reserve(&mut self.pairs, more_pairs + 1, 1);
            self.pairs.resize(needed, Pair::default());
        }
        if OBJECTIVE == PATH && self.reach.len() < needed {
            self.reach.resize(needed, 0.0);
        }
    }

    fn queued(&self, level: usize) -> impl Iterator<Item = usize> {
        let link = |index: u32| (index != END).then_some(index as usize);
        std::iter::successors(link(self.queues[level].first), move |&index| {
            link(self.pairs[index].next)
        })
    }
}

impl Kernel {
    pub(super) fn scan_down<const OBJECTIVE: u8>(
        &self,
        space: &mut Workspace,
        levels: Range<usize>,
        course: &mut Course,
    ) {
        let own_input = self.input(levels.start - 1);
        let mut own = self.first_pairs::<OBJECTIVE>(space, levels.start - 1, levels.end);
        let mut table_room = 0;
        for level in levels.clone() {
            let count = space.down.queues[level].length as usize;
            if count == 0 {
                continue;
            }
            if table_room < 2 * count {
                table_room =
                    refill_table(space, level + 1..levels.end + 1, own.nodes as usize + 2 * count);
            }
            table_room -= 2 * count;
            space.work += 2 * count as u64 + 4;
            space.down.reserve::<OBJECTIVE>(2 * count);
            let mut change = self.drop_unreferenced::<OBJECTIVE>(&mut space.down, level);
            change.nodes += count as isize;
            change.weight +=
                self.split_pairs::<OBJECTIVE>(space, level, levels.end, own_input, &mut own);
            if !course.arrive::<OBJECTIVE>(space, level, self.level_costs[level], change, own) {
                break;
            }
        }
        self.clear_scratch(&mut space.down, levels.start..levels.end + 1);
    }

    /// Queues the nodes of `level` as pairs. Returns their tally.
    fn first_pairs<const OBJECTIVE: u8>(
        &self,
        space: &mut Workspace,
        level: usize,
        end: usize,
    ) -> Tally {
        let scratch = &mut space.down;
        let members = &self.levels[level];
        scratch.queues.resize(self.level_count() + 1, Queue::default());
        if scratch.lost.len() < self.nodes.len() {
            scratch.lost.resize(self.nodes.len(), 0);
        }
        scratch.pair_count = 1;
        scratch.reserve::<OBJECTIVE>(members.len());
        space.work += members.len() as u64;
        let mut own = Tally { nodes: members.len() as isize, weight: 0.0 };
        for &member in members {
            let node = self.nodes[member as usize];
            let top = self.top_level(node.low, node.high).min(end);
            let queue = &mut scratch.queues[top];
            scratch.pairs[scratch.pair_count] =
                Pair { low: node.low, high: node.high, next: queue.first };
            *queue = Queue { first: scratch.pair_count as u32, length: queue.length + 1 };
            if OBJECTIVE == POWER {
                own.weight += self.load(self.input(level), node.low, node.high);
            } else if OBJECTIVE == PATH {
                scratch.reach[scratch.pair_count] = self.weights[member as usize];
                own.weight += self.weights[member as usize];
            }
            scratch.pair_count += 1;
            lose(scratch.lost.as_mut_slice(), node.low, 1);
            lose(scratch.lost.as_mut_slice(), node.high, 1);
        }
        own
    }

    /// The higher level of two functions.
    #[inline(always)]
    pub(super) fn top_level(&self, a: Edge, b: Edge) -> usize {
        self.nodes[target(a)].level.min(self.nodes[target(b)].level) as usize
    }

    /// The change in `level` from its nodes that nothing refers to any more.
    #[inline(always)]
    fn drop_unreferenced<const OBJECTIVE: u8>(
        &self,
        scratch: &mut DownScratch,
        level: usize,
    ) -> Tally {
        let mut change = Tally::default();
        let input = if OBJECTIVE == POWER { self.input(level) } else { 0.0 };
        let nodes = self.nodes.as_slice();
        let mut examine = |lost: &mut [u32], member: usize| {
            let node = nodes[member];
            let dropped =
                u32::from((lost[member] == node.references) & (node.level as usize == level));
            // One loss too many, so that the node is not counted again.
            lost[member] = lost[member].wrapping_add(dropped);
            lose(lost, node.low, dropped);
            lose(lost, node.high, dropped);
            change.nodes -= dropped as isize;
            if OBJECTIVE == POWER {
                change.weight -= f64::from(dropped) * self.load(input, node.low, node.high);
            }
        };
        // Only cofactors of pairs can drop out; look at whichever list is shorter.
        let queue = scratch.queues[level];
        let lost = scratch.lost.as_mut_slice();
        if self.levels[level].len() <= 2 * queue.length as usize {
            self.levels[level].iter().for_each(|&member| examine(lost, member as usize));
        } else {
            let mut index = queue.first;
            while index != END {
                let pair = scratch.pairs[index as usize];
                examine(lost, target(pair.low));
                examine(lost, target(pair.high));
                index = pair.next;
            }
        }
        change
    }

    /// Turns the pairs that wait for `level` into nodes of it, and returns the weight that it gains.
    #[inline(always)]
    fn split_pairs<const OBJECTIVE: u8>(
        &self,
        space: &mut Workspace,
        level: usize,
        end: usize,
        own_input: f64,
        own: &mut Tally,
    ) -> f64 {
        let scratch = &mut space.down;
        let pairs = scratch.pairs.as_mut_slice();
        let queues = scratch.queues.as_mut_slice();
        let nodes = self.nodes.as_slice();
        let lost = scratch.lost.as_mut_slice();
        let mut table = space.table.slots();
        let input = self.input(level);
        let queue = queues[level];
        let mut pair_count = scratch.pair_count;
        let mut gained = 0.0;
        let mut index = queue.first as usize;
        while index != END as usize {
            let pair = pairs[index];
            let low_node = nodes[target(pair.low)];
            let high_node = nodes[target(pair.high)];
            let lows = low_node.split(pair.low, level as u32);
            let highs = high_node.split(pair.high, level as u32);
            let reach = if OBJECTIVE == PATH { scratch.reach[index] } else { 0.0 };
            if OBJECTIVE == POWER {
                let side = |side: usize| {
                    blend(own_input, self.probability(lows[side]), self.probability(highs[side]))
                };
                gained += pin_load(input, side(0), side(1));
                own.weight -= self.load(own_input, pair.low, pair.high);
            } else if OBJECTIVE == PATH {
                let skips = |at: u32| f64::from(at as usize != level);
                gained += reach * blend(own_input, skips(low_node.level), skips(high_node.level));
            }
            each!([0, 1], |side| {
                let sign = highs[side] & 1;
                let low = lows[side] ^ sign;
                let high = highs[side] ^ sign;
                // Equal cofactors are an old node, which gains a reference.
                let is_old = low == high;
                lose(lost, high, u32::from(is_old).wrapping_neg());
                let (slot, unseen) = table.enter(low, high);
                let is_new = unseen & !is_old;
                let top = nodes[target(low)].level.min(nodes[target(high)].level);
                let queue = &mut queues[end.min(top as usize)];
                pairs[pair_count] = Pair { low, high, next: queue.first };
                queue.first = select_unpredictable(is_new, pair_count as u32, queue.first);
                queue.length += u32::from(is_new);
                if OBJECTIVE == POWER {
                    own.weight += f64::from(is_new) * self.load(own_input, low, high);
                } else if OBJECTIVE == PATH {
                    let share = reach * if side == 0 { 1.0 - input } else { input };
                    own.weight -= f64::from(is_old) * share;
                    scratch.reach[pair_count] = 0.0;
                    let holder =
                        select_unpredictable(is_new, pair_count as u32, table.values[slot]);
                    table.values[slot] = holder;
                    scratch.reach[select_unpredictable(is_old, END, holder) as usize] += share;
                }
                pair_count += usize::from(is_new);
            });
            index = pair.next as usize;
        }
        own.nodes += (pair_count - scratch.pair_count) as isize - queue.length as isize;
        scratch.pair_count = pair_count;
        gained
    }

    fn clear_scratch(&self, scratch: &mut DownScratch, used_queues: Range<usize>) {
        scratch.queues[used_queues].fill(Queue::default());
        if self.nodes.len() < 64 * scratch.pair_count {
            scratch.lost[..self.nodes.len()].fill(0);
            return;
        }
        for cofactor in
            scratch.pairs[1..scratch.pair_count].iter().flat_map(|pair| [pair.low, pair.high])
        {
            let node = self.nodes[target(cofactor)];
            for edge in [cofactor, node.low, node.high] {
                scratch.lost[target(edge)] = 0;
            }
        }
    }
}

#[inline(always)]
fn lose(lost: &mut [u32], edge: Edge, references: u32) {
    lost[target(edge)] = lost[target(edge)].wrapping_add(references);
}

/// Rebuilds the table with only the pairs that wait for `levels`, since a pair that has been split
/// never comes again. Returns how many more entries fit.
fn refill_table(space: &mut Workspace, levels: Range<usize>, entries: usize) -> usize {
    space.table.reset(if entries < 2048 { 2 * entries + 64 } else { entries + entries / 2 });
    let mut room = space.table.capacity();
    let mut table = space.table.slots();
    for index in levels.flat_map(|level| space.down.queued(level)) {
        let pair = space.down.pairs[index];
        let (slot, _) = table.enter(pair.low, pair.high);
        table.values[slot] = index as u32;
        room -= 1;
    }
    room
}
