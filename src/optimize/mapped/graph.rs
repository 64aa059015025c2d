//! Combinational logic whose gates are LUTs, dedicated multiplexers or standard cells.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Signal};
use crate::equivalence::Miter;
use crate::netlist::Net;
use crate::optimize::technology::Logic;
use crate::simulate::TernaryLogic;
use crate::table::{self, MAX_VARIABLES, Table, VARIABLES};
use crate::{Result, graph};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::optimize) struct Node {
    pub table: Table,
    slots: [u32; MAX_VARIABLES],
    count: u8,
    /// So many of the first fanins must stay, used or not, for the LUT to pack with a carry.
    pub pinned: u8,
    /// `LUT`, the level of a dedicated multiplexer, `FIRST_CELL` plus a cell's number, or a marker.
    pub kind: u16,
    /// Whether it has a dedicated wire to its readers, so that nothing else may come to read it.
    pub is_private: bool,
    /// The net of the module whose function it still has.
    pub origin: Option<Net>,
    /// The instance of the module that it descends from.
    pub source: u32,
}

impl Node {
    pub const LUT: u16 = 0;
    pub const FIRST_CELL: u16 = 8;
    /// No gate, but another name for its one fanin.
    pub const WIRE: u16 = u16::MAX - 3;
    /// A constant or variable.
    pub const INPUT: u16 = u16::MAX - 2;
    /// What reads an output of a window. Its `source` is the output's number.
    pub const PORT: u16 = u16::MAX - 1;
    pub const FREE: u16 = u16::MAX;

    pub fn new(kind: u16, table: Table, fanins: &[u32]) -> Self {
        let mut slots = [0; MAX_VARIABLES];
        slots[..fanins.len()].copy_from_slice(fanins);
        Self {
            table,
            slots,
            count: fanins.len() as u8,
            pinned: 0,
            kind,
            is_private: false,
            origin: None,
            source: 0,
        }
    }

    pub fn input() -> Self {
        Self::new(Self::INPUT, 0, &[])
    }

    pub fn wire(fanin: u32) -> Self {
        Self::new(Self::WIRE, VARIABLES[0], &[fanin])
    }

    #[inline(always)]
    pub fn fanins(&self) -> &[u32] {
        &self.slots[..self.count as usize]
    }

    pub fn fanins_mut(&mut self) -> &mut [u32] {
        &mut self.slots[..self.count as usize]
    }

    pub fn is_gate(&self) -> bool {
        self.kind < Self::WIRE
    }

    pub fn is_mux(&self) -> bool {
        (1..Self::FIRST_CELL).contains(&self.kind)
    }

    /// The same with another kind, table and fanins.
    pub fn rebuilt(self, kind: u16, table: Table, fanins: &[u32]) -> Self {
        let Self { slots, count, .. } = Self::new(kind, table, fanins);
        Self { kind, table, slots, count, ..self }
    }

    pub fn renumbered(mut self, new: impl Fn(u32) -> u32) -> Self {
        self.fanins_mut().iter_mut().for_each(|fanin| *fanin = new(*fanin));
        self
    }

    /// Its function as a table over `variables`, which hold all its fanins but the constants.
    pub fn table_over(&self, variables: &[u32]) -> Table {
        let input = |fanin: &u32| match variables.iter().position(|other| other == fanin) {
            Some(at) if *fanin > 1 => VARIABLES[at],
            _ => Table::from(*fanin == 1).wrapping_neg(),
        };
        let inputs: arrayvec::ArrayVec<_, MAX_VARIABLES> =
            self.fanins().iter().map(input).collect();
        table::composed(self.table, &inputs)
    }

    /// A LUT without constant, repeated and unused fanins, or a wire if no more is left.
    fn simplified(self) -> Self {
        let table = self.table_over(self.fanins());
        let used = (0..self.count as usize)
            .filter(|&at| at < self.pinned as usize || table::depends(table, at));
        let fanins: Vec<_> = used.map(|at| self.slots[at]).collect();
        let table = self.table_over(&fanins);
        match fanins[..] {
            _ if self.is_private => self.rebuilt(self.kind, table, &fanins),
            _ if table == 0 || table == !0 => Self::wire(table as u32 & 1),
            [fanin] if table == VARIABLES[0] && self.pinned == 0 => Self::wire(fanin),
            _ => self.rebuilt(self.kind, table, &fanins),
        }
    }
}

#[derive(Clone)]
pub(in crate::optimize) struct Mapped {
    /// The constants 0 and 1, the variables, and then each gate after its fanins.
    pub nodes: Vec<Node>,
    pub first_gate: usize,
    pub roots: Vec<u32>,
}

impl Mapped {
    pub const FIRST_VARIABLE: usize = 2;

    pub fn variable_count(&self) -> usize {
        self.first_gate - Self::FIRST_VARIABLE
    }

    /// From gates in any order, which may be wires or unused. Fails if they form a loop.
    pub fn tidied(nodes: &[Node], first_gate: usize, roots: &[u32]) -> Result<Self> {
        let reads = |node: usize| nodes[node].fanins().iter().map(|&fanin| fanin as usize);
        let mut sorted = nodes[..first_gate].to_vec();
        let mut copies: Vec<_> = (0..nodes.len() as u32).collect();
        for at in
            graph::topological_order(nodes.len(), reads)?.into_iter().filter(|&at| at >= first_gate)
        {
            let mut node = nodes[at].renumbered(|fanin| copies[fanin as usize]);
            if node.kind == Node::LUT {
                node = node.simplified();
            }
            copies[at] = if node.kind == Node::WIRE { node.slots[0] } else { sorted.len() as u32 };
            sorted.extend((node.kind != Node::WIRE).then_some(node));
        }
        let roots = roots.iter().map(|&root| copies[root as usize]).collect();
        Ok(Self { nodes: sorted, first_gate, roots }.used_part())
    }

