//! Iterated local search: disturb the order, sift what was disturbed, and keep it or go back.

use std::ops::Range;

use fastrand::Rng;

use super::blocks::{move_block, slide, symmetric_group};
use super::starts::Start;
use crate::Limits;
use crate::reorder::kernel::{Bound, Kernel, Stop, Workspace};
use crate::reorder::sift::{Sifter, bound};
use crate::reorder::{Budget, knob};

pub(super) struct Walker {
    pub origin: Start,
    pub best: Kernel,
    current: Kernel,
    rng: Rng,
}

#[derive(Clone, Copy, Debug)]
enum Kick {
    Slide,
    Drag,
    Throw,
    Reverse,
    Heat,
}

const KICKS: [Kick; 5] = [Kick::Slide, Kick::Drag, Kick::Throw, Kick::Reverse, Kick::Heat];

struct Step<'a> {
    trial: Kernel,
    sifter: Sifter,
    space: Workspace,
    rng: &'a mut Rng,
    budget: Budget<'a>,
}

impl Walker {
    pub fn new(kernel: Kernel, origin: Start, rng: Rng) -> Self {
        Self { origin, current: kernel.clone(), best: kernel, rng }
    }

    pub fn walk(&mut self, work: u64, heat: f64, limits: &Limits) {
        let budget = Budget { limits, work };
        let sifter = Sifter::new(&self.current, knob("wg", 0.03));
        let mut step = Step {
            trial: self.current.clone(),
            sifter,
            space: Workspace::default(),
            rng: &mut self.rng,
            budget,
        };
        let weights =
            [knob("k0", 1.0), knob("k1", 1.0), knob("k2", 1.0), knob("k3", 1.0), knob("k4", 0.0)];
        let mut spent = [0.0; 5];
        let mut stats = [(0, 0, 0.0); 5];
        while !budget.is_spent(&step.space) {
            let kick = (0..5)
                .filter(|&k| weights[k] > 0.0)
                .min_by(|&a, &b| (spent[a] / weights[a]).total_cmp(&(spent[b] / weights[b])))
                .unwrap();
            let began = step.space.work;
            let temperature = knob("temp", 0.003) * heat * self.current.cost();
            let threshold =
                self.current.cost() + 2.0 * temperature * step.rng.f64() + self.current.tolerance();
            step.trial.clone_from(&self.current);
            step.space.work += (step.trial.size() / 8 + 2 * step.trial.level_count()) as u64;
            let kicked = match KICKS[kick] {
                Kick::Slide => step.slide(&self.current),
                Kick::Drag => step.drag(),
                Kick::Throw => step.throw(),
                Kick::Reverse => step.reverse(),
                Kick::Heat => step.heat(),
            };
            if kicked {
                step.recover(threshold);
                if step.trial.cost() <= threshold {
                    stats[kick].1 += 1;
                    std::mem::swap(&mut self.current, &mut step.trial);
                    if self.current.cost() < self.best.cost() - self.best.tolerance() {
                        stats[kick].2 += self.best.cost() - self.current.cost();
                        self.best.clone_from(&self.current);
                    }
                }
            }
            stats[kick].0 += 1;
            step.sifter.sleep_all();
            spent[kick] += (step.space.work - began) as f64;
        }
        if knob("stats", 0.0) > 0.0 {
            log::trace!("{stats:?}");
        }
    }
}

