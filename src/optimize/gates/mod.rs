//! The optimiser on AND gates, whose changes are proved on BDDs.

mod anneal;
mod candidates;
mod chains;
mod changes;
mod decompose;
mod network;
mod parameters;
mod prover;
mod recipe;
mod restore;
mod round;
mod schedule;
mod signatures;
mod site;
mod support;
mod tangle;
mod window;

use std::time::Instant;

use fastrand::Rng;

use super::{MaxDepth, OptimizeOptions, Samples, rounds};
use crate::activity::{Stimulus, exact_figures_of};
use crate::circuit::Graph;

use crate::reorder::{Objective, Progress};
use crate::{Circuit, Error, ErrorKind, Limits, Result, Signal};

/// Up to this size, the switched load before and after is exact if that is cheap.
const EXACT_LOAD_GATES: usize = 300;

/// What a circuit costs as an AND-inverter graph, in which an XOR or a multiplexer is three gates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The two-input AND gates.
    pub ands: usize,
    /// The most of them on a path.
    pub depth: usize,
    /// Σ over the nets of their changes per cycle × the pins and roots that they drive.
    pub switched_load: f64,
}

/// What [`optimize`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The circuit, with the ports and latches of the original.
    pub circuit: Circuit,
    /// The cost of the original.
    pub before: Cost,
    /// The cost of `circuit`.
    pub after: Cost,
    /// What ended the work, leaving the best circuit so far.
    pub stopped: Option<ErrorKind>,
    /// Whether the [checker](crate::equivalence) proved `circuit` equivalent to the original. No
    /// other circuit is handed over, so this always holds.
    pub proved: bool,
    /// The steps that the checker found wrong, and that were dropped. Any is a bug.
    pub wrong_steps: usize,
}

