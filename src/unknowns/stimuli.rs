//! Random inputs in three values, of the kinds that test benches give.

use fastrand::Rng;

use super::resets::Reset;
use super::simulator::Simulator;
use super::{Machine, WORDS};
use crate::simulate::{Lanes, Ternary};

pub(super) type Value = Ternary<WORDS>;

/// A narrower port is taken as a control.
const MIN_DATA_BITS: usize = 4;

/// `name` without the index of its bit.
pub(super) fn bus_of(name: &str) -> &str {
    name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(name, |parts| parts.0)
}

/// A design's inputs, by their places in its circuit.
pub(super) struct Inputs {
    pub clocks: Vec<usize>,
    /// The other inputs, by the port or pin that they are bits of.
    pub ports: Vec<Vec<usize>>,
}

impl Inputs {
    pub fn new(machine: &Machine, is_clock: &[bool]) -> Self {
        let (clocks, others): (Vec<_>, Vec<_>) =
            (0..machine.inputs.len()).partition(|&input| is_clock[input]);
        let port = |input: usize| bus_of(&machine.inputs[input].name);
        let ports = others.chunk_by(|&a, &b| port(a) == port(b)).map(Vec::from).collect();
        Self { clocks, ports }
    }

    fn clock_nodes(&self, machine: &Machine) -> impl Iterator<Item = u32> {
        self.clocks.iter().map(|&input| machine.inputs[input].node).chain([machine.global_clock])
    }

    /// The node of each input with its value, where the clocks are low.
    pub fn at_start(
        &self,
        machine: &Machine,
        values: &[Value],
    ) -> impl Iterator<Item = (u32, Value)> {
        let low = self.clock_nodes(machine).map(|node| (node, Value::uniform(Some(false))));
        machine.inputs.iter().map(|input| input.node).zip(values.iter().copied()).chain(low)
    }

    /// Gives all but the clocks their `values`.
    pub fn apply(&self, simulator: &mut Simulator<WORDS>, values: &[Value]) {
        for &input in self.ports.iter().flatten() {
            simulator.set(simulator.machine.inputs[input].node, values[input]);
        }
        simulator.settle();
    }

    pub fn set_clocks(&self, simulator: &mut Simulator<WORDS>, level: bool) {
        for node in self.clock_nodes(simulator.machine) {
            simulator.set(node, Value::uniform(Some(level)));
        }
        simulator.settle();
    }

    /// One pulse on all clocks.
    pub fn tick(&self, simulator: &mut Simulator<WORDS>) {
        self.set_clocks(simulator, true);
        self.set_clocks(simulator, false);
    }

    /// Whether a register can take a value at another time than the rising edge of the clocks.
    pub fn has_second_phase(&self, machine: &Machine) -> bool {
        let mut simulator = Simulator::new(machine);
        simulator.power_up(self.at_start(machine, &[]), false);
        let can_be_high = |node: u32| !simulator.values[node as usize].0[1].is_zero();
        machine.registers.iter().any(|register| !register.is_edge || can_be_high(register.clock))
    }
}

/// What the inputs do in a batch of runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Each reset alone, or all together, stays active, and all other inputs are x. That stands for
    /// any values of theirs, so what holds in these runs is proved.
    ResetAlone,
    /// After the resets, each input is a fair coin.
    Fair,
    /// Ports also rest at 0 or 1, hold their values, or are x at times.
    Varied,
    /// The same, but only the outputs of cells that are cut out are ever x.
    Driven,
}

/// The lanes in which one port has each habit.
struct Habits {
    mostly_low: Lanes,
    mostly_high: Lanes,
    held: Lanes,
    /// The port is x in half of the cycles, in few, or until the resets end.
    often_x: Lanes,
    seldom_x: Lanes,
    x_at_first: Lanes,
}

/// The inputs of a batch of runs, cycle by cycle.
pub(super) struct Stimulus<'a> {
    inputs: &'a Inputs,
    style: Style,
    /// By port.
    habits: Vec<Habits>,
    /// Each reset, and the lanes in which it acts as one. In the others it is a plain input.
    resets: Vec<(Reset, Lanes)>,
    /// The lanes in which the resets are still active.
    resetting: Lanes,
    cycle: usize,
    ones: Vec<Lanes>,
    /// By input, in the present cycle.
    pub values: Vec<Value>,
    rng: Rng,
}

