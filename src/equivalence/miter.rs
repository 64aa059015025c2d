//! Several circuits in one hashed AND graph, where equal structure is one node.

use crate::circuit::{Circuit, Graph, Signal};

pub(crate) struct Miter {
    pub(super) ands: Circuit,
    variables: Vec<Signal>,
}

impl Miter {
    pub fn new(variables: usize) -> Self {
        let mut ands = Circuit::new("");
        Self { variables: (0..variables).map(|_| ands.add_input("")).collect(), ands }
    }

    /// Adds `graph`, whose variables are the miter's, and returns its roots.
    pub fn add_graph(&mut self, graph: &Graph) -> Vec<Signal> {
        graph.add_to(&mut self.ands, &self.variables)
    }

    /// Adds `signals` of `circuit`, given the miter's variable for each of its own.
    pub fn add_circuit(
        &mut self,
        circuit: &Circuit,
        variables: impl Iterator<Item = usize>,
        signals: &[Signal],
    ) -> Vec<Signal> {
        let variables: Vec<_> = variables.map(|variable| self.variables[variable]).collect();
        circuit.add_in_ands(&mut self.ands, &variables, signals)
    }

    /// The logic of the `pairs` that hashing has not made equal. Each gives two roots in a row.
    pub(super) fn open_part(&self, pairs: impl Iterator<Item = (Signal, Signal)>) -> Graph {
        let roots: Vec<_> = pairs.filter(|(a, b)| a != b).flat_map(<[Signal; 2]>::from).collect();
        Graph::used_part(&self.ands, &roots).0
    }
}
