//! Gates for a small function with don't-cares: AND, OR and XOR where it comes apart, and a
//! multiplexer only for the rest. Choices are random, so each call may find another structure.

use super::candidates::Candidates;
use super::recipe::Recipe;
use crate::circuit::Signal;
use crate::table::{Table, VARIABLES, exists};

/// A signal and its function.
#[derive(Clone, Copy)]
struct Built(Signal, Table);

impl Built {
    fn inverted_if(self, invert: bool) -> Self {
        Self(self.0.inverted_if(invert), if invert { !self.1 } else { self.1 })
    }
}

struct Decomposer<'a, 'b> {
    nets: &'a [Signal],
    recipe: &'a mut Recipe,
    candidates: &'a mut Candidates<'b>,
    /// Whether any gate differs from those that are there now.
    is_new: bool,
}

/// Adds gates over `nets` that give 0 on `sets[0]` and 1 on `sets[1]`, if few enough do.
pub(super) fn build(
    sets: [Table; 2],
    nets: &[Signal],
    recipe: &mut Recipe,
    candidates: &mut Candidates,
) -> Option<Signal> {
    let mut decomposer = Decomposer { nets, recipe, candidates, is_new: false };
    decomposer.build(sets).map(|built| built.0).filter(|_| decomposer.is_new)
}

impl Decomposer<'_, '_> {
    fn build(&mut self, mut sets: [Table; 2]) -> Option<Built> {
        if sets.contains(&0) {
            return Some(Built(Signal::FALSE, 0).inverted_if(sets[1] != 0));
        }
        let mut all = [0, 1, 2, 3, 4, 5];
        let mut count = 0;
        self.candidates.rng.shuffle(&mut all[..self.nets.len()]);
        for at in 0..self.nets.len() {
            let without = sets.map(|set| exists(set, all[at]));
            if without[0] & without[1] == 0 {
                sets = without;
            } else {
                (all[count], count) = (all[at], count + 1);
            }
        }
        let used = &all[..count];
        let first_side = usize::from(self.candidates.rng.bool());
        let sides = [first_side, 1 - first_side];
        let [any, ..] = all;
        if count == 1 {
            return Some(self.variable(any).inverted_if(sets[1] & VARIABLES[any] == 0));
        }
        for &variable in used {
            for (side, invert) in [(0, false), (0, true), (1, false), (1, true)] {
                let cover = self.variable(variable).inverted_if(invert);
                if sets[side] & !cover.1 == 0 {
                    return self.and_rest(cover, sets, side);
                }
            }
        }
        let split =
            sides.into_iter().filter_map(|side| Some((side, best_split(sets, side, used)?)));
        let split = split.max_by_key(|(_, split)| split.0);
        // Without the variable, XOR needs the opposite of f where it is 1.
        let parity = used.iter().find_map(|&variable| {
            let swapped = (sets[0] | sets[1]) & VARIABLES[variable];
            let rest = sets.map(|set| set ^ swapped);
            (exists(rest[0], variable) & rest[1] == 0)
                .then(|| (variable, rest.map(|set| exists(set, variable))))
        });
        match (split, parity) {
            (_, Some((variable, rest))) => {
                let a = self.variable(variable);
                let b = self.build(rest)?;
                let other_form = self.candidates.rng.bool();
                let b = b.inverted_if(other_form);
                Some(self.mux(a, b.inverted_if(true), b)?.inverted_if(other_form))
            }
            (Some((side, (_, part))), _) => {
                let cover = self.build(part)?;
                self.and_rest(cover, sets, side)
            }
            _ => {
                let select = self.variable(any);
                let half = |mask: Table| sets.map(|set| exists(set & mask, any));
                let high = self.build(half(select.1))?;
                let low = self.build(half(!select.1))?;
                let invert = first_side == 0;
                Some(
                    self.mux(select, high.inverted_if(invert), low.inverted_if(invert))?
                        .inverted_if(invert),
                )
            }
        }
    }

    fn variable(&self, variable: usize) -> Built {
        Built(self.nets[variable], VARIABLES[variable])
    }

    /// f, given a `cover` that is 1 wherever f needs the value `side`.
    fn and_rest(&mut self, cover: Built, sets: [Table; 2], side: usize) -> Option<Built> {
        let rest = self.build([sets[1 - side] & cover.1, sets[side]])?;
        Some(self.and(cover, rest)?.inverted_if(side == 0))
    }

    fn mux(&mut self, select: Built, high: Built, low: Built) -> Option<Built> {
        let high = self.and(select, high)?;
        let low = self.and(select.inverted_if(true), low)?;
        Some(self.and(high.inverted_if(true), low.inverted_if(true))?.inverted_if(true))
    }

    fn and(&mut self, a: Built, b: Built) -> Option<Built> {
        let network = self.candidates.network;
        let site = self.candidates.site;
        let table = a.1 & b.1;
        if let Some(&same) = [a, b, Built(Signal::FALSE, 0)].iter().find(|other| other.1 == table) {
            return Some(same);
        }
        let is_old = a.0.gate().max(b.0.gate()) < self.recipe.first;
        let old = is_old.then(|| network.find(a.0, b.0)).flatten();
        self.is_new |= old.is_none();
        match old.filter(|&gate| site.can_use(network, gate)) {
            Some(gate) => Some(Built(Signal::of_gate(gate), table)),
            None if self.recipe.gates().len() >= self.candidates.most_gates() => None,
            None => Some(Built(self.recipe.and(a.0, b.0)?, table)),
        }
    }
}

/// The off-set and on-set of a cover of `side` such that it and the rest each do without some variables, and how
/// many those are.
fn best_split(sets: [Table; 2], side: usize, used: &[usize]) -> Option<(usize, [Table; 2])> {
    let ones = sets[side];
    let zeros = sets[1 - side];
    let works = |sets: [Table; 2]| zeros & sets[0] & sets[1] == 0;
    let pairs =
        used.iter().enumerate().flat_map(|(at, &a)| used[..at].iter().map(move |&b| (a, b)));
    let (a, b) = pairs.into_iter().find(|&(a, b)| works([exists(ones, a), exists(ones, b)]))?;
    let mut sets = [exists(ones, a), exists(ones, b)];
    let mut dropped = [1_u32 << a, 1 << b];
    for &variable in used.iter().filter(|&&variable| variable != a && variable != b) {
        let smaller = usize::from(dropped[1].count_ones() < dropped[0].count_ones());
        for part in [smaller, 1 - smaller] {
            let mut wider = sets;
            wider[part] = exists(sets[part], variable);
            if works(wider) {
                (sets, dropped[part]) = (wider, dropped[part] | 1 << variable);
                break;
            }
        }
    }
    let left_out = used.iter().filter(|&&variable| dropped[0] >> variable & 1 == 1);
    let stopped = left_out.fold(zeros & sets[1], |table, &variable| exists(table, variable));
    Some(((dropped[0] | dropped[1]).count_ones() as usize, [stopped, sets[0]]))
}
