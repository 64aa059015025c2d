//! The paper's two ways through a diagram: up from the constant, and down from a root.

use super::{Chance, Probabilities, node_chances, node_reach};
use crate::diagram::{Diagram, Edge, Levelled, is_complemented, target};
use crate::wide::Number;

/// p(f = 1) of every root, from one sweep that starts at the constant.
pub fn probabilities_bottom_up(diagram: &Diagram, inputs: &Probabilities) -> Vec<f64> {
    let chances = node_chances(diagram, inputs);
    diagram.roots.iter().map(|&root| Chance::at(&chances, root).probability()).collect()
}

/// p(f = 1) of every root, as the share of a unit flow from the root that arrives at 1.
pub fn probabilities_top_down(diagram: &Diagram, inputs: &Probabilities) -> Vec<f64> {
    let mut flow = Flow::<Chance, _>::new(diagram);
    (0..diagram.root_count())
        .map(|root| flow.run(inputs, root, |_, _| 0.0, |_, _| {}).probability())
        .collect()
}

/// Σ over the roots of H(f | the variables of the top `levels` levels).
pub(crate) fn entropy_given_top(diagram: &Diagram, inputs: &Probabilities, levels: usize) -> f64 {
    let chances = node_chances(diagram, inputs);
    let reach = node_reach(diagram, inputs, levels);
    let below =
        (diagram.nodes.iter().enumerate()).filter(|(_, node)| node.level as usize >= levels);
    below
        .map(|(index, _)| reach[index] * chances[index].entropy())
        .fold(0.0, |sum, term| sum + term)
}

/// What flows from a root: the probability of having come over an even and an odd number of
/// complements, as a [`Chance`], or only the first less the second, as a number.
pub(super) trait Reach: Copy + Default {
    type Share: Number;

    fn whole() -> Self;

    /// `self` and a `share` of `other` that comes over `edge`.
    fn with(self, other: Self, share: Self::Share, edge: Edge) -> Self;
}

impl<N: Number> Reach for Chance<N> {
    type Share = N;

    fn whole() -> Self {
        Self::certain()
    }

    #[inline(always)]
    fn with(self, other: Self, share: N, edge: Edge) -> Self {
        self.plus(other.scaled(share).inverted_if(is_complemented(edge)))
    }
}

impl<N: Number> Reach for N {
    type Share = N;

    fn whole() -> Self {
        1.0.into()
    }

    #[inline(always)]
    fn with(self, other: Self, share: N, edge: Edge) -> Self {
        self + (other * share).negated_if(is_complemented(edge))
    }
}

/// Sends a unit of probability down from one root at a time, touching only that root's cone.
pub(super) struct Flow<'a, R, D> {
    pub diagram: &'a D,
    reach: Vec<R>,
    /// A bit for each node that has been reached and not yet passed on.
    waiting: Vec<u64>,
}

impl<'a, R: Reach, D: Levelled> Flow<'a, R, D> {
    pub fn new(diagram: &'a D) -> Self {
        let size = diagram.size();
        crate::memory::ensure(size, size_of::<R>());
        Self { diagram, reach: vec![R::default(); size], waiting: vec![0; size.div_ceil(64)] }
    }

    /// Calls `visit` with each inner node of the cone and its reach, top level first, and returns
    /// what arrives at the constant. `visit` returns a term, and `end_level` gets each level's sum.
    pub fn run(
        &mut self,
        inputs: &Probabilities,
        root: usize,
        mut visit: impl FnMut(usize, R) -> R::Share,
        mut end_level: impl FnMut(usize, R::Share),
    ) -> R {
        let diagram = self.diagram;
        let reach = &mut self.reach[..];
        let waiting = &mut self.waiting[..];
        let send =
            |reach: &mut [R], waiting: &mut [u64], amount: R, share: R::Share, edge: Edge| {
                let node = target(edge);
                reach[node] = reach[node].with(amount, share, edge);
                waiting[node / 64] |= 1 << (node % 64);
            };
        send(reach, waiting, R::whole(), 1.0.into(), diagram.roots()[root]);
        let mut top = target(diagram.roots()[root]);
        while top != 0 {
            let level = diagram.node(top).level as usize;
            let input = inputs.chance(diagram.order()[level]).convert();
            let first = diagram.level(level).start;
            let mut sum = R::Share::default();
            for word in (first / 64..=top / 64).rev() {
                // No node reaches one of its own level, so these bits can be taken all at once.
                let mut bits = waiting[word] & (u64::MAX << first.saturating_sub(word * 64));
                waiting[word] ^= bits;
                while bits != 0 {
                    let index = word * 64 + bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    let node = diagram.node(index);
                    let here = std::mem::take(&mut reach[index]);
                    send(reach, waiting, here, input.zero, node.low);
                    send(reach, waiting, here, input.one, node.high);
                    sum = sum + visit(index, here);
                }
            }
            end_level(level, sum);
            let word = waiting[..=first / 64].iter().rposition(|&bits| bits != 0);
            top = word.map_or(0, |word| word * 64 + waiting[word].ilog2() as usize);
        }
        waiting[0] = 0;
        std::mem::take(&mut reach[0])
    }
}
