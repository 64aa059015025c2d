//! Dividing the gates into windows whose gates share many nets.

use std::collections::VecDeque;

use fastrand::Rng;

use super::technology::Logic;

/// The readers of one net that it draws into a window. An enable can have thousands.
const MAX_DRAWN: usize = 48;
/// A window that runs out of neighbours below this size goes on elsewhere.
const LEAST_GATES: usize = 24;

pub(super) struct Partitioner<'a, L> {
    graph: &'a L,
    readers: Vec<Vec<u32>>,
    is_free: Vec<bool>,
    /// The number of the window that each net last belonged to.
    touched_by: Vec<u32>,
    window: u32,
    /// For each gate, a window's number and how strongly that draws it.
    draws: Vec<(u32, u8)>,
    queues: [VecDeque<u32>; 14],
}

impl<'a, L: Logic> Partitioner<'a, L> {
    pub fn new(graph: &'a L) -> Self {
        let count = graph.gates().end;
        let mut readers = vec![Vec::new(); count];
        for gate in graph.gates() {
            graph.fanins(gate).for_each(|fanin| readers[fanin].push(gate as u32));
        }
        Self {
            graph,
            readers,
            is_free: vec![false; count],
            touched_by: vec![0; count],
            window: 0,
            draws: vec![(0, 0); count],
            queues: Default::default(),
        }
    }

    /// `gates` in windows of at most `size`, each ascending.
    pub fn divide(&mut self, gates: &[usize], size: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
        if gates.len() <= size {
            return vec![gates.to_vec()];
        }
        gates.iter().for_each(|&gate| self.is_free[gate] = true);
        let (before, after) = gates.split_at(rng.usize(..gates.len()));
        let mut seeds = before.iter().rev().chain(after.iter().rev());
        let mut windows = Vec::new();
        loop {
            self.window += 1;
            self.queues.iter_mut().for_each(VecDeque::clear);
            let mut members = Vec::new();
            while members.len() < size {
                let next = self.most_drawn().or_else(|| {
                    let is_small = members.len() < LEAST_GATES;
                    is_small.then(|| seeds.find(|&&gate| self.is_free[gate]).copied())?
                });
                let Some(gate) = next else { break };
                self.take(gate, rng);
                members.push(gate);
            }
            if members.is_empty() {
                return windows;
            }
            members.sort_unstable();
            windows.push(members);
        }
    }

    fn most_drawn(&mut self) -> Option<usize> {
        let queued = self.queues.iter_mut().rev();
        let mut gates = queued.flat_map(|queue| std::iter::from_fn(|| queue.pop_front()));
        gates.find(|&gate| self.is_free[gate as usize]).map(|gate| gate as usize)
    }

    fn take(&mut self, gate: usize, rng: &mut Rng) {
        self.is_free[gate] = false;
        let graph = self.graph;
        for net in [gate].into_iter().chain(graph.fanins(gate)) {
            if std::mem::replace(&mut self.touched_by[net], self.window) == self.window {
                continue;
            }
            let count = self.readers[net].len();
            // A net with few readers is the likeliest to end up wholly inside.
            let strength = if count <= 2 { 2 } else { 1 };
            self.draw(net, strength);
            let first = rng.usize(..=count.saturating_sub(MAX_DRAWN));
            for at in first..count.min(first + MAX_DRAWN) {
                self.draw(self.readers[net][at] as usize, strength);
            }
        }
    }

    fn draw(&mut self, gate: usize, strength: u8) {
        if self.is_free[gate] {
            let (window, before) = self.draws[gate];
            let draw = strength + if window == self.window { before } else { 0 };
            self.draws[gate] = (self.window, draw);
            self.queues[usize::from(draw) - 1].push_back(gate as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Circuit, Graph};

    #[test]
    fn each_gate_is_in_one_window_with_its_neighbours() {
        let mut circuit = Circuit::new("");
        let inputs: Vec<_> = (0..400).map(|_| circuit.add_input("")).collect();
        let roots: Vec<_> = inputs.chunks(100).map(|inputs| circuit.and_all(inputs)).collect();
        let graph = Graph::of_signals(&circuit, &roots);
        let gates = Vec::from_iter(graph.gates());
        let mut windows = Partitioner::new(&graph).divide(&gates, 120, &mut Rng::with_seed(1));
        windows.sort();
        // The four trees share no net.
        assert_eq!(windows, gates.chunks(99).collect::<Vec<_>>());
    }
}
