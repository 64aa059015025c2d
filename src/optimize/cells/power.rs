//! The toggles of gates under samples of the running design, and the power that they cost.

use super::gate_types::{GateEnergy, GateTypes};
use crate::optimize::mapped::{BLOCKS, Mapped, Node, Row, evaluate};
use crate::optimize::technology::Logic;
use crate::optimize::workload::Samples;
use crate::simulate::vectorised;
use crate::timing::NetTiming;

/// A net's values in some cycles, and in the cycles after those, twice.
pub(super) type Trace = [Row; 4];

pub(super) fn trace_of(gate: &Node, traces: &[Trace]) -> Trace {
    [0, 1, 2, 3].map(|at| evaluate(gate, |fanin| &traces[fanin as usize][at]))
}

pub(super) fn toggles_of(trace: &Trace) -> f32 {
    let changes = vectorised(
        #[inline(always)]
        || (trace[0] ^ trace[1]).count() + (trace[2] ^ trace[3]).count(),
    );
    changes as f32 / (2 * Row::LANES) as f32
}

/// How many different traces `samples` make.
pub(super) fn trace_count(samples: &Samples) -> usize {
    samples.blocks.len() / (4 * BLOCKS)
}

/// By node, under the part `number` of the paired `samples` of the variables.
pub(super) fn traces(logic: &Mapped, samples: &Samples, number: usize) -> Vec<Trace> {
    let blocks = &samples.blocks[number % trace_count(samples) * 4 * BLOCKS..];
    let mut traces = vec![[Row::ZERO; 4], [!Row::ZERO; 4]];
    traces.extend((0..logic.variable_count()).map(|variable| {
        let row = |first: usize| {
            crate::bits::Bits(std::array::from_fn(|word| {
                blocks[first + 2 * (word / 4)][variable].0[word % 4]
            }))
        };
        [0, 1, 2 * BLOCKS, 2 * BLOCKS + 1].map(row)
    }));
    logic.gates().for_each(|gate| traces.push(trace_of(&logic.nodes[gate], &traces)));
    traces
}

/// Turns energy into cost.
#[derive(Clone, Copy, Default)]
pub(super) struct PowerWeights {
    /// For a picojoule in each cycle, a watt, and a picofarad that changes in each cycle.
    pub energy: f32,
    pub leakage: f32,
    pub capacitance: f32,
}

impl PowerWeights {
    pub fn new(types: &GateTypes, frequency: f64, for_energy: f32) -> Self {
        let capacitance = for_energy * types.library.voltage.powi(2) / 2.0;
        Self { energy: for_energy, leakage: for_energy * (1e12 / frequency) as f32, capacitance }
    }

    /// Of a net and its driver.
    pub fn cost(&self, toggles: f32, net: &NetTiming, driver: &GateEnergy) -> f32 {
        let capacitance = (net.capacitance[0] + net.capacitance[1]) / 2.0;
        self.capacitance * toggles * capacitance
            + self.energy * driver.dynamic
            + self.leakage * driver.leakage
    }

    /// Of all nets and gates of `logic`, under all `samples`.
    pub fn total(
        &self,
        types: &GateTypes,
        logic: &Mapped,
        nets: &[NetTiming],
        samples: &Samples,
    ) -> f64 {
        let mut toggles = vec![0.0; logic.nodes.len()];
        for number in 0..trace_count(samples) {
            let traces = traces(logic, samples, number);
            toggles
                .iter_mut()
                .zip(&traces)
                .for_each(|(sum, trace)| *sum += toggles_of(trace) / trace_count(samples) as f32);
        }
        let cost = |(at, node): (usize, &Node)| {
            let input = |fanin: usize| {
                (toggles[node.fanins()[fanin] as usize], &nets[node.fanins()[fanin] as usize])
            };
            let driver =
                node.is_gate().then(|| types.of(node).energy(toggles[at], &nets[at], input));
            f64::from(self.cost(toggles[at], &nets[at], &driver.unwrap_or_default()))
        };
        logic.nodes.iter().enumerate().map(cost).sum()
    }
}
