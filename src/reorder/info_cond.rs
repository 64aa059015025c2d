//! Conditional Info^R: each level takes the variable with the least Σ H(f | those above, x).

use super::info::TIE;
use super::{Objective, Options};
use crate::diagram::{Diagram, is_complemented, target};
use crate::measure::{Chance, Probabilities, node_chances, node_reach};
use crate::sifting;
use crate::sifting::Budget;
use crate::sifting::{Kernel, Workspace};
use crate::{Limits, Result};

/// The variables whose slopes one sweep computes together: a cache line of them.
const LANES: usize = 8;

pub(super) fn info_cond(start: &Diagram, options: &Options, limits: &Limits) -> Result<Diagram> {
    let mut kernel = Kernel::new(start, Objective::Size, &options.probabilities);
    let mut space = Workspace::default();
    let budget = Budget::unbounded(limits);
    // The result does not depend on the start, but the diagrams on the way do.
    sifting::converge(&mut kernel, &mut space, 1, budget);
    if !place_by_entropy(&mut kernel, &mut space, limits.nodes(), budget) {
        return Err(limits.check().err().unwrap_or_else(|| limits.node_error()));
    }
    Ok(kernel.to_diagram())
}

/// Fills the levels from the top. Returns whether all were filled within the bounds.
pub(super) fn place_by_entropy(
    kernel: &mut Kernel,
    space: &mut Workspace,
    max_nodes: usize,
    budget: Budget,
) -> bool {
    for top in 0..kernel.level_count() {
        let diagram = kernel.to_diagram();
        let Some(information) = information_below(&diagram, kernel.inputs(), top, space, budget)
        else {
            return false;
        };
        let most = information[top..].iter().copied().fold(0.0, f64::max);
        let tied = (top..information.len()).filter(|&level| information[level] >= most - TIE);
        let level = tied.min_by_key(|&level| diagram.order()[level]).unwrap_or(top);
        if !kernel.jump_within(space, level, top, max_nodes) {
            return false;
        }
    }
    true
}

/// For each level from `top` down, Σ over the nodes just below the cut of reach × I(node; x).
fn information_below(
    diagram: &Diagram,
    inputs: &Probabilities,
    top: usize,
    space: &mut Workspace,
    budget: Budget,
) -> Option<Vec<f64>> {
    let levels = diagram.order().len();
    let chances = node_chances(diagram, inputs);
    let reach = node_reach(diagram, inputs, top);
    let mut information = vec![0.0; levels];
    // Each node's p(x = 1 cofactor) − p(x = 0 cofactor). Blocks go downwards, so each overwrites
    // all that the one before wrote.
    let mut slopes = vec![[0.0; LANES]; diagram.size()];
    space.work += 4 * diagram.size() as u64;
    for first in (top..levels).step_by(LANES) {
        if budget.is_spent(space) {
            return None;
        }
        for level in (top..levels.min(first + LANES)).rev() {
            let input = inputs.chance(diagram.order()[level]);
            space.work += diagram.level(level).len() as u64;
            for index in diagram.level(level) {
                let node = diagram.nodes[index];
                let low = slopes[target(node.low)];
                let high = slopes[target(node.high)];
                let low_share = if is_complemented(node.low) { -input.zero } else { input.zero };
                slopes[index] =
                    std::array::from_fn(|lane| low_share * low[lane] + input.one * high[lane]);
                if level >= first {
                    slopes[index][level - first] =
                        chances[target(node.high)].excess_over(Chance::at(&chances, node.low));
                }
                if reach[index] == 0.0 || slopes[index] == [0.0; LANES] {
                    continue;
                }
                let chance = chances[index];
                let entropy = chances[index].entropy();
                for (lane, &slope) in
                    slopes[index].iter().enumerate().filter(|&(_, &slope)| slope != 0.0)
                {
                    let given = inputs.chance(diagram.order()[first + lane]);
                    let remaining = given.zero * chance.shifted(-given.one * slope).entropy()
                        + given.one * chance.shifted(given.zero * slope).entropy();
                    information[first + lane] += reach[index] * (entropy - remaining).max(0.0);
                    space.work += 10;
                }
            }
        }
    }
    Some(information)
}
