//! Choosing the order to build in, by letting several builds race.

use super::structural::{sliced_orders, structural_orders};
use super::{Builder, Reordering};
use crate::circuit::{Circuit, Signal};
use crate::{ErrorKind, Limits, Result};

/// A build that needs more nodes than this may well have set out in the wrong order.
const SECOND_HEAT_NODES: usize = 300_000;
const SECOND_HEAT_WORK: u64 = 200_000_000;
/// A leader is hardly cut short for being slow, only for being large.
const LEADER_WORK: u64 = 10 * SECOND_HEAT_WORK;

/// Declaration order, or the stored order if the file held a BDD.
pub(super) fn file_order(circuit: &Circuit) -> Vec<usize> {
    let stored =
        circuit.stored_order.as_ref().filter(|order| order.len() == circuit.variable_count());
    stored.cloned().unwrap_or_else(|| (0..circuit.variable_count()).collect())
}

/// The first builder that finishes, or else the one that gets furthest: in a first heat with few
/// nodes, and in a second with more and with reordering.
pub(super) fn best_opening<'c>(
    circuit: &'c Circuit,
    signals: &[Signal],
    limits: &Limits,
) -> Result<Builder<'c>> {
    if circuit.stored_order.is_some() {
        return Builder::new(circuit, signals, &file_order(circuit));
    }
    let finishes = |builder: &mut Builder, reordering, nodes: usize, work| match builder.run(
        reordering,
        &limits.with_max_nodes(limits.nodes().min(nodes)),
        work,
    ) {
        Err(error) if error.kind() != ErrorKind::NodeLimit => Err(error),
        result => Ok(result.is_ok()),
    };
    let mut builders = Vec::new();
    let sliced = std::iter::once_with(|| sliced_orders(circuit, signals)).flatten();
    let plain = structural_orders(circuit, signals, None).into_iter().chain([file_order(circuit)]);
    for order in plain.chain(sliced) {
        let mut builder = Builder::new(circuit, signals, &order)?;
        let nodes = builder.first_threshold();
        // A small diagram can still be slow to build, as a long chain is from its wrong end.
        if finishes(&mut builder, Reordering::Never, nodes, 200 * nodes as u64)? {
            return Ok(builder);
        }
        builders.push(builder);
    }
    let by_progress = |builders: &mut [Builder]| {
        builders.sort_by_key(|builder| std::cmp::Reverse(builder.progress()))
    };
    by_progress(&mut builders);
    if limits.nodes() > SECOND_HEAT_NODES {
        for index in 0..builders.len() {
            let work = if index == 0 { LEADER_WORK } else { SECOND_HEAT_WORK };
            if finishes(&mut builders[index], Reordering::OnGrowth, SECOND_HEAT_NODES, work)? {
                return Ok(builders.swap_remove(index));
            }
        }
        by_progress(&mut builders);
        // The first of those that ran out of work, and not of nodes, gets a leader's turn too.
        if let Some(index) = builders.iter().position(|builder| builder.is_out_of_work())
            && finishes(&mut builders[index], Reordering::OnGrowth, SECOND_HEAT_NODES, LEADER_WORK)?
        {
            return Ok(builders.swap_remove(index));
        }
        by_progress(&mut builders);
    }
    Ok(builders.swap_remove(0))
}
