//! Unknown values, as gate-level simulation shows them.
//!
//! Flip-flops and RAMs start at x, and logic such as `(q ^ d) ^ q` is right but never leaves x. This
//! module finds the states with an x that a design goes through, for the optimiser to respect, and
//! simulates a result beside its input to see that no output has become x.

mod machine;
mod rarity;
mod replay;
mod resets;
mod simulator;
mod states;
mod stimuli;
#[cfg(test)]
mod tests;
mod upsets;

use fastrand::Rng;
pub(crate) use machine::Machine;
use rarity::Rarity;
use replay::Replay;
use resets::Reset;
use rustc_hash::FxHashMap;
use simulator::Simulator;
pub(crate) use states::{StateBlock, States};
use stimuli::{Inputs, Stimulus, Style};

use upsets::Upsets;

use crate::format::Waveform;
use crate::simulate::{Bits, Lanes};
use crate::{Circuit, Error, Result};

/// The words of runs that are simulated at once.
pub(crate) const WORDS: usize = Lanes::LANES / 64;

const RESET_ALONE_CYCLES: usize = 16;
/// The batches of random runs whose states are all kept, and in which a result is compared with its input.
const CHECKED_STYLES: [Style; 2] = [Style::Fair, Style::Varied];
/// The checked runs have so many cycles, fewer the more gates there are. The other work is in proportion.
const CHECKED_CYCLES: [usize; 2] = [16, 48];
const CHECKED_GATE_CYCLES: usize = 60_000;
/// Of a further batch, the states of about so many cycles are all kept; more if words are written by upsets.
const SAMPLED_CYCLES: [usize; 2] = [2, 12];
/// The most states that are taken from a dump at a time.
const MAX_SINGLE_STATES: usize = 1 << 15;
/// The moments at the start of a dump whose states are kept.
const MAX_RECORDED_MOMENTS: usize = 1 << 16;

/// What was done to see that a result has no new x in gate-level simulation.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct XCheck {
    /// The inputs that were taken as resets, as `NAME=LEVEL`. It is proved that a flip-flop that one of
    /// them, or all together, brings out of x still comes out of it.
    pub resets: Vec<String>,
    /// The random runs from power-up in which no known output became x.
    pub runs: usize,
    /// The cycles of each run.
    pub cycles: usize,
    /// The moments of the dump that were replayed with no new x, if there is a dump.
    pub dump_moments: Option<usize>,
}

impl std::fmt::Display for XCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "No new x in {} simulated runs of {} cycles", self.runs, self.cycles)?;
        let resets: Vec<_> = self.resets.iter().map(|reset| crate::error::quoted(reset)).collect();
        match resets.is_empty() {
            true => write!(f, ", with no reset found")?,
            false => write!(f, ", with {} as reset", resets.join(", "))?,
        }
        if let Some(moments) = self.dump_moments {
            write!(f, ", nor in the dump's {moments} moments")?;
        }
        f.write_str(".")
    }
}

/// Where a result is x and its input is known.
pub(crate) struct NewX {
    /// The output or flip-flop.
    pub name: String,
    /// If it is in the dump, the moments up to there at which a further output or flip-flop had a new x.
    moments: Vec<usize>,
}

/// A design with all that is known of how it is tested.
pub(crate) struct Bench<'a> {
    machine: Machine,
    inputs: Inputs,
    resets: Vec<Reset>,
    /// So many of the first resets are named, or else the strongest.
    certain_resets: usize,
    waveform: Option<&'a Waveform>,
    has_second_phase: bool,
    /// The cycles of the checked runs.
    cycles: usize,
}

impl<'a> Bench<'a> {
    /// `None` if there is no dump and nothing can hold an x: the design has no register and no cell that
    /// is cut out. `circuit` has the inputs of `machine`.
    pub fn new(
        machine: Machine,
        circuit: &Circuit,
        named_resets: Vec<Reset>,
        named_clocks: &[usize],
        waveform: Option<&'a Waveform>,
    ) -> Option<Self> {
        let waveform = waveform.filter(|waveform| waveform.has_input.len() == machine.inputs.len());
        let has_source = !machine.registers.is_empty()
            || machine.inputs.iter().any(|input| input.is_cut_out)
            || machine.reads_undriven();
        (has_source || waveform.is_some()).then_some(())?;
        let is_reset = |input: usize| named_resets.iter().any(|reset| reset.0 == input);
        let inputs = Inputs::new(&machine, &circuit.clocks(named_clocks, is_reset).is_clock);
        let found = resets::find(&machine, &inputs, &named_resets);
        let certain_resets = named_resets.len().max(1);
        let resets = [named_resets, found].concat();
        let has_second_phase = inputs.has_second_phase(&machine);
        let cycles = (CHECKED_GATE_CYCLES / machine.logic.gates.len().max(1))
            .clamp(CHECKED_CYCLES[0], CHECKED_CYCLES[1]);
        Some(Self { machine, inputs, resets, certain_resets, waveform, has_second_phase, cycles })
    }

