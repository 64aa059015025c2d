//! Exact figures of a small machine, from every input pattern in every reachable state.

use rustc_hash::FxHashMap;

use super::stationary::{advanced, solve};
use super::{Figure, RESET_CYCLES};
use crate::circuit::Signal;
use crate::simulate::Machine;

pub(super) const MAX_LATCHES: usize = 64;
pub(super) const MAX_INPUTS: usize = 20;
const MAX_STATES: usize = 1 << 17;
/// The most latches that may start at either value.
const MAX_OPEN_LATCHES: usize = 10;

/// A *point* is a state and a pattern, numbered with the pattern in the low bits.
struct Chain<'a> {
    machine: &'a Machine,
    weights: Vec<f64>,
    states: Vec<u64>,
    numbers: FxHashMap<u64, u32>,
    /// By point.
    successors: Vec<u32>,
    transitions: Vec<Vec<(u32, f64)>>,
}

/// The figures of all nodes, unless that takes more than the `work` left, in points × nodes.
pub(super) fn figures(
    running: &Machine,
    resetting: Option<&Machine>,
    work: &mut usize,
) -> Option<Vec<Figure>> {
    let mut start = vec![(0, 1.0)];
    for (bit, &one) in running.initial.iter().enumerate() {
        let split = |&(state, share): &(u64, f64)| {
            [(state, share * (1.0 - one)), (state | 1 << bit, share * one)]
        };
        start = start.iter().flat_map(split).filter(|entry| entry.1 > 0.0).collect();
        (start.len() <= 1 << MAX_OPEN_LATCHES).then_some(())?;
    }
    if let Some(resetting) = resetting {
        let chain = Chain::explore(resetting, &start, work)?;
        let shares = (0..RESET_CYCLES)
            .fold(start.iter().map(|entry| entry.1).collect(), |shares: Vec<_>, _| {
                advanced(&chain.transitions, &shares)
            });
        start = chain.states.into_iter().zip(shares).filter(|entry| entry.1 > 0.0).collect();
    }
    let chain = Chain::explore(running, &start, work)?;
    let mut shares: Vec<_> = start.iter().map(|entry| entry.1).collect();
    shares.resize(chain.states.len(), 0.0);
    *work = work.saturating_sub(256 * chain.transitions.iter().map(Vec::len).sum::<usize>());
    Some(chain.measure(&solve(&chain.transitions, &shares)?))
}

impl<'a> Chain<'a> {
    fn explore(machine: &'a Machine, start: &[(u64, f64)], work: &mut usize) -> Option<Self> {
        let patterns = 1 << machine.inputs.len();
        let point_work = machine.graph.fanins.len() + 2 * machine.initial.len() + 32;
        (patterns * point_work <= *work).then_some(())?;
        let mut weights = vec![1.0];
        for one in &machine.inputs {
            weights = [1.0 - one, *one]
                .iter()
                .flat_map(|share| weights.iter().map(move |weight| weight * share))
                .collect();
        }
        let states: Vec<_> = start.iter().map(|entry| entry.0).collect();
        let numbers = states.iter().copied().zip(0..).collect();
        let mut this = Self {
            machine,
            weights,
            states,
            numbers,
            successors: Vec::new(),
            transitions: Vec::new(),
        };
        let mut rows = Vec::new();
        let mut latest = (this.states[0], 0);
        while this.successors.len() < this.states.len() * patterns {
            let first = this.successors.len();
            let known = this.states.len() * patterns;
            *work = work.checked_sub(point_work * (known - first).clamp(4, 64))?;
            // The states that are known already must all be explored.
            ((known - first) * point_work <= *work + 64 * point_work
                && this.states.len() <= MAX_STATES)
                .then_some(())?;
            this.simulate(first, &mut rows);
            let next: Vec<_> =
                machine.latches().map(|latch| value(&rows, machine.next_state(latch))).collect();
            for lane in 0..(known - first).min(64) {
                let state = next.iter().rev().fold(0, |state, word| state << 1 | word >> lane & 1);
                if state != latest.0 {
                    let number = this.numbers.entry(state).or_insert_with(|| {
                        this.states.push(state);
                        this.states.len() as u32 - 1
                    });
                    latest = (state, *number);
                }
                crate::memory::reserve(&mut this.successors, 1, 8);
                this.successors.push(latest.1);
            }
        }
        let mut totals = vec![0.0; this.states.len()];
        for successors in this.successors.chunks(patterns) {
            successors
                .iter()
                .zip(&this.weights)
                .for_each(|(&next, weight)| totals[next as usize] += weight);
            let taken =
                successors.iter().map(|&next| (next, std::mem::take(&mut totals[next as usize])));
            this.transitions.push(taken.filter(|entry| entry.1 > 0.0).collect());
        }
        Some(this)
    }

