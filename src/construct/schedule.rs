//! In what order the operands of wide gates are combined.

use super::network::{Kind, Network};
use crate::circuit::Signal;
use crate::diagram::inverse;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Schedule {
    /// Neighbours in the order first, and then neighbouring results.
    Tree,
    /// From the bottom of the order up, into one result that holds every constraint so far.
    Upward,
}

/// An operand, and the first and last level that it reads.
#[derive(Clone, Copy)]
struct Operand {
    signal: Signal,
    top: usize,
    bottom: usize,
}

/// Whether some gate has so many operands that the way to combine them decides the work.
pub(super) fn has_wide_gate(network: &Network) -> bool {
    network.logic().any(|gate| network.operands(gate).len() > 32)
}

/// `network` with no gate wider than the builder's operations, for a build in `order`.
pub(super) fn paired(network: &Network, order: &[usize], schedule: Schedule) -> Network {
    let mut spans = vec![(usize::MAX, 0)];
    spans.extend(inverse(order).into_iter().map(|level| (level, level)));
    network.rebuilt(|result, gate, copies| {
        let mut operands: Vec<_> = (network.fanins(gate).zip(copies))
            .map(|(fanin, &signal)| Operand { signal, top: spans[fanin].0, bottom: spans[fanin].1 })
            .collect();
        let top = operands.iter().map(|operand| operand.top).min();
        let bottom = operands.iter().map(|operand| operand.bottom).max();
        spans.push((top.unwrap_or(usize::MAX), bottom.unwrap_or(0)));
        operands.sort_by_key(|operand| (std::cmp::Reverse(operand.top), operand.bottom));
        match network.kind(gate) {
            Kind::And if copies.len() > 2 && schedule == Schedule::Tree => tree(result, &operands),
            Kind::And if copies.len() > 2 => upward(result, &operands),
            Kind::AtMostOne => at_most_one(result, &operands),
            kind => result.push(kind, copies),
        }
    })
}

fn tree(result: &mut Network, operands: &[Operand]) -> Signal {
    if let [only] = operands {
        return only.signal;
    }
    let (lower, upper) = operands.split_at(operands.len() / 2);
    let halves = [tree(result, lower), tree(result, upper)];
    result.and(&halves)
}

fn upward(result: &mut Network, operands: &[Operand]) -> Signal {
    let mut all = None;
    for bucket in operands.chunk_by(|a, b| a.top == b.top) {
        let next = tree(result, bucket);
        all = Some(all.map_or(next, |all| result.and(&[all, next])));
    }
    all.unwrap_or(Signal::TRUE)
}

fn at_most_one(result: &mut Network, operands: &[Operand]) -> Signal {
    let mut none = Signal::TRUE;
    let mut at_most_one = Signal::TRUE;
    for operand in operands {
        at_most_one = result.push(Kind::Mux, &[operand.signal, none, at_most_one]);
        none = result.and(&[!operand.signal, none]);
    }
    at_most_one
}
