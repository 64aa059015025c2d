//! Builds BDDs with CUDD's own operations, as the paper did.

use super::network::{Kind, Network};
use super::schedule::{Schedule, paired};
use super::{Start, fixed_order, structural_orders};
use crate::circuit::{Circuit, Signal};
use crate::cudd::{Bdd, Heuristic, Manager};
use crate::{Error, ErrorKind, Limits, Result};

/// CUDD's own default for the first automatic reordering.
const FIRST_SIFTING: usize = 4004;

impl Manager {
    /// A new manager with the variables of `circuit`, and `signals` built in it gate by gate.
    /// [`Start::Auto`] is a depth-first order, which CUDD sifts whenever the nodes have doubled.
    ///
    /// # Errors
    /// If a limit is reached, or `start` does not list every variable once.
    pub fn build(
        circuit: &Circuit,
        signals: &[Signal],
        start: &Start,
        limits: &Limits,
    ) -> Result<(Self, Vec<Bdd>)> {
        if signals.iter().any(|signal| signal.gate() >= circuit.gates.len()) {
            return Err(Error::usage("a signal belongs to another circuit"));
        }
        crate::memory::guard(|| {
            let network = Network::of(circuit, signals);
            let order = fixed_order(circuit, start)?
                .unwrap_or_else(|| structural_orders(&network, None).swap_remove(0));
            let manager = Self::new(&order, limits)?;
            let network = paired(&network.widened(), &order, Schedule::Tree);
            let roots = build_gates(&manager, &network, *start == Start::Auto, limits)?;
            Ok((manager, roots))
        })
    }
}

fn build_gates(
    manager: &Manager,
    network: &Network,
    may_sift: bool,
    limits: &Limits,
) -> Result<Vec<Bdd>> {
    let mut readers = network.reader_counts();
    let mut values = vec![manager.constant(false)];
    for variable in 0..network.variables {
        values.push(manager.variable(variable)?);
    }
    let value = |values: &[Bdd], signal: &Signal| {
        values[signal.gate()].complemented_if(signal.is_inverted())
    };
    let mut threshold = if may_sift { FIRST_SIFTING } else { usize::MAX };
    for gate in network.logic() {
        limits.check()?;
        let operands: Vec<_> =
            network.operands(gate).iter().map(|signal| value(&values, signal)).collect();
        let apply = || match network.kind(gate) {
            Kind::Xor => operands[0].xor(&operands[1]),
            Kind::Mux => operands[0].ite(&operands[1], &operands[2]),
            _ => operands[0].and(&operands[1]),
        };
        values.push(match apply() {
            Err(error) if may_sift && error.kind() == ErrorKind::NodeLimit => {
                manager.reduce(Heuristic::Sift, 0).and_then(|()| apply())
            }
            built => built,
        }?);
        drop(operands);
        for fanin in network.fanins(gate) {
            readers[fanin] -= 1;
            if readers[fanin] == 0 {
                values[fanin] = manager.constant(false);
            }
        }
        if manager.live_nodes() > threshold {
            manager.reduce(Heuristic::Sift, 0)?;
            threshold = threshold.max(2 * manager.live_nodes());
        }
    }
    Ok(network.roots.iter().map(|root| value(&values, root)).collect())
}
