//! From optimised logic back to edits of its module.

use rustc_hash::FxHashMap;

use super::{Cell, Lifted, Mapped, Node};
use crate::format::Names;
use crate::netlist::{Edits, Instance, Net, ONE, ZERO};
use crate::optimize::technology::Logic;

impl Lifted<'_> {
    /// The edits that give the module `logic`. `instance` makes the cell of a gate,
    /// given the net of each node. New names start with `prefix`.
    pub fn edits(
        &self,
        logic: &Mapped,
        prefix: &str,
        instance: impl Fn(usize, &[Net]) -> Instance,
    ) -> Edits {
        let module = self.module;
        let mut names = Names::avoiding(module.names());
        let mut edits = Edits::default();
        let tie = |value| self.ties.iter().find(|tie| tie.1 == value).map(|tie| tie.0);
        let mut nets = vec![Some(tie(false).unwrap_or(ZERO)), Some(tie(true).unwrap_or(ONE))];
        nets.extend(self.variables.iter().copied().map(Some));
        nets.extend(logic.gates().map(|gate| logic.nodes[gate].origin));
        if self.catalogue.library.is_some() {
            self.prefer_ports(logic, &mut nets);
        }
        for (&root, &net) in logic.roots.iter().zip(&self.roots) {
            nets[root as usize].get_or_insert(net);
        }
        let mut new_net = || {
            edits.new_nets.push(names.fresh(&format!("{prefix}n{}", edits.new_nets.len())));
            module.net_count + edits.new_nets.len() as Net - 1
        };
        let nets: Vec<_> = nets.into_iter().map(|net| net.unwrap_or_else(&mut new_net)).collect();

        let mut nodes: FxHashMap<Net, u32> = nets.iter().copied().zip(0..).collect();
        nodes.extend(
            logic.gates().filter_map(|gate| Some((logic.nodes[gate].origin?, gate as u32))),
        );
        nodes.extend(self.roots.iter().copied().zip(logic.roots.iter().copied()));
        nodes.extend(
            self.ties
                .iter()
                .map(|&(net, value)| (net, u32::from(value)))
                .chain([(ZERO, 0), (ONE, 1)]),
        );
        let mut is_made = vec![false; logic.nodes.len()];
        for (at, cell) in
            self.cells.iter().enumerate().filter_map(|(at, cell)| Some((at, cell.as_ref()?)))
        {
            match nodes.get(&cell.output).map(|&node| node as usize) {
                None => edits.dead.extend([cell.output]),
                Some(node) if nets[node] != cell.output => {
                    edits.joined.extend([(cell.output, nets[node])])
                }
                Some(node) if cell.may_stay && is_unchanged(cell, &logic.nodes[node], &nodes) => {
                    is_made[node] = true;
                    continue;
                }
                Some(_) => {}
            }
            edits.removed.insert(at);
        }
        let mut reused = rustc_hash::FxHashSet::default();
        for gate in logic.gates().filter(|&gate| !is_made[gate]) {
            let mut cell = instance(gate, &nets);
            let place = logic.nodes[gate].source as usize;
            let source = module.instances.get(place);
            // A standard cell that is only rewired keeps its name, which constraints may refer to.
            let is_rewired = |source: &&Instance| {
                self.catalogue.library.is_some()
                    && source.kind == cell.kind
                    && edits.removed.contains(&place)
                    && reused.insert(place)
            };
            cell.name = source.filter(is_rewired).map_or_else(
                || names.fresh(&format!("{prefix}{}", edits.added.len())),
                |source| source.name.clone(),
            );
            let inherited = source
                .iter()
                .flat_map(|source| &source.attributes.0)
                .filter(|entry| entry.0 == "src");
            cell.attributes.0.extend(inherited.cloned());
            edits.added.push(cell);
        }
        edits
    }

    /// Has each gate drive its port itself. Later tools would turn an assignment into a buffer.
    fn prefer_ports(&self, logic: &Mapped, nets: &mut [Option<Net>]) {
        let ports: rustc_hash::FxHashSet<_> =
            self.module.ports().flat_map(|port| &port.0.nets).collect();
        for (&root, net) in
            logic.roots.iter().zip(&self.roots).filter(|root| *root.0 as usize >= logic.first_gate)
        {
            let own = &mut nets[root as usize];
            if ports.contains(net) && own.is_none_or(|own| !ports.contains(&own)) {
                *own = Some(*net);
            }
        }
    }
}

/// Whether `cell` is `node`, given the node that each surviving net has become.
fn is_unchanged(cell: &Cell, node: &Node, nodes: &FxHashMap<Net, u32>) -> bool {
    let inputs: Option<Vec<_>> = cell.inputs.iter().map(|net| nodes.get(net).copied()).collect();
    let (Some(inputs), [old]) = (inputs, &cell.nodes[..]) else { return false };
    let old = old.renumbered(|fanin| inputs[fanin as usize]);
    match node.kind {
        kind if kind != old.kind => false,
        Node::LUT => {
            old.fanins().iter().all(|fanin| *fanin < 2 || node.fanins().contains(fanin))
                && old.table_over(node.fanins()) == node.table_over(node.fanins())
        }
        _ => old.fanins() == node.fanins(),
    }
}