    /// The values of `nodes` in states that have an x.
    pub fn states(&self, nodes: Vec<u32>) -> States {
        let mut states = States::new(nodes);
        let lanes = Vec::from_iter(0..(2 + self.resets.len()).min(Lanes::LANES));
        self.run([&self.machine], Style::ResetAlone, 0, RESET_ALONE_CYCLES, |[simulator]| {
            lanes.iter().for_each(|&lane| states.add_one(&simulator.values, lane));
        });
        if let Some(waveform) = self.waveform {
            self.record_dump(waveform, &Vec::from_iter(0..MAX_RECORDED_MOMENTS), &mut states);
        }
        let mut rarity = Rarity::new(&self.machine);
        let mut late = Vec::new();
        for (seed, style) in (0..).zip(CHECKED_STYLES) {
            self.run([&self.machine], style, seed, self.cycles, |[simulator]| {
                if style == Style::Fair {
                    late.clone_from(&simulator.values);
                }
                rarity.count(&simulator.values, states.add_all(&simulator.values));
            });
        }
        let decided = resets::decided_registers(&self.machine, &self.inputs, &self.resets);
        self.search(&Upsets::new(&self.machine, &decided, &late), &mut rarity, &mut states);
        states
    }

    /// Adds a sample of the states of many further runs, and their rare states.
    fn search(&self, upsets: &Upsets, rarity: &mut Rarity, states: &mut States) {
        let mut simulator = Simulator::new(&self.machine);
        let most = states.len() + 5 * self.cycles * Lanes::LANES;
        // Each kind of batch has its style, whether its registers are upset, and its cycles.
        let kinds =
            [(Style::Driven, true, 64), (Style::Varied, false, 128), (Style::Fair, false, 256)];
        for (batch, &(style, is_upset, cycles)) in
            kinds.iter().cycle().take(self.cycles / 2).enumerate()
        {
            let mut rng = Rng::with_seed(!(batch as u64));
            let mut stimulus = self.stimulus(style, rng.u64(..));
            simulator.power_up(self.inputs.at_start(&self.machine, &stimulus.values), true);
            for cycle in 0..cycles {
                if is_upset && cycle % 4 == 2 {
                    upsets.apply(&mut simulator, &mut rng);
                }
                self.inputs.apply(&mut simulator, &stimulus.values);
                if rng.usize(..cycles)
                    < SAMPLED_CYCLES[usize::from(is_upset && upsets.has_unwritten_words())]
                {
                    rarity.count(&simulator.values, states.add_all(&simulator.values));
                } else if states.len() < most {
                    rarity.pick(&simulator.values, states);
                }
                if style == Style::Fair
                    && cycle > 8
                    && states.lanes_with_x(&simulator.values).is_zero()
                {
                    break;
                }
                self.inputs.tick(&mut simulator);
                stimulus.advance();
            }
        }
    }

