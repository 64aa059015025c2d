//! The switching activity of every net of a sequential circuit.
//!
//! Inputs are independent, each a two-state chain with a probability and a toggle rate. From the
//! initial state, a net's *probability* is the long-run share of cycles in which it is 1, and its
//! *toggles* are its long-run changes per cycle, with zero delay.
//!
//! ```
//! use infobdd::{Circuit, Limits, activity};
//!
//! let mut circuit = Circuit::new("divider");
//! let (enable, q) = (circuit.add_input("enable"), circuit.add_latch("q", Some(false)));
//! let next = circuit.xor(enable, q);
//! circuit.connect_latch(q, "d", next)?;
//!
//! let mut options = activity::Options::default();
//! options.stimulus.probabilities.set(0, 0.25)?;
//! let q = &activity::estimate(&circuit, &options, &Limits::default())?.nets[1];
//! assert_eq!((q.probability, q.toggles, q.exact), (0.5, 0.25, true));
//! # Ok::<(), infobdd::Error>(())
//! ```

mod chain;
mod meters;
mod model;
mod options;
mod resets;
mod sampling;
mod settling;
mod small_parts;
mod stateless;
mod stationary;

use fastrand::Rng;
use model::{Model, Probe};
pub use options::{Options, Reset, Stimulus};
use sampling::{Sampled, Sampler};

use crate::chance::{Chance, Probabilities};
use crate::circuit::{Circuit, ConeWalker, Signal};
pub use crate::net_activity::{Activity, NetActivity};
use crate::simulate::{Lanes, Program};
use crate::{Limits, Result};

/// How long the resets are active at the start.
const RESET_CYCLES: u64 = 32;

#[derive(Clone, Copy)]
pub(crate) struct Figure {
    pub probability: f64,
    pub toggles: f64,
    /// 0 if both are exact.
    pub error: f64,
    pub is_settled: bool,
}

impl Figure {
    fn exact(probability: f64, toggles: f64) -> Self {
        Self {
            probability: probability.clamp(0.0, 1.0),
            toggles: toggles.max(0.0),
            error: 0.0,
            is_settled: true,
        }
    }
}

/// The activity of the variables and all nets: exact where that is cheap, and otherwise simulated.
///
/// # Errors
/// If a clock or reset is no input, or a limit is reached before there is any figure.
pub fn estimate(circuit: &Circuit, options: &Options, limits: &Limits) -> Result<Activity> {
    options.stimulus.check(circuit, true)?;
    crate::memory::guard(|| {
        crate::memory::ensure(circuit.gates.len() + circuit.nets.len() + 1024, 512);
        let nets = circuit.all_nets();
        let used = ConeWalker::new(circuit).cone(circuit.root_signals());
        let mut loads = circuit.reader_counts(&used);
        circuit.roots().for_each(|root| loads[root.signal.gate()] += 1);
        let mut is_named = vec![false; loads.len()];
        nets.iter().for_each(|net| is_named[net.signal.gate()] = true);
        let unnamed = used.into_iter().filter(|&gate| !is_named[gate]).map(Signal::of_gate);
        let signals: Vec<_> = nets.iter().map(|net| net.signal).chain(unnamed).collect();
        let (figures, Sampled { runs, cycles }) = figures_of(circuit, &signals, options, limits)?;
        // Nets that differ only by buffers and inverters are one gate, whose load the first one has.
        let loads: Vec<_> = signals
            .iter()
            .map(|signal| std::mem::take(&mut loads[signal.gate()]) as usize)
            .collect();
        let switched_load = figures
            .iter()
            .zip(&loads)
            .fold(0.0, |sum, (figure, &load)| sum + figure.toggles * load as f64);
        let nets =
            nets.into_iter().zip(figures).zip(loads).map(|((net, figure), load)| NetActivity {
                name: net.name,
                probability: figure.probability,
                toggles: figure.toggles,
                entropy: Chance { one: figure.probability, zero: 1.0 - figure.probability }
                    .entropy(),
                exact: figure.error == 0.0,
                error: figure.error,
                settled: figure.is_settled,
                load,
            });
        Ok(Activity { nets: nets.collect(), switched_load, runs, cycles })
    })
}

/// The probabilities of the stimulus, with those that the latches have in the long run.
///
/// # Errors
/// As [`estimate`].
pub fn with_latch_probabilities(
    circuit: &Circuit,
    options: &Options,
    limits: &Limits,
) -> Result<Probabilities> {
    options.stimulus.check(circuit, true)?;
    let signals = circuit.variables().map(|net| net.signal).collect::<Vec<_>>();
    let mut probabilities = Probabilities::default();
    let figures = crate::memory::guard(|| figures_of(circuit, &signals, options, limits))?.0;
    figures
        .iter()
        .enumerate()
        .try_for_each(|(variable, figure)| probabilities.set(variable, figure.probability))?;
    Ok(probabilities)
}

pub(crate) fn figures_of(
    circuit: &Circuit,
    signals: &[Signal],
    options: &Options,
    limits: &Limits,
) -> Result<(Vec<Figure>, Sampled)> {
    let model = Model::new(circuit, signals, &options.stimulus);
    let exact = exact_nodes(&model, options.only_simulate, &limits.with_time_share(0.5));
    let (nodes, sampled) =
        if model.running.watched().iter().all(|signal| exact[signal.gate()].is_some()) {
            (
                exact.iter().map(|figure| figure.unwrap_or(Figure::exact(0.0, 0.0))).collect(),
                Sampled { runs: 0, cycles: 0 },
            )
        } else {
            Sampler { model: &model, options, limits, exact: &exact }.figures()?
        };
    let mut figures = probed(&model, &nodes);
    doubt_loops(circuit, signals, &model, &nodes, &mut figures);
    Ok((figures, sampled))
}

