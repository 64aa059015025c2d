//! Sifting: each variable in turn jumps to its best position.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::{Bound, Budget, Kernel, Workspace};
use crate::chance::Probabilities;
use crate::objective::Objective;
use crate::{Diagram, Limits, parallel};

/// How many levels a variable is tried across in one go. It keeps a pass linear in the number of
/// variables; one that gains all the way goes on in the next pass.
pub(crate) const MAX_DISTANCE: usize = 400;
/// CUDD's default: a scan gives up where the diagram is a fifth larger than at its best.
const GROWTH: f64 = 0.2;
/// While building, a rough order now is worth more than a good one later.
const BUILD_GROWTH: f64 = 0.05;
const ROUGH_GROWTH: f64 = 0.02;
/// From this size, a scan takes far longer than starting a thread.
const PARALLEL_NODES: usize = 15_000;
/// The provable lower bounds let every level vanish, and seldom end a scan. These hopes are far more
/// modest, and measurably lose next to nothing: while searching, and while only sifting.
const SHED_SHARE: f64 = 0.1;
const SIFTING_SHED_SHARE: f64 = 0.035;
const MAX_BUILD_WORK: u64 = 300_000_000;

/// Sifts until no variable has a better position, or a limit is reached.
/// Also returns the work that it took.
pub(crate) fn sift(
    start: &Diagram,
    objective: Objective,
    inputs: &Probabilities,
    threads: usize,
    limits: &Limits,
) -> (Diagram, u64) {
    let mut kernel = Kernel::new(start, objective, inputs);
    let mut space = Workspace::default();
    converge(&mut kernel, &mut space, threads, Budget::unbounded(limits));
    (kernel.to_diagram(), space.work)
}

/// A quick sifting of the BDDs that are alive during a build, and the work that it took.
pub(crate) fn sift_while_building(
    live: &Diagram,
    limits: &Limits,
    max_work: u64,
) -> (Diagram, u64) {
    let mut kernel = Kernel::new(live, Objective::Size, &Probabilities::default());
    let mut space = Workspace::default();
    let budget = Budget { limits, work: max_work.min(MAX_BUILD_WORK) };
    let mut sifter = Sifter::new(&kernel, BUILD_GROWTH);
    sifter.wake_all();
    loop {
        let before = kernel.cost();
        sifter.pass(&mut kernel, &mut space, budget);
        if kernel.cost() >= 0.8 * before {
            return (kernel.to_diagram(), space.work);
        }
    }
}

pub(crate) fn converge(kernel: &mut Kernel, space: &mut Workspace, threads: usize, budget: Budget) {
    let mut sifter = Sifter::new(kernel, GROWTH);
    (sifter.helper, sifter.shed) = ((threads > 1).then(Workspace::default), SIFTING_SHED_SHARE);
    sifter.wake_all();
    while !sifter.is_settled() && !budget.is_spent(space) {
        sifter.settle(kernel, space, budget);
        sifter.wake_outdated(kernel);
    }
}

/// A quicker sifting that begins with `variables`, for an order that is to be searched further.
pub(crate) fn roughly(
    kernel: &mut Kernel,
    variables: impl IntoIterator<Item = usize>,
    space: &mut Workspace,
    budget: Budget,
) {
    let mut sifter = Sifter::new(kernel, ROUGH_GROWTH);
    variables.into_iter().for_each(|variable| sifter.wake(variable));
    sifter.settle(kernel, space, budget);
}

/// Sifts only the variables that are *awake*: those whose surroundings changed since their turn.
pub(crate) struct Sifter {
    /// A scan gives up where the cost is this fraction above its best.
    growth: f64,
    shed: f64,
    /// A variable that must not move, so that others come to it.
    pub pinned: Option<usize>,
    /// The scratch memory of a second thread, if there is to be one.
    helper: Option<Workspace>,
    is_awake: Vec<bool>,
    awake: Vec<usize>,
    /// The number of moves so far, and what it was when each level last changed.
    moves: usize,
    changed_at: Vec<usize>,
    /// For each variable, that number after its last turn, and the levels that it saw.
    turns: Vec<(usize, RangeInclusive<usize>)>,
}

impl Sifter {
    pub fn new(kernel: &Kernel, growth: f64) -> Self {
        Self {
            growth,
            shed: SHED_SHARE,
            pinned: None,
            helper: None,
            is_awake: vec![false; kernel.level_count()],
            awake: Vec::new(),
            moves: 0,
            turns: vec![(0, 0..=0); kernel.level_count()],
            changed_at: vec![0; kernel.level_count()],
        }
    }

    pub fn wake(&mut self, variable: usize) {
        if !std::mem::replace(&mut self.is_awake[variable], true) {
            self.awake.push(variable);
        }
    }

    fn wake_all(&mut self) {
        (0..self.is_awake.len()).for_each(|variable| self.wake(variable));
    }

