//! What a set of clauses forces: variables with one value, and variables that equal others.

use crate::circuit::Signal;
use crate::graph;

/// The most visits of clauses in one round of probing.
const PROBING_WORK: usize = 30_000_000;
const MAX_ROUNDS: usize = 8;

pub(super) type Clause = Vec<Signal>;

/// Shortens `clauses`, which are over `gates` leaves. Returns for each leaf the constant or the
/// literal that it equals, or `None` if the clauses contradict each other.
pub(super) fn simplify(clauses: &mut Vec<Clause>, gates: usize) -> Option<Vec<Signal>> {
    let mut values: Vec<_> = (0..gates).map(Signal::of_gate).collect();
    rewrite(clauses, &values)?;
    for _ in 0..MAX_ROUNDS {
        let mut found = Propagator::new(clauses, gates).forced()?;
        if is_identity(&found) {
            found = equivalences(clauses, gates)?;
        }
        if is_identity(&found) {
            break;
        }
        values.iter_mut().for_each(|value| *value = value.through(&found));
        rewrite(clauses, &found)?;
    }
    Some(values)
}

fn is_identity(values: &[Signal]) -> bool {
    values.iter().enumerate().all(|(gate, &value)| value == Signal::of_gate(gate))
}

fn index(literal: Signal) -> usize {
    literal.0 as usize
}

fn rewrite(clauses: &mut Vec<Clause>, values: &[Signal]) -> Option<()> {
    clauses.retain_mut(|clause| {
        clause.iter_mut().for_each(|literal| *literal = literal.through(values));
        clause.retain(|&literal| literal != Signal::FALSE);
        clause.sort_unstable();
        clause.dedup();
        !clause.contains(&Signal::TRUE) && !clause.windows(2).any(|pair| pair[0] == !pair[1])
    });
    let mut seen = rustc_hash::FxHashSet::default();
    clauses.retain(|clause| seen.insert(clause.clone()));
    clauses.iter().all(|clause| !clause.is_empty()).then_some(())
}

struct Propagator<'a> {
    clauses: &'a [Clause],
    /// The clauses that hold each literal.
    holders: Vec<Vec<u32>>,
    is_true: Vec<bool>,
    trail: Vec<Signal>,
    work: usize,
}

impl<'a> Propagator<'a> {
    fn new(clauses: &'a [Clause], gates: usize) -> Self {
        let mut holders = vec![Vec::new(); 2 * gates];
        for (number, clause) in (0..).zip(clauses) {
            clause.iter().for_each(|&literal| holders[index(literal)].push(number));
        }
        Self { clauses, holders, is_true: vec![false; 2 * gates], trail: Vec::new(), work: 0 }
    }

    /// The values that unit clauses force, and those whose opposite leads to a conflict.
    fn forced(mut self) -> Option<Vec<Signal>> {
        for clause in self.clauses.iter().filter(|clause| clause.len() == 1) {
            self.assume(clause[0]).then_some(())?;
        }
        let gates = self.is_true.len() / 2;
        for gate in 1..gates {
            let literal = Signal::of_gate(gate);
            let settled = self.trail.len();
            if self.work > PROBING_WORK
                || self.is_true[index(literal)]
                || self.is_true[index(!literal)]
            {
                continue;
            }
            let mut implied =
                if self.assume(literal) { self.trail[settled..].to_vec() } else { vec![!literal] };
            self.undo(settled);
            if self.assume(!literal) {
                implied.retain(|&both| self.is_true[index(both)]);
            } else {
                implied = vec![literal];
            }
            self.undo(settled);
            implied.into_iter().all(|literal| self.assume(literal)).then_some(())?;
        }
        let mut values: Vec<_> = (0..gates).map(Signal::of_gate).collect();
        for literal in self.trail {
            values[literal.gate()] = Signal::constant(!literal.is_inverted());
        }
        Some(values)
    }

    fn undo(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|literal| self.is_true[index(literal)] = false);
    }

    /// Sets `literal` and what follows from it. Returns false at a conflict.
    fn assume(&mut self, literal: Signal) -> bool {
        if self.is_true[index(literal)] || self.is_true[index(!literal)] {
            return self.is_true[index(literal)];
        }
        let mut next = self.trail.len();
        self.is_true[index(literal)] = true;
        self.trail.push(literal);
        while let Some(&set) = self.trail.get(next) {
            next += 1;
            for &number in &self.holders[index(!set)] {
                let clause = &self.clauses[number as usize];
                self.work += clause.len();
                let mut open = clause.iter().filter(|&&literal| !self.is_true[index(!literal)]);
                match (open.next(), open.next()) {
                    (None, _) => return false,
                    (Some(&last), None) if !self.is_true[index(last)] => {
                        self.is_true[index(last)] = true;
                        self.trail.push(last);
                    }
                    _ => {}
                }
            }
        }
        true
    }
}

/// Literals that imply each other through clauses of two, each as the least of them.
fn equivalences(clauses: &[Clause], gates: usize) -> Option<Vec<Signal>> {
    let mut implied = vec![Vec::new(); 2 * gates];
    for clause in clauses {
        if let [a, b] = clause[..] {
            implied[index(!a)].push(index(b));
            implied[index(!b)].push(index(a));
        }
    }
    // Kosaraju's second walk goes against the edges, which here is along those of the inverses.
    let mut leaders = vec![None; 2 * gates];
    for start in
        graph::sort(2 * gates, |literal| implied[literal].iter().copied()).order.into_iter().rev()
    {
        if leaders[start].is_some() {
            continue;
        }
        let mut members = vec![start];
        let mut next = 0;
        leaders[start] = Some(start);
        while let Some(&member) = members.get(next) {
            next += 1;
            for source in implied[member ^ 1].iter().map(|literal| literal ^ 1) {
                if leaders[source].is_none() {
                    leaders[source] = Some(start);
                    members.push(source);
                }
            }
        }
        let least = members.iter().copied().min();
        members.into_iter().for_each(|member| leaders[member] = least);
    }
    let value =
        |pair: &[Option<usize>]| Some(Signal(pair[0].filter(|_| pair[0] != pair[1])? as u32));
    leaders.chunks(2).map(value).collect()
}
