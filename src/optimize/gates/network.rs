//! A window's gates in a form that can be changed in place, with readers and levels.

use std::ops::Range;

use super::schedule::Position;
use super::signatures::Block;
use super::window::Window;
use crate::Result;
use crate::circuit::Graph;
use crate::circuit::Signal;

/// Pin `2 * node + side` reads `fanins[node][side]`. The constant has no pins, so 0 ends a list.
const END: u32 = 0;
/// The level of a free node, which thereby is too late for any use.
pub(super) const FREE: i32 = i32::MAX;

/// Nodes are the constant, the outputs, the inputs and the gates. An output is an AND with 1.
pub(super) struct Network {
    pub fanins: Vec<[Signal; 2]>,
    /// The pins that read each node.
    pub loads: Vec<u32>,
    pub levels: Vec<i32>,
    pub inputs: Range<usize>,
    /// No node from here on is in use.
    pub end: usize,
    /// For each group of nodes, the inputs and the gates in use.
    pub nets: Vec<Block>,
    deadlines: Vec<i32>,
    /// Those of the outputs and the inputs.
    positions: Vec<Position>,
    first_reader: Vec<u32>,
    /// For each pin, the one before and the one after it among the readers of its net.
    links: Vec<[u32; 2]>,
    free: Vec<u32>,
}

impl Network {
    pub fn new(window: &Window) -> Self {
        let first_input = 1 + window.outputs.len();
        let inputs = first_input..first_input + window.inputs.len();
        let capacity = inputs.end + window.logic.gates().len() * 5 / 4 + 32;
        let mut levels = vec![0; capacity];
        levels[inputs.clone()].copy_from_slice(&window.arrivals);
        let mut network = Self {
            fanins: vec![[Signal::FALSE; 2]; capacity],
            loads: vec![0; capacity],
            levels,
            end: inputs.end,
            inputs,
            nets: vec![Block::ZERO; capacity.div_ceil(Block::LANES)],
            deadlines: window.deadlines.clone(),
            positions: window.positions.clone(),
            first_reader: vec![END; capacity],
            links: vec![[END; 2]; 2 * capacity],
            free: Vec::new(),
        };
        let offset = 2 * (network.inputs.start as u32 - 1);
        let moved = |signal: Signal| Signal(signal.0 + offset * u32::from(!signal.is_constant()));
        for input in network.inputs.clone() {
            network.mark(input, true);
        }
        for gate in window.logic.gates() {
            network.add(window.logic.fanins[gate].map(moved));
        }
        for (output, &root) in network.outputs().zip(&window.logic.roots) {
            network.connect(output, [moved(root), Signal::TRUE]);
        }
        network
    }

    pub fn to_graph(&self) -> Result<Graph> {
        let mut order = Vec::new();
        self.sort(&mut order);
        // A node that gets no number stays past the end, which `Graph::new` refuses.
        let mut copies = vec![Signal::of_gate(self.end); self.end];
        copies[0] = Signal::FALSE;
        for (number, node) in
            (1..).zip(self.inputs.clone().chain(order.iter().map(|&gate| gate as usize)))
        {
            copies[node] = Signal::of_gate(number);
        }
        let first_gate = 1 + self.inputs.len();
        let mut fanins = vec![[Signal::FALSE; 2]; first_gate];
        fanins.extend(
            order
                .iter()
                .map(|&gate| self.fanins[gate as usize].map(|fanin| fanin.through(&copies))),
        );
        let roots = self.outputs().map(|output| self.fanins[output][0].through(&copies)).collect();
        Graph::new(fanins, first_gate, roots)
    }

    /// Fills `order` with the gates, each after its fanins.
    pub fn sort(&self, order: &mut Vec<u32>) {
        fn visit(network: &Network, node: usize, is_seen: &mut [bool], order: &mut Vec<u32>) {
            let is_in_use = network.is_gate(node) && network.levels[node] != FREE;
            if is_in_use && !std::mem::replace(&mut is_seen[node], true) {
                for fanin in network.fanins[node] {
                    visit(network, fanin.gate(), is_seen, order);
                }
                order.push(node as u32);
            }
        }
        order.clear();
        let mut is_seen = vec![false; self.end];
        for output in self.outputs() {
            visit(self, self.fanins[output][0].gate(), &mut is_seen, order);
        }
    }

    pub fn capacity(&self) -> usize {
        self.fanins.len()
    }

