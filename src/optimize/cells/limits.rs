//! The most load, slew and fanout that a net may have.

use super::parameters::PARAMETERS;
use crate::library::liberty::CellPin;
use crate::timing::NetTiming;

/// In that order.
#[derive(Clone, Copy)]
pub(super) struct NetLimits(pub [f32; 3]);

impl NetLimits {
    pub const NONE: Self = Self([f32::INFINITY; 3]);

    pub fn of_pin(pin: &CellPin) -> Self {
        let is_input = pin.direction == crate::netlist::Direction::Input;
        Self([if is_input { f32::INFINITY } else { pin.max_load }, pin.max_slew, f32::INFINITY])
    }

    /// Those that `net` just meets.
    pub fn reached(net: &NetTiming) -> Self {
        Self([net.capacitance[0].max(net.capacitance[1]), net.worst_slew(), net.load.fanout as f32])
    }

    pub fn zip(self, other: Self, join: impl Fn(f32, f32) -> f32) -> Self {
        Self([0, 1, 2].map(|at| join(self.0[at], other.0[at])))
    }

    pub fn are_met(self, net: &NetTiming) -> bool {
        Self::reached(net).0.iter().zip(self.0).all(|(&value, limit)| value <= limit * (1.0 + 1e-5))
    }

    /// What it costs that `net` is near them or past them.
    #[inline]
    pub fn cost(self, net: &NetTiming) -> f32 {
        let [load, slew, fanout] = Self::reached(net).0;
        let margin = PARAMETERS.limit_margin;
        let near = |value: f32, limit: f32| (value / limit - margin).max(0.0) / (1.0 - margin);
        PARAMETERS.limit_cost
            * (near(load, self.0[0]) + near(slew, self.0[1]) + (fanout - self.0[2]).max(0.0))
    }
}
