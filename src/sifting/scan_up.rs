//! The cost of each position above a variable x, without moving it.
//!
//! Each node above x that depends on it is replaced by its two cofactors, shared with the other
//! nodes of its level. The dependent nodes that are still referred to from above are x's nodes.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Kernel;
use super::scan::{Course, PATH, POWER, Tally, Workspace};
use super::weights::{blend, pin_load};
use crate::diagram::{Edge, is_complemented, target};

#[derive(Default)]
pub(super) struct UpScratch {
    /// Each node's cofactors, xor its own edge. Zero for nodes that do not depend on x, and so
    /// between scans. A cofactor that is not in the diagram has a number past the real nodes.
    cofactors: Vec<u64>,
    /// For dependent nodes, the references from levels that x has not passed.
    open_references: Vec<u32>,
    /// For power, the probabilities of dependent nodes' cofactors.
    probabilities: Vec<[f64; 2]>,
    /// The dependent nodes, level after level.
    dependent: Vec<u32>,
    dependent_count: usize,
    independent: Vec<u32>,
    next_number: u32,
}

#[inline(always)]
fn cofactors_of(cofactors: u64, edge: Edge) -> [Edge; 2] {
    [cofactors as Edge ^ edge, (cofactors >> 32) as Edge ^ edge]
}

#[inline(always)]
fn packed([low, high]: [Edge; 2], member: u32) -> u64 {
    u64::from(low ^ (member << 1)) | u64::from(high ^ (member << 1)) << 32
}

impl Kernel {
    pub(super) fn scan_up<const OBJECTIVE: u8>(
        &self,
        space: &mut Workspace,
        levels: Range<usize>,
        course: &mut Course,
    ) {
        let variable = self.order[levels.end];
        let own_input = self.input(levels.end);
        let mut own = self.first_dependents::<OBJECTIVE>(&mut space.up, levels.end);
        space.work += own.nodes as u64 / 2;
        for level in levels.rev().filter(|&level| self.interact(variable, self.order[level])) {
            let width = self.levels[level].len();
            let first = space.up.dependent_count;
            let independent = self.sort_out(&mut space.up, level);
            space.work += width as u64 / 4 + 2;
            if independent == width {
                continue;
            }
            space.work += (2 * width - 3 * independent / 2) as u64 + 4;
            let change = self.cofactor_level::<OBJECTIVE>(space, level, first, own_input, &mut own);
            if !course.arrive::<OBJECTIVE>(space, level, self.level_costs[level], change, own) {
                break;
            }
        }
        let cofactors = space.up.cofactors.as_mut_slice();
        for &member in &space.up.dependent[..space.up.dependent_count] {
            cofactors[member as usize] = 0;
        }
    }

    fn first_dependents<const OBJECTIVE: u8>(
        &self,
        scratch: &mut UpScratch,
        level: usize,
    ) -> Tally {
        let members = &self.levels[level];
        let count = self.nodes.len();
        if scratch.cofactors.len() < count {
            scratch.cofactors.resize(count, 0);
            scratch.open_references.resize(count, 0);
            scratch.dependent.resize(count, 0);
        }
        if OBJECTIVE == POWER && scratch.probabilities.len() < count {
            scratch.probabilities.resize(count, [0.0; 2]);
        }
        scratch.dependent[..members.len()].copy_from_slice(members);
        scratch.dependent_count = members.len();
        scratch.next_number = count as u32;
        let mut own = Tally { nodes: members.len() as isize, weight: 0.0 };
        for &member in members {
            let index = member as usize;
            let node = self.nodes[member as usize];
            scratch.cofactors[index] = packed([node.low, node.high], member);
            scratch.open_references[index] = node.references;
            if OBJECTIVE == POWER {
                scratch.probabilities[index] =
                    [self.probability(node.low), self.probability(node.high)];
                own.weight += self.load(self.input(level), node.low, node.high);
            } else if OBJECTIVE == PATH {
                own.weight += self.weights[index];
            }
        }
        own
    }

