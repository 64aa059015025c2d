//! A state machine as a flat list of steps over few slots, so that its values stay in cache.

use std::ops::Range;

use crate::circuit::{Graph, Signal};

/// The gates between two draws of the inputs that they are the first to read.
const STRETCH_GATES: usize = 256;

/// Latches on one clock, fed by logic over them and over inputs that are drawn anew in each cycle.
#[derive(Clone)]
pub(crate) struct Machine {
    /// Its variables are the inputs and then the latches. Its roots are the next states, and then
    /// whatever is watched.
    pub graph: Graph,
    /// The probability that each input is 1, and that each latch starts at 1.
    pub inputs: Vec<f64>,
    pub initial: Vec<f64>,
}

impl Machine {
    /// The nodes of the latches.
    pub fn latches(&self) -> Range<usize> {
        1 + self.inputs.len()..self.graph.first_gate
    }

    pub fn next_state(&self, latch: usize) -> Signal {
        self.graph.roots[latch - self.latches().start]
    }

    pub fn watched(&self) -> &[Signal] {
        &self.graph.roots[self.initial.len()..]
    }

    /// The nodes that `node` follows from, in this cycle or for a latch in the one before.
    pub fn sources(&self, node: usize) -> impl Iterator<Item = usize> {
        let next = self.latches().contains(&node).then(|| self.next_state(node));
        let fanins = (node >= self.graph.first_gate).then(|| self.graph.fanins[node]);
        next.into_iter().chain(fanins.into_iter().flatten()).map(Signal::gate)
    }
}

#[derive(Default)]
pub(super) struct Stretch {
    /// Slots, each with the probability of its input.
    pub draws: Vec<(u32, f64)>,
    /// A slot, and the two signals of slots whose AND it gets.
    pub gates: Vec<(u32, [Signal; 2])>,
}

/// Slot 0 is the constant, and the latches come next.
pub(crate) struct Program {
    pub(super) stretches: Vec<Stretch>,
    pub(super) slots: usize,
    /// The machine's roots as signals of slots, as far as they are kept.
    pub(super) roots: Vec<Signal>,
    pub(super) latches: usize,
    /// The nodes in the order in which a cycle comes to them.
    pub nodes: Vec<usize>,
}

impl Program {
    /// With `keeps_watched`, the watched signals can be read after each cycle.
    pub fn new(machine: &Machine, keeps_watched: bool) -> Self {
        let graph = &machine.graph;
        let latches = machine.initial.len();
        let kept = if keeps_watched { &graph.roots[..] } else { &graph.roots[..latches] };
        let mut loads = vec![0_u32; graph.fanins.len()];
        let pins =
            graph.fanins[graph.first_gate..].iter().flatten().chain(kept).map(|pin| pin.gate());
        pins.chain(machine.latches()).for_each(|node| loads[node] += 1);
        let mut this = Self {
            stretches: Vec::new(),
            slots: 1 + latches,
            roots: Vec::new(),
            latches,
            nodes: machine.latches().collect(),
        };
        let mut places = vec![Signal::FALSE; graph.fanins.len()];
        let mut free = Vec::new();
        machine.latches().zip(1..).for_each(|(node, slot)| places[node] = Signal::of_gate(slot));
        let gates: Vec<_> = graph.gates().collect();
        for gates in gates.chunks(STRETCH_GATES).chain([&[][..]]) {
            let mut stretch = Stretch::default();
            let last = if gates.is_empty() { &graph.roots[..] } else { &[] };
            for node in
                gates.iter().flat_map(|&gate| &graph.fanins[gate]).chain(last).map(|pin| pin.gate())
            {
                if (1..machine.latches().start).contains(&node) && places[node] == Signal::FALSE {
                    places[node] = this.slot_for(node, &mut free);
                    stretch.draws.push((places[node].gate() as u32, machine.inputs[node - 1]));
                }
            }
            for &gate in gates {
                let fanins = graph.fanins[gate].map(|fanin| fanin.through(&places));
                for fanin in graph.fanins[gate].map(Signal::gate) {
                    loads[fanin] -= 1;
                    free.extend((loads[fanin] == 0).then_some(places[fanin]));
                }
                places[gate] = this.slot_for(gate, &mut free);
                free.extend((loads[gate] == 0).then_some(places[gate]));
                stretch.gates.push((places[gate].gate() as u32, fanins));
            }
            this.stretches.push(stretch);
        }
        this.roots = kept.iter().map(|root| root.through(&places)).collect();
        this
    }

    fn slot_for(&mut self, node: usize, free: &mut Vec<Signal>) -> Signal {
        self.nodes.push(node);
        free.pop().unwrap_or_else(|| {
            self.slots += 1;
            Signal::of_gate(self.slots - 1)
        })
    }
}
