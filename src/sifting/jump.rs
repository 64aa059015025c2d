//! Moving a variable across any number of levels in one step.

use std::mem::take;

use super::kernel::Node;
use super::scan::Workspace;
use super::{Budget, Kernel};
use crate::diagram::{Edge, target};
use crate::objective::Objective;

/// The level of the moving variable's nodes on the way up.
const MOVING: u32 = u32::MAX - 1;

#[derive(Default)]
pub(super) struct JumpScratch {
    /// On the way down, the moving variable's nodes by the level at which they split.
    waiting: Vec<Vec<u32>>,
    dependent: Vec<u32>,
}

impl Kernel {
    /// Moves the variable on level `from` to level `to`.
    pub fn jump(&mut self, space: &mut Workspace, from: usize, to: usize) {
        self.jump_within(space, from, to, usize::MAX);
    }

    /// Makes each jump, from a level to a level, until the diagram passes `max_nodes` or the budget
    /// ends. Returns whether all were made.
    pub fn jump_all(
        &mut self,
        space: &mut Workspace,
        mut jumps: impl Iterator<Item = (usize, usize)>,
        max_nodes: usize,
        budget: Budget,
    ) -> bool {
        jumps.all(|(from, to)| {
            !budget.is_spent(space) && self.jump_within(space, from, to, max_nodes)
        })
    }

    /// Puts `variables`, which are those from level `top` down, in that order. Returns false, part
    /// of the way, if the diagram passes `max_nodes` or the budget ends.
    pub fn arrange(
        &mut self,
        space: &mut Workspace,
        top: usize,
        variables: &[usize],
        max_nodes: usize,
        budget: Budget,
    ) -> bool {
        (top..).zip(variables).all(|(level, &variable)| {
            let from = self.level_of(variable);
            from == level
                || (!budget.is_spent(space) && self.jump_within(space, from, level, max_nodes))
        })
    }

    /// The same, but nothing changes if the diagram grows much on the way.
    pub fn try_arranging(
        &mut self,
        space: &mut Workspace,
        top: usize,
        variables: &[usize],
        budget: Budget,
    ) {
        let mut trial = self.clone();
        if trial.arrange(
            space,
            top,
            variables,
            (4 * self.size()).min(budget.limits.nodes()),
            budget,
        ) {
            *self = trial;
        }
    }

    /// Moves the variable on level `from` towards level `to`, but no further once the diagram has
    /// more than `max_nodes`. Returns whether it arrived.
    pub fn jump_within(
        &mut self,
        space: &mut Workspace,
        from: usize,
        to: usize,
        max_nodes: usize,
    ) -> bool {
        if from == to {
            return true;
        }
        let window = from.min(to)..=from.max(to);
        space.work += 16 + 2 * from.abs_diff(to) as u64;
        self.before_jump(window.clone());
        let reached = if from < to {
            let reached = self.jump_down(space, from, to, max_nodes);
            self.order[from..=reached].rotate_left(1);
            reached
        } else {
            let reached = self.jump_up(space, from, to, max_nodes);
            self.order[reached..=from].rotate_right(1);
            reached
        };
        for &member in &self.levels[reached] {
            self.nodes[member as usize].level = reached as u32;
        }
        self.after_jump(window);
        reached == to
    }

    fn jump_down(
        &mut self,
        space: &mut Workspace,
        from: usize,
        to: usize,
        max_nodes: usize,
    ) -> usize {
        let waiting = &mut space.jump.waiting;
        if waiting.len() < to + 2 {
            waiting.resize(to + 2, Vec::new());
        }
        let mut own = take(&mut self.levels[from]);
        let mut pending = own.len();
        for member in own.drain(..) {
            let node = self.nodes[member as usize];
            waiting[self.top_level(node.low, node.high).min(to + 1)].push(member);
        }
        let mut reached = from;
        let mut table_room = 0;
        while reached < to && self.size() <= max_nodes {
            let level = reached + 1;
            let mut splitting = take(&mut waiting[level]);
            let mut members = take(&mut self.levels[level]);
            if table_room < 2 * splitting.len() {
                space
                    .table
                    .reset((pending + 2 * splitting.len()) * (to - reached).min(3).div_ceil(2));
                table_room = space.table.capacity() - (pending - splitting.len());
                let mut table = space.table.slots();
                for &member in waiting[level + 1..=to + 1].iter().flatten() {
                    let node = self.nodes[member as usize];
                    let (slot, _) = table.enter(node.low, node.high);
                    table.values[slot] = member;
                }
            }
            table_room -= 2 * splitting.len();
            space.work += (4 * splitting.len() + members.len() / 2) as u64;
            let mut table = space.table.slots();
            for &member in &splitting {
                let [lows, highs] = self.grandchildren(member, level as u32);
                let children = each!([0, 1], |side| {
                    let sign = highs[side] & 1;
                    let low = lows[side] ^ sign;
                    let high = highs[side] ^ sign;
                    if low == high {
                        highs[side]
                    } else {
                        let (slot, is_new) = table.enter(low, high);
                        if is_new {
                            table.values[slot] = self.allocate(low, high, MOVING);
                            waiting[self.top_level(low, high).min(to + 1)].push(table.values[slot]);
                            pending += 1;
                        }
                        (table.values[slot] << 1) | sign
                    }
                });
                self.redirect(member, children, reached as u32);
            }
            pending -= splitting.len();
            self.settle(&mut members, reached as u32);
            members.append(&mut splitting);
            (waiting[level], self.levels[reached], reached) = (splitting, members, level);
        }
        waiting[reached + 1..=to + 1].iter_mut().for_each(|rest| own.append(rest));
        self.levels[reached] = own;
        reached
    }

