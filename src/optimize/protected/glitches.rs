//! The nets whose logic must stay, because another structure could glitch.

use rustc_hash::FxHashSet;

use crate::graph;
use crate::library::{Catalogue, Library, Role};
use crate::netlist::{Direction, FIRST_NET, Module};

/// The types of cell and their pins that Yosys's models mark as clocks.
pub(super) fn marked_clock_pins(modules: &[Module]) -> FxHashSet<(&str, &str)> {
    let pins = modules.iter().flat_map(|module| module.ports().map(move |port| (module, port.0)));
    let clocks = pins.filter(|(_, wire)| wire.attributes.is_set("clkbuf_sink"));
    clocks.map(|(module, wire)| (&*module.name, &*wire.name)).collect()
}

/// By net of a flat module: whether it is in the fanin cone of a clock, an asynchronous control or a
/// combinational loop, and whether it is on such a loop. Cones go through unknown cells.
pub(super) fn sensitive_nets(
    flat: &Module,
    library: Option<&Library>,
    clock_pins: &FxHashSet<(&str, &str)>,
) -> [Vec<bool>; 2] {
    let catalogue = Catalogue::of(flat, library);
    let count = flat.net_count as usize;
    // The nets, and then a node for each unknown cell.
    let mut reads = vec![Vec::new(); count];
    let mut is_combinational = vec![true; count];
    let mut stack = Vec::new();
    for instance in &flat.instances {
        let Role { is_known, outputs, sensitive, paths, clock, .. } = catalogue.role(instance);
        let marked =
            instance.pins.iter().filter(|pin| clock_pins.contains(&(&*instance.kind, &*pin.name)));
        stack.extend(marked.flat_map(|pin| &pin.nets).chain(&sensitive).map(|&net| net as usize));
        for (from, to, _) in paths.into_iter().filter(|path| path.1 >= FIRST_NET) {
            reads[to as usize].push(from as usize);
        }
        if !is_known && clock.is_none() {
            let inputs =
                instance.pins.iter().filter(|pin| pin.direction != Some(Direction::Output));
            let cell = reads.len();
            let is_operator =
                instance.kind.starts_with('$') && !instance.kind.starts_with("$paramod");
            is_combinational.push(is_operator && !instance.nets("Y").is_empty());
            reads.push(inputs.flat_map(|pin| &pin.nets).map(|&net| net as usize).collect());
            let open =
                instance.pins.iter().filter(|pin| pin.direction.is_none() && outputs.is_empty());
            for &net in
                open.flat_map(|pin| &pin.nets).chain(&outputs).filter(|&&net| net >= FIRST_NET)
            {
                reads[net as usize].push(cell);
            }
        }
    }
    // Any unknown cell but Yosys's operators may hold a register, so a path through one makes no loop.
    let is_on_loop = graph::on_loops(reads.len(), |node| {
        reads[node].iter().copied().filter(|&read| is_combinational[read])
    });
    stack.extend((0..count).filter(|&net| is_on_loop[net]));
    let mut is_sensitive = vec![false; reads.len()];
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut is_sensitive[node], true) {
            stack.extend(&reads[node]);
        }
    }
    [is_sensitive, is_on_loop]
}
