//! Splitting a hypergraph in two at a small cut: coarsen, split, and refine as Fiduccia and
//! Mattheyses do.

use std::collections::BinaryHeap;

use fastrand::Rng;

/// Vertices 0 and 1 stay on those sides.
pub(super) const ENDS: usize = 2;
const COARSEST: usize = 48;
/// Larger nets say little about which two vertices belong together.
const MAX_MATCHING_NET: usize = 40;

pub(super) struct Problem {
    weights: Vec<u32>,
    /// The vertices and the cost of each net.
    nets: Vec<(Vec<u32>, i32)>,
    nets_of: Vec<Vec<u32>>,
}

impl Problem {
    pub fn new(weights: Vec<u32>, nets: impl Iterator<Item = (Vec<u32>, i32)>) -> Self {
        let tidy = |(mut net, cost): (Vec<u32>, i32)| {
            net.sort_unstable();
            net.dedup();
            // A net on both ends is cut whatever happens.
            (net.len() > 1 && net[1] > 1).then_some((net, cost))
        };
        let mut nets: Vec<_> = nets.filter_map(tidy).collect();
        nets.sort_unstable();
        nets.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 += if is_same { next.1 } else { 0 };
            is_same
        });
        let mut nets_of = vec![Vec::new(); weights.len()];
        for (number, (net, _)) in (0..).zip(&nets) {
            net.iter().for_each(|&vertex| nets_of[vertex as usize].push(number));
        }
        Self { weights, nets, nets_of }
    }

    /// The side of each vertex. Each side gets at least `percent` of the weight, if it can.
    pub fn bisect(&self, rng: &mut Rng, percent: u32) -> Vec<bool> {
        let count = self.weights.len();
        let total = self.weights.iter().sum::<u32>();
        let least = (u64::from(total) * u64::from(percent) / 100).max(1) as u32;
        if count > COARSEST {
            let (clusters, weights) = self.matching(total / 12 + 1, rng);
            if weights.len() < count - count / 16 {
                let merged = |(net, cost): &(Vec<u32>, i32)| {
                    (net.iter().map(|&vertex| clusters[vertex as usize]).collect(), *cost)
                };
                let coarse = Self::new(weights, self.nets.iter().map(merged)).bisect(rng, percent);
                let mut sides: Vec<_> =
                    clusters.iter().map(|&cluster| coarse[cluster as usize]).collect();
                self.refine(&mut sides, least);
                return sides;
            }
        }
        let attempt = |_| {
            let mut sides: Vec<_> = (0..count)
                .map(|vertex| if vertex < ENDS { vertex == 1 } else { rng.bool() })
                .collect();
            (self.refine(&mut sides, least), sides)
        };
        (0..(count / 4).clamp(1, 8)).map(attempt).min().map_or(Vec::new(), |best| best.1)
    }

    /// Pairs each vertex with its closest neighbour. Returns the cluster of each, and their weights.
    fn matching(&self, heaviest: u32, rng: &mut Rng) -> (Vec<u32>, Vec<u32>) {
        const NONE: u32 = u32::MAX;
        let mut clusters = vec![NONE; self.weights.len()];
        (clusters[0], clusters[1]) = (0, 1);
        let mut weights = vec![0; ENDS];
        let mut ties = vec![0.0_f32; self.weights.len()];
        let mut turns = Vec::from_iter(ENDS..self.weights.len());
        let mut near = Vec::new();
        rng.shuffle(&mut turns);
        for vertex in turns {
            if clusters[vertex] != NONE {
                continue;
            }
            let nets = self.nets_of[vertex].iter().map(|&number| &self.nets[number as usize]);
            for (net, cost) in nets.filter(|net| net.0.len() <= MAX_MATCHING_NET) {
                for other in net
                    .iter()
                    .map(|&other| other as usize)
                    .filter(|&other| other != vertex && other >= ENDS)
                {
                    near.push(other);
                    ties[other] += *cost as f32 / (net.len() - 1) as f32;
                }
            }
            let mut best = (0.0, None);
            for other in near.drain(..) {
                let weight = *weights.get(clusters[other] as usize).unwrap_or(&self.weights[other]);
                let score = std::mem::take(&mut ties[other]) / (weight as f32).sqrt();
                if score > best.0 && weight + self.weights[vertex] <= heaviest {
                    best = (score, Some(other));
                }
            }
            let leader = best.1.unwrap_or(vertex);
            if clusters[leader] == NONE {
                clusters[leader] = weights.len() as u32;
                weights.push(self.weights[leader]);
            }
            if leader != vertex {
                clusters[vertex] = clusters[leader];
                weights[clusters[leader] as usize] += self.weights[vertex];
            }
        }
        (clusters, weights)
    }

    /// Improves `sides`. Returns by how much the lighter one misses `least`, and the cut.
    fn refine(&self, sides: &mut [bool], least: u32) -> (u32, i32) {
        let mut score = (u32::MAX, 0);
        loop {
            let next = self.pass(sides, least);
            if next >= score {
                return score;
            }
            score = next;
        }
    }

    /// Moves each vertex at most once, the greatest gain first, and keeps the best state on the way.
    fn pass(&self, sides: &mut [bool], least: u32) -> (u32, i32) {
        let mut loads = [0; 2];
        let mut gains = vec![0; sides.len()];
        let mut cut = 0;
        sides
            .iter()
            .zip(&self.weights)
            .for_each(|(&side, weight)| loads[usize::from(side)] += weight);
        let gain = |counts: [u32; 2], side: bool, cost: i32| {
            let side = usize::from(side);
            cost * (i32::from(counts[side] == 1) - i32::from(counts[1 - side] == 0))
        };
        let mut counts = vec![[0; 2]; self.nets.len()];
        for ((net, cost), counts) in self.nets.iter().zip(&mut counts) {
            net.iter().for_each(|&vertex| counts[usize::from(sides[vertex as usize])] += 1);
            net.iter().for_each(|&vertex| {
                gains[vertex as usize] += gain(*counts, sides[vertex as usize], *cost)
            });
            cut += cost * i32::from(counts[0] > 0 && counts[1] > 0);
        }
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        (ENDS..sides.len())
            .for_each(|vertex| queues[usize::from(sides[vertex])].push((gains[vertex], 0, vertex)));
        let mut is_locked: Vec<_> = (0..sides.len()).map(|vertex| vertex < ENDS).collect();
        let score = |loads: [u32; 2], cut| (least.saturating_sub(loads[0].min(loads[1])), cut);
        let mut moves = Vec::new();
        let mut best = (score(loads, cut), 0);
        while moves.len() < best.1 + 30 + sides.len() / 16 {
            let mut offer = |side: usize| {
                while queues[side]
                    .peek()
                    .is_some_and(|&(gain, _, vertex)| is_locked[vertex] || gain != gains[vertex])
                {
                    queues[side].pop();
                }
                queues[side].peek().copied().filter(|_| loads[side] >= least)
            };
            let Some((won, _, vertex)) = offer(0).max(offer(1)) else { break };
            let from = usize::from(sides[vertex]);
            (sides[vertex], is_locked[vertex], cut) = (from == 0, true, cut - won);
            loads[from] -= self.weights[vertex];
            loads[1 - from] += self.weights[vertex];
            moves.push(vertex);
            for &number in &self.nets_of[vertex] {
                let ((net, cost), before) = (&self.nets[number as usize], counts[number as usize]);
                let after = &mut counts[number as usize];
                (after[from], after[1 - from]) = (before[from] - 1, before[1 - from] + 1);
                if before[from] > 2 && before[1 - from] > 1 {
                    continue;
                }
                for other in
                    net.iter().map(|&other| other as usize).filter(|&other| !is_locked[other])
                {
                    let change =
                        gain(*after, sides[other], *cost) - gain(before, sides[other], *cost);
                    if change != 0 {
                        gains[other] += change;
                        queues[usize::from(sides[other])].push((gains[other], moves.len(), other));
                    }
                }
            }
            best = best.min((score(loads, cut), moves.len()));
        }
        moves[best.1..].iter().for_each(|&vertex| sides[vertex] ^= true);
        best.0
    }
}