    /// How many more gates fit.
    pub fn room(&self) -> usize {
        self.capacity() - self.end + self.free.len()
    }

    pub fn gate_count(&self) -> usize {
        self.end - self.inputs.end - self.free.len()
    }

    pub fn outputs(&self) -> Range<usize> {
        1..self.inputs.start
    }

    pub fn is_gate(&self, node: usize) -> bool {
        node >= self.inputs.end
    }

    /// The last level that `node` should have, if it is an output.
    pub fn deadline(&self, node: usize) -> Option<i32> {
        self.deadlines.get(node.wrapping_sub(1)).map(|deadline| deadline + 1)
    }

    /// Whether the readers of `gate` may read `node` instead. A wire from an input to an output must
    /// go to a higher position, or it could close a loop with another window.
    pub fn may_replace(&self, gate: usize, node: usize) -> bool {
        let position = |port: usize| self.positions[port - 1];
        let mut outputs = self.readers(gate).filter(|&reader| !self.is_gate(reader));
        !self.inputs.contains(&node) || outputs.all(|output| position(node) < position(output))
    }

    #[inline(always)]
    pub fn readers(&self, node: usize) -> impl Iterator<Item = usize> {
        let mut pin = self.first_reader[node];
        std::iter::from_fn(move || {
            let reader = (pin != END).then_some(pin as usize / 2)?;
            pin = self.links[pin as usize][1];
            Some(reader)
        })
    }

    /// The gate that reads `a` and `b`, if it is among the first few readers of one.
    pub fn find(&self, a: Signal, b: Signal) -> Option<usize> {
        let rarer = if self.loads[a.gate()] <= self.loads[b.gate()] { a } else { b };
        self.readers(rarer.gate()).take(12).find(|&gate| self.reads(gate, a, b))
    }

    pub fn reads(&self, gate: usize, a: Signal, b: Signal) -> bool {
        self.fanins[gate] == [a, b] || self.fanins[gate] == [b, a]
    }

    pub fn add(&mut self, fanins: [Signal; 2]) -> usize {
        let gate = self.free.pop().map_or(self.end, |gate| gate as usize);
        self.end = self.end.max(gate + 1);
        self.connect(gate, fanins);
        self.mark(gate, true);
        gate
    }

    /// Has the readers of `gate` read `signal`, and frees what is then unused. Their levels are left.
    pub fn replace(&mut self, gate: usize, signal: Signal) {
        while self.first_reader[gate] != END {
            let pin = self.first_reader[gate] as usize;
            let old = self.unlink(pin);
            self.link(pin, signal.inverted_if(old.is_inverted()));
        }
        self.release(gate);
    }

    #[inline(always)]
    pub fn update_level(&mut self, node: usize) {
        let [a, b] = self.fanins[node];
        self.levels[node] = 1 + self.levels[a.gate()].max(self.levels[b.gate()]);
    }

    /// Frees `node` if it is a gate that nothing reads, and so on down.
    pub fn release(&mut self, node: usize) {
        if self.is_gate(node) && self.loads[node] == 0 && self.levels[node] != FREE {
            self.levels[node] = FREE;
            self.mark(node, false);
            self.free.push(node as u32);
            for pin in [2 * node, 2 * node + 1] {
                let fanin = self.unlink(pin);
                self.release(fanin.gate());
            }
        }
    }

    fn mark(&mut self, node: usize, is_used: bool) {
        self.nets[node / Block::LANES].set(node % Block::LANES, is_used);
    }

    fn connect(&mut self, node: usize, [a, b]: [Signal; 2]) {
        self.link(2 * node, a);
        self.link(2 * node + 1, b);
        self.update_level(node);
    }

    fn link(&mut self, pin: usize, signal: Signal) {
        self.fanins[pin / 2][pin % 2] = signal;
        self.loads[signal.gate()] += 1;
        let next = std::mem::replace(&mut self.first_reader[signal.gate()], pin as u32);
        self.links[pin] = [END, next];
        self.links[next as usize][0] = pin as u32;
    }

    fn unlink(&mut self, pin: usize) -> Signal {
        let (signal, [before, after]) = (self.fanins[pin / 2][pin % 2], self.links[pin]);
        self.loads[signal.gate()] -= 1;
        self.links[after as usize][0] = before;
        match before {
            END => self.first_reader[signal.gate()] = after,
            _ => self.links[before as usize][1] = after,
        }
        signal
    }
}
