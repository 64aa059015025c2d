//! Gates as writers print them: a multiplexer with a constant child is something simpler.

use crate::circuit::{Circuit, ConeWalker, Control, Gate, Signal};

/// A gate on operands that are not constant, unless it is a wire.
pub(super) enum Shape {
    Wire(Signal),
    And([Signal; 2]),
    Or([Signal; 2]),
    Xor([Signal; 2]),
    Mux([Signal; 3]),
}

/// The logic gates that roots, clocks and asynchronous controls depend on, each after its fanins.
pub(super) fn shapes(circuit: &Circuit) -> impl Iterator<Item = (usize, Shape)> {
    let clocks = circuit
        .latches
        .iter()
        .filter_map(|latch| latch.control.as_ref())
        .flat_map(Control::signals);
    let mut gates =
        ConeWalker::new(circuit).cone(circuit.roots().map(|root| root.signal).chain(clocks));
    gates.sort_unstable();
    gates.into_iter().filter_map(|gate| {
        let shape = match circuit.gates[gate] {
            Gate::And(fanins) => Shape::And(fanins),
            Gate::Xor(fanins) => Shape::Xor(fanins),
            Gate::Mux([select, high, low]) => match (high, low) {
                (Signal::TRUE, Signal::FALSE) => Shape::Wire(select),
                (Signal::FALSE, Signal::TRUE) => Shape::Wire(!select),
                (Signal::TRUE, _) => Shape::Or([select, low]),
                (Signal::FALSE, _) => Shape::And([!select, low]),
                (_, Signal::TRUE) => Shape::Or([!select, high]),
                (_, Signal::FALSE) => Shape::And([select, high]),
                _ if high == !low => Shape::Xor([select, low]),
                _ => Shape::Mux([select, high, low]),
            },
            Gate::False | Gate::Input(_) | Gate::Latch(_) => return None,
        };
        Some((gate, shape))
    })
}

/// For a format that has no asynchronous sets and resets.
pub(super) fn warn_of_asynchronous(circuit: &Circuit, format: &str) {
    if circuit
        .latches
        .iter()
        .any(|latch| latch.control.as_ref().is_some_and(|control| control.asynchronous.is_some()))
    {
        log::warn!(
            "asynchronous sets and resets are taken as synchronous, since {format} has no others; Verilog keeps them"
        );
    }
}
