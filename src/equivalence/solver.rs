//! Asking a SAT solver whether two signals of a growing AND graph can differ.
//!
//! A node whose clauses are not loaded is a free variable. That can only add solutions, so a proof on
//! part of the cones holds for the whole. Most pairs are proved on the few gates in which they differ.

use std::collections::BinaryHeap;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use super::classes::Cube;
use crate::Limits;
use crate::circuit::{Circuit, Gate, Signal};

/// The gates behind the differing ones that are loaded for each further try on part of the cones.
const CONTEXTS: [usize; 3] = [0, 24, 200];
/// A solution costs time for each loaded variable, so a solver is replaced once it has so many more
/// than the query needs: one for parts of cones, and one for whole cones.
const SPARE_VARIABLES: [usize; 2] = [150, 1500];

pub(super) enum Answer {
    Equal,
    Different(Cube),
    Undecided,
}

/// Ends a query after so many conflicts, or at the deadline.
struct Budget {
    conflicts_left: u64,
    limits: Limits,
    is_late: bool,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
            self.is_late |= self.conflicts_left.is_multiple_of(64) && self.limits.check().is_err();
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0 || self.is_late
    }
}

/// An incremental solver, and the part of the graph that it holds.
struct Encoding {
    solver: batsat::Solver<Budget>,
    /// Each node's literal, and whether its clauses are loaded.
    nodes: FxHashMap<usize, (Lit, bool)>,
    clause: Vec<Lit>,
}

pub(super) struct Solver {
    encodings: [Encoding; 2],
    limits: Limits,
    /// By node: the query that last reached it, and a bit for each of the two cones that hold it.
    marks: Vec<(u32, u8)>,
    query: u32,
    /// The nodes that this query has reached and not expanded, and those that it has.
    frontier: Vec<usize>,
    expanded: Vec<usize>,
    /// Those of all queries so far.
    pub conflicts: u64,
}

/// The select and the two data inputs of a multiplexer or XOR that gives the inverse of `node`.
fn multiplexer(ands: &Circuit, node: usize) -> Option<[Signal; 3]> {
    let Gate::And(terms) = ands.gates[node] else { return None };
    let [first, second] = terms.map(|term| match ands.gates[term.gate()] {
        Gate::And([a, b]) if term.is_inverted() => Some([[a, b], [b, a]]),
        _ => None,
    });
    let first = first?;
    let second = second?;
    let mut pairs = first.into_iter().flat_map(|first| second.map(|second| (first, second)));
    pairs.find(|(high, low)| high[0] == !low[0]).map(|(high, low)| [high[0], high[1], low[1]])
}

/// The nodes that the clauses of `node` mention.
fn operands(ands: &Circuit, node: usize) -> impl Iterator<Item = usize> {
    let selection = multiplexer(ands, node);
    let fanins = if selection.is_some() { &[] } else { ands.gates[node].fanins() };
    selection.into_iter().flatten().chain(fanins.iter().copied()).map(Signal::gate)
}

impl Solver {
    pub fn new(limits: &Limits) -> Self {
        Self {
            encodings: [Encoding::new(limits), Encoding::new(limits)],
            limits: limits.clone(),
            marks: Vec::new(),
            query: 0,
            frontier: Vec::new(),
            expanded: Vec::new(),
            conflicts: 0,
        }
    }

    /// Each try gets at most `conflicts`.
    pub fn compare(&mut self, ands: &Circuit, pair: [Signal; 2], conflicts: u64) -> Answer {
        self.expand_differing_gates(ands, pair);
        let differing = self.expanded.len();
        for context in CONTEXTS {
            if self.expand(ands, differing + context) {
                break;
            } else if self.solve(0, ands, pair, conflicts) == lbool::FALSE {
                return Answer::Equal;
            }
        }
        self.expand(ands, usize::MAX);
        let which = usize::from(self.expanded.len() > SPARE_VARIABLES[0]);
        let result = self.solve(which, ands, pair, conflicts);
        if result != lbool::TRUE {
            return if result == lbool::FALSE { Answer::Equal } else { Answer::Undecided };
        }
        let Encoding { solver, nodes, .. } = &self.encodings[which];
        let value = |&node: &usize| {
            let variable = ands.variable_of_gate(node)?;
            Some((variable as u32, solver.value_lit(nodes[&node].0) == lbool::TRUE))
        };
        Answer::Different(self.expanded.iter().filter_map(value).collect())
    }