    fn jump_up(
        &mut self,
        space: &mut Workspace,
        from: usize,
        to: usize,
        max_nodes: usize,
    ) -> usize {
        let variable = self.order[from];
        let dependent = &mut space.jump.dependent;
        let mut own = take(&mut self.levels[from]);
        for &member in &own {
            self.nodes[member as usize].level = MOVING;
        }
        // The nodes in `own` that have lost their last parent; they are freed at the end.
        let mut reached = from;
        let mut orphans = 0;
        while reached > to && self.size() - orphans <= max_nodes {
            let mut members = take(&mut self.levels[reached - 1]);
            let interacts = self.interact(variable, self.order[reached - 1]);
            dependent.clear();
            if interacts {
                self.sort_out_moving(&mut members, dependent);
            }
            let nodes = self.nodes.as_mut_slice();
            members.iter().for_each(|&member| nodes[member as usize].level = reached as u32);
            space.work += (4 * dependent.len() + members.len() / 2) as u64;
            if !dependent.is_empty() {
                space.table.reset(members.len() + 2 * dependent.len());
                let mut table = space.table.slots();
                for &member in &members {
                    let node = self.nodes[member as usize];
                    let (slot, _) = table.enter(node.low, node.high);
                    table.values[slot] = member;
                }
                for &member in dependent.iter() {
                    let [lows, highs] = self.grandchildren(member, MOVING);
                    let children = each!([0, 1], |side| {
                        if lows[side] == highs[side] {
                            highs[side]
                        } else {
                            let sign = highs[side] & 1;
                            let low = lows[side] ^ sign;
                            let high = highs[side] ^ sign;
                            let (slot, is_new) = table.enter(low, high);
                            if is_new {
                                table.values[slot] = self.allocate(low, high, reached as u32);
                                members.push(table.values[slot]);
                            }
                            (table.values[slot] << 1) | sign
                        }
                    });
                    orphans += self.redirect(member, children, MOVING);
                }
                own.extend_from_slice(dependent);
            }
            self.levels[reached] = members;
            reached -= 1;
        }
        self.settle(&mut own, reached as u32);
        self.levels[reached] = own;
        reached
    }

    /// Moves those of `members` that have a moving child to `dependent`, with no branch on which.
    fn sort_out_moving(&self, members: &mut Vec<u32>, dependent: &mut Vec<u32>) {
        dependent.resize(members.len(), 0);
        let nodes = self.nodes.as_slice();
        let mut kept = 0;
        let mut moved = 0;
        for position in 0..members.len() {
            let member = members[position];
            let moving = |child| nodes[target(child)].level == MOVING;
            let is_dependent =
                moving(nodes[member as usize].low) | moving(nodes[member as usize].high);
            (members[kept], dependent[moved]) = (member, member);
            kept += usize::from(!is_dependent);
            moved += usize::from(is_dependent);
        }
        members.truncate(kept);
        dependent.truncate(moved);
    }

    /// The cofactors of both children of `member` by the variable on `level`.
    #[inline(always)]
    fn grandchildren(&self, member: u32, level: u32) -> [[Edge; 2]; 2] {
        let node = self.nodes[member as usize];
        each!([node.low, node.high], |child| self.nodes[target(child)].split(child, level))
    }

    /// A new node, with no references yet.
    #[inline(always)]
    fn allocate(&mut self, low: Edge, high: Edge, level: u32) -> u32 {
        self.nodes[target(low)].references += 1;
        self.nodes[target(high)].references += 1;
        let node = Node { low, high, level, references: 0 };
        let Some(number) = self.free.pop() else {
            crate::memory::reserve(&mut self.nodes, 1, 3);
            self.nodes.push(node);
            if self.objective() != Objective::Size {
                self.weights.push(0.0);
            }
            return self.nodes.len() as u32 - 1;
        };
        self.nodes[number as usize] = node;
        if let Some(weight) = self.weights.get_mut(number as usize) {
            *weight = 0.0;
        }
        number
    }

    /// Gives `member` other children for the same function. Returns how many of its old children
    /// are left without references.
    #[inline(always)]
    fn redirect(&mut self, member: u32, [low, high]: [Edge; 2], level: u32) -> usize {
        let old = self.nodes[member as usize];
        self.nodes[member as usize] = Node { low, high, level, references: old.references };
        self.nodes[target(low)].references += 1;
        self.nodes[target(high)].references += 1;
        let orphaned = each!([old.low, old.high], |child| {
            let references = &mut self.nodes[target(child)].references;
            *references -= 1;
            usize::from(*references == 0)
        });
        orphaned[0] + orphaned[1]
    }

    /// Puts `members` on `level`, and frees those without references. The children of such a node
    /// live on: the nodes that replaced it refer to them.
    fn settle(&mut self, members: &mut Vec<u32>, level: u32) {
        let mut kept = 0;
        let nodes = self.nodes.as_mut_slice();
        for position in 0..members.len() {
            let member = members[position];
            let node = nodes[member as usize];
            if node.references == 0 {
                nodes[target(node.low)].references -= 1;
                nodes[target(node.high)].references -= 1;
                self.free.push(member);
            } else {
                (members[kept], nodes[member as usize].level) = (member, level);
                kept += 1;
            }
        }
        members.truncate(kept);
    }
}
