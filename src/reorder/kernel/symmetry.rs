//! How tightly two neighbouring variables belong together.

use super::Kernel;
use crate::diagram::target;

impl Kernel {
    /// Whether every function is symmetric, directly or with one variable inverted, in the variables
    /// on `level` and the next. Functions that are just one of the two variables do not count.
    pub fn is_symmetric_with_next(&self, level: usize) -> bool {
        let next = level as u32 + 1;
        let is_literal = |member: u32| {
            let node = self.nodes[member as usize];
            target(node.low) == 0 && target(node.high) == 0
        };
        let (mut direct, mut inverted, mut edges) = (true, true, 0);
        for &member in self.levels[level].iter().filter(|&&member| !is_literal(member)) {
            let [lows, highs] = self.grandchildren(member, next);
            direct &= lows[1] == highs[0];
            inverted &= lows[0] == highs[1];
            if !direct && !inverted {
                return false;
            }
            let node = self.nodes[member as usize];
            let leads_to_next =
                |child| self.nodes[target(child)].level == next && !is_literal(child >> 1);
            edges += u32::from(leads_to_next(node.low)) + u32::from(leads_to_next(node.high));
        }
        // An edge that skips the upper level leads to a function of the lower variable alone.
        let lower = self.levels[level + 1].iter().filter(|&&member| !is_literal(member));
        let references: u32 = lower.map(|&member| self.nodes[member as usize].references).sum();
        edges == references && self.levels[level].iter().any(|&member| !is_literal(member))
    }
}