/// A circuit whose outputs and next states are the same functions, and that is no worse in the
/// objective. Logic whose BDDs pass a limit is cut into smaller windows or left as it is.
///
/// # Errors
/// If the objective is neither size nor power, or a [`MaxDepth::Levels`] below the circuit's depth
/// was not reached at no cost in the objective.
pub fn optimize(
    circuit: &Circuit,
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<Optimized> {
    options.check()?;
    // For size, a doubtful stimulus changes only a figure that is reported.
    options
        .stimulus
        .check(circuit, options.objective == Objective::Power && !options.independent_latches)?;
    crate::memory::guard(|| optimize_with(circuit, None, options, limits))
}

/// As [`optimize`], with `samples` of the variables if more is known of them than `circuit` shows.
pub(crate) fn optimize_with(
    circuit: &Circuit,
    samples: Option<Samples>,
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<Optimized> {
    crate::memory::ensure(circuit.gates.len() + 4 * circuit.variable_count() + 4096, 768);
    let began = Instant::now();
    let start = Graph::of(circuit);
    let stimulus = &options.stimulus;
    let variables = circuit.variables().map(|net| net.signal).collect::<Vec<_>>();
    let is_running = !options.independent_latches
        && (circuit.latch_count() > 0
            || stimulus.probabilities.has_toggles()
            || !stimulus.resets.is_empty());
    let can_be_exact = samples.is_none() && start.gates().len() <= EXACT_LOAD_GATES;
    let samples = samples.unwrap_or_else(|| match is_running {
        true => Samples::of_running(circuit, &variables, stimulus),
        false => {
            Samples::independent(variables.len(), &stimulus.probabilities, &mut Rng::with_seed(0))
        }
    });
    let exact_load = |graph: &Graph| {
        can_be_exact.then(|| exact_switched_load(is_running.then_some(circuit), graph, stimulus))?
    };
    let cost = |graph: &Graph| Cost {
        ands: graph.gates().len(),
        depth: graph.depth() as usize,
        switched_load: samples.switched_load(graph),
    };
    let mut before = cost(&start);
    let exact_before = exact_load(&start);
    let max_depth = match options.max_depth {
        MaxDepth::Input => Some(before.depth),
        MaxDepth::Levels(levels) => Some(levels),
        MaxDepth::Unbounded => None,
    };
    let is_power = options.objective == Objective::Power;
    // No graph gets deeper than this, and sums of levels stay in range.
    let max_level = max_depth.map(|levels| levels.min(1 << 28) as i32);
    let weights = is_power.then_some(&samples);
    let mut gates = round::Gates::new(&start, options, max_level, weights);
    let report = |graph: &Graph| {
        if let Some(observer) = &options.observer {
            let size = graph.gates().len();
            let seconds = began.elapsed().as_secs_f64();
            observer(Progress { phase: "optimising", size, seconds });
        }
    };
    report(&start);
    let (mut steps, stopped) = rounds::run(&mut gates, &start, options, limits, report);
    let mut best = steps.best().clone();
    match restore::restored(&start, &best, max_level, weights) {
        Ok(restored) if steps.proves_mixture(&start, &restored) => best = restored,
        Ok(_) => {}
        Err(error) => steps.reject(&error),
    }
    let mut result = circuit.with_logic(|result, variables| best.add_to(result, variables));
    if let Err(error) = crate::circuit::simulate_against(circuit, &result) {
        steps.reject(&error);
        (best, result) = (start, circuit.clone());
    }
    let mut after = cost(&best);
    let wrong_steps = steps.wrong_steps;
    if let Some(loads) = exact_before.and_then(|before| Some((before, exact_load(&best)?))) {
        (before.switched_load, after.switched_load) = loads;
    }
    let objective = |cost: Cost| if is_power { cost.switched_load } else { cost.ands as f64 };
    let is_too_deep = |cost: Cost| max_depth.is_some_and(|most| cost.depth > most);
    if !is_too_deep(before) && objective(after) >= objective(before) - 1e-9 {
        (result, after) = (circuit.clone(), before);
    } else if is_too_deep(after) || objective(after) > objective(before) {
        let cause = format!(
            "no circuit of depth {} was found that is no worse in {}; the input has depth {}, and the shallowest found has {} with {} AND gates",
            max_depth.unwrap_or(0),
            options.objective,
            before.depth,
            after.depth,
            after.ands
        );
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(Optimized { circuit: result, before, after, stopped, proved: true, wrong_steps })
}

/// That of `graph`, as the logic of `running` or else over independent variables.
fn exact_switched_load(
    running: Option<&Circuit>,
    graph: &Graph,
    stimulus: &Stimulus,
) -> Option<f64> {
    let mut nodes = Vec::new();
    let mut add = |circuit: &mut Circuit, variables: &[Signal]| {
        nodes = graph.add_nodes_to(circuit, variables);
        graph.roots.iter().map(|root| root.through(&nodes)).collect()
    };
    let circuit = match running {
        Some(circuit) => circuit.with_logic(add),
        None => {
            let mut circuit = Circuit::new("");
            let variables: Vec<_> = (1..graph.first_gate).map(|_| circuit.add_input("")).collect();
            let _: Vec<_> = add(&mut circuit, &variables);
            circuit
        }
    };
    let figures =
        exact_figures_of(&circuit, &nodes, stimulus, &Limits::default().with_max_nodes(20_000))?;
    Some(
        figures
            .iter()
            .zip(graph.loads())
            .fold(0.0, |sum, (figure, load)| sum + figure.toggles * f64::from(load)),
    )
}

/// [`Cost::ands`].
pub(crate) fn ands_of(circuit: &Circuit) -> usize {
    Graph::of(circuit).gates().len()
}

/// [`Cost::switched_load`], with all variables independent.
pub(crate) fn switched_load_of(
    circuit: &Circuit,
    probabilities: &crate::measure::Probabilities,
) -> f64 {
    Samples::independent(circuit.variable_count(), probabilities, &mut Rng::with_seed(0))
        .switched_load(&Graph::of(circuit))
}