    /// Wakes the variables on and next to `levels` that interact with `moved`.
    fn wake_around(&mut self, kernel: &Kernel, moved: usize, levels: RangeInclusive<usize>) {
        let last = (levels.end() + 1).min(kernel.level_count() - 1);
        for &variable in &kernel.order()[levels.start().saturating_sub(1)..=last] {
            if variable != moved && kernel.interact(moved, variable) {
                self.wake(variable);
            }
        }
    }

    /// Wakes each variable whose last scan saw a level that has changed since.
    fn wake_outdated(&mut self, kernel: &Kernel) {
        for variable in 0..kernel.level_count() {
            let (turned_at, seen) = self.turns[variable].clone();
            let is_news = |level: usize| {
                self.changed_at[level] > turned_at
                    && kernel.interact(variable, kernel.order()[level])
            };
            if seen.into_iter().any(is_news) {
                self.wake(variable);
            }
        }
    }

    pub fn sleep_all(&mut self) {
        self.awake.drain(..).for_each(|variable| self.is_awake[variable] = false);
    }

    pub fn is_settled(&self) -> bool {
        self.awake.is_empty()
    }

    fn settle(&mut self, kernel: &mut Kernel, space: &mut Workspace, budget: Budget) {
        while !self.is_settled() {
            self.pass(kernel, space, budget);
        }
    }

    /// Gives each variable that is awake one turn, those of the costliest levels first.
    pub fn pass(&mut self, kernel: &mut Kernel, space: &mut Workspace, budget: Budget) {
        let mut turns = std::mem::take(&mut self.awake);
        turns.sort_unstable_by_key(|&variable| {
            (Reverse(kernel.members(kernel.level_of(variable)).len()), variable)
        });
        let mut is_spent = false;
        let mut ahead = None;
        for (turn, &variable) in turns.iter().enumerate() {
            self.is_awake[variable] = false;
            is_spent = is_spent || budget.is_spent(space);
            if is_spent || self.pinned == Some(variable) {
                continue;
            }
            let bound = Bound { shed: self.shed, ..bound(kernel, self.growth, budget.limits) };
            let scan =
                |variable, space: &mut Workspace| Finding::of(kernel, variable, space, bound);
            let helper = self.helper.as_mut().filter(|_| kernel.size() > PARALLEL_NODES);
            let finding = match (ahead.take(), helper.zip(turns.get(turn + 1))) {
                (Some(finding), _) => finding,
                (None, None) => scan(variable, space),
                // Most variables stay where they are, and then the next one's scan still holds.
                (None, Some((helper, &next))) => {
                    let mut jobs = [(variable, &mut *space, None), (next, helper, None)];
                    parallel::for_each(&mut jobs, 2, |(variable, space, found)| {
                        *found = Some(scan(*variable, space))
                    });
                    ahead = jobs[1].2.take();
                    jobs[0].2.take().expect("every job has run")
                }
            };
            space.work += finding.work;
            let from = kernel.level_of(variable);
            let to = finding.level;
            if to != from {
                kernel.jump(space, from, to);
                kernel.compact();
                self.wake_around(kernel, variable, from.min(to)..=from.max(to));
                (self.moves, ahead) = (self.moves + 1, None);
                self.changed_at[from.min(to)..=from.max(to)].fill(self.moves);
            }
            self.turns[variable] = (self.moves, finding.seen);
        }
    }
}

/// What a scan found. Its work counts only once it is used.
struct Finding {
    level: usize,
    seen: RangeInclusive<usize>,
    work: u64,
}

impl Finding {
    fn of(kernel: &Kernel, variable: usize, space: &mut Workspace, bound: Bound) -> Self {
        let from = kernel.level_of(variable);
        let before = space.work;
        let level = kernel.scan(space, from, bound).level;
        let (top, bottom) = (space.stops.iter()).fold((from, from), |(top, bottom), stop| {
            (top.min(stop.level), bottom.max(stop.level))
        });
        Self {
            level,
            seen: top..=bottom,
            work: std::mem::replace(&mut space.work, before) - before,
        }
    }
}

/// The bound of a scan that tolerates `growth`, as a fraction of the cost.
pub(crate) fn bound(kernel: &Kernel, growth: f64, limits: &Limits) -> Bound {
    // Among very many levels, a fraction of the whole would never stop a scan.
    let local_share = (MAX_DISTANCE as f64 / kernel.level_count() as f64).min(1.0);
    // In a tiny diagram a fraction is less than a node, and whole scans cost next to nothing.
    let few_nodes = 8.0 * kernel.cost() / kernel.size() as f64;
    Bound {
        slack: (growth * kernel.cost() * local_share).max(few_nodes),
        margin: few_nodes * 100.0 / kernel.size().max(100) as f64,
        // Path length alone does not keep a diagram from growing.
        max_nodes: (2 * kernel.size() + 64).min(limits.nodes().max(kernel.size())),
        distance: MAX_DISTANCE,
        shed: SHED_SHARE,
    }
}
