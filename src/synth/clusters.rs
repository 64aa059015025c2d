//! Deciding which roots of a circuit share a BDD, and which get none.

use crate::circuit::{Circuit, ConeWalker};
use crate::construct::{Piece, build_separately};
use crate::{Bdds, Error, Limits, Start};

/// Roots that each fit one BDD, and the others with the reason that they do not.
#[derive(Default)]
pub(super) struct Division {
    pub groups: Vec<Vec<usize>>,
    pub refused: Vec<(usize, Error)>,
}

/// All roots together if they fit. Otherwise those that fit alone, halved until they do.
pub(super) fn divide(circuit: &Circuit, limits: &Limits) -> Division {
    let signals = circuit.root_signals();
    let mut walker = ConeWalker::new(circuit);
    let mut try_build = |roots: &[usize], limits: &Limits| {
        let extract = walker.extract(&roots.iter().map(|&root| signals[root]).collect::<Vec<_>>());
        Bdds::build(&extract.circuit, &Start::Auto, limits).map(drop)
    };
    let mut division = Division::default();
    let mut pending = Vec::new();
    let all = Vec::from_iter(0..signals.len());
    // A hopeless cluster must leave time for the others.
    let limits = limits.with_time_share(0.25);
    match try_build(&all, &limits.with_time_share(0.5)) {
        Ok(()) => division.groups.extend((!all.is_empty()).then_some(all)),
        Err(error) if all.len() == 1 => division.refused.push((0, error)),
        Err(_) => {
            let mut fitting = Vec::new();
            let mut keep = |piece: Piece| fitting.push(piece.positions[0]);
            division.refused =
                build_separately(circuit, &signals, all, &Start::Auto, &limits, &mut keep);
            // Neighbours in the netlist are the likeliest to want the same order.
            fitting.sort_unstable();
            pending.extend((!fitting.is_empty()).then_some(fitting));
        }
    }
    while let Some(mut group) = pending.pop() {
        if group.len() == 1 || try_build(&group, &limits).is_ok() {
            division.groups.push(group);
        } else {
            pending.extend([group.split_off(group.len() / 2), group]);
        }
    }
    division
}
