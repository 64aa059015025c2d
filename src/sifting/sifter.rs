//! Sifting: each variable in turn jumps to its best position.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::lookahead::Lookahead;
use super::{Bound, Budget, Kernel, Stop, Workspace};
use crate::chance::Probabilities;
use crate::objective::Objective;
use crate::{Diagram, Limits};

/// How many levels a variable is tried across in one go. It keeps a pass linear in the number of
/// variables; one that gains all the way goes on in the next pass.
pub(crate) const MAX_DISTANCE: usize = 400;
/// CUDD's default: a scan gives up where the diagram is a fifth larger than at its best.
const GROWTH: f64 = 0.2;
/// While building, a rough order now is worth more than a good one later.
const BUILD_GROWTH: f64 = 0.05;
/// For a start of the search, which is judged by what this sifting makes of it.
const ROUGH_GROWTH: f64 = 0.1;
/// From this size, sifting takes far longer than starting a thread.
const PARALLEL_NODES: usize = 2000;
/// Scans further ahead are mostly overtaken by a move.
const MAX_HELPERS: usize = 3;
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

/// Sifts until no variable has a better position, and returns the moves.
pub(crate) fn converge(
    kernel: &mut Kernel,
    space: &mut Workspace,
    threads: usize,
    budget: Budget,
) -> Vec<Move> {
    let mut sifter = Sifter::new(kernel, GROWTH);
    sifter.reach.shed = SIFTING_SHED_SHARE;
    sifter.wake_all();
    if threads > 1 && kernel.size() >= PARALLEL_NODES {
        let mut turns = sifter.while_collapsing(kernel, space, budget);
        let reach = sifter.reach;
        let bound = |kernel: &Kernel| reach.bound(kernel, budget.limits);
        Lookahead::run(kernel, &bound, (threads - 1).min(MAX_HELPERS), |kernel, scans| {
            while sifter.pass_with(&turns, scans, kernel, space, budget) {
                if sifter.is_settled() {
                    sifter.wake_outdated(kernel);
                }
                if sifter.is_settled() {
                    break;
                }
                turns = sifter.take_turns(kernel);
            }
        });
        return sifter.moves;
    }
    while !sifter.is_settled() && !budget.is_spent(space) {
        sifter.settle(kernel, space, budget);
        sifter.wake_outdated(kernel);
    }
    sifter.moves
}

/// One pass over the variables from level `top` down, which stay there. Returns the moves.
pub(crate) fn below(
    kernel: &mut Kernel,
    top: usize,
    space: &mut Workspace,
    budget: Budget,
) -> Vec<Move> {
    let mut sifter = Sifter::new(kernel, BUILD_GROWTH);
    sifter.reach.top = top;
    kernel.order()[top..].iter().for_each(|&variable| sifter.wake(variable));
    sifter.pass(kernel, space, budget);
    sifter.moves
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

/// A variable's move from one level to another, and the size of the diagram after it.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub from: usize,
    pub to: usize,
    pub size: usize,
}

impl Move {
    pub fn apply(self, order: &mut [usize]) {
        if self.from < self.to {
            order[self.from..=self.to].rotate_left(1);
        } else {
            order[self.to..=self.from].rotate_right(1);
        }
    }

    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }
}

/// How far a sifter's scans go; see [`Bound`].
#[derive(Clone, Copy)]
struct Reach {
    /// A scan gives up where the cost is this fraction above its best.
    growth: f64,
    shed: f64,
    top: usize,
}

impl Reach {
    fn bound(self, kernel: &Kernel, limits: &Limits) -> Bound {
        Bound { shed: self.shed, top: self.top, ..bound(kernel, self.growth, limits) }
    }
}

/// Sifts only the variables that are *awake*: those whose surroundings changed since their turn.
pub(crate) struct Sifter {
    reach: Reach,
    /// A variable that must not move, so that others come to it.
    pub pinned: Option<usize>,
    is_awake: Vec<bool>,
    awake: Vec<usize>,
    moves: Vec<Move>,
    /// The number of moves when each level last changed.
    changed_at: Vec<usize>,
    /// For each variable, that number after its last turn, and the levels that it saw.
    turns: Vec<(usize, RangeInclusive<usize>)>,
}