/// What depends on a loop of latches, clocks or resets is exact only if that is proved to settle.
fn doubt_loops(
    circuit: &Circuit,
    signals: &[Signal],
    model: &Model,
    nodes: &[Figure],
    figures: &mut [Figure],
) {
    let Some((place, latches)) = &model.unsettled else { return };
    let flag = nodes[model.running.watched()[*place].gate()];
    let fails = flag.probability > 0.0;
    if fails {
        let name = crate::error::quoted(&circuit.latches[latches[0]].state.name);
        log::warn!(
            "a loop of open latches, clocks or resets, such as that through {name}, does not always settle; the figures that depend on it mean little"
        );
    }
    let mut readers = vec![Vec::new(); circuit.gates.len()];
    for (at, gate) in circuit.gates.iter().enumerate() {
        gate.fanins().iter().for_each(|fanin| readers[fanin.gate()].push(at));
    }
    for latch in &circuit.latches {
        let read =
            latch.control.iter().flat_map(|control| control.signals()).chain([latch.next.signal]);
        read.for_each(|signal| readers[signal.gate()].push(latch.state.signal.gate()));
    }
    let mut is_reached = vec![false; readers.len()];
    let mut stack: Vec<_> =
        latches.iter().map(|&latch| circuit.latches[latch].state.signal.gate()).collect();
    while let Some(gate) = stack.pop() {
        stack.extend(
            (!std::mem::replace(&mut is_reached[gate], true))
                .then_some(&readers[gate])
                .into_iter()
                .flatten(),
        );
    }
    for (figure, _) in figures.iter_mut().zip(signals).filter(|net| is_reached[net.1.gate()]) {
        figure.error = figure.error.max(if fails { 1.0 } else { flag.error });
        figure.is_settled &= !fails;
    }
}

/// The figures of `signals` if all of them are cheap to have exactly.
pub(crate) fn exact_figures_of(
    circuit: &Circuit,
    signals: &[Signal],
    stimulus: &Stimulus,
    limits: &Limits,
) -> Option<Vec<Figure>> {
    let model = Model::new(circuit, signals, stimulus);
    let exact = exact_nodes(&model, false, limits);
    let is_whole = model.running.watched().iter().all(|signal| exact[signal.gate()].is_some());
    (is_whole && model.unsettled.is_none()).then(|| {
        probed(
            &model,
            &exact
                .iter()
                .map(|figure| figure.unwrap_or(Figure::exact(0.0, 0.0)))
                .collect::<Vec<_>>(),
        )
    })
}

fn exact_nodes(model: &Model, only_inputs: bool, limits: &Limits) -> Vec<Option<Figure>> {
    let mut exact = vec![None; model.running.graph.fanins.len()];
    exact[0] = Some(Figure::exact(0.0, 0.0));
    for (figure, &one) in exact[1..].iter_mut().zip(&model.running.inputs) {
        *figure = Some(Figure::exact(one, 2.0 * one * (1.0 - one)));
    }
    if !only_inputs {
        stateless::fill(&model.running, &model.sticky, &mut exact, limits);
        small_parts::fill(model, &mut exact, limits);
    }
    exact
}

/// The figures of the model's signals, given those of its nodes.
fn probed(model: &Model, nodes: &[Figure]) -> Vec<Figure> {
    let watched = |place: usize| {
        let signal = model.running.watched()[place];
        let figure = nodes[signal.gate()];
        Figure {
            probability: if signal.is_inverted() {
                1.0 - figure.probability
            } else {
                figure.probability
            },
            ..figure
        }
    };
    let figure = |&probe: &Probe| match probe {
        Probe::Plain(place) => watched(place),
        Probe::Phased(first) => {
            let parts @ [low, high, within, between] =
                [0, 1, 2, 3].map(|part| watched(first + part));
            Figure {
                probability: (low.probability + high.probability) / 2.0,
                toggles: within.probability + between.probability,
                error: (within.error + between.error).max((low.error + high.error) / 2.0),
                is_settled: parts.iter().all(|part| part.is_settled),
            }
        }
    };
    model.probes.iter().map(figure).collect()
}

/// The values of `signals` in `count` pairs of successive cycles, spread over a long run.
pub(crate) fn cycle_pairs(
    circuit: &Circuit,
    signals: &[Signal],
    stimulus: &Stimulus,
    count: usize,
) -> Vec<[Vec<Lanes>; 2]> {
    // Not a multiple of any common period.
    const GAP: u64 = 59;
    let model = Model::new(circuit, signals, stimulus);
    let program = Program::new(&model.running, true);
    let resetting = model.resetting.as_ref().map(|machine| Program::new(machine, false));
    let mut runs = sampling::started(&model, &program, resetting.as_ref(), Rng::with_seed(0));
    let mut values_after = |cycles: u64| {
        runs.run(&program, if model.running.initial.is_empty() { 1 } else { cycles }, &mut ());
        let watched: Vec<_> = runs.watched(&program).collect();
        model
            .probes
            .iter()
            .map(|&(Probe::Plain(place) | Probe::Phased(place))| watched[place])
            .collect()
    };
    (0..count).map(|_| [values_after(GAP), values_after(1)]).collect()
}
