//! Measuring signals whose BDDs need not fit in one diagram.

use super::roots::measure_roots;
use super::{on_cudd, tried};
use crate::circuit::{Circuit, ConeWalker, Signal};
use crate::construct::{Aim, Engine, Piece, Start, build_separately, diagram_of};
use crate::measure::{Models, Probabilities, RootMeasures, Wide};
use crate::{Limits, Result};

/// The node limit of the first tries, which keeps one hard cone from using up the time of all.
const QUICK_NODES: usize = 200_000;

/// Trying every pattern comes before a large BDD if it takes at most about a minute, in these units.
const QUICK_TRIAL_WORK: u64 = 1 << 35;

/// What to measure of each signal.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cones {
    /// The order to build in.
    pub start: Start,
    /// The probabilities of the circuit's variables.
    pub probabilities: Probabilities,
    /// Variables to compute H(f | all of them) for.
    pub given: Vec<usize>,
    /// Leaves [`RootMeasures::inputs`] empty, which is faster.
    pub skip_inputs: bool,
    /// Fills in [`Cone::models`].
    pub count_models: bool,
    /// With CUDD, a signal that has no small BDD gets an error: no patterns are tried.
    pub engine: Engine,
}

/// The measures of one signal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cone<N = f64> {
    /// Its probability and entropy, alone and given each variable.
    pub measures: RootMeasures<N>,
    /// H(f | [`Cones::given`]).
    pub entropy_given: f64,
    /// The assignments of all the circuit's variables under which it is 1.
    pub models: Option<Models>,
}

/// Measures each of `signals`: in one diagram if that is small, otherwise cone by cone, and
/// those with at most 32 variables and no small BDD by trying every pattern. Any other signal
/// whose cone passes a limit gets that error, and the others are still answered.
pub fn measure_cones(
    circuit: &Circuit,
    signals: &[Signal],
    request: &Cones,
    limits: &Limits,
) -> Vec<Result<Cone>> {
    measure_guarded(circuit, signals, request, limits, |measures| measures.to_f64())
}

/// [`measure_cones`] in numbers that do not underflow.
pub fn measure_cones_widely(
    circuit: &Circuit,
    signals: &[Signal],
    request: &Cones,
    limits: &Limits,
) -> Vec<Result<Cone<Wide>>> {
    measure_guarded(circuit, signals, request, limits, |measures| measures)
}

fn measure_guarded<N: Clone + Send>(
    circuit: &Circuit,
    signals: &[Signal],
    request: &Cones,
    limits: &Limits,
    convert: fn(RootMeasures<Wide>) -> RootMeasures<N>,
) -> Vec<Result<Cone<N>>> {
    let mut results = vec![Err(limits.node_error()); signals.len()];
    let mut record = |position: usize, cone: Result<Cone<Wide>>| {
        results[position] = cone.map(|Cone { measures, entropy_given, models }| Cone {
            measures: convert(measures),
            entropy_given,
            models: models.map(|models| circuit.count_factor.iter().fold(models, Models::times)),
        });
    };
    let measure_all = match request.engine {
        Engine::Native => measure_natively,
        Engine::Cudd => on_cudd::measure_signals,
    };
    match crate::memory::guard(|| measure_all(circuit, signals, request, limits, &mut record)) {
        Ok(()) => results,
        Err(error) => vec![Err(error); signals.len()],
    }
}

/// Takes the result for the signal at a position, in place of any earlier one.
pub(super) type Record<'a> = &'a mut (dyn FnMut(usize, Result<Cone<Wide>>) + Send);

fn measure_natively(
    circuit: &Circuit,
    signals: &[Signal],
    request: &Cones,
    limits: &Limits,
    record: Record,
) -> Result<()> {
    let measure = |Piece { diagram, variables, positions }, record: Record| {
        let record = &mut |root: usize, cone| record(positions[root], cone);
        measure_roots(&diagram, &variables, circuit.variable_count(), request, limits, record);
    };
    let quick = limits.with_max_nodes(limits.max_nodes.min(QUICK_NODES + 4 * circuit.gates.len()));
    let together = |limits: &Limits, time_share| {
        diagram_of(circuit, signals, &request.start, Aim::Any, &limits.with_time_share(time_share))
    };
    let mut walker = ConeWalker::new(circuit);
    let are_all_quick = signals.len() <= 64
        && signals
            .iter()
            .all(|&signal| tried::can_try(&mut walker, circuit, signal, QUICK_TRIAL_WORK));
    let is_cautious = are_all_quick
        || (signals.len() > 1
            && request.start == Start::Auto
            && !cones_mostly_coincide(circuit, signals));
    let mut pending = Vec::from_iter(0..signals.len());
    match if is_cautious {
        together(&quick, 0.5)
    } else {
        together(limits, if signals.len() > 1 { 0.75 } else { 1.0 })
    } {
        Ok(diagram) => {
            let variables = (0..circuit.variable_count()).collect();
            measure(Piece { diagram, variables, positions: pending }, record);
            return Ok(());
        }
        Err(error) if !error.kind().is_limit() => return Err(error),
        Err(error) => pending.iter().for_each(|&position| record(position, Err(error.clone()))),
    }
    for (stage, (nodes, max_work)) in
        [(&quick, QUICK_TRIAL_WORK), (limits, u64::MAX)].into_iter().enumerate()
    {
        let is_new = if stage == 0 {
            signals.len() > 1
        } else {
            quick.max_nodes < limits.max_nodes && (signals.len() > 1 || is_cautious)
        };
        if is_new {
            let failures =
                build_separately(circuit, signals, pending, &request.start, nodes, &mut |piece| {
                    measure(piece, record)
                });
            pending = failures.iter().map(|failure| failure.0).collect();
            failures.into_iter().for_each(|(position, error)| record(position, Err(error)));
        }
        let can_try = |position: &mut usize| {
            limits.check().is_ok()
                && tried::can_try(&mut walker, circuit, signals[*position], max_work)
        };
        tried::measure(
            circuit,
            signals,
            pending.extract_if(.., can_try).collect(),
            request,
            limits,
            record,
        );
    }
    Ok(())
}

/// Whether building each cone alone would do most of the whole work again, judged by a sample.
fn cones_mostly_coincide(circuit: &Circuit, signals: &[Signal]) -> bool {
    let mut walker = ConeWalker::new(circuit);
    let whole = walker.cone(signals.iter().copied()).len();
    let sample = signals.iter().step_by(signals.len().div_ceil(16));
    let count = sample.len();
    4 * sample.map(|&signal| walker.cone([signal]).len()).sum::<usize>() > 3 * count * whole
}
