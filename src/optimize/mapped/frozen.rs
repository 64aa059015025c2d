//! The logic that must stay as it is, because another structure could glitch.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph;
use crate::library::{Catalogue, Library, Role};
use crate::netlist::{Direction, FIRST_NET, Module, Net};

/// For each module and net, whether it is in the fanin cone of a clock, an asynchronous control or a
/// combinational loop. Cones go through unknown cells, and into and out of submodules.
pub(in crate::optimize) fn glitch_sensitive(
    modules: &[Module],
    library: Option<&Library>,
) -> Vec<Vec<bool>> {
    let bodies = modules.iter().enumerate().filter(|module| !module.1.is_black_box);
    let places: FxHashMap<_, _> = bodies.map(|(at, module)| (&*module.name, at)).collect();
    let mut firsts = vec![0];
    modules
        .iter()
        .for_each(|module| firsts.push(firsts[firsts.len() - 1] + module.net_count as usize));
    // Nets of all modules, and then a node for each unknown cell.
    let mut reads = vec![Vec::new(); firsts[modules.len()]];
    let mut stack = Vec::new();
    for (at, module) in modules.iter().enumerate().filter(|module| !module.1.is_black_box) {
        let node = |net: Net| firsts[at] + net as usize;
        let catalogue = Catalogue::of(module, library);
        let mut paths = vec![Vec::new(); module.net_count as usize];
        for instance in &module.instances {
            if let Some(&child) = places.get(&*instance.kind) {
                for (wire, direction) in modules[child].ports() {
                    let pairs = wire.nets.iter().zip(instance.nets(&wire.name));
                    for (&inner, &outer) in pairs.filter(|pair| *pair.0.min(pair.1) >= FIRST_NET) {
                        let inner = firsts[child] + inner as usize;
                        reads[inner]
                            .extend((direction != Direction::Output).then_some(node(outer)));
                        reads[node(outer)].extend((direction != Direction::Input).then_some(inner));
                    }
                }
                continue;
            }
            let Role { is_known, outputs, sensitive, paths: own, clock, .. } =
                catalogue.role(instance);
            stack.extend(sensitive.into_iter().map(node));
            for (from, to, _) in own.into_iter().filter(|path| path.1 >= FIRST_NET) {
                reads[node(to)].push(node(from));
                paths[to as usize].push(from as usize);
            }
            if !is_known && clock.is_none() {
                let inputs =
                    instance.pins.iter().filter(|pin| pin.direction != Some(Direction::Output));
                let cell = reads.len();
                reads.push(inputs.flat_map(|pin| &pin.nets).map(|&net| node(net)).collect());
                let open = instance
                    .pins
                    .iter()
                    .filter(|pin| pin.direction.is_none() && outputs.is_empty());
                let outputs: FxHashSet<_> =
                    open.flat_map(|pin| &pin.nets).chain(&outputs).collect();
                outputs
                    .into_iter()
                    .filter(|&&net| net >= FIRST_NET)
                    .for_each(|&net| reads[node(net)].push(cell));
            }
        }
        let is_on_loop = graph::on_loops(paths.len(), |net| paths[net].iter().copied());
        stack.extend((0..module.net_count).filter(|&net| is_on_loop[net as usize]).map(node));
    }
    let mut is_sensitive = vec![false; reads.len()];
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut is_sensitive[node], true) {
            stack.extend(&reads[node]);
        }
    }
    firsts.windows(2).map(|range| is_sensitive[range[0]..range[1]].to_vec()).collect()
}