    /// The values of all nodes at the 64 points from `first` on, as far as their states are known.
    fn simulate(&self, first: usize, rows: &mut Vec<u64>) {
        let graph = &self.machine.graph;
        let inputs = self.machine.inputs.len();
        rows.clear();
        rows.resize(graph.first_gate, 0);
        // Lanes in a run share their state and all inputs but the first six.
        let run = 1 << inputs.min(6);
        for lane in (0..64).step_by(run) {
            let point = first + lane;
            let mask = (u64::MAX >> (64 - run)) << lane;
            let Some(&state) = self.states.get(point >> inputs) else { break };
            let values = (6..inputs).map(|bit| (1 + bit, point >> bit & 1 == 1));
            let values = values.chain(
                self.machine
                    .latches()
                    .enumerate()
                    .map(|(bit, latch)| (latch, state >> bit & 1 == 1)),
            );
            values.for_each(|(node, value)| rows[node] |= mask * u64::from(value));
        }
        (0..inputs.min(6)).for_each(|bit| rows[1 + bit] = !(u64::MAX / ((1 << (1 << bit)) + 1)));
        for gate in graph.gates() {
            let [a, b] = graph.fanins[gate];
            rows.push(value(rows, a) & value(rows, b));
        }
    }

    fn measure(&self, shares: &[f64]) -> Vec<Figure> {
        let inputs = self.machine.inputs.len();
        let nodes = self.machine.graph.fanins.len();
        let points = self.successors.len();
        crate::memory::ensure(points / 64 * nodes, 8);
        let mut columns = vec![Vec::with_capacity(points.div_ceil(64)); nodes];
        let mut rows = Vec::new();
        for first in (0..points).step_by(64) {
            self.simulate(first, &mut rows);
            columns.iter_mut().zip(&rows).for_each(|(column, &word)| column.push(word));
        }
        let figure = |column: Vec<u64>| {
            // The rarer value has fewer points, and the same changes.
            let invert =
                2 * column.iter().map(|word| word.count_ones() as usize).sum::<usize>() > points;
            let each_point = |visit: &mut dyn FnMut(usize, f64)| {
                for (first, &word) in (0..).step_by(64).zip(&column) {
                    let mut bits = (if invert { !word } else { word })
                        & u64::MAX >> 64_usize.saturating_sub(points - first);
                    while bits != 0 {
                        let point = first + bits.trailing_zeros() as usize;
                        visit(point, self.weights[point & ((1 << inputs) - 1)]);
                        bits &= bits - 1;
                    }
                }
            };
            let mut given_state = vec![0.0; shares.len()];
            let mut leaving = 0.0;
            each_point(&mut |point, weight| given_state[point >> inputs] += weight);
            let share: f64 =
                shares.iter().zip(&given_state).map(|(share, given)| share * given).sum();
            if self.machine.initial.is_empty() {
                leaving = share * (1.0 - share);
            } else {
                each_point(&mut |point, weight| {
                    leaving += shares[point >> inputs]
                        * weight
                        * (1.0 - given_state[self.successors[point] as usize])
                });
            }
            Figure::exact(if invert { 1.0 - share } else { share }, 2.0 * leaving)
        };
        columns.into_iter().map(figure).collect()
    }
}

fn value(rows: &[u64], signal: Signal) -> u64 {
    rows[signal.gate()] ^ u64::from(signal.is_inverted()).wrapping_neg()
}
