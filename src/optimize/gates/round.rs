//! AND gates as a technology of the engine.

use std::ops::Range;

use fastrand::Rng;

use super::anneal::Walk;
use super::changes::{self, Change};
use super::parameters::PARAMETERS;
use super::schedule::Schedule;
use super::window::Window;
use crate::circuit::{Gate, Graph, Signal};
use crate::equivalence::Miter;
use crate::optimize::mapper;
use crate::optimize::partition::Partitioner;
use crate::optimize::rounds::{Pace, Round};
use crate::optimize::statistics::Statistics;
use crate::optimize::technology::{Logic, Rank, Technology};
use crate::optimize::x_guard::Guard;
use crate::optimize::{OptimizeOptions, Samples, Target};
use crate::simulate::TernaryLogic;
use crate::table::VARIABLES;
use crate::{Result, parallel};

impl Logic for Graph {
    const FIRST_VARIABLE: usize = 1;

    fn root_nodes(&self) -> impl Iterator<Item = usize> {
        self.roots.iter().map(|root| root.gate())
    }

    fn ternary(&self) -> TernaryLogic {
        let mut logic = TernaryLogic::default();
        logic.add(0, 0, []);
        for gate in self.gates() {
            let table = Gate::And(self.fanins[gate]).table(|pin, _| VARIABLES[pin]);
            logic.add(gate as u32, table, self.fanins[gate].map(|fanin| fanin.gate() as u32));
        }
        logic
    }

    fn gates(&self) -> Range<usize> {
        self.gates()
    }

    fn fanins(&self, gate: usize) -> impl Iterator<Item = usize> {
        self.fanins[gate].into_iter().map(Signal::gate)
    }

    fn miter(&self, later: &Self) -> Option<(Miter, Vec<(Signal, Signal)>)> {
        let mut miter = Miter::new(self.first_gate - 1);
        let [old, new] = [self, later].map(|graph| miter.add_graph(graph));
        (old.len() == new.len()).then(|| (miter, old.into_iter().zip(new).collect()))
    }
}

pub(super) struct Gates<'a> {
    options: &'a OptimizeOptions,
    max_depth: Option<i32>,
    /// With these, switched load is lowered and not size.
    samples: Option<&'a Samples>,
    start_gates: usize,
    whole: Whole,
    guard: Option<Guard<'a>>,
}

/// What earlier rounds have found out about the graph as one window.
#[derive(Default)]
struct Whole {
    max_gates: usize,
    order: Option<Vec<usize>>,
}

impl Technology for Gates<'_> {
    type Logic = Graph;

    fn pace(&self) -> &Pace {
        &PARAMETERS.pace
    }

    /// The more work there is for each gate, the more heat it can use.
    fn temperatures(&self, work: f64) -> [f64; 2] {
        let unit = match self.samples {
            Some(_) => 0.3,
            None if self.is_for_mapping() => 0.6,
            None => 1.0,
        };
        [(0.012 * work.sqrt().sqrt()).min(0.5), 0.12].map(|heat| unit * heat)
    }

    fn round(
        &mut self,
        graph: &Graph,
        round: &Round,
        rng: &mut Rng,
        statistics: &mut Statistics,
    ) -> Result<Graph> {
        let samples = self.samples.map(|samples| samples.for_round(graph, round.number));
        let x_values = self.guard.as_ref().map(|guard| guard.values(graph));
        let walk = Walk {
            round,
            samples: samples.as_ref(),
            x_values: x_values.as_deref(),
            options: self.options,
        };
        // One window would stand or fall whole, so for mapping every other round takes small ones.
        let is_fine = self.is_for_mapping() && round.number % 2 == 1;
        let mut whole = std::mem::take(&mut self.whole);
        let changes = self.changes(graph, &walk, (!is_fine).then_some(&mut whole), rng, statistics);
        self.whole = whole;
        let mut changes = changes?;
        if self.is_for_mapping() && round.least.0 == 0 {
            changes::keep_those_that_map_well(graph, &mut changes)?;
        }
        let apply = |changes: &[Change]| changes::applied(graph, changes);
        match &mut self.guard {
            Some(guard) => guard.apply_safe(
                graph,
                changes,
                |Change { logic, window, .. }| (logic, &window.inputs, &window.outputs),
                apply,
            ),
            None => apply(&changes),
        }
    }

    /// The levels above the bound, and then the objective.
    fn rank(&self, graph: &Graph) -> Rank {
        let excess = self.max_depth.map_or(0, |most| (graph.depth() - most).max(0));
        let mut size = graph.gates().len() as f64;
        if self.is_for_mapping() {
            size = PARAMETERS.luts_per_and * size
                + mapper::mapped(graph).into_iter().filter(|&is_lut| is_lut).count() as f64;
        }
        (excess, self.samples.map_or(size, |samples| samples.switched_load(graph)))
    }

    fn allows(&self, graph: &Graph, rank: Rank, least: Rank) -> bool {
        self.samples.is_some() || rank.0 < least.0 || graph.gates().len() <= self.start_gates
    }
}

