//! What delay costs on each net, as in Lagrangian relaxation (Chen, Chu and Wong 1999). Each endpoint
//! has a multiplier, and these flow back through the arcs, mostly through the latest.

use std::ops::AddAssign;

use super::NetTiming;
use crate::library::liberty::CellPin;

/// By edge. A net that is late by `smoothing` more has e times the flow.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Criticality {
    /// The cost of a nanosecond's delay.
    pub flow: [f64; 2],
    /// That of a nanosecond's slew, through the delays of the readers.
    pub slew_flow: [f64; 2],
    /// The same through the readers' own slews, which paths from their other pins suffer too.
    pub slew_cost: [f64; 2],
}

impl AddAssign for Criticality {
    fn add_assign(&mut self, other: Self) {
        self.add_times(&other, 1.0);
    }
}

impl Criticality {
    #[inline]
    pub fn add_times(&mut self, other: &Self, times: f64) {
        for edge in 0..2 {
            self.flow[edge] += times * other.flow[edge];
            self.slew_flow[edge] += times * other.slew_flow[edge];
            self.slew_cost[edge] += times * other.slew_cost[edge];
        }
    }

    pub fn total_flow(&self) -> f64 {
        self.flow[0] + self.flow[1]
    }

    /// Hands `share` each arc's part, with the pin that it starts at. `self` and `timing` are those of
    /// the net at `pin`, and `input` is as for [`NetTiming::drive`].
    #[inline]
    pub fn pass_back(
        &self,
        pin: &CellPin,
        timing: &NetTiming,
        smoothing: f32,
        input: impl Fn(usize, usize) -> (f32, f32),
        mut share: impl FnMut(usize, &Self),
    ) {
        for arc in pin.arcs.iter().filter(|arc| !arc.is_launch) {
            let [start, edge] = arc.edges;
            let (arrival, slew) = input(arc.from, start);
            let reading = arc.grid.at(slew, timing.capacitance[edge]);
            let lead = arrival + reading.values[0] + timing.wire_delay[edge]
                - timing.arrival[edge]
                - timing.softness[edge];
            let mut part = Self::default();
            part.flow[start] = self.flow[edge] * f64::from(lead.min(0.0) / smoothing).exp();
            part.slew_flow[start] = part.flow[start] * f64::from(reading.per_slew[0]);
            if reading.values[1] >= timing.slew[edge] {
                part.slew_cost[start] = (self.slew_flow[edge] + self.slew_cost[edge])
                    * f64::from(reading.per_slew[1].max(0.0));
            }
            share(arc.from, &part);
        }
    }

    /// What it costs that the net has the timing `new` in place of `old`.
    #[inline]
    pub fn cost(&self, old: &NetTiming, new: &NetTiming, smoothing: f32) -> f32 {
        /// A change of slew delays a reader by no more than itself.
        const MAX_SLOPE: f64 = 1.0;
        let mut cost = 0.0;
        for edge in (0..2).filter(|&edge| old.is_reached(edge)) {
            let slower = f64::from(new.slew[edge] - old.slew[edge]);
            cost += self.slew_cost[edge].max(0.0) * slower;
            if self.flow[edge] > 0.0 {
                let later = new.arrival[edge] - old.arrival[edge];
                let slope = (self.slew_flow[edge] / self.flow[edge]).clamp(0.0, MAX_SLOPE);
                let steps = (f64::from(later) + slope * slower) / f64::from(smoothing);
                cost += self.flow[edge] * f64::from(smoothing) * (steps.min(700.0).exp() - 1.0);
            }
        }
        cost.min(1e30) as f32
    }
}
