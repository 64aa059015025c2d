//! A time for each net that crosses between windows, which both sides hold to.
//!
//! The argument of [the gates' schedule](crate::optimize::gates) holds here too: the result is right
//! if it has no loop. Each net gets a level that rises strictly along every gate and every path through
//! a staying cell, and a window's output may only depend on inputs of lower levels. The lane
//! [`Time::POSITION`] carries that, for gates and plain wires alike.
//!
//! A net never gains a path from a clock that had none to it, so no new crossing of clocks appears.

use rustc_hash::FxHashMap;

use super::{Mapped, Node};
use crate::netlist::Net;
use crate::optimize::MaxDelay;
use crate::timing::Time;
use crate::{Result, graph};

/// By kind of node, the picoseconds from its first two pins and from its others. Further kinds take none.
#[derive(Clone, Default)]
pub(in crate::optimize) struct Delays(pub Vec<[i32; 2]>);

impl Delays {
    #[inline(always)]
    pub fn of(&self, kind: u16, pin: usize) -> i32 {
        self.0.get(kind as usize).map_or(0, |delays| delays[usize::from(pin >= 2)])
    }

    #[inline(always)]
    pub fn arrival(&self, node: &Node, arrivals: &[Time]) -> Time {
        let through =
            |(pin, &fanin): (usize, &u32)| arrivals[fanin as usize].plus(self.of(node.kind, pin));
        node.fanins().iter().enumerate().map(through).fold(Time::NO_PATH, Time::max)
    }
}

pub(in crate::optimize) struct Endpoint {
    pub root: usize,
    /// What captures it. With `None`, the path goes on where we cannot see.
    pub clock: Option<Net>,
    pub setup: i32,
}

/// The timing of the ports and the cells that stay.
#[derive(Default)]
pub(in crate::optimize) struct Paths {
    /// By variable: when it is launched, and the roots that it follows with their delays.
    pub launches: Vec<Time>,
    pub arcs: Vec<Vec<(usize, i32)>>,
    pub endpoints: Vec<Endpoint>,
}

impl Paths {
    pub fn new(variables: usize) -> Self {
        Self { launches: vec![Time::NO_PATH; variables], ..Self::default() }
    }

    /// Takes all delays away, and leaves only what depends on what.
    pub fn without_delays(mut self) -> Self {
        self.arcs.iter_mut().flatten().for_each(|arc| arc.1 = 0);
        self
    }

