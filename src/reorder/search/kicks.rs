//! The moves that take an order out of a local minimum of sifting.

use std::ops::Range;

use fastrand::Rng;

use super::blocks::{costly_level, move_block, narrow_cuts, slide};
use super::graft::{Donor, grafted, promising_group};
use crate::sifting::Budget;
use crate::sifting::{Bound, Kernel, Stop, Workspace};
use crate::sifting::{MAX_DISTANCE, Sifter, bound};

/// Many short recoveries find more than a few thorough ones.
const RECOVERY_GROWTH: f64 = 0.015;

#[derive(Clone, Copy)]
pub(super) enum Kick {
    /// Sifts a block of neighbours as one.
    Slide,
    /// Moves one variable and holds it there, so that those coupled to it follow.
    Drag,
    /// Moves a block somewhere at random.
    Throw,
    /// Turns a block upside down.
    Reverse,
    /// Arranges a group of variables as another order does.
    Graft,
    /// Lets two stretches between narrow levels trade places.
    Exchange,
}

impl Kick {
    /// Each kick with its share of the work.
    pub const SHARES: [(Self, u64); 6] = [
        (Self::Slide, 3),
        (Self::Drag, 4),
        (Self::Throw, 2),
        (Self::Reverse, 3),
        (Self::Graft, 4),
        (Self::Exchange, 6),
    ];
}

/// A copy of the diagram to try kicks on.
pub(super) struct Trial<'a> {
    pub kernel: Kernel,
    pub space: Workspace,
    pub rng: &'a mut Rng,
    pub budget: Budget<'a>,
    sifter: Sifter,
    donors: &'a [Donor],
}

impl<'a> Trial<'a> {
    pub fn new(kernel: &Kernel, donors: &'a [Donor], rng: &'a mut Rng, budget: Budget<'a>) -> Self {
        Self {
            kernel: kernel.clone(),
            space: Workspace::default(),
            rng,
            budget,
            sifter: Sifter::new(kernel, RECOVERY_GROWTH),
            donors,
        }
    }

    /// Kicks a copy of `current` and sifts it. Returns whether it then costs at most `threshold`.
    pub fn attempt(&mut self, kick: Kick, current: &Kernel, threshold: f64) -> bool {
        self.restore(current);
        self.sifter.sleep_all();
        let has_moved = match kick {
            Kick::Slide => self.slide(current),
            Kick::Drag => self.drag(),
            Kick::Throw => self.throw(),
            Kick::Reverse => self.reverse(),
            Kick::Graft => self.graft(),
            Kick::Exchange => self.exchange(),
        };
        while has_moved && !self.sifter.is_settled() {
            let before = self.kernel.cost();
            self.sifter.pass(&mut self.kernel, &mut self.space, self.budget);
            // A pass gains less than the one before, so a wide gap will not close.
            if self.kernel.cost() - threshold > 1.5 * (before - self.kernel.cost()) {
                break;
            }
        }
        has_moved && self.kernel.cost() <= threshold
    }

    fn restore(&mut self, current: &Kernel) {
        self.kernel.clone_from(current);
        self.space.work += (current.size() / 8 + 2 * current.level_count()) as u64;
    }

    fn slide(&mut self, current: &Kernel) -> bool {
        let block = self.block(16);
        let bound = self.bound(0.2);
        let upward = self.rng.bool();
        let stops =
            slide(&mut self.kernel, &mut self.space, block.clone(), upward, bound, self.budget);
        self.restore(current);
        let stop = self.pick(&stops, block.start).filter(|stop| stop.cost <= 1.05 * current.cost());
        stop.is_some_and(|stop| self.relocate(block, stop.level))
    }

    fn drag(&mut self) -> bool {
        let from = self.level();
        let bound = Bound { margin: f64::INFINITY, ..self.bound(0.3) };
        self.kernel.scan(&mut self.space, from, bound);
        let stops = std::mem::take(&mut self.space.stops);
        let stop = if self.rng.bool() { self.pick(&stops, from) } else { self.rng.choice(stops) };
        let variable = self.kernel.order()[from];
        if !stop.is_some_and(|stop| self.relocate(from..from + 1, stop.level)) {
            return false;
        }
        self.sifter.pinned = Some(variable);
        for _ in 0..2 {
            self.sifter.pass(&mut self.kernel, &mut self.space, self.budget);
        }
        self.sifter.pinned = None;
        self.sifter.wake(variable);
        true
    }

