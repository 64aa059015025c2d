//! The paper's Info^R: the variables that tell most about the roots go on top.

use super::Options;
use crate::cudd::{Bdd, Heuristic, Manager};
use crate::diagram::Levelled;
use crate::measure::{Probabilities, Traversal};
use crate::sifting::{self, Budget, Kernel, Workspace};
use crate::{Diagram, Limits, Result};

/// Sums of entropies closer than this are a tie, which declaration order decides.
pub(super) const TIE: f64 = 1e-12;

/// `start` in the Info^R order.
///
/// That order does not depend on the start, but the way to it from a poor one can pass through
/// diagrams far larger than either end. So both engines sift first.
pub(super) fn natively(start: &Diagram, options: &Options, limits: &Limits) -> Result<Diagram> {
    let mut kernel = Kernel::new(start, options.objective, &options.probabilities);
    let mut space = Workspace::default();
    let budget = Budget::unbounded(limits);
    sifting::converge(&mut kernel, &mut space, 1, budget);
    let order = info_order(&kernel.to_diagram(), &options.probabilities, |_| limits.check())?;
    if !kernel.arrange(&mut space, 0, &order, limits.nodes(), budget) {
        return Err(limits.check().err().unwrap_or_else(|| limits.node_error()));
    }
    Ok(kernel.to_diagram())
}

/// The same on CUDD's own nodes, with `Cudd_ShuffleHeap`.
pub(super) fn in_cudd(manager: &Manager, roots: &[Bdd], inputs: &Probabilities) -> Result<()> {
    let limits = manager.limits();
    manager.reduce(Heuristic::Sift, 0)?;
    let order = manager.with_view(roots, |view| info_order(view, inputs, |_| limits.check()))??;
    manager.shuffle(&order)
}

/// The variables by ascending Σ H(f | x). H(f | x) is the same in every order, so one measurement
/// and a sort equal the paper's loop. `spend` is told the size of each cone, and may end the work.
pub(super) fn info_order<E>(
    diagram: &impl Levelled,
    inputs: &Probabilities,
    mut spend: impl FnMut(usize) -> std::result::Result<(), E>,
) -> std::result::Result<Vec<usize>, E> {
    let mut information = vec![0.0; diagram.order().len()];
    let mut measures = Traversal::new(diagram, inputs);
    for root in 0..diagram.roots().len() {
        spend(measures.add_information(root, &mut information))?;
    }
    let mut order: Vec<_> = (0..information.len()).collect();
    order.sort_by(|&a, &b| information[b].total_cmp(&information[a]));
    for tie in order.chunk_by_mut(|&a, &b| information[a] - information[b] <= TIE) {
        tie.sort_unstable();
    }
    Ok(order)
}
