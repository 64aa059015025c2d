//! The optimiser on AND gates, whose changes are proved on BDDs.

mod anneal;
mod candidates;
mod chains;
mod changes;
mod decompose;
mod emit;
mod module;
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
mod unknowns;
mod window;

use std::time::Instant;

use fastrand::Rng;

pub(crate) use emit::Emitter;
pub(super) use module::{lift, optimize as optimize_module};

use super::x_guard::{Guard, Pool};
use super::{MaxDepth, OptimizeOptions, Samples, XCheck, bench, rounds, without_new_x};
use crate::activity::{Stimulus, exact_figures_of};
use crate::circuit::{Graph, Initial, Latch};
use crate::equivalence::{CheckOptions, Verdict, check};
use crate::reorder::{Objective, Progress};
use crate::unknowns::{Machine, States};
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
    /// other circuit is handed over.
    pub proved: bool,
    /// The steps that the checker found wrong, and that were dropped. Any is a bug.
    pub wrong_steps: usize,
    /// How `circuit` was seen to have no new x. `None` with [`OptimizeOptions::allow_x`], or if nothing in
    /// it can start at x.
    pub x_check: Option<XCheck>,
}

/// A result, and the graphs on the way to it, each near enough to the last for SAT.
pub(super) struct Found {
    pub result: Optimized,
    pub steps: Vec<Graph>,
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
    if !options.dont_touch.is_empty() {
        log::warn!("dont-touch is for netlists, and this circuit has no instances to keep");
    }
    if circuit.interface.has_marks {
        log::warn!(
            "the source has marks such as `keep`, which a circuit of gates does not hold; they do hold in Yosys JSON and in the Yosys pass"
        );
    }
    crate::memory::guard(|| {
        let starts_at_x = |latch: &Latch| !matches!(latch.initial, Initial::Zero | Initial::One);
        let has_x = !options.allow_x
            && (circuit.latches.iter().any(starts_at_x) || options.stimulus.waveform.is_some());
        let bench = has_x
            .then(|| bench(Machine::of_circuit(circuit), circuit, &options.stimulus))
            .flatten();
        let nodes = || circuit.variables().map(|net| Machine::node_of_gate(net.signal.gate()));
        let attempt = |states: Option<&States>| {
            let variables = Vec::from_iter(0..circuit.variable_count());
            let pool = states.and_then(|states| Pool::new(variables, states.of(nodes())));
            Ok(optimize_with(circuit, None, pool.as_ref(), options, limits)?.result)
        };
        let machine = |result: &Optimized| Ok(Machine::of_circuit(&result.circuit));
        let found = without_new_x(bench.as_ref(), nodes().collect(), limits, attempt, machine)?;
        let result = Optimized { x_check: found.x_check, ..found.result };
        match options.max_depth {
            _ if !found.is_spoilt => Ok(result),
            MaxDepth::Levels(most) if result.before.depth > most => Err(Error::new(
                ErrorKind::TooLarge,
                format!("no circuit of depth {most} was found that has no new x"),
            )),
            _ => Ok(Optimized { circuit: circuit.clone(), after: result.before, ..result }),
        }
    })
}

/// As [`optimize`], with `samples` of the variables if more is known of them than `circuit` shows. No root
/// becomes x in a state of `pool`.
pub(super) fn optimize_with(
    circuit: &Circuit,
    samples: Option<Samples>,
    pool: Option<&Pool>,
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<Found> {
    crate::memory::ensure(circuit.gates.len() + 4 * circuit.variable_count() + 4096, 768);
    let began = Instant::now();
    let plain = Graph::of(circuit);
    let start = pool.map_or_else(|| plain.clone(), |pool| unknowns::start(circuit, pool));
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
    let mut before = cost(&plain);
    let exact_before = exact_load(&plain);
    let max_depth = match options.max_depth {
        MaxDepth::Input => Some(before.depth),
        MaxDepth::Levels(levels) => Some(levels),
        MaxDepth::Unbounded => None,
    };
    let is_power = options.objective == Objective::Power;
    // No graph gets deeper than this, and sums of levels stay in range.
    let max_level = max_depth.map(|levels| levels.min(1 << 28) as i32);
    let weights = is_power.then_some(&samples);
    let guard = pool.map(|pool| Guard::new(&start, pool, options.threads));
    let mut gates = round::Gates::new(&start, options, max_level, weights, guard);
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
    let way = [steps.way_to_best(), std::slice::from_ref(&best)].concat();
    match restore::restored(&start, &best, max_level, weights) {
        Ok(restored) if steps.proves_mixture(&start, &restored) => best = restored,
        Ok(_) => {}
        Err(error) => steps.reject(&error),
    }
    let mut result = circuit.with_logic(|result, variables| best.add_to(result, variables));
    // The checkpoints have proved the way from the start to the best. This proves both its ends.
    let ends =
        [(circuit, &start), (&result, &best)].map(|(circuit, graph)| compare(circuit, graph));
    let fault = ends.into_iter().collect::<Result<Vec<_>>>()?.iter().find_map(Verdict::fault);
    let checked = fault.map_or_else(
        || crate::circuit::simulate_against(circuit, &result),
        |fault| Err(Error::internal(fault)),
    );
    let mut proved = checked.is_ok();
    if let Err(error) = checked {
        steps.reject(&error);
        (best, result, proved) =
            (plain.clone(), circuit.clone(), compare(circuit, &plain)? == Verdict::Equivalent);
    }
    let mut after = cost(&best);
    let wrong_steps = steps.wrong_steps;
    if let Some(loads) = exact_before.and_then(|before| Some((before, exact_load(&best)?))) {
        (before.switched_load, after.switched_load) = loads;
    }
    let objective = |cost: Cost| if is_power { cost.switched_load } else { cost.ands as f64 };
    let is_too_deep = |cost: Cost| max_depth.is_some_and(|most| cost.depth > most);
    if !is_too_deep(before) && (is_too_deep(after) || objective(after) >= objective(before) - 1e-9)
    {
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
    let result =
        Optimized { circuit: result, before, after, stopped, proved, wrong_steps, x_check: None };
    Ok(Found { result, steps: way })
}

/// The verdict on `circuit` against itself with the logic of `graph`.
fn compare(circuit: &Circuit, graph: &Graph) -> Result<Verdict> {
    let mut other = circuit.with_logic(|result, variables| graph.add_to(result, variables));
    // Both take an undefined value as 0.
    let mut circuit = std::borrow::Cow::Borrowed(circuit);
    if !circuit.unmodelled.roots_with_undefined_high.is_empty() {
        circuit.to_mut().unmodelled = Default::default();
        other.unmodelled = Default::default();
    }
    check(&circuit, &other, &CheckOptions { by_position: true }, &Limits::default())
}

/// The switched load of `graph`, as the logic of `running` or else over independent variables.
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
