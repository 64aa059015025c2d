//! How much harder a recipe makes the logic to map, which a count of AND gates does not show.
//!
//! A gate with several readers tends to need a LUT or cell of its own. A gate whose two fanins read
//! the same net, as in a multiplexer or XOR, needs fewer pins than its AND gates suggest.

use super::network::Network;
use super::parameters::PARAMETERS;
use super::recipe::Recipe;
use super::site::Site;
use crate::circuit::Signal;

/// The change, in gates, if `recipe` replaces the site's gate and those of its MFFC that are not `kept`.
#[inline(always)]
pub(super) fn change(network: &Network, site: &Site, recipe: &Recipe, kept: u64) -> f32 {
    let fanins = |node: usize| match node.checked_sub(recipe.first) {
        Some(new) => Some(recipe.gates()[new]),
        None => network.is_gate(node).then(|| network.fanins[node]),
    };
    let reuse = |[a, b]: [Signal; 2]| match (fanins(a.gate()), fanins(b.gate())) {
        (Some(a), Some(b)) => {
            a.iter().filter(|a| a.gate() == b[0].gate() || a.gate() == b[1].gate()).count() as i32
        }
        _ => 0,
    };
    let mut loads = LoadChanges { entries: [(0, 0); 32], count: 0 };
    let mut reused = 0;
    let mut freed = site.keeps[site.gate] & !kept;
    while freed != 0 {
        let pair = network.fanins[site.mffc[freed.trailing_zeros() as usize] as usize];
        (reused, freed) = (reused - reuse(pair), freed & (freed - 1));
        pair.into_iter().for_each(|fanin| loads.add(fanin.gate(), -1));
    }
    for &pair in recipe.gates() {
        reused += reuse(pair);
        pair.into_iter().for_each(|fanin| loads.add(fanin.gate(), 1));
    }
    let own_load = network.loads[site.gate] as i32;
    loads.add(site.gate, -own_load);
    loads.add(recipe.root.gate(), own_load);
    for reader in network.readers(site.gate).take(3) {
        let pair = network.fanins[reader];
        reused +=
            reuse(pair.map(|fanin| if fanin.gate() == site.gate { recipe.root } else { fanin }))
                - reuse(pair);
    }
    let mut shared = 0;
    for &(node, change) in
        loads.entries[..loads.count].iter().filter(|entry| network.is_gate(entry.0))
    {
        let before = network.loads.get(node).map_or(0, |&load| load as i32);
        shared += i32::from(before + change > 1) - i32::from(before > 1);
    }
    (PARAMETERS.shared_cost * shared as f32 - PARAMETERS.reuse_gain * reused as f32)
        .max(-PARAMETERS.max_gain)
}

/// A move that touches more nets than fit here frees so many gates that the rest does not matter.
struct LoadChanges {
    entries: [(usize, i32); 32],
    count: usize,
}

impl LoadChanges {
    #[inline(always)]
    fn add(&mut self, node: usize, change: i32) {
        if let Some(entry) = self.entries[..self.count].iter_mut().find(|entry| entry.0 == node) {
            entry.1 += change;
        } else if let Some(entry) = self.entries.get_mut(self.count) {
            (*entry, self.count) = ((node, change), self.count + 1);
        }
    }
}