impl<'a> Gates<'a> {
    pub fn new(
        start: &Graph,
        options: &'a OptimizeOptions,
        max_depth: Option<i32>,
        samples: Option<&'a Samples>,
        guard: Option<Guard<'a>>,
    ) -> Self {
        let whole = Whole { max_gates: PARAMETERS.pace.whole_gates, order: None };
        Self { options, max_depth, samples, start_gates: start.gates().len(), whole, guard }
    }

    fn is_for_mapping(&self) -> bool {
        self.options.target == Target::Mapping && self.samples.is_none()
    }

    fn changes(
        &self,
        graph: &Graph,
        walk: &Walk,
        whole: Option<&mut Whole>,
        rng: &mut Rng,
        statistics: &mut Statistics,
    ) -> Result<Vec<Change>> {
        let schedule = Schedule::new(graph, self.max_depth, rng.f64());
        let loads = graph.loads();
        let all = Vec::from_iter(graph.gates());
        let mut changes = Vec::new();
        let typical =
            if whole.is_some() { PARAMETERS.window_gates } else { PARAMETERS.window_gates / 3.0 };
        if let Some(whole) = whole.filter(|whole| all.len() <= whole.max_gates) {
            let window = Window::new(graph, &loads, &schedule, &all, 0);
            if let Some(logic) = walk.run(&window, Some(&mut whole.order), rng.fork(), statistics) {
                return Ok(vec![Change { gates: all, window, logic: logic? }]);
            }
            whole.max_gates = all.len() * 4 / 5;
        }
        let mut partitioner = Partitioner::new(graph);
        let size = typical * (0.5 + rng.f64());
        let context_share = 0.4 + rng.f64();
        let windows = partitioner.divide(&all, size as usize, rng);
        let mut pending: Vec<_> = windows.into_iter().map(|gates| (gates, context_share)).collect();
        while !pending.is_empty() {
            pending.sort_by_key(|(gates, _)| std::cmp::Reverse(gates.len()));
            let mut tasks: Vec<_> = pending
                .drain(..)
                .map(|task| (task, rng.fork(), None, Statistics::default()))
                .collect();
            parallel::for_each(
                &mut tasks,
                parallel::thread_count(self.options.threads),
                |((gates, share), rng, result, counts)| {
                    if walk.round.limits.check().is_ok() {
                        let window = Window::new(
                            graph,
                            &loads,
                            &schedule,
                            gates,
                            (*share * gates.len() as f64) as usize,
                        );
                        *result = Some((walk.run(&window, None, rng.fork(), counts), window));
                    }
                },
            );
            for ((gates, share), _, result, counts) in tasks {
                *statistics += counts;
                match result {
                    Some((Some(logic), window)) => {
                        changes.push(Change { gates, window, logic: logic? })
                    }
                    Some(_) if share > 0.0 && gates.len() < PARAMETERS.least_gates_with_context => {
                        pending.push((gates, 0.0))
                    }
                    Some(_) if gates.len() >= PARAMETERS.least_cut_gates => {
                        let halves = partitioner.divide(&gates, gates.len().div_ceil(2), rng);
                        pending.extend(halves.into_iter().map(|half| (half, share)));
                    }
                    _ => {}
                }
            }
        }
        Ok(changes)
    }
}