    fn stimulus(&self, style: Style, seed: u64) -> Stimulus<'_> {
        let resets = (&self.resets[..], self.certain_resets);
        Stimulus::new(&self.machine, &self.inputs, resets, style, Rng::with_seed(seed))
    }

    /// Adds the states at `moments`, which ascend.
    fn record_dump(&self, waveform: &Waveform, moments: &[usize], states: &mut States) {
        let replay = Replay::new(waveform, &self.inputs);
        let most = states.len() + MAX_SINGLE_STATES;
        replay.run([&self.machine], |[simulator], moment| {
            if moments.binary_search(&moment).is_ok() {
                (0..replay.lanes()).for_each(|lane| states.add_one(&simulator.values, lane));
            }
            moments.last().is_some_and(|&last| moment < last) && states.len() <= most
        });
    }

    /// Runs `machines` side by side. `visit` sees them before each clock edge that a register reacts to.
    fn run<const COUNT: usize>(
        &self,
        machines: [&Machine; COUNT],
        style: Style,
        seed: u64,
        cycles: usize,
        mut visit: impl FnMut(&[Simulator<WORDS>; COUNT]),
    ) {
        let mut stimulus = self.stimulus(style, seed);
        let mut simulators = machines.map(Simulator::new);
        for simulator in &mut simulators {
            simulator.power_up(self.inputs.at_start(simulator.machine, &stimulus.values), true);
        }
        for _ in 0..cycles {
            simulators
                .iter_mut()
                .for_each(|simulator| self.inputs.apply(simulator, &stimulus.values));
            for level in [true, false] {
                if level || self.has_second_phase {
                    visit(&simulators);
                }
                simulators
                    .iter_mut()
                    .for_each(|simulator| self.inputs.set_clocks(simulator, level));
            }
            stimulus.advance();
        }
    }

    /// Simulates `result` beside the design, in the checked runs and on the dump.
    pub fn compare(&self, mut result: Machine) -> Result<std::result::Result<XCheck, NewX>> {
        result.take_order_of(&self.machine)?;
        let machines = [&self.machine, &result];
        let outputs = self.machine.outputs.iter().zip(&result.outputs);
        let outputs: Vec<_> = outputs.map(|(old, new)| (&*old.0, [old.1, new.1])).collect();
        let registers = self.machine.registers.iter().zip(&result.registers);
        let registers = registers.map(|(old, new)| (&*old.name, [old.state, new.state]));
        let all: Vec<_> = outputs.iter().copied().chain(registers).collect();
        let batches =
            (0..).zip(CHECKED_STYLES).map(|(seed, style)| (style, seed, self.cycles, &outputs));
        for (style, seed, cycles, points) in
            [(Style::ResetAlone, 0, RESET_ALONE_CYCLES, &all)].into_iter().chain(batches)
        {
            let mut first = None;
            self.run(machines, style, seed, cycles, |simulators| {
                first = first.or_else(|| losses(simulators, points).next().map(|loss| loss.0));
            });
            if let Some(name) = first {
                return Ok(Err(NewX { name: name.into(), moments: Vec::new() }));
            }
        }
        let Some(waveform) = self.waveform else { return Ok(Ok(self.plan())) };
        let replay = Replay::new(waveform, &self.inputs);
        let mut lost = None;
        replay.run(machines, |simulators, _| {
            lost = losses(simulators, &outputs).next().map(|loss| loss.0);
            lost.is_none()
        });
        let Some(name) = lost else { return Ok(Ok(self.plan())) };
        // An x can wait in a flip-flop for long before it reaches an output.
        let (mut moments, mut earlier) = (Vec::new(), Vec::new());
        replay.run(machines, |simulators, moment| {
            let now: Vec<_> = losses(simulators, &all).map(|loss| loss.0).collect();
            if now.iter().any(|name| !earlier.contains(name)) {
                moments.extend(moment.saturating_sub(1)..=moment);
            }
            earlier = now;
            losses(simulators, &outputs).next().is_none()
        });
        Ok(Err(NewX { name: name.into(), moments }))
    }

    /// What [`compare`](Self::compare) simulates.
    pub fn plan(&self) -> XCheck {
        let name = |&(input, level): &Reset| {
            format!("{}={}", self.machine.inputs[input].name, u8::from(level))
        };
        XCheck {
            resets: self.resets.iter().map(name).collect(),
            runs: CHECKED_STYLES.len() * Lanes::LANES,
            cycles: self.cycles,
            dump_moments: self.waveform.map(|waveform| waveform.moments().count()),
        }
    }

    /// Adds the states of the dump that led to `fault`, and returns whether any is new.
    pub fn add_states_before(&self, fault: &NewX, states: &mut States) -> bool {
        let before = states.singles();
        self.waveform.inspect(|waveform| self.record_dump(waveform, &fault.moments, states));
        states.singles() > before
    }
}

/// The named pairs of nodes that are known in the first simulator and x in the second, with the lanes.
fn losses<'a, const WIDTH: usize>(
    [old, new]: &[Simulator<WIDTH>; 2],
    points: &[(&'a str, [u32; 2])],
) -> impl Iterator<Item = (&'a str, Bits<WIDTH>)> {
    let lost = |&(name, [was, now]): &(&'a str, [u32; 2])| {
        (name, new.values[now as usize].lost_since(&old.values[was as usize]))
    };
    points.iter().map(lost).filter(|point| !point.1.is_zero())
}

impl Machine {
    /// Whether a gate reads a net that nothing drives.
    fn reads_undriven(&self) -> bool {
        let mut is_driven = vec![false; self.node_count];
        let gates = || self.logic.gates.iter();
        let driven =
            gates().map(|gate| gate.output).chain(self.inputs.iter().map(|input| input.node));
        driven.for_each(|node| is_driven[node as usize] = true);
        gates().flat_map(|gate| &gate.fanins).any(|&fanin| !is_driven[fanin as usize])
    }

    /// Puts the inputs, outputs and registers in the order in which `other` has their names.
    fn take_order_of(&mut self, other: &Self) -> Result<()> {
        fn sort<T>(own: &mut [T], others: &[T], name: fn(&T) -> &str) -> bool {
            let is_paired = |own: &[T]| own.iter().map(name).eq(others.iter().map(name));
            if !is_paired(own) {
                let places: FxHashMap<_, _> = others.iter().map(name).zip(0..).collect();
                own.sort_by_key(|item| places.get(name(item)).copied().unwrap_or(usize::MAX));
            }
            is_paired(own)
        }
        let is_paired = sort(&mut self.inputs, &other.inputs, |input| &input.name)
            && sort(&mut self.outputs, &other.outputs, |output| &output.0)
            && sort(&mut self.registers, &other.registers, |register| &register.name);
        is_paired.then_some(()).ok_or_else(|| Error::internal("the result has other ports"))
    }
}
