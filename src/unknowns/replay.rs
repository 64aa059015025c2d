//! Driving a machine with the inputs of a simulator's dump.

use fastrand::Rng;

use super::Machine;
use super::simulator::Simulator;
use super::stimuli::Inputs;
use crate::format::Waveform;
use crate::simulate::{Bits, Ternary};

/// An input that the dump lacks, such as a RAM's output, does something else in each of so many lanes.
const LANES: usize = 4;

pub(super) struct Replay<'a> {
    waveform: &'a Waveform,
    /// By signal of the waveform.
    is_clock: Vec<bool>,
    /// The inputs that the dump lacks, by port.
    missing: Vec<Vec<usize>>,
}

impl<'a> Replay<'a> {
    pub fn new(waveform: &'a Waveform, inputs: &Inputs) -> Self {
        let count = waveform.has_input.len();
        let mut is_clock = vec![false; count];
        inputs.clocks.iter().for_each(|&clock| is_clock[clock] = true);
        is_clock.push(true);
        let lacked = |port: &Vec<usize>| {
            Vec::from_iter(port.iter().copied().filter(|&input| !waveform.has_input[input]))
        };
        let missing = inputs.ports.iter().map(lacked).filter(|port| !port.is_empty()).collect();
        Self { waveform, is_clock, missing }
    }

    /// The lanes that differ from each other.
    pub fn lanes(&self) -> usize {
        if self.missing.is_empty() { 1 } else { LANES }
    }

    /// Runs `machines` side by side. `visit` sees them each time that they have settled, with the number
    /// of the dump's moment, and returns whether to go on.
    pub fn run<const COUNT: usize>(
        &self,
        machines: [&Machine; COUNT],
        mut visit: impl FnMut(&[Simulator<1>; COUNT], usize) -> bool,
    ) {
        let mut simulators = machines.map(Simulator::new);
        let mut rng = Rng::with_seed(0);
        let node = |machine: &Machine, signal: usize| {
            // A clock that the dump has under another name follows the dump's own clock.
            let followers = (0..machine.inputs.len())
                .filter(|&input| self.is_clock[input] && !self.waveform.has_input[input]);
            match machine.inputs.get(signal) {
                Some(input) => vec![input.node],
                None => followers
                    .map(|input| machine.inputs[input].node)
                    .chain([machine.global_clock])
                    .collect(),
            }
        };
        let nodes = machines
            .map(|machine| Vec::from_iter((0..self.is_clock.len()).map(|at| node(machine, at))));
        let mut changes = Vec::new();
        for (number, moment) in self.waveform.moments().enumerate() {
            // As with non-blocking assignments, an edge takes the data from before its moment.
            for are_clocks in [true, false] {
                changes.clear();
                let own = moment.clone().filter(|change| self.is_clock[change.0] == are_clocks);
                changes.extend(own.map(|(signal, value)| (signal, Ternary::uniform(value))));
                if !are_clocks {
                    self.draw_missing(&mut rng, &mut changes);
                }
                for (simulator, nodes) in simulators.iter_mut().zip(&nodes) {
                    let changes = changes.iter().flat_map(|&(signal, value)| {
                        nodes[signal].iter().map(move |&node| (node, value))
                    });
                    if number == 0 && are_clocks {
                        simulator.power_up(changes, true);
                    } else {
                        changes.for_each(|(node, value)| simulator.set(node, value));
                        simulator.settle();
                    }
                }
                if !changes.is_empty() && !visit(&simulators, number) {
                    return;
                }
            }
        }
    }

    /// A missing port is x in the first lane, 0 in the second, random in the third, and random or x in
    /// the fourth. The other lanes are as the second.
    fn draw_missing(&self, rng: &mut Rng, changes: &mut Vec<(usize, Ternary<1>)>) {
        for port in &self.missing {
            let unknown = Bits([0b0001 | u64::from(rng.u8(..8) == 0) << 3]);
            changes.extend(port.iter().map(|&input| {
                (input, Ternary::of(Bits([rng.u64(..) & 0b1100])).with(unknown, Ternary::X))
            }));
        }
    }
}
