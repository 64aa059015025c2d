//! The long-run share of time in each state of a Markov chain, which may be periodic and may have
//! transient states and several closed classes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

/// For each state, its successors with their probabilities.
pub(super) type Transitions = [Vec<(u32, f64)>];

const MAX_ELIMINATION_STEPS: usize = 2_000_000;
const MAX_ITERATION_STEPS: usize = 60_000_000;

/// The state after one more cycle.
pub(super) fn advanced(transitions: &Transitions, shares: &[f64]) -> Vec<f64> {
    let mut next = vec![0.0; transitions.len()];
    for (successors, share) in transitions.iter().zip(shares) {
        successors
            .iter()
            .for_each(|&(state, probability)| next[state as usize] += share * probability);
    }
    next
}

/// The shares, from the distribution `start`. Slow chains are sparse and tangled ones mix fast, so
/// one of the two methods usually serves.
pub(super) fn solve(transitions: &Transitions, start: &[f64]) -> Option<Vec<f64>> {
    eliminate(transitions, start.to_vec()).or_else(|| iterate(transitions, start.to_vec()))
}

fn iterate(transitions: &Transitions, mut shares: Vec<f64>) -> Option<Vec<f64>> {
    for _ in 0..MAX_ITERATION_STEPS
        / transitions.iter().map(|successors| 2 + successors.len()).sum::<usize>()
    {
        let next = advanced(transitions, &shares);
        let mut change = 0.0;
        for (share, next) in shares.iter_mut().zip(next) {
            change += (next - *share).abs();
            // Staying put for a part of the time ends any period, and leaves the answer as it is.
            *share = 0.25 * *share + 0.75 * next;
        }
        if change < 1e-14 {
            return Some(shares);
        }
    }
    None
}

/// Takes the states out one by one, as Grassmann, Taksar and Heyman do, with no subtraction. One
/// that has no way out is then all that is left of a closed class.
fn eliminate(transitions: &Transitions, mut masses: Vec<f64>) -> Option<Vec<f64>> {
    let count = transitions.len();
    let mut steps: usize = transitions.iter().map(Vec::len).sum();
    let onward = |(state, successors): (u32, &Vec<(u32, f64)>)| {
        successors.iter().copied().filter(|next| next.0 != state).collect()
    };
    let mut exits: Vec<FxHashMap<u32, f64>> = (steps < MAX_ELIMINATION_STEPS / 4)
        .then(|| (0..).zip(transitions).map(onward).collect())?;
    let mut entries = vec![FxHashSet::default(); count];
    for (state, exits) in (0..).zip(&exits) {
        for &next in exits.keys() {
            entries[next as usize].insert(state);
        }
    }
    let mut queue: BinaryHeap<_> = (0..count)
        .map(|state| Reverse((exits[state].len() * entries[state].len(), state)))
        .collect();
    let mut removed = Vec::new();
    let mut shares = vec![0.0; count];
    let mut classes = Vec::from_iter(0..count);
    while let Some(Reverse((known, state))) = queue.pop() {
        let fill = exits[state].len() * entries[state].len();
        let leaving = exits[state].values().sum::<f64>();
        if fill > known {
            queue.push(Reverse((fill, state)));
            continue;
        } else if exits[state].is_empty() {
            shares[state] = 1.0;
            continue;
        }
        steps = Some(steps + fill).filter(|&steps| steps < MAX_ELIMINATION_STEPS)?;
        let own_exits = std::mem::take(&mut exits[state]);
        let mass = std::mem::take(&mut masses[state]);
        let mut sources = Vec::new();
        for source in std::mem::take(&mut entries[state]) {
            let weight = exits[source as usize].remove(&(state as u32))? / leaving;
            sources.push((source as usize, weight));
            for (&next, &probability) in own_exits.iter().filter(|exit| *exit.0 != source) {
                *exits[source as usize].entry(next).or_default() += weight * probability;
                entries[next as usize].insert(source);
            }
        }
        for (next, probability) in own_exits {
            masses[next as usize] += mass * probability / leaving;
            entries[next as usize].remove(&(state as u32));
        }
        removed.push((state, sources));
    }
    for (state, sources) in removed.into_iter().rev() {
        for (source, weight) in sources {
            if shares[source] > 0.0 {
                (shares[state], classes[state]) =
                    (shares[state] + shares[source] * weight, classes[source]);
            }
        }
    }
    let mut totals = vec![0.0; count];
    classes.iter().zip(&shares).for_each(|(&class, share)| totals[class] += share);
    for (share, class) in shares.iter_mut().zip(classes).filter(|entry| *entry.0 > 0.0) {
        *share *= masses[class] / totals[class];
    }
    ((shares.iter().sum::<f64>() - 1.0).abs() < 1e-9).then_some(shares)
}