    /// Appends the level's dependent nodes to the list, and returns how many others there are.
    #[inline(always)]
    fn sort_out(&self, scratch: &mut UpScratch, level: usize) -> usize {
        let members = &self.levels[level];
        if scratch.independent.len() < members.len() {
            scratch.independent.resize(members.len(), 0);
        }
        let nodes = self.nodes.as_slice();
        let cofactors = scratch.cofactors.as_slice();
        let dependent = scratch.dependent.as_mut_slice();
        let independent = scratch.independent.as_mut_slice();
        let mut dependent_end = scratch.dependent_count;
        let mut independent_end = 0;
        for &member in members {
            let node = nodes[member as usize];
            let is_dependent = cofactors[target(node.low)] | cofactors[target(node.high)] != 0;
            (dependent[dependent_end], independent[independent_end]) = (member, member);
            dependent_end += usize::from(is_dependent);
            independent_end += usize::from(!is_dependent);
        }
        scratch.dependent_count = dependent_end;
        independent_end
    }

    /// Cofactors the level's dependent nodes, listed from `first` on, and returns its change.
    #[inline(always)]
    fn cofactor_level<const OBJECTIVE: u8>(
        &self,
        space: &mut Workspace,
        level: usize,
        first: usize,
        own_input: f64,
        own: &mut Tally,
    ) -> Tally {
        let scratch = &mut space.up;
        let dependent = &scratch.dependent[first..scratch.dependent_count];
        let independent = &scratch.independent[..self.levels[level].len() - dependent.len()];
        let cofactors = scratch.cofactors.as_mut_slice();
        let open = scratch.open_references.as_mut_slice();
        let nodes = self.nodes.as_slice();
        let mut closed = 0;
        space.table.reset(independent.len() + 2 * dependent.len());
        let mut table = space.table.slots();
        for &member in independent {
            let node = nodes[member as usize];
            let (slot, _) = table.enter(node.low, node.high);
            table.values[slot] = member;
        }
        let input = self.input(level);
        let mut next_number = scratch.next_number;
        let mut weight = 0.0;
        for &member in dependent {
            let index = member as usize;
            let node = nodes[member as usize];
            let [lows, highs] =
                each!([node.low, node.high], |child| cofactors_of(cofactors[target(child)], child));
            open[index] = node.references;
            let children = each!([(node.low, lows), (node.high, highs)], |(child, sides)| {
                let open = &mut open[target(child)];
                let is_dependent = sides[0] != sides[1];
                *open = open.wrapping_sub(1);
                let is_closed = is_dependent & (*open == 0);
                closed += isize::from(is_closed);
                (is_dependent, is_closed)
            });
            let mut made = [false; 2];
            let edges = each!([0, 1], |side| {
                let sign = highs[side] & 1;
                let skips = lows[side] == highs[side];
                let (slot, unseen) = table.enter(lows[side] ^ sign, highs[side] ^ sign);
                let number = select_unpredictable(unseen, next_number, table.values[slot]);
                table.values[slot] = number;
                made[side] = unseen & !skips;
                next_number += u32::from(made[side]);
                select_unpredictable(skips, highs[side], (number << 1) | sign)
            });
            cofactors[index] = packed(edges, member);
            if OBJECTIVE == POWER {
                let [low, high] = each!(
                    [(node.low, children[0]), (node.high, children[1])],
                    |(child, (is_dependent, is_closed))| {
                        let stored = scratch.probabilities[target(child)];
                        let [zero, one] = select_unpredictable(
                            is_dependent,
                            stored,
                            [self.weights[target(child)]; 2],
                        );
                        own.weight -= f64::from(is_closed) * pin_load(own_input, zero, one);
                        each!([zero, one], |side| (f64::from(is_complemented(child)) - side).abs())
                    }
                );
                let sides = each!([0, 1], |side| {
                    weight += f64::from(made[side]) * pin_load(input, low[side], high[side]);
                    blend(input, low[side], high[side])
                });
                scratch.probabilities[index] = sides;
                weight -= self.load(input, node.low, node.high);
                own.weight += pin_load(own_input, sides[0], sides[1]);
            } else if OBJECTIVE == PATH {
                let skips = |side: usize| f64::from(lows[side] == highs[side]);
                let passed_on = blend(input, children[0].0.into(), children[1].0.into());
                weight -= self.weights[index] * blend(own_input, skips(0), skips(1));
                own.weight += self.weights[index] * (1.0 - passed_on);
            }
        }
        own.nodes += dependent.len() as isize - closed;
        let nodes = (next_number - scratch.next_number) as isize - dependent.len() as isize;
        scratch.next_number = next_number;
        Tally { nodes, weight }
    }
}
