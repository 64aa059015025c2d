//! Simulating a circuit that was converted or written out against its source.
//!
//! The gates are taken as they are, so this does not trust the conversion to AND gates either.

use fastrand::Rng;

use super::{Circuit, Gate, Signal};
use crate::bits::Bits;
use crate::error::quoted;
use crate::{Error, Result};

type Block = Bits<4>;

/// The share of ones in each block of patterns. Wide ANDs and ORs need patterns of mostly one value.
const DENSITIES: [f64; 8] = [0.5, 0.5, 0.5, 0.5, 0.25, 0.75, 0.0625, 0.9375];

/// Fails if random patterns tell a root of `result` from that of `source` at the same position.
pub(crate) fn simulate_against(source: &Circuit, result: &Circuit) -> Result<()> {
    let shape =
        |circuit: &Circuit| [circuit.inputs.len(), circuit.outputs.len(), circuit.latches.len()];
    if shape(source) != shape(result) {
        return Err(Error::internal("the result has other ports than its source"));
    }
    crate::memory::ensure(source.gates.len() + result.gates.len(), 2 * size_of::<Block>());
    let mut rng = Rng::with_seed(0);
    for density in DENSITIES {
        let variables: Vec<_> =
            source.variables().map(|_| Block::biased(&mut rng, density)).collect();
        let [wanted, found] = [source, result].map(|circuit| gate_values(circuit, &variables));
        for (ours, theirs) in source.roots().zip(result.roots()) {
            if Block::at(&wanted, ours.signal) != Block::at(&found, theirs.signal) {
                let name = quoted(&ours.name);
                return Err(Error::internal(format!(
                    "the result differs from its source at {name}"
                )));
            }
        }
    }
    Ok(())
}

fn gate_values(circuit: &Circuit, variables: &[Block]) -> Vec<Block> {
    let mut rows = Vec::with_capacity(circuit.gates.len());
    for (index, gate) in circuit.gates.iter().enumerate() {
        let value = |signal: Signal| Block::at(&rows, signal);
        rows.push(match *gate {
            Gate::And([a, b]) => value(a) & value(b),
            Gate::Xor([a, b]) => value(a) ^ value(b),
            Gate::Mux([select, high, low]) => {
                value(select) & value(high) | value(!select) & value(low)
            }
            _ => {
                circuit.variable_of_gate(index).map_or(Block::ZERO, |variable| variables[variable])
            }
        });
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_write_back_is_caught() {
        let mut source = Circuit::new("");
        let [a, b, c] = ["a", "b", "c"].map(|name| source.add_input(name));
        let sum = source.xor(a, b);
        let choice = source.mux(a, b, c);
        source.add_output("sum", sum);
        source.add_output("choice", choice);
        let rebuilt = |spoil: fn(&mut [Signal])| {
            source.with_logic(|result, variables| {
                let mut roots = source.add_in_ands(result, variables, &[sum, choice]);
                spoil(&mut roots);
                roots
            })
        };
        simulate_against(&source, &rebuilt(|_| ())).unwrap();
        let error = simulate_against(&source, &rebuilt(|roots| roots[1] = !roots[1])).unwrap_err();
        assert!(error.to_string().contains("`choice`"), "{error}");
        assert!(simulate_against(&source, &rebuilt(|roots| roots.swap(0, 1))).is_err());
    }
}
