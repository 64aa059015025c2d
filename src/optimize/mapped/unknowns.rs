//! Trying a move on mapped logic in three values.

use super::site::Site;
use super::{Network, Node, Recipe, Window};
use crate::optimize::x_guard::{Sample, WindowValues};
use crate::simulate::{Covers, vectorised};

pub(super) struct Unknowns {
    window: WindowValues,
    covers: Covers,
}

impl Unknowns {
    /// `whole` is by node of the whole logic. `None` if the window sees no x.
    pub fn new(window: &Window, network: &Network, whole: &[Sample]) -> Option<Self> {
        let nodes = [0, 1].iter().chain(&window.inputs).chain(&window.gates).chain(&window.outputs);
        let values = nodes.map(|&node| whole[node]).collect();
        let window = WindowValues::new(values, network.capacity() + Recipe::MAX_GATES)?;
        Some(Self { window, covers: Covers::default() })
    }

    /// Whether `recipe` in place of the site leaves the window's outputs known wherever they were.
    /// [`end_trial`](Self::end_trial) must follow.
    pub fn allow(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        work: &mut usize,
    ) -> bool {
        let Self { window, covers } = self;
        vectorised(
            #[inline(always)]
            || {
                for (node, gate) in (network.capacity()..).zip(&recipe.gates) {
                    window.values[node] = evaluate(covers, gate, &window.values, work);
                }
                let root = window.values[recipe.root as usize];
                window.try_value(site.gate as usize, root.inverted_if(!recipe.readers.is_empty()));
                if !window.is_changed(site.gate as usize) {
                    return true;
                }
                for &node in site.transitive_fanout.iter().rev().skip(1) {
                    let gate = network.node(node);
                    if !gate.is_gate() {
                        if window.is_lost(node as usize, gate.fanins()[0] as usize) {
                            return false;
                        }
                    } else if gate.fanins().iter().any(|&fanin| window.is_changed(fanin as usize)) {
                        let value = evaluate(covers, gate, &window.values, work);
                        window.try_value(node as usize, value);
                    }
                }
                true
            },
        )
    }

    /// `added` are the nodes that the recipe's gates have become, if the move was made.
    pub fn end_trial(&mut self, network: &Network, added: Option<&[u32]>) {
        self.window.end_trial(added.is_some());
        for (recipe_node, &node) in (network.capacity()..).zip(added.unwrap_or_default()) {
            self.window.values[node as usize] = self.window.values[recipe_node];
        }
    }
}

#[inline(always)]
fn evaluate(covers: &mut Covers, gate: &Node, values: &[Sample], work: &mut usize) -> Sample {
    *work += WindowValues::WORK_PER_GATE;
    covers.of(gate.table, gate.fanins().len()).evaluate(gate.fanins(), values)
}
