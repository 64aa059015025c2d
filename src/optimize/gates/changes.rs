//! The new logic of a round's windows, and putting it into the graph.

use super::parameters::PARAMETERS;
use super::window::Window;
use crate::Result;
use crate::circuit::Graph;
use crate::optimize::mapper;

pub(super) struct Change {
    /// The gates of the window in the graph.
    pub gates: Vec<usize>,
    pub window: Window,
    pub logic: Graph,
}

pub(super) fn applied(graph: &Graph, changes: &[Change]) -> Result<Graph> {
    let mut fanins = graph.fanins.clone();
    changes.iter().for_each(|change| change.window.put_back(&change.logic, &mut fanins));
    Graph::tidied(&fanins, graph.first_gate, &graph.roots)
}

/// Drops the changes that make their window need more LUTs. The graph is mapped whole, since a LUT
/// often reaches out of a window.
pub(super) fn keep_those_that_map_well(graph: &Graph, changes: &mut Vec<Change>) -> Result<()> {
    let mut fanins = graph.fanins.clone();
    let mut put_back = |change: &Change| {
        let first = fanins.len();
        change.window.put_back(&change.logic, &mut fanins);
        first..fanins.len()
    };
    let places: Vec<_> = changes.iter().map(&mut put_back).collect();
    let (changed, copies) = Graph::traced(&fanins, graph.first_gate, &graph.roots)?;
    let before = mapper::mapped(graph);
    let mut after = mapper::mapped(&changed);
    let mut places = places.into_iter();
    changes.retain(|change| {
        let cost = |luts: usize, ands: usize| luts as f64 + PARAMETERS.luts_per_and * ands as f64;
        let new = places
            .next()
            .unwrap_or_default()
            .filter(|&node| std::mem::take(&mut after[copies[node].gate()]));
        let old = change.gates.iter().filter(|&&gate| before[gate]);
        cost(new.count(), change.logic.gates().len()) <= cost(old.count(), change.gates.len())
    });
    Ok(())
}
