//! Measuring signals whose BDDs need not fit in one diagram.

use super::{Bdds, Start};
use crate::circuit::{Circuit, ConeWalker, Signal};
use crate::measure::{Measures, Probabilities, RootMeasures};
use crate::reorder::entropy_given;
use crate::{Diagram, Error, ErrorKind, Limits, Result};

/// The node limit of the first tries, which keeps one hard cone from using up the time of all.
const QUICK_NODES: usize = 200_000;

/// Past this limit, a build that fails has taken the better part of a minute.
const COSTLY_NODES: usize = 1_000_000;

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
}

/// The measures of one signal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cone {
    /// Its probability and entropy, alone and given each variable.
    pub measures: RootMeasures,
    /// H(f | [`Cones::given`]).
    pub entropy_given: f64,
}

/// Measures each of `signals`: in one diagram if that is small, otherwise cone by cone. A signal
/// whose cone passes a limit gets that error, and the others are still answered.
pub fn measure_cones(
    circuit: &Circuit,
    signals: &[Signal],
    request: &Cones,
    limits: &Limits,
) -> Vec<Result<Cone>> {
    let mut results = vec![Err(limits.node_error()); signals.len()];
    let mut measure = |piece: Piece| {
        let inputs = request.probabilities.of(&piece.variables);
        let given: Vec<_> = request
            .given
            .iter()
            .flat_map(|variable| piece.variables.binary_search(variable))
            .collect();
        let mut measures = Measures::new(&piece.diagram, &inputs);
        for (root, &position) in piece.positions.iter().enumerate() {
            results[position] = limits.check().and_then(|()| {
                let mut measures =
                    if request.skip_inputs { measures.summary(root) } else { measures.root(root) };
                for input in &mut measures.inputs {
                    input.variable = piece.variables[input.variable];
                }
                let entropy_given = if given.is_empty() {
                    measures.entropy
                } else {
                    entropy_given(&piece.diagram, root, &given, &inputs, limits)?
                };
                Ok(Cone { measures, entropy_given })
            });
        }
    };
    let quick = limits.with_max_nodes(limits.max_nodes.min(QUICK_NODES + 4 * circuit.gates.len()));
    let together = |limits: &Limits, time_share| {
        Bdds::build_signals(circuit, signals, &request.start, &limits.with_time_share(time_share))
    };
    let shared = match request.start {
        _ if signals.len() <= 1 => together(limits, 1.0),
        Start::Auto if !cones_mostly_coincide(circuit, signals) => together(&quick, 0.5),
        _ => together(limits, 0.75),
    };
    let failures = match shared {
        Ok(bdds) => {
            let (variables, positions) =
                ((0..circuit.variable_count()).collect(), (0..signals.len()).collect());
            measure(Piece { diagram: bdds.snapshot(), variables, positions });
            Vec::new()
        }
        Err(error) if signals.len() == 1 || !error.kind().is_limit() => {
            return vec![Err(error); signals.len()];
        }
        Err(_) => {
            let all = (0..signals.len()).collect();
            let mut failures =
                build_separately(circuit, signals, all, &request.start, &quick, &mut measure);
            if quick.max_nodes < limits.max_nodes {
                let hard = failures.into_iter().map(|(position, _)| position).collect();
                failures =
                    build_separately(circuit, signals, hard, &request.start, limits, &mut measure);
            }
            failures
        }
    };
    for (position, error) in failures {
        results[position] = Err(error);
    }
    results
}

/// Whether building each cone alone would do most of the whole work again, judged by a sample.
fn cones_mostly_coincide(circuit: &Circuit, signals: &[Signal]) -> bool {
    let mut walker = ConeWalker::new(circuit);
    let whole = walker.cone(signals.iter().copied()).len();
    let sample = signals.iter().step_by(signals.len().div_ceil(16));
    let count = sample.len();
    4 * sample.map(|&signal| walker.cone([signal]).len()).sum::<usize>() > 3 * count * whole
}

/// The BDDs of some signals, over only the variables of their cones.
pub(crate) struct Piece {
    pub diagram: Diagram,
    /// The circuit's variable for each of the diagram's, ascending.
    pub variables: Vec<usize>,
    /// The position among the requested signals of each root.
    pub positions: Vec<usize>,
}

/// Builds each of the signals at `positions` alone, small cones first, and returns the failures.
///
/// A cone is not tried if it holds every gate that was in use when a smaller one ran out of nodes,
/// or, where a failure is costly, half of them.
pub(crate) fn build_separately(
    circuit: &Circuit,
    signals: &[Signal],
    mut positions: Vec<usize>,
    start: &Start,
    limits: &Limits,
    built: &mut dyn FnMut(Piece),
) -> Vec<(usize, Error)> {
    let mut walker = ConeWalker::new(circuit);
    positions.sort_by_cached_key(|&position| {
        limits.check().map_or(0, |()| walker.cone([signals[position]]).len())
    });
    let mut failures = Vec::new();
    let mut hopeless: Vec<Vec<usize>> = Vec::new();
    for position in positions {
        let mut attempt = || {
            limits.check()?;
            let extract = walker.extract(&[signals[position]]);
            let is_shared = |gates: &Vec<usize>| {
                let missing = gates.iter().filter(|&&gate| !walker.contains(gate));
                missing.count() <= if limits.nodes() > COSTLY_NODES { gates.len() / 2 } else { 0 }
            };
            if hopeless.iter().any(is_shared) {
                return Err(limits.node_error());
            }
            let start = match start {
                Start::Order(order) => Start::Order(
                    order
                        .iter()
                        .flat_map(|variable| extract.variables.binary_search(variable))
                        .collect(),
                ),
                other => other.clone(),
            };
            let root = [extract.circuit.outputs[0].signal];
            let bdds =
                Bdds::try_build(&extract.circuit, &root, &start, limits).map_err(|failure| {
                    if failure.error.kind() == ErrorKind::NodeLimit && !failure.gates.is_empty() {
                        hopeless.push(
                            failure.gates.iter().map(|&gate| extract.sources[gate]).collect(),
                        );
                    }
                    failure.error
                })?;
            Ok(Piece {
                diagram: bdds.snapshot(),
                variables: extract.variables.clone(),
                positions: vec![position],
            })
        };
        match attempt() {
            Ok(piece) => built(piece),
            Err(error) => failures.push((position, error)),
        }
    }
    failures
}
