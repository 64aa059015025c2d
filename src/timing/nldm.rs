//! The timing of one net by the non-linear delay model: its driver's tables at the input slews and its
//! load, and the Elmore delay of its wire. Pairs by edge have the rising one first.

use std::ops::{Add, Neg};

use crate::library::liberty::{CellPin, WireLoad};

/// The pins on a net.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Load {
    pub capacitance: [f32; 2],
    pub fanout: i32,
}

impl Load {
    pub fn of(pin: &CellPin) -> Self {
        Self { capacitance: pin.capacitance, fanout: 1 }
    }

    /// By edge, the capacitance with the wire's, and the wire's delay.
    #[inline]
    pub fn with_wire(self, wires: &WireLoad) -> ([f32; 2], [f32; 2]) {
        let (wire, resistance) = wires.of(self.fanout.max(0) as u32);
        let total = self.capacitance.map(|pins| pins.max(0.0) + wire);
        (total, total.map(|total| total * resistance))
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let capacitance = [0, 1].map(|edge| self.capacitance[edge] + other.capacitance[edge]);
        Self { capacitance, fanout: self.fanout + other.fanout }
    }
}

impl Neg for Load {
    type Output = Self;

    fn neg(self) -> Self {
        Self { capacitance: self.capacitance.map(|value| -value), fanout: -self.fanout }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NetTiming {
    pub load: Load,
    /// Of the pins and the wire.
    pub capacitance: [f32; 2],
    pub wire_delay: [f32; 2],
    /// At the loads. It is `NO_PATH` where nothing arrives.
    pub arrival: [f32; 2],
    /// How much later a smooth maximum over the driver's arcs is, which each nearly latest one raises.
    /// It scales the arcs' shares of criticality so that they sum to 1.
    pub softness: [f32; 2],
    /// The worst over the arcs, whichever is latest.
    pub slew: [f32; 2],
    /// The slopes of the driver's delay and slew against the load.
    pub delay_per_load: [f32; 2],
    pub slew_per_load: [f32; 2],
}

impl NetTiming {
    pub const NO_PATH: f32 = -1e6;
    /// Arcs that are earlier than the latest by more than this many temperatures are left out of the
    /// smooth maximum.
    const REACH: f32 = 8.0;

    /// A net that nothing drives.
    pub fn idle(load: Load, wires: &WireLoad) -> Self {
        let (capacitance, wire_delay) = load.with_wire(wires);
        let zero = [0.0; 2];
        Self {
            load,
            capacitance,
            wire_delay,
            arrival: [Self::NO_PATH; 2],
            softness: zero,
            slew: zero,
            delay_per_load: zero,
            slew_per_load: zero,
        }
    }

    pub fn is_reached(&self, edge: usize) -> bool {
        self.arrival[edge] > Self::NO_PATH / 2.0
    }

    pub fn worst_slew(&self) -> f32 {
        self.slew[0].max(self.slew[1])
    }

    /// Takes in the arcs that end at `pin`. `input` gives an arc's arrival and slew by pin and edge.
    /// Clocks are ideal. `smoothing` is the time over which a path fades from critical.
    #[inline]
    pub fn drive(
        &mut self,
        pin: &CellPin,
        smoothing: f32,
        input: impl Fn(usize, usize) -> (f32, f32),
    ) {
        let mut sums = [1.0f32; 2];
        for arc in &pin.arcs {
            let [start, edge] = arc.edges;
            let (arrival, slew) = if arc.is_launch { (0.0, 0.0) } else { input(arc.from, start) };
            if arrival < Self::NO_PATH / 2.0 {
                continue;
            }
            let reading = arc.grid.at(slew, self.capacitance[edge]);
            let arrival = arrival + reading.values[0] + self.wire_delay[edge];
            let lead = arrival - self.arrival[edge];
            let share = if lead.abs() < Self::REACH * smoothing {
                (-lead.abs() / smoothing).exp()
            } else {
                0.0
            };
            if lead > 0.0 {
                sums[edge] = 1.0 + sums[edge] * share;
                self.arrival[edge] = arrival;
                self.delay_per_load[edge] = reading.per_load[0];
            } else {
                sums[edge] += share;
            }
            if reading.values[1] > self.slew[edge] {
                self.slew[edge] = reading.values[1];
                self.slew_per_load[edge] = reading.per_load[1];
            }
        }
        self.softness = sums.map(|sum| if sum > 1.0 { smoothing * sum.ln() } else { 0.0 });
    }

    /// The same net under another load, to first order.
    #[inline]
    pub fn under(&self, load: Load, wires: &WireLoad) -> Self {
        let (capacitance, wire_delay) = load.with_wire(wires);
        let mut new = Self { load, capacitance, wire_delay, ..*self };
        for edge in 0..2 {
            let more = capacitance[edge] - self.capacitance[edge];
            new.arrival[edge] +=
                more * self.delay_per_load[edge] + wire_delay[edge] - self.wire_delay[edge];
            new.slew[edge] = (new.slew[edge] + more * self.slew_per_load[edge]).max(0.0);
        }
        new
    }
}
