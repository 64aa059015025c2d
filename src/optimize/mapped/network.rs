//! A window's gates in a form that can be changed in place, with readers and arrival times.

use arrayvec::ArrayVec;

use super::{Delays, Mapped, Node, Schedule, Window};
use crate::Result;
use crate::optimize::technology::Logic;
use crate::timing::Time;

/// A few new gates that could stand in for an old one. Gate `k` is node `capacity + k` of the network.
#[derive(Clone, Default)]
pub(in crate::optimize) struct Recipe {
    pub gates: ArrayVec<Node, { Recipe::MAX_GATES }>,
    pub root: u32,
    /// If there are any, `root` is the inverse of the old gate, and these stand in for all its readers.
    pub readers: Vec<(u32, Node)>,
}

impl Recipe {
    pub const MAX_GATES: usize = 15;
}

/// Nodes are those of the window's logic, then a port for each output, and then room for more gates.
pub(in crate::optimize) struct Network<'a> {
    pub nodes: Vec<Node>,
    /// A reader is listed once for each of its pins.
    pub readers: Vec<Vec<u32>>,
    /// These go on past the nodes, for the gates of a recipe.
    pub arrivals: Vec<Time>,
    /// By output.
    pub deadlines: Vec<Time>,
    pub first_gate: usize,
    pub ports: std::ops::Range<usize>,
    pub delays: &'a Delays,
    free: Vec<u32>,
}

impl<'a> Network<'a> {
    pub fn new(window: &Window, schedule: &Schedule, delays: &'a Delays) -> Self {
        let logic = &window.logic;
        let mut nodes = logic.nodes.clone();
        for (output, &root) in (0..).zip(&logic.roots) {
            nodes.push(Node::new(Node::PORT, crate::table::VARIABLES[0], &[root]));
            nodes[logic.nodes.len() + output as usize].source = output;
        }
        let ports = logic.nodes.len()..nodes.len();
        let capacity = ports.end + logic.gates().len() / 4 + 2 * Recipe::MAX_GATES;
        nodes.resize(capacity, Node::new(Node::FREE, 0, &[]));
        let mut this = Self {
            nodes,
            readers: vec![Vec::new(); capacity],
            arrivals: vec![Time::NO_PATH; capacity + Recipe::MAX_GATES],
            deadlines: window.outputs.iter().map(|&output| schedule.deadlines[output]).collect(),
            first_gate: logic.first_gate,
            free: (ports.end as u32..capacity as u32).rev().collect(),
            ports,
            delays,
        };
        for (node, &input) in (Mapped::FIRST_VARIABLE..).zip(&window.inputs) {
            this.arrivals[node] = schedule.arrivals[input];
        }
        (this.first_gate..this.ports.end).for_each(|node| this.link(node as u32));
        this
    }

    pub fn to_logic(&self) -> Result<Mapped> {
        let roots: Vec<_> = self.ports.clone().map(|port| self.nodes[port].fanins()[0]).collect();
        Mapped::tidied(&self.nodes, self.first_gate, &roots)
    }

    /// Fills `order` with the gates and ports, each after its fanins.
    pub fn sort(&self, order: &mut Vec<u32>) {
        fn visit(network: &Network, node: u32, is_seen: &mut [bool], order: &mut Vec<u32>) {
            if node as usize >= network.first_gate
                && !std::mem::replace(&mut is_seen[node as usize], true)
            {
                network
                    .node(node)
                    .fanins()
                    .iter()
                    .for_each(|&fanin| visit(network, fanin, is_seen, order));
                order.push(node);
            }
        }
        order.clear();
        let mut is_seen = vec![false; self.capacity()];
        self.ports.clone().for_each(|port| visit(self, port as u32, &mut is_seen, order));
    }

    pub fn capacity(&self) -> usize {
        self.nodes.len()
    }

    /// Whether any recipe fits.
    pub fn has_room(&self) -> bool {
        self.free.len() >= Recipe::MAX_GATES
    }

    #[inline(always)]
    pub fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline(always)]
    pub fn readers(&self, node: u32) -> &[u32] {
        self.readers.get(node as usize).map_or(&[], |readers| readers)
    }

    /// The outputs that `node` drives.
    pub fn outputs_of(&self, node: u32) -> impl Iterator<Item = usize> {
        let ports = self
            .readers(node)
            .iter()
            .map(|&reader| reader as usize)
            .filter(|reader| self.ports.contains(reader));
        ports.map(|port| port - self.ports.start)
    }

    pub fn is_output(&self, node: u32) -> bool {
        self.outputs_of(node).next().is_some()
    }

    pub fn update_arrival(&mut self, node: u32) {
        self.arrivals[node as usize] =
            self.delays.arrival(&self.nodes[node as usize], &self.arrivals);
    }

    /// Puts `recipe` in place of `gate` and frees what is then unused. Returns the nodes that its gates
    /// and its root have become. The arrivals of the readers are left.
    pub fn replace(
        &mut self,
        gate: u32,
        recipe: &Recipe,
    ) -> (ArrayVec<u32, { Recipe::MAX_GATES }>, u32) {
        let first = self.capacity() as u32;
        let mut added = ArrayVec::new();
        let placed = |added: &[u32], node: u32| {
            node.checked_sub(first).map_or(node, |new| added[new as usize])
        };
        for new in &recipe.gates {
            let node = self.free.pop().expect("the caller has asked for room");
            self.nodes[node as usize] = new.renumbered(|fanin| placed(&added, fanin));
            self.nodes[node as usize].source = self.node(gate).source;
            self.link(node);
            added.push(node);
        }
        let root = placed(&added, recipe.root);
        // These read the same nets as before, if in another order.
        for &(reader, new) in &recipe.readers {
            self.nodes[reader as usize] = new;
        }
        for reader in std::mem::take(&mut self.readers[gate as usize]) {
            let node = &mut self.nodes[reader as usize];
            *node = node.renumbered(|fanin| if fanin == gate { root } else { fanin });
            self.readers[root as usize].push(reader);
        }
        self.release(gate);
        added.iter().rev().for_each(|&node| self.release(node));
        (added, root)
    }

    fn link(&mut self, node: u32) {
        for &fanin in self.nodes[node as usize].fanins() {
            self.readers[fanin as usize].push(node);
        }
        self.update_arrival(node);
    }

    /// Frees `node` if it is a gate that nothing reads, and so on down.
    fn release(&mut self, node: u32) {
        if self.node(node).is_gate() && self.readers(node).is_empty() {
            let old =
                std::mem::replace(&mut self.nodes[node as usize], Node::new(Node::FREE, 0, &[]));
            self.free.push(node);
            for &fanin in old.fanins() {
                let readers = &mut self.readers[fanin as usize];
                let at = readers.iter().position(|&reader| reader == node);
                readers.swap_remove(at.expect("each pin is listed"));
                self.release(fanin);
            }
        }
    }
}
