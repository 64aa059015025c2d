//! From a diagram to a circuit of multiplexers.

use crate::circuit::{Circuit, ConeWalker, Gate, Signal};
use crate::diagram::{Edge, is_complemented, target};
use crate::{Diagram, Result};

/// `circuit` with its logic replaced by one multiplexer for each inner node of `diagram`, which
/// holds its roots. Ports, latches, initial values and clocks stay as they are.
///
/// # Errors
/// If `diagram` does not have the circuit's variables and roots.
pub fn multiplexers(circuit: &Circuit, diagram: &Diagram) -> Result<Circuit> {
    diagram.check_fits(circuit.variable_count(), circuit.roots().count())?;
    let mut result = Circuit::new(circuit.name());
    let mut variables: Vec<_> =
        circuit.inputs.iter().map(|input| result.add_input(&input.name)).collect();
    variables.extend(circuit.latches.iter().map(|latch| result.add_latch(&latch.state.name, None)));

    let mut nodes = vec![Signal::TRUE];
    let signal =
        |nodes: &[Signal], edge: Edge| nodes[target(edge)].inverted_if(is_complemented(edge));
    for node in &diagram.nodes[1..] {
        let select = variables[diagram.variable_of(node)];
        nodes.push(result.push(Gate::Mux([
            select,
            signal(&nodes, node.high),
            signal(&nodes, node.low),
        ])));
    }
    // An output that is an input or a latch stays that very net, so that it can keep its name.
    let gates = &result.gates;
    let by_name = circuit.variables_by_name();
    let mut roots = diagram
        .roots
        .iter()
        .zip(circuit.roots())
        .map(|(&root, net)| {
            let root = signal(&nodes, root);
            let own = by_name.get(&*net.name).map(|&variable| variables[variable]);
            own.filter(|&own| {
                !root.is_inverted()
                    && gates[root.gate()] == Gate::Mux([own, Signal::TRUE, Signal::FALSE])
            })
            .unwrap_or(root)
        })
        .collect::<Vec<_>>()
        .into_iter();
    for (output, root) in circuit.outputs.iter().zip(&mut roots) {
        result.add_output(&output.name, root);
    }
    let copies = copy_clock_logic(circuit, &variables, &mut result);
    for ((latch, original), root) in result.latches.iter_mut().zip(&circuit.latches).zip(roots) {
        let state = latch.state.clone();
        *latch = crate::circuit::Latch { state, ..original.clone() };
        latch.next.signal = root;
        if let Some(clock) = latch.control.as_mut().and_then(|control| control.signal.as_mut()) {
            *clock = copies[clock.gate()].inverted_if(clock.is_inverted());
        }
    }
    Ok(result)
}

/// Gated clocks keep their gates, since other logic could glitch. Returns the copy of each gate.
fn copy_clock_logic(circuit: &Circuit, variables: &[Signal], result: &mut Circuit) -> Vec<Signal> {
    let clocks = circuit.latches.iter().filter_map(|latch| latch.control.as_ref()?.signal);
    let mut copies = vec![Signal::FALSE; circuit.gates.len()];
    for gate in ConeWalker::new(circuit).cone(clocks) {
        copies[gate] = match circuit.variable_of_gate(gate) {
            Some(variable) => variables[variable],
            None => result.copy_gate(circuit.gates[gate], |fanin| copies[fanin]),
        };
    }
    copies
}