    /// The nodes that `node` follows, each with its delay.
    fn edges<'a>(
        &'a self,
        logic: &'a Mapped,
        delays: &'a Delays,
        node: usize,
    ) -> impl Iterator<Item = (usize, i32)> + 'a {
        let gate = &logic.nodes[node];
        let arcs = self.arcs.get(node.wrapping_sub(Mapped::FIRST_VARIABLE)).into_iter().flatten();
        let pins = gate
            .fanins()
            .iter()
            .enumerate()
            .map(|(pin, &fanin)| (fanin as usize, delays.of(gate.kind, pin)));
        arcs.map(|&(root, delay)| (logic.roots[root] as usize, delay)).chain(pins)
    }

    /// The nodes in topological order, and the arrival of each with its level as the position.
    pub fn arrivals(&self, logic: &Mapped, delays: &Delays) -> Result<(Vec<usize>, Vec<Time>)> {
        let order = graph::topological_order(logic.nodes.len(), |node| {
            self.edges(logic, delays, node).map(|edge| edge.0)
        })?;
        let mut arrivals = vec![Time::NO_PATH; logic.nodes.len()];
        arrivals[Mapped::FIRST_VARIABLE..logic.first_gate].copy_from_slice(&self.launches);
        for &node in &order {
            let edges = self.edges(logic, delays, node);
            let mut time = edges
                .fold(arrivals[node], |time, (from, delay)| time.max(arrivals[from].plus(delay)));
            time.0[Time::POSITION] =
                (time.0[Time::POSITION] + 1).max(i32::from(node >= logic.first_gate));
            arrivals[node] = time;
        }
        Ok((order, arrivals))
    }

    fn ends<'a>(
        &'a self,
        logic: &'a Mapped,
        arrivals: &'a [Time],
    ) -> impl Iterator<Item = (&'a Endpoint, Time)> {
        self.endpoints
            .iter()
            .map(|end| (end, arrivals[logic.roots[end.root] as usize].plus(end.setup)))
    }

    /// The longest path.
    pub fn delay(&self, logic: &Mapped, delays: &Delays) -> Result<i32> {
        let arrivals = self.arrivals(logic, delays)?.1;
        Ok(self.ends(logic, &arrivals).map(|end| end.1.latest()).max().unwrap_or(0))
    }

    /// By root, when it is required. Each pair of a launching and a capturing clock is bounded by its
    /// own longest path in `start`. Paths that we see only in part are bounded one by one.
    pub fn required(&self, start: &Mapped, delays: &Delays, bound: MaxDelay) -> Result<Vec<Time>> {
        let arrivals = self.arrivals(start, delays)?.1;
        let mut longest: FxHashMap<Option<Net>, Time> = FxHashMap::default();
        for (end, time) in self.ends(start, &arrivals) {
            longest
                .entry(end.clock)
                .and_modify(|longest| *longest = longest.max(time))
                .or_insert(time);
        }
        let mut required = vec![Time::UNBOUNDED; start.roots.len()];
        for (end, time) in self.ends(start, &arrivals) {
            for lane in (0..Time::POSITION).filter(|&lane| time.has(lane)) {
                let is_partial = end.clock.is_none() || lane == Time::UNKNOWN;
                let input = f64::from(if is_partial { time } else { longest[&end.clock] }.0[lane]);
                let most = match bound.of(input / 1e3) * 1e3 {
                    most if is_partial && matches!(bound, MaxDelay::Nanoseconds(_)) => {
                        most.min(input)
                    }
                    most => most,
                };
                let latest = &mut required[end.root].0[lane];
                *latest =
                    (*latest).min((most + 1e-3).min(f64::from(Time::NEVER)) as i32 - end.setup);
            }
        }
        Ok(required)
    }

    /// By how much the latest root of `logic` passes its `required` time.
    pub fn excess(&self, logic: &Mapped, delays: &Delays, required: &[Time]) -> Result<i32> {
        let arrivals = self.arrivals(logic, delays)?.1;
        Ok(logic
            .roots
            .iter()
            .zip(required)
            .map(|(&root, &time)| arrivals[root as usize].lateness(time))
            .fold(0, i32::max))
    }
}

pub(in crate::optimize) struct Schedule {
    /// By node: when its readers in other windows can count on it, and when its own window must
    /// deliver it. The latter is earlier where the logic is slower than it should be.
    pub arrivals: Vec<Time>,
    pub deadlines: Vec<Time>,
}

impl Schedule {
    /// `lateness`, from 0 to 1, is the share of each net's slack that goes to the logic before it.
    pub fn new(
        logic: &Mapped,
        paths: &Paths,
        delays: &Delays,
        roots: &[Time],
        lateness: f64,
    ) -> Result<Self> {
        let (order, earliest) = paths.arrivals(logic, delays)?;
        let mut last = Time::UNBOUNDED;
        last.0[Time::POSITION] =
            1 + earliest.iter().map(|time| time.0[Time::POSITION]).max().unwrap_or(0);
        let mut required = vec![last; logic.nodes.len()];
        for (&root, &time) in logic.roots.iter().zip(roots) {
            required[root as usize] = required[root as usize].min(time);
        }
        let mut is_read = vec![false; logic.nodes.len()];
        for &node in order.iter().rev() {
            for (from, delay) in paths.edges(logic, delays, node) {
                let mut time = required[node].plus(-delay);
                time.0[Time::POSITION] -= 1;
                (required[from], is_read[from]) = (required[from].min(time), true);
            }
        }
        let mut arrivals = earliest.clone();
        let mut deadlines = vec![Time([Time::FORBIDDEN; 8]); logic.nodes.len()];
        for node in (0..logic.nodes.len()).filter(|&node| {
            node >= logic.first_gate || paths.edges(logic, delays, node).next().is_some()
        }) {
            // In sixteenths, so that rounding keeps the order. A net that only endpoints read has all its slack.
            let share = if is_read[node] { (16.0 * lateness) as i64 } else { 16 };
            for lane in (0..8).filter(|&lane| earliest[node].has(lane)) {
                let slack = required[node].0[lane] - earliest[node].0[lane];
                arrivals[node].0[lane] += (share * i64::from(slack.max(0)) / 16) as i32;
                deadlines[node].0[lane] =
                    arrivals[node].0[lane] + slack.min(0) - i32::from(lane == Time::POSITION);
            }
        }
        Ok(Self { arrivals, deadlines })
    }
}