impl<'a> Stimulus<'a> {
    /// The first `certain` of `resets` are used in nearly all runs, and the others in half of them.
    pub fn new(
        machine: &Machine,
        inputs: &'a Inputs,
        (resets, certain): (&[Reset], usize),
        style: Style,
        mut rng: Rng,
    ) -> Self {
        let is_varied = matches!(style, Style::Varied | Style::Driven);
        let [with_all, with_certain, with_x_ports, with_x_cells] =
            [0.4, 0.9, if style == Style::Varied { 0.5 } else { 0.0 }, 0.8]
                .map(|share| Lanes::biased(&mut rng, share));
        let mut habit = |port: &Vec<usize>| {
            let mut share =
                |share: f64| Lanes::biased(&mut rng, if is_varied { share } else { 0.0 });
            let [mostly_low, mostly_high, held] = [0.25, 0.15, 0.25].map(&mut share);
            // Benches leave data undriven far more often than controls.
            let [often_x, seldom_x, x_at_first] =
                if port.len() >= MIN_DATA_BITS { [0.2, 0.2, 0.5] } else { [0.0, 0.0, 0.3] }
                    .map(|lanes| share(lanes) & with_x_ports);
            let mut habits =
                Habits { mostly_low, mostly_high, held, often_x, seldom_x, x_at_first };
            if machine.inputs[port[0]].is_cut_out {
                let often = Lanes::counting(0);
                (habits.often_x, habits.seldom_x) = (with_x_cells & often, with_x_cells & !often);
                habits.x_at_first = with_x_cells;
            }
            habits
        };
        let habits = inputs.ports.iter().map(&mut habit).collect();
        let lanes = |at: usize| match style {
            Style::ResetAlone => {
                // The first lane has the certain resets, the next ones one each, and the rest all.
                let mut lanes = !Lanes::ZERO;
                lanes.set(0, at < certain);
                (1..=resets.len().min(Lanes::LANES - 2))
                    .for_each(|lane| lanes.set(lane, lane == at + 1));
                lanes
            }
            _ if at < certain => with_all | with_certain,
            _ => with_all | Lanes::biased(&mut rng, 0.1),
        };
        let mut this = Self {
            inputs,
            style,
            habits,
            resets: resets.iter().copied().zip((0..).map(lanes)).collect(),
            resetting: !Lanes::ZERO,
            cycle: 0,
            ones: vec![Lanes::ZERO; machine.inputs.len()],
            values: vec![Value::X; machine.inputs.len()],
            rng,
        };
        this.advance();
        this
    }

    /// Moves on to the next cycle.
    pub fn advance(&mut self) {
        if self.style != Style::ResetAlone {
            // A reset lasts for 1, 2, 4 or 8 cycles.
            if self.cycle.is_power_of_two() {
                let ending = if self.cycle < 8 { 0.2 } else { 1.0 };
                self.resetting = self.resetting & !Lanes::biased(&mut self.rng, ending);
            }
            self.draw();
        }
        for &((input, level), lanes) in &self.resets {
            let value = Value::of(self.resetting.inverted_if(!level));
            self.values[input] = self.values[input].with(lanes, value);
        }
        self.cycle += 1;
    }

    fn draw(&mut self) {
        let rng = &mut self.rng;
        for (port, habits) in self.inputs.ports.iter().zip(&self.habits) {
            let [is_active, is_fresh, is_x] = [(); 3].map(|()| Lanes::biased(rng, 0.125));
            let unknown = habits.often_x & Lanes::random(rng)
                | habits.seldom_x & is_x
                | habits.x_at_first & self.resetting;
            let [low, high] =
                [habits.mostly_low, habits.mostly_high].map(|lanes| lanes & !is_active);
            let held = if self.cycle == 0 { Lanes::ZERO } else { habits.held & !is_fresh };
            for &input in port {
                let fresh = (Lanes::random(rng) | high) & !low;
                self.ones[input] = self.ones[input] & held | fresh & !held;
                self.values[input] = Value::of(self.ones[input]).with(unknown, Value::X);
            }
        }
    }
}
