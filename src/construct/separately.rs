//! Building signals one by one, for when they do not fit in one diagram.

use super::{Aim, Start, build};
use crate::circuit::{Circuit, ConeWalker, Signal};
use crate::{Diagram, Error, ErrorKind, Limits};

/// Past this limit, a build that fails has taken the better part of a minute.
const COSTLY_NODES: usize = 1_000_000;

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
            let start = start.among(&extract.variables);
            let root = [extract.circuit.outputs[0].signal];
            let diagram =
                build(&extract.circuit, &root, &start, Aim::Any, limits).map_err(|failure| {
                    if failure.error.kind() == ErrorKind::NodeLimit && !failure.gates.is_empty() {
                        hopeless.push(
                            failure.gates.iter().map(|&gate| extract.sources[gate]).collect(),
                        );
                    }
                    failure.error
                })?;
            Ok(Piece { diagram, variables: extract.variables.clone(), positions: vec![position] })
        };
        match attempt() {
            Ok(piece) => built(piece),
            Err(error) => failures.push((position, error)),
        }
    }
    failures
}