impl Step<'_> {
    fn recover(&mut self, threshold: f64) {
        while !self.sifter.is_settled() {
            let before = self.trial.cost();
            self.sifter.pass(&mut self.trial, &mut self.space, self.budget);
            // A pass gains less than the one before, so a wide gap will not close.
            if self.trial.cost() - threshold > knob("hope", 1.0) * (before - self.trial.cost()) {
                return;
            }
        }
    }

    fn bound(&self, growth: f64) -> Bound {
        bound(&self.trial, growth, self.budget.limits)
    }

    /// A number from 1 to `most`, with each doubling about as likely as the next.
    fn length(&mut self, most: usize) -> usize {
        let bits = self.rng.u32(0..=most.max(1).ilog2());
        self.rng.usize(1 << bits..=most.max(1).min((2 << bits) - 1))
    }

    fn level(&mut self) -> usize {
        let levels = self.trial.level_count();
        let (a, b) = (self.rng.usize(..levels), self.rng.usize(..levels));
        if self.rng.f64() < knob("wide", 0.5) && self.trial.level_cost(b) > self.trial.level_cost(a)
        {
            b
        } else {
            a
        }
    }

    fn block(&mut self, longest: usize) -> Range<usize> {
        let levels = self.trial.level_count();
        let length = 1 + self.length(longest.min(levels - 2));
        let mut start = self.level().saturating_sub(self.rng.usize(..length)).min(levels - length);
        let mut end = start + length;
        if self.rng.f64() < knob("sym", 0.7) {
            start = symmetric_group(&self.trial, start).start;
            end = symmetric_group(&self.trial, end - 1).end;
        }
        start..end
    }

    fn wake(&mut self, levels: Range<usize>) {
        let margin = knob("wm", 1.0) as usize;
        for level in
            levels.start.saturating_sub(margin)..(levels.end + margin).min(self.trial.level_count())
        {
            self.sifter.wake(self.trial.order()[level]);
        }
    }

    fn relocate(&mut self, block: Range<usize>, to: usize) -> bool {
        let max_nodes = self.bound(0.0).max_nodes;
        self.wake(block.clone());
        let moved = move_block(&mut self.trial, &mut self.space, block.clone(), to, max_nodes);
        self.wake(to..to + block.len());
        moved
    }

    fn pick(&mut self, stops: &[Stop], origin: usize) -> Option<usize> {
        let near = self
            .length(self.trial.level_count())
            .min(stops.iter().map(|stop| stop.level.abs_diff(origin)).max()?);
        let far = stops.iter().filter(|stop| {
            stop.level.abs_diff(origin) >= near
                || stop.cost < self.trial.cost() - self.trial.tolerance()
        });
        far.min_by(|a, b| {
            a.cost.total_cmp(&b.cost).then(b.level.abs_diff(origin).cmp(&a.level.abs_diff(origin)))
        })
        .map(|stop| stop.level)
    }

    fn slide(&mut self, current: &Kernel) -> bool {
        let block = self.block(knob("sl", 16.0) as usize);
        let (bound, mut stops) = (self.bound(knob("sg", 0.2)), Vec::new());
        let upward = self.rng.bool();
        slide(
            &mut self.trial,
            &mut self.space,
            block.clone(),
            upward,
            bound,
            self.budget,
            &mut stops,
        );
        self.trial.clone_from(current);
        let Some(to) = self.pick(&stops, block.start) else { return false };
        if stops
            .iter()
            .any(|stop| stop.level == to && stop.cost > current.cost() * (1.0 + knob("sa", 0.05)))
        {
            return false;
        }
        self.relocate(block, to)
    }

    fn drag(&mut self) -> bool {
        let from = self.level();
        let bound = Bound { margin: f64::INFINITY, ..self.bound(knob("dg", 0.3)) };
        self.trial.scan(&mut self.space, from, bound);
        let stops = std::mem::take(&mut self.space.stops);
        let to = if self.rng.bool() {
            self.pick(&stops, from)
        } else {
            self.rng.choice(&stops).map(|stop| stop.level)
        };
        let Some(to) = to else { return false };
        let variable = self.trial.order()[from];
        self.wake(from..from + 1);
        self.trial.jump(&mut self.space, from, to);
        self.wake(to..to + 1);
        self.sifter.pinned = Some(variable);
        for _ in 0..knob("dp", 2.0) as usize {
            self.sifter.pass(&mut self.trial, &mut self.space, self.budget);
        }
        self.sifter.pinned = None;
        self.sifter.wake(variable);
        true
    }

    fn throw(&mut self) -> bool {
        let block = self.block(self.trial.level_count() / 2);
        let last = self.trial.level_count() - block.len();
        let distance = self.length(self.trial.level_count());
        let to = if self.rng.bool() {
            block.start.saturating_sub(distance)
        } else {
            last.min(block.start + distance)
        };
        to != block.start && self.relocate(block, to)
    }

    fn reverse(&mut self) -> bool {
        let block = self.block(knob("rl", 64.0) as usize);
        let max_nodes = self.bound(0.0).max_nodes;
        self.wake(block.clone());
        block
            .clone()
            .all(|level| self.trial.jump_within(&mut self.space, block.end - 1, level, max_nodes))
    }

    fn heat(&mut self) -> bool {
        let block = self.block(knob("hl", 12.0) as usize);
        let max_nodes = self.bound(0.0).max_nodes;
        self.wake(block.clone());
        block.clone().all(|level| {
            self.trial.jump_within(
                &mut self.space,
                self.rng.usize(level..block.end),
                level,
                max_nodes,
            )
        })
    }
}
