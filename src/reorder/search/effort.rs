//! What one unit of effort buys, in the kernel's units of work.

use crate::sifting::Kernel;

/// The work for each node of a diagram with 100 variables. More variables have more places to go,
/// and get more, by the square root of their number.
const WORK_PER_NODE: f64 = 4000.0;
/// The most for all parts together, so that a huge diagram does not take hours.
const MOST_WORK: u64 = 40_000_000;

/// The work for one unit of effort of each of the parts that are to be searched.
pub(super) fn units(parts: &[&Kernel]) -> Vec<u64> {
    let nodes: u64 = parts.iter().map(|part| part.size() as u64).sum();
    let levels: usize = parts.iter().map(|part| part.level_count()).sum();
    // What a part can gain is in proportion to its nodes, and so is what a move costs in it.
    let per_node = (WORK_PER_NODE * (levels as f64 / 100.0).sqrt()) as u64;
    let per_node = per_node.min(MOST_WORK / nodes.max(1)).max(1);
    let unit = |part: &&Kernel| {
        // Few variables have few moves: each to each level, a few times over.
        let every_move = 8 * (part.level_count() as u64).pow(2);
        part.size() as u64 * per_node.min(every_move)
    };
    parts.iter().map(unit).collect()
}
