//! A way from one order to another on which the diagram stays small.
//!
//! `Cudd_ShuffleHeap` cannot be bounded, and can pass through diagrams far larger than both ends.
//! So every move is made on our own copy first.

use crate::diagram::Diagram;
use crate::reorder::{Objective, Options};
use crate::sifting::{self, Budget, Kernel, Move, Workspace};
use crate::{Limits, parallel};

/// A diagram of this size is cheap to pass through, however small both ends are.
const HARMLESS_NODES: usize = 20_000;

/// Moves of one variable each, from the start.
pub(super) struct Route {
    /// The diagram after the last move.
    kernel: Kernel,
    moves: Vec<Move>,
    start_size: usize,
}

impl Route {
    /// The moves that sifting makes, each of which gains.
    pub fn by_sifting(start: &Diagram, options: &Options, limits: &Limits) -> Self {
        let mut kernel = Kernel::new(start, options.objective, &options.probabilities);
        let threads = parallel::thread_count(options.threads);
        let budget = Budget::unbounded(limits);
        let moves = sifting::converge(&mut kernel, &mut Workspace::default(), threads, budget);
        Self { kernel, moves, start_size: start.size() }
    }

    pub fn end(&self) -> Diagram {
        self.kernel.to_diagram()
    }

    pub fn size(&self) -> usize {
        self.kernel.size()
    }

    pub fn order(&self) -> &[usize] {
        self.kernel.order()
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> {
        self.moves.iter().copied()
    }

    /// The most nodes after any move.
    pub fn peak(&self) -> usize {
        self.moves().map(|step| step.size).fold(self.start_size, usize::max)
    }

    /// Goes on to the order of `goal`, unless the diagram would pass the node limit on the way.
    /// The levels are filled from the top, and the rest is sifted whenever the nodes have doubled.
    pub fn extend_to(&mut self, goal: &Diagram, limits: &Limits) -> bool {
        let order = in_place(self.order(), goal);
        if order == self.order() {
            return true;
        }
        let mut kernel = Kernel::new(&self.end(), Objective::Size, self.kernel.inputs());
        let mut space = Workspace::default();
        // A search may have used up the time, and its result should still arrive.
        let limits = Limits { deadline: None, ..limits.clone() };
        let mut threshold = HARMLESS_NODES.max(2 * kernel.size().max(goal.size()));
        let mut moves = Vec::new();
        for (to, &variable) in order.iter().enumerate() {
            let from = kernel.level_of(variable);
            if limits.check().is_err() || !kernel.jump_within(&mut space, from, to, limits.nodes())
            {
                return false;
            }
            moves.extend((from != to).then_some(Move { from, to, size: kernel.size() }));
            if kernel.size() > threshold {
                let budget = Budget::unbounded(&limits);
                moves.extend(sifting::below(&mut kernel, to + 1, &mut space, budget));
                threshold = threshold.max(2 * kernel.size());
            }
        }
        self.kernel = kernel;
        self.moves.append(&mut moves);
        true
    }

    /// A few orders to shuffle to, one after another, in place of the single moves. Each call of
    /// `Cudd_ShuffleHeap` walks all nodes once, so few are faster than many.
    pub fn shuffles(&self, start: &Diagram, limits: &Limits) -> Vec<Vec<usize>> {
        let mut orders = Vec::new();
        let mut kernel = Kernel::new(start, Objective::Size, self.kernel.inputs());
        let mut space = Workspace::default();
        let unlimited = Limits::default();
        let mut rest = &self.moves[..];
        let mut count = rest.len();
        while !rest.is_empty() {
            // Swaps cost as much as the levels are wide, so the moves that gain most go first.
            let is_small = |step: &Move| step.size < kernel.size() / 4;
            let shrunk = rest.iter().position(is_small).filter(|_| kernel.size() > HARMLESS_NODES);
            count = count.min(shrunk.map_or(rest.len(), |at| at + 1));
            let mut order = kernel.order().to_vec();
            rest[..count].iter().for_each(|step| step.apply(&mut order));
            let peak = rest[..count].iter().map(|step| step.size).fold(kernel.size(), usize::max);
            let most = (2 * peak).max(HARMLESS_NODES).min(limits.nodes().max(peak));
            if let [step] = rest[..count] {
                kernel.jump(&mut space, step.from, step.to);
            } else {
                let mut trial = kernel.clone();
                if !trial.arrange(&mut space, 0, &order, most, Budget::unbounded(&unlimited)) {
                    count /= 2;
                    continue;
                }
                kernel = trial;
            }
            kernel.compact();
            orders.push(order);
            rest = &rest[count..];
            count = rest.len();
        }
        orders
    }
}

/// `order` with the variables that `goal` depends on as it has them. The others keep their levels,
/// since the host may have other functions of them.
fn in_place(order: &[usize], goal: &Diagram) -> Vec<usize> {
    let mut is_used = vec![false; order.len()];
    for (level, &variable) in goal.order().iter().enumerate() {
        is_used[variable] = !goal.level(level).is_empty();
    }
    let mut used = goal.order().iter().copied().filter(|&variable| is_used[variable]);
    let place = |&variable: &usize| match is_used[variable] {
        true => used.next().expect("both orders have the same variables"),
        false => variable,
    };
    order.iter().map(place).collect()
}