    /// Expands the nodes that only one of `pair` reaches, without going through those that both do.
    fn expand_differing_gates(&mut self, ands: &Circuit, pair: [Signal; 2]) {
        self.query += 1;
        self.marks.resize(ands.gates.len(), (0, 0));
        self.frontier.clear();
        self.expanded.clear();
        // A node comes out after all that read it, so its marks are complete by then.
        let mut queue = BinaryHeap::new();
        for (signal, side) in pair.into_iter().zip([1, 2]) {
            queue.extend(self.mark(signal.gate(), side));
        }
        while let Some(node) = queue.pop() {
            let sides = self.marks[node].1;
            if sides == 3 || self.expanded.len() >= CONTEXTS[2] {
                self.frontier.push(node);
            } else {
                self.expanded.push(node);
                queue.extend(operands(ands, node).filter_map(|next| self.mark(next, sides)));
            }
        }
    }

    /// Expands breadth first, up to `most` nodes in all. Returns whether the cones are complete.
    fn expand(&mut self, ands: &Circuit, most: usize) -> bool {
        let mut taken = 0;
        while taken < self.frontier.len() && self.expanded.len() < most {
            let node = self.frontier[taken];
            taken += 1;
            self.expanded.push(node);
            for next in operands(ands, node) {
                let new = self.mark(next, 3);
                self.frontier.extend(new);
            }
        }
        self.frontier.drain(..taken);
        self.frontier.is_empty()
    }

    /// `node`, if this query had not reached it.
    fn mark(&mut self, node: usize, sides: u8) -> Option<usize> {
        let (query, before) = self.marks[node];
        let is_new = query != self.query;
        self.marks[node] = (self.query, if is_new { sides } else { sides | before });
        is_new.then_some(node)
    }

    fn solve(&mut self, which: usize, ands: &Circuit, pair: [Signal; 2], conflicts: u64) -> lbool {
        let encoding = &mut self.encodings[which];
        if encoding.nodes.len() > 2 * self.expanded.len() + SPARE_VARIABLES[which] {
            *encoding = Encoding::new(&self.limits);
        }
        crate::memory::ensure(self.expanded.len(), 400);
        self.expanded.iter().for_each(|&node| encoding.load(ands, node));
        let [a, b] = pair.map(|signal| encoding.literal(signal));
        encoding.solver.cb_mut().conflicts_left = conflicts;
        let mut result = encoding.solver.solve_limited(&[a, !b]);
        if result == lbool::FALSE {
            encoding.add(&[!a, b]);
            result = encoding.solver.solve_limited(&[!a, b]);
        }
        self.conflicts += conflicts - encoding.solver.cb().conflicts_left;
        result
    }
}

impl Encoding {
    fn new(limits: &Limits) -> Self {
        let budget = Budget { conflicts_left: 0, limits: limits.clone(), is_late: false };
        // The default keeps a third as many learnt clauses as there are others: too few for a small cone.
        let options = SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() };
        let solver = batsat::Solver::new(options, budget);
        Self { solver, nodes: FxHashMap::default(), clause: Vec::new() }
    }

    fn entry(&mut self, node: usize) -> &mut (Lit, bool) {
        let solver = &mut self.solver;
        self.nodes.entry(node).or_insert_with(|| (Lit::new(solver.new_var_default(), true), false))
    }

    fn literal(&mut self, signal: Signal) -> Lit {
        let literal = self.entry(signal.gate()).0;
        if signal.is_inverted() { !literal } else { literal }
    }

    fn add(&mut self, literals: &[Lit]) {
        self.clause.clear();
        self.clause.extend(literals);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// Adds the Tseitin clauses of `node`.
    fn load(&mut self, ands: &Circuit, node: usize) {
        let entry = self.entry(node);
        let output = entry.0;
        if std::mem::replace(&mut entry.1, true) {
            return;
        }
        if let Some(operands) = multiplexer(ands, node) {
            let [select, high, low] = operands.map(|signal| self.literal(signal));
            for (condition, data) in [(!select, high), (select, low)] {
                self.add(&[condition, !data, !output]);
                self.add(&[condition, data, output]);
            }
        } else if let Gate::And(fanins) = ands.gates[node] {
            let [a, b] = fanins.map(|signal| self.literal(signal));
            self.add(&[!output, a]);
            self.add(&[!output, b]);
            self.add(&[output, !a, !b]);
        } else if node == 0 {
            self.add(&[!output]);
        }
    }
}