    fn throw(&mut self) -> bool {
        let reach = self.kernel.level_count().min(MAX_DISTANCE);
        let block = self.block(reach / 2);
        let distance = self.length(reach);
        let last = self.kernel.level_count() - block.len();
        let to = if self.rng.bool() {
            block.start.saturating_sub(distance)
        } else {
            last.min(block.start + distance)
        };
        to != block.start && self.relocate(block, to)
    }

    fn reverse(&mut self) -> bool {
        let block = self.block(64);
        let max_nodes = self.bound(0.0).max_nodes;
        self.wake(block.clone());
        self.kernel.jump_all(
            &mut self.space,
            block.clone().map(|level| (block.end - 1, level)),
            max_nodes,
            self.budget,
        )
    }

    fn exchange(&mut self) -> bool {
        self.space.work += self.kernel.level_count() as u64;
        let Some([top, middle, end]) = narrow_cuts(&self.kernel, self.rng) else { return false };
        let max_nodes = (2 * self.bound(0.0).max_nodes).min(self.budget.limits.nodes());
        self.wake(top..end);
        move_block(&mut self.kernel, &mut self.space, middle..end, top, max_nodes, self.budget)
    }

    fn graft(&mut self) -> bool {
        self.space.work += 8 * self.kernel.level_count() as u64;
        let Some((group, together)) = promising_group(&self.kernel, self.donors, self.rng) else {
            return false;
        };
        let order = grafted(&self.kernel, &group, together);
        let max_nodes = 2 * self.bound(0.0).max_nodes;
        if order == self.kernel.order() {
            return false;
        }
        group.into_iter().for_each(|variable| self.sifter.wake(variable));
        self.kernel.arrange(
            &mut self.space,
            0,
            &order,
            max_nodes.min(self.budget.limits.nodes()),
            self.budget,
        )
    }

    fn relocate(&mut self, block: Range<usize>, to: usize) -> bool {
        let max_nodes = self.bound(0.0).max_nodes;
        self.wake(block.clone());
        let has_arrived = move_block(
            &mut self.kernel,
            &mut self.space,
            block.clone(),
            to,
            max_nodes,
            self.budget,
        );
        self.wake(to..to + block.len());
        has_arrived
    }

    /// Wakes the variables on and next to `levels`.
    fn wake(&mut self, levels: Range<usize>) {
        for level in levels.start.saturating_sub(1)..self.kernel.level_count().min(levels.end + 1) {
            self.sifter.wake(self.kernel.order()[level]);
        }
    }

    fn bound(&self, growth: f64) -> Bound {
        bound(&self.kernel, growth, self.budget.limits)
    }

    /// The cheapest stop that gains, or that is at least a random distance from `origin`.
    fn pick(&mut self, stops: &[Stop], origin: usize) -> Option<Stop> {
        let distance = |stop: &Stop| stop.level.abs_diff(origin);
        let least = self.length(self.kernel.level_count()).min(stops.iter().map(distance).max()?);
        let gains = |stop: &Stop| stop.cost < self.kernel.cost() - self.kernel.tolerance();
        let candidates =
            stops.iter().copied().filter(|stop| distance(stop) >= least || gains(stop));
        candidates.min_by(|a, b| a.cost.total_cmp(&b.cost).then(distance(b).cmp(&distance(a))))
    }

    /// A number from 1 to `most`, with each doubling about as likely as the next.
    fn length(&mut self, most: usize) -> usize {
        let bits = self.rng.u32(0..=most.max(1).ilog2());
        self.rng.usize(1 << bits..=most.max(1).min((2 << bits) - 1))
    }

    /// A level at random, with a leaning to the costly ones.
    fn level(&mut self) -> usize {
        if self.rng.f64() < 0.4 {
            return costly_level(&self.kernel, self.rng);
        }
        let [a, b] = [(); 2].map(|()| self.rng.usize(..self.kernel.level_count()));
        if self.rng.bool() && self.kernel.level_cost(b) > self.kernel.level_cost(a) { b } else { a }
    }

    /// At least two neighbouring levels, and about `longest` at most.
    fn block(&mut self, longest: usize) -> Range<usize> {
        let levels = self.kernel.level_count();
        let length = 1 + self.length(longest.min(levels - 2));
        let start = self.level().saturating_sub(self.rng.usize(..length)).min(levels - length);
        start..start + length
    }
}
