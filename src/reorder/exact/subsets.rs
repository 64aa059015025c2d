//! Dynamic programming over sets of variables, with a lower bound.
//!
//! The cost of a level depends only on its variable and on the *set* of variables above it, so the
//! best order of each set is the best of a subset one smaller, followed by the missing variable.

use rustc_hash::FxHashMap;

use super::bounds::{level_costs, lower_bound, positions, sure_choice};
use super::functions::{Entry, Functions};
use crate::diagram::target;
use crate::reorder::Objective;
use crate::sifting::Budget;
use crate::sifting::Workspace;

/// The entries of cuts that may be held for each node that the limits allow: about equal in memory.
const ENTRIES_PER_NODE: usize = 32;

pub(super) struct OutOfBudget;

/// The sets of one size that may still lead to a better order.
#[derive(Default)]
struct Layer {
    states: Vec<State>,
    /// The cuts of all states, one after another.
    functions: Vec<u32>,
    /// Beside `functions`, when the objective is path length.
    reach: Vec<f64>,
}

#[derive(Clone, Copy)]
struct State {
    set: u64,
    cost: f64,
    cut_start: usize,
    cut_end: usize,
}

/// The best known way to a set: a state of the layer before, and the variable that is added.
#[derive(Clone, Copy)]
struct Step {
    cost: f64,
    parent: u32,
    position: u32,
}

impl Layer {
    fn cut(&self, state: State) -> impl Iterator<Item = Entry> {
        (state.cut_start..state.cut_end)
            .map(|entry| (self.functions[entry], self.reach.get(entry).copied().unwrap_or(0.0)))
    }

    fn push(&mut self, set: u64, cost: f64, cut: &[Entry], objective: Objective) {
        let cut_start = self.functions.len();
        crate::memory::reserve(&mut self.functions, cut.len(), 3);
        crate::memory::reserve(&mut self.states, 1, 8);
        self.functions.extend(cut.iter().map(|entry| entry.0));
        if objective == Objective::Path {
            self.reach.extend(cut.iter().map(|entry| entry.1));
        }
        self.states.push(State { set, cost, cut_start, cut_end: self.functions.len() });
    }
}

/// The positions in their best order, or `None` if no order costs less than `to_beat`.
pub(super) fn best_order(
    functions: &mut Functions,
    mut cut: Vec<Entry>,
    to_beat: f64,
    space: &mut Workspace,
    budget: Budget,
) -> Result<Option<Vec<usize>>, OutOfBudget> {
    let count = functions.inputs.len();
    let max_nodes = budget.limits.nodes();
    let predecessors = functions.symmetric_predecessors(&cut);
    let mut layer = Layer::default();
    layer.push(0, 0.0, &cut, functions.objective);
    // For each layer and state, the parent and the position that led to it.
    let mut history: Vec<Vec<(u32, u32)>> = Vec::new();
    let mut places = Vec::new();
    for _ in 0..count {
        let mut next = Layer::default();
        let mut origins = Vec::new();
        for (set, step) in best_steps(functions, &predecessors, &layer, to_beat, space, budget)? {
            let parent = layer.states[step.parent as usize];
            // Each function of a cut is a node.
            let room = if functions.objective == Objective::Size {
                (to_beat - step.cost) as usize
            } else {
                usize::MAX
            };
            split_cut(functions, layer.cut(parent), step.position, room, &mut places, &mut cut);
            space.work += 3 * (parent.cut_end - parent.cut_start) as u64 + 8;
            if cut.len() <= room && step.cost + lower_bound(functions, &cut) < to_beat {
                next.push(set, step.cost, &cut, functions.objective);
                origins.push((step.parent, step.position));
            }
            let held = (next.functions.len() + 2 * next.reach.len() + 16 * next.states.len())
                / ENTRIES_PER_NODE;
            if held > max_nodes
                || functions.count() > max_nodes
                || (set % 61 == 0 || space.work >= budget.work) && budget.is_spent(space)
            {
                return Err(OutOfBudget);
            }
        }
        if next.states.is_empty() {
            return Ok(None);
        }
        history.push(origins);
        layer = next;
    }
    let mut state = 0;
    let mut order = vec![0; count];
    for (slot, origins) in order.iter_mut().zip(&history).rev() {
        let (parent, position) = origins[state];
        (*slot, state) = (position as usize, parent as usize);
    }
    Ok(Some(order))
}

/// The cheapest step to each set that has one more variable, by ascending set.
fn best_steps(
    functions: &mut Functions,
    predecessors: &[u64],
    layer: &Layer,
    to_beat: f64,
    space: &mut Workspace,
    budget: Budget,
) -> Result<Vec<(u64, Step)>, OutOfBudget> {
    let mut steps: FxHashMap<u64, Step> = FxHashMap::default();
    let count = functions.inputs.len() as u32;
    for (parent, &state) in (0..).zip(&layer.states) {
        // Symmetric variables need to be tried in one order only.
        let is_due = (0..count)
            .filter(|&position| predecessors[position as usize] & !state.set == 0)
            .fold(0, |bits, position| bits | 1 << position);
        let (costs, candidates) = level_costs(functions, layer.cut(state));
        let candidates = sure_choice(
            functions,
            &layer.functions[state.cut_start..state.cut_end],
            &costs,
            candidates & is_due,
        )
        .unwrap_or(candidates & is_due);
        space.work += 2 * (state.cut_end - state.cut_start) as u64;
        crate::memory::ensure(
            if steps.len() + 64 > steps.capacity() { steps.len() } else { 0 },
            128,
        );
        for position in positions(candidates) {
            let step = Step { cost: state.cost + costs[position as usize], parent, position };
            // Each variable that is left takes a node, which rules out many steps before their cut is made.
            let rest = if functions.objective == Objective::Size {
                count - state.set.count_ones() - 1
            } else {
                0
            };
            if step.cost + f64::from(rest) < to_beat {
                let known = steps.entry(state.set | 1 << position).or_insert(step);
                if step.cost < known.cost {
                    *known = step;
                }
            }
        }
        space.work += 2 * u64::from(count);
        if functions.count().max(steps.len() / 4) > budget.limits.nodes()
            || (parent % 64 == 0 && budget.is_spent(space))
        {
            return Err(OutOfBudget);
        }
    }
    let mut steps: Vec<_> = steps.into_iter().collect();
    steps.sort_unstable_by_key(|&(set, _)| set);
    Ok(steps)
}

/// Fills `cut` with the distinct cofactors of `above` that are not constant, until it passes `room`.
/// `places` maps a function to its place in `cut`, and may hold stale values.
fn split_cut(
    functions: &mut Functions,
    above: impl Iterator<Item = Entry>,
    position: u32,
    room: usize,
    places: &mut Vec<u32>,
    cut: &mut Vec<Entry>,
) {
    cut.clear();
    let input = functions.inputs[position as usize];
    for (function, reach) in above {
        if cut.len() > room {
            return;
        }
        let [low, high] = functions.cofactors(function << 1, position).map(target);
        if places.len() < functions.count() {
            places.resize(2 * functions.count(), 0);
        }
        for (child, share) in [(low, 1.0 - input), (high, input)] {
            match cut.get_mut(places[child] as usize) {
                Some(entry) if entry.0 as usize == child => entry.1 += reach * share,
                _ if functions.support(child as u32) == 0 => {}
                _ => {
                    places[child] = cut.len() as u32;
                    cut.push((child as u32, reach * share));
                }
            }
        }
    }
}
