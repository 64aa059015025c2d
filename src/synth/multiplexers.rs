//! From a diagram to a circuit of multiplexers.

use crate::circuit::simulate_against;
use crate::circuit::{Circuit, Gate, Net, Signal};
use crate::diagram::{Edge, is_complemented, target};
use crate::{Diagram, Result};

/// `circuit` with its logic replaced by one multiplexer for each inner node of `diagram`, which
/// holds its roots. Ports, latches, initial values and clocks stay as they are.
///
/// # Errors
/// If `diagram` does not have the circuit's variables and roots, or simulation shows that it holds
/// other functions.
pub fn multiplexers(circuit: &Circuit, diagram: &Diagram) -> Result<Circuit> {
    circuit.interface.check_whole()?;
    diagram.check_fits(circuit.variable_count(), circuit.roots().count())?;
    let by_name = circuit.variables_by_name();
    crate::memory::guard(|| {
        let result = circuit.with_logic(|result, variables| {
            let roots = add_multiplexers(result, diagram, variables);
            // An output that is an input or a latch stays that very net, so that it can keep its name.
            let keep_own = |(root, net): (Signal, &Net)| {
                let is_same = |&own: &Signal| {
                    !root.is_inverted()
                        && result.gates[root.gate()]
                            == Gate::Mux([own, Signal::TRUE, Signal::FALSE])
                };
                by_name
                    .get(&*net.name)
                    .map(|&variable| variables[variable])
                    .filter(is_same)
                    .unwrap_or(root)
            };
            roots.into_iter().zip(circuit.roots()).map(keep_own).collect()
        });
        simulate_against(circuit, &result)?;
        Ok(result)
    })
}

/// Adds a multiplexer for each inner node, even where a child is constant, and returns the roots.
pub(super) fn add_multiplexers(
    circuit: &mut Circuit,
    diagram: &Diagram,
    variables: &[Signal],
) -> Vec<Signal> {
    let mut nodes = vec![Signal::TRUE];
    let signal =
        |nodes: &[Signal], edge: Edge| nodes[target(edge)].inverted_if(is_complemented(edge));
    for node in &diagram.nodes[1..] {
        let select = variables[diagram.variable_of(node)];
        nodes.push(circuit.push(Gate::Mux([
            select,
            signal(&nodes, node.high),
            signal(&nodes, node.low),
        ])));
    }
    diagram.roots.iter().map(|&root| signal(&nodes, root)).collect()
}
