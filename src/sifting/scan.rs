//! What the scans in both directions share: scratch memory, results and the rules for stopping.

use super::pair_table::PairTable;
use super::scan_down::DownScratch;
use super::scan_up::UpScratch;
use super::weights::NODE_TIE_BREAK;
use super::{Kernel, jump::JumpScratch};
use crate::objective::Objective;

// The scans are compiled once for each objective, and const generics take no enums.
pub(super) const SIZE: u8 = 0;
pub(super) const POWER: u8 = 1;
pub(super) const PATH: u8 = 2;

/// The share of its nodes that the moving variable is taken to keep at least.
const OWN_KEPT: f64 = 0.5;

/// One thread's scratch memory, and a count of the work done with it.
#[derive(Default)]
pub(crate) struct Workspace {
    /// Roughly the nodes visited. It depends on the input alone, never on the machine.
    pub work: u64,
    /// The positions that the latest [`Kernel::scan`] reached, apart from those just past a
    /// variable that has no effect.
    pub stops: Vec<Stop>,
    pub(super) table: PairTable,
    pub(super) down: DownScratch,
    pub(super) up: UpScratch,
    pub(super) jump: JumpScratch,
}

/// A position for a variable, and the cost of the diagram with the variable there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub level: usize,
    pub cost: f64,
    /// The least cost that a position further on is likely to have.
    pub(super) prospect: f64,
    /// The workspace's count of work on arriving here.
    pub(super) work: u64,
}

impl Stop {
    pub fn at(level: usize, cost: f64) -> Self {
        Self { level, cost, prospect: cost, work: 0 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

/// Asked at each position whether a scan should end there, for a reason of the caller's.
pub(super) type Watch<'a> = &'a dyn Fn(&Stop) -> bool;

/// How far a scan goes.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    /// It gives up where the cost is this much above the best that it has seen,
    pub slack: f64,
    /// or where no further position is likely to come within this of the best,
    pub margin: f64,
    /// though the levels ahead shed this share of their cost,
    pub shed: f64,
    /// or where the diagram would be larger than this,
    pub max_nodes: usize,
    /// or after this many levels.
    pub distance: usize,
    /// It never goes above this level.
    pub top: usize,
}

impl Bound {
    /// Whether to go on past `stop`, when some position costs only `best`.
    #[inline(always)]
    pub(super) fn goes_past(&self, stop: &Stop, best: f64) -> bool {
        stop.cost <= best + self.slack && stop.prospect < best + self.margin
    }
}

/// The running totals of a scan in one direction.
pub(super) struct Course<'a> {
    bound: Bound,
    is_needless: Watch<'a>,
    tolerance: f64,
    best: Stop,
    /// The cost and the nodes of all levels but the moving variable's.
    other_cost: f64,
    other_nodes: isize,
    /// What the levels still to be crossed can be expected to shed at most.
    sheddable: f64,
}

/// The nodes of a level, or a change in them, and their weight under a weighted objective.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub nodes: isize,
    pub weight: f64,
}

impl Tally {
    fn cost<const OBJECTIVE: u8>(self) -> f64 {
        let nodes = self.nodes as f64;
        if OBJECTIVE == SIZE { nodes } else { self.weight + nodes * NODE_TIE_BREAK }
    }
}

impl Course<'_> {
    /// Records the position past `level`, which changed by `change` from `old_cost` and left the
    /// moving variable with `own`. Returns whether to go on.
    #[inline(always)]
    pub fn arrive<const OBJECTIVE: u8>(
        &mut self,
        space: &mut Workspace,
        level: usize,
        old_cost: f64,
        change: Tally,
        own: Tally,
    ) -> bool {
        self.other_cost += change.cost::<OBJECTIVE>();
        self.other_nodes += change.nodes;
        self.sheddable -= old_cost * self.bound.shed;
        if (self.other_nodes + own.nodes) as usize > self.bound.max_nodes {
            return false;
        }
        let stop = Stop {
            level,
            cost: self.other_cost + own.cost::<OBJECTIVE>(),
            prospect: self.other_cost + OWN_KEPT * own.cost::<OBJECTIVE>() - self.sheddable,
            work: space.work,
        };
        space.stops.push(stop);
        if stop.cost < self.best.cost - self.tolerance {
            self.best = stop;
        }
        self.bound.goes_past(&stop, self.best.cost) && !(self.is_needless)(&stop)
    }
}

impl Kernel {
    /// The best position within `bound` for the variable on `level`; its own if none is better.
    pub fn scan(&self, space: &mut Workspace, level: usize, bound: Bound) -> Stop {
        space.stops.clear();
        let above = self.scan_towards(Direction::Up, space, level, bound, &|_| false);
        let is_beaten = |stop: &Stop| !bound.goes_past(stop, above.cost);
        let below = self.scan_towards(Direction::Down, space, level, bound, &is_beaten);
        self.better(above, below)
    }

    /// `first`, unless `second` costs less by more than rounding.
    pub(super) fn better(&self, first: Stop, second: Stop) -> Stop {
        if second.cost < first.cost - self.tolerance() { second } else { first }
    }

    /// Half of a scan, which adds to the workspace's stops.
    pub(super) fn scan_towards(
        &self,
        direction: Direction,
        space: &mut Workspace,
        level: usize,
        bound: Bound,
        is_needless: Watch,
    ) -> Stop {
        let levels = match direction {
            Direction::Up => level.saturating_sub(bound.distance).max(bound.top)..level,
            Direction::Down => {
                level + 1..self.level_count().min((level + 1).saturating_add(bound.distance))
            }
        };
        let best = Stop::at(level, self.cost);
        if self.levels[level].is_empty() || levels.is_empty() {
            return best;
        }
        space.work += 12 + levels.len() as u64 / 4;
        let row = self.problem.interaction.row(self.order[level]);
        // Four sums, since each addition waits for the one before.
        let mut reachable = [0.0; 4];
        let variables = &self.order[levels.clone()];
        let costs = &self.level_costs[levels.clone()];
        for (at, (&other, &cost)) in variables.iter().zip(costs).enumerate() {
            reachable[at % 4] += std::hint::select_unpredictable(row.has(other), cost, 0.0);
        }
        let mut course = Course {
            bound,
            is_needless,
            tolerance: self.tolerance(),
            best,
            other_cost: self.cost - self.level_costs[level],
            other_nodes: (self.size() - self.levels[level].len()) as isize,
            sheddable: bound.shed * reachable.iter().sum::<f64>(),
        };
        let scan = match (direction, self.objective()) {
            (Direction::Up, Objective::Size) => Self::scan_up::<SIZE>,
            (Direction::Up, Objective::Power) => Self::scan_up::<POWER>,
            (Direction::Up, Objective::Path) => Self::scan_up::<PATH>,
            (Direction::Down, Objective::Size) => Self::scan_down::<SIZE>,
            (Direction::Down, Objective::Power) => Self::scan_down::<POWER>,
            (Direction::Down, Objective::Path) => Self::scan_down::<PATH>,
        };
        scan(self, space, levels, &mut course);
        course.best
    }
}