impl Sifter {
    pub fn new(kernel: &Kernel, growth: f64) -> Self {
        Self {
            reach: Reach { growth, shed: SHED_SHARE, top: 0 },
            pinned: None,
            is_awake: vec![false; kernel.level_count()],
            awake: Vec::new(),
            moves: Vec::new(),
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

    /// Also forgets the moves so far.
    pub fn sleep_all(&mut self) {
        self.moves.clear();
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

    /// The variables that are awake, those of the widest levels first.
    fn take_turns(&mut self, kernel: &Kernel) -> Vec<usize> {
        let mut turns = std::mem::take(&mut self.awake);
        turns.sort_unstable_by_key(|&variable| {
            (Reverse(kernel.members(kernel.level_of(variable)).len()), variable)
        });
        turns
    }

    /// Gives each variable that is awake one turn.
    pub fn pass(&mut self, kernel: &mut Kernel, space: &mut Workspace, budget: Budget) {
        let mut is_spent = false;
        for variable in self.take_turns(kernel) {
            self.is_awake[variable] = false;
            is_spent = is_spent || budget.is_spent(space);
            if !is_spent && self.pinned != Some(variable) {
                self.turn(variable, kernel, space, budget.limits);
            }
        }
    }

    fn turn(
        &mut self,
        variable: usize,
        kernel: &mut Kernel,
        space: &mut Workspace,
        limits: &Limits,
    ) {
        let from = kernel.level_of(variable);
        let to = kernel.scan(space, from, self.reach.bound(kernel, limits)).level;
        let finding = Finding::new(from, to, &space.stops, 0);
        if to != from {
            self.make_move(kernel, space, from, to);
        }
        self.turns[variable] = (self.moves.len(), finding.seen);
    }

    /// Begins a pass, and returns the turns that are left once the diagram no longer shrinks fast.
    /// Until then, helpers would copy a large diagram only to have their scans overtaken by moves.
    fn while_collapsing(
        &mut self,
        kernel: &mut Kernel,
        space: &mut Workspace,
        budget: Budget,
    ) -> Vec<usize> {
        let mut turns = self.take_turns(kernel);
        let mut taken = 0;
        for few in turns.chunks(4) {
            let before = kernel.size();
            for &variable in few {
                self.is_awake[variable] = false;
                if !budget.is_spent(space) {
                    self.turn(variable, kernel, space, budget.limits);
                }
            }
            taken += few.len();
            if kernel.size() > before - before / 20 {
                break;
            }
        }
        turns.split_off(taken)
    }

    /// The `turns` of a pass, on several threads. Returns whether they were completed.
    fn pass_with(
        &mut self,
        turns: &[usize],
        scans: &Lookahead,
        kernel: &mut Kernel,
        space: &mut Workspace,
        budget: Budget,
    ) -> bool {
        scans.begin(turns);
        for (turn, &variable) in turns.iter().enumerate() {
            self.is_awake[variable] = false;
            let finding = (!budget.is_spent(space)).then(|| scans.finding(kernel, turn, space));
            let Some(Finding { from, to, seen, work }) = finding.flatten() else { return false };
            space.work += work;
            if to != from {
                self.make_move(kernel, space, from, to);
            }
            self.turns[variable] = (self.moves.len(), seen);
        }
        true
    }

    fn make_move(&mut self, kernel: &mut Kernel, space: &mut Workspace, from: usize, to: usize) {
        kernel.jump(space, from, to);
        kernel.compact();
        self.wake_around(kernel, kernel.order()[to], from.min(to)..=from.max(to));
        self.moves.push(Move { from, to, size: kernel.size() });
        self.changed_at[from.min(to)..=from.max(to)].fill(self.moves.len());
    }
}

/// What the scan of one variable found.
pub(super) struct Finding {
    from: usize,
    to: usize,
    /// The levels that it reached.
    seen: RangeInclusive<usize>,
    /// Its work, if that is not counted yet.
    work: u64,
}

impl Finding {
    pub fn new<'a>(
        from: usize,
        to: usize,
        stops: impl IntoIterator<Item = &'a Stop>,
        work: u64,
    ) -> Self {
        let (top, bottom) = stops.into_iter().fold((from, from), |(top, bottom), stop| {
            (top.min(stop.level), bottom.max(stop.level))
        });
        Self { from, to, seen: top..=bottom, work }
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
        top: 0,
    }
}