    fn used_part(mut self) -> Self {
        let mut is_used = vec![false; self.nodes.len()];
        is_used[..self.first_gate].fill(true);
        self.roots.iter().for_each(|&root| is_used[root as usize] = true);
        for gate in self.gates().rev() {
            if is_used[gate] {
                self.nodes[gate].fanins().iter().for_each(|&fanin| is_used[fanin as usize] = true);
            }
        }
        let mut copies = vec![0; self.nodes.len()];
        let mut count = 0;
        for at in (0..self.nodes.len()).filter(|&at| is_used[at]) {
            copies[at] = count as u32;
            self.nodes[count] = self.nodes[at].renumbered(|fanin| copies[fanin as usize]);
            count += 1;
        }
        self.nodes.truncate(count);
        self.roots.iter_mut().for_each(|root| *root = copies[*root as usize]);
        self
    }

    /// For each node, the pins of gates that it drives.
    pub fn loads(&self) -> Vec<u32> {
        let mut loads = vec![0; self.nodes.len()];
        self.nodes.iter().flat_map(Node::fanins).for_each(|&fanin| loads[fanin as usize] += 1);
        loads
    }

    /// Adds the gates to `circuit` over `variables`, and returns all nodes.
    pub fn add_to(&self, circuit: &mut Circuit, variables: &[Signal]) -> Vec<Signal> {
        let mut signals = [&[Signal::FALSE, Signal::TRUE], variables].concat();
        for node in &self.nodes[self.first_gate..] {
            let inputs: Vec<_> =
                node.fanins().iter().map(|&fanin| signals[fanin as usize]).collect();
            let bits: Vec<_> = (0..1 << inputs.len()).map(|at| node.table >> at & 1 == 1).collect();
            signals.push(circuit.lookup(&inputs, &bits));
        }
        signals
    }

    /// The logic as a circuit with an input for each variable, and the signal of each node.
    pub fn to_circuit(&self) -> (Circuit, Vec<Signal>) {
        let mut circuit = Circuit::new("");
        let variables: Vec<_> = (0..self.variable_count()).map(|_| circuit.add_input("")).collect();
        let signals = self.add_to(&mut circuit, &variables);
        (circuit, signals)
    }

    /// Adds the logic to `miter`, and returns all nodes.
    pub fn add_to_miter(&self, miter: &mut Miter) -> Vec<Signal> {
        let (circuit, signals) = self.to_circuit();
        miter.add_circuit(&circuit, 0..self.variable_count(), &signals)
    }
}

impl Logic for Mapped {
    const FIRST_VARIABLE: usize = Self::FIRST_VARIABLE;

    fn root_nodes(&self) -> impl Iterator<Item = usize> {
        self.roots.iter().map(|&root| root as usize)
    }

    fn ternary(&self) -> TernaryLogic {
        let mut logic = TernaryLogic::default();
        logic.add(0, 0, []);
        logic.add(1, !0, []);
        for (gate, node) in (self.first_gate as u32..).zip(&self.nodes[self.first_gate..]) {
            logic.add(gate, node.table, node.fanins().iter().copied());
        }
        logic
    }

    fn gates(&self) -> Range<usize> {
        self.first_gate..self.nodes.len()
    }

    fn fanins(&self, gate: usize) -> impl Iterator<Item = usize> {
        self.nodes[gate].fanins().iter().map(|&fanin| fanin as usize)
    }

    /// The nets that keep their names are proved as the roots are.
    fn miter(&self, later: &Self) -> Option<(Miter, Vec<(Signal, Signal)>)> {
        (self.roots.len() == later.roots.len()).then_some(())?;
        let mut miter = Miter::new(self.variable_count());
        let [old, new] = [self, later].map(|logic| logic.add_to_miter(&mut miter));
        let roots = self.roots.iter().zip(&later.roots);
        let mut pairs: Vec<_> = roots.map(|(&a, &b)| (old[a as usize], new[b as usize])).collect();
        let named: FxHashMap<_, _> =
            self.gates().filter_map(|gate| Some((self.nodes[gate].origin?, old[gate]))).collect();
        for gate in later.gates() {
            if let Some(origin) = later.nodes[gate].origin {
                pairs.push((*named.get(&origin)?, new[gate]));
            }
        }
        Some((miter, pairs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tidying_drops_wires_and_idle_pins_and_refuses_a_loop() {
        let [a, b, c, d, ..] = VARIABLES;
        let mut nodes = vec![Node::input(); 4];
        // x & 1 & (x through a wire) ^ y, and a gate that nothing reads.
        nodes.extend([
            Node::new(Node::LUT, (a & b & c) ^ d, &[2, 1, 5, 3]),
            Node::wire(2),
            Node::new(Node::LUT, a | b, &[2, 3]),
        ]);
        let tidy = Mapped::tidied(&nodes, 4, &[4, 5]).unwrap();
        assert_eq!(tidy.nodes[4..], [Node::new(Node::LUT, a ^ b, &[2, 3])]);
        assert_eq!(tidy.roots, [4, 2]);
        nodes[5] = Node::wire(4);
        assert!(Mapped::tidied(&nodes, 4, &[4]).is_err());
    }
}
