//! SAT sweeping: prove candidates from the inputs up, and merge each one that is proved.

use fastrand::Rng;

use super::Miter;
use super::classes::{Classes, Counterexample, Cube};
use super::solver::{Answer, Solver};
use crate::Limits;
use crate::circuit::{Graph, Signal};

/// The conflicts for each candidate in the first sweep, and how many times more each next one allows.
/// A hard candidate often becomes easy, or needless, once the easy ones are merged.
const FIRST_CONFLICTS: u64 = 500;
const GROWTH: u64 = 8;
/// The most values in the counterexamples that are remembered.
const MAX_REMEMBERED: usize = 1 << 22;

/// The conflicts that a comparison may take. Unlike time, they are the same in every run.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub conflicts: u64,
    /// More, for each AND gate that the two sides do not share.
    pub conflicts_per_gate: u64,
}

impl Effort {
    pub const UNBOUNDED: Self = Self { conflicts: u64::MAX, conflicts_per_gate: 0 };
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Equal,
    /// With a value for each variable.
    Different(Vec<bool>),
    Undecided,
}

/// Compares circuits over the same variables. Counterexamples carry over to the next comparison.
#[derive(Default)]
pub(crate) struct Checker {
    cubes: Vec<Cube>,
    remembered: usize,
    sweeps: u64,
}

struct Sweep<'a> {
    reduced: Miter,
    /// For each node of `reduced`, what it was merged into, or itself.
    merged: Vec<Signal>,
    classes: Classes<'a>,
    solver: Solver,
}

impl Checker {
    /// Whether the two signals of each pair in `miter` are the same function.
    pub fn compare(
        &mut self,
        miter: &Miter,
        pairs: impl Iterator<Item = (Signal, Signal)>,
        effort: Effort,
        limits: &Limits,
    ) -> Outcome {
        let mut graph = miter.open_part(pairs);
        crate::memory::ensure(graph.fanins.len(), 160);
        let for_gates = effort.conflicts_per_gate * graph.gates().len() as u64;
        let mut left = effort.conflicts.saturating_add(for_gates);
        let mut each = FIRST_CONFLICTS;
        while !graph.roots.is_empty() {
            if left == 0 || limits.check().is_err() {
                return Outcome::Undecided;
            }
            graph = match self.sweep(&graph, each, &mut left, limits) {
                Ok(rest) => rest,
                Err(pattern) => return Outcome::Different(pattern),
            };
            each = each.saturating_mul(GROWTH);
        }
        Outcome::Equal
    }

    /// What is still open after one pass over `graph`, with `each` conflicts for a candidate.
    fn sweep(
        &mut self,
        graph: &Graph,
        each: u64,
        left: &mut u64,
        limits: &Limits,
    ) -> Result<Graph, Counterexample> {
        self.sweeps += 1;
        let mut copies: Vec<_> = (0..graph.first_gate).map(Signal::of_gate).collect();
        let mut sweep = Sweep {
            reduced: Miter::new(graph.first_gate - 1),
            merged: copies.clone(),
            classes: Classes::new(graph, &self.cubes, Rng::with_seed(self.sweeps))?,
            solver: Solver::new(limits),
        };
        let allowed = |solver: &Solver| {
            Some(each.min(left.saturating_sub(solver.conflicts)))
                .filter(|&conflicts| conflicts > 0 && limits.check().is_ok())
        };
        for gate in graph.gates() {
            let [a, b] = graph.fanins[gate].map(|fanin| fanin.through(&copies));
            let own = sweep.reduced.ands.and(a, b);
            if own.gate() == sweep.merged.len() {
                sweep.merged.push(own);
                while let Some(leader) = sweep.classes.candidate(gate)
                    && let Some(conflicts) = allowed(&sweep.solver)
                {
                    let twin = leader.through(&copies);
                    match self.prove(&mut sweep, [own, twin], gate, conflicts)? {
                        Some(true) => sweep.merged[own.gate()] = twin,
                        Some(false) => continue,
                        None => {}
                    }
                    break;
                }
            }
            copies.push(own.through(&sweep.merged));
        }
        let mut open = Vec::new();
        for pair in graph.roots.chunks(2) {
            let [a, b] = [pair[0], pair[1]].map(|root| root.through(&copies));
            let answer = match allowed(&sweep.solver).filter(|_| a != b) {
                Some(conflicts) => self.prove(&mut sweep, [a, b], copies.len(), conflicts)?,
                None => None,
            };
            open.extend((answer != Some(true)).then_some((a, b)));
        }
        *left = left.saturating_sub(sweep.solver.conflicts);
        Ok(sweep.reduced.open_part(open.into_iter()))
    }

    /// Whether the two signals are equal, if that is decided. If they are not, the classes from
    /// `first` on are refined.
    fn prove(
        &mut self,
        sweep: &mut Sweep,
        pair: [Signal; 2],
        first: usize,
        conflicts: u64,
    ) -> Result<Option<bool>, Counterexample> {
        Ok(match sweep.solver.compare(&sweep.reduced.ands, pair, conflicts) {
            Answer::Equal => Some(true),
            Answer::Undecided => None,
            Answer::Different(cube) => {
                sweep.classes.refine(&cube, first)?;
                if self.remembered < MAX_REMEMBERED {
                    self.remembered += cube.len();
                    self.cubes.push(cube);
                }
                Some(false)
            }
        })
    }
}
