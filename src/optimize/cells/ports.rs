//! Giving each port a driver of its own and each constant a tie cell, as place and route needs them.

use rustc_hash::FxHashSet;

use super::gate_types::GateTypes;
use crate::Result;
use crate::format::Names;
use crate::library::liberty::CellType;
use crate::netlist::{Direction, Edits, FIRST_NET, Instance, Net, ONE, ZERO};
use crate::optimize::mapped::{Lifted, Mapped, Node};
use crate::table::VARIABLES;

/// Where a constant for the pins of cells comes from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The module has a tie cell for it, or has literals on its pins already.
    Present,
    NewTie,
    None,
}

pub(super) struct Drivers<'a> {
    types: &'a GateTypes<'a>,
    lifted: &'a Lifted<'a>,
    /// The roots that are ports, and that a cell which may change drives.
    ports: Vec<usize>,
    /// For 0 and for 1.
    sources: [Source; 2],
}

impl<'a> Drivers<'a> {
    pub fn new(types: &'a GateTypes<'a>, lifted: &'a Lifted<'a>) -> Self {
        let module = lifted.module;
        let nets: FxHashSet<_> = module.ports().flat_map(|port| &port.0.nets).collect();
        let ports = (0..lifted.roots.len()).filter(|&root| {
            nets.contains(&lifted.roots[root])
                && lifted.start.roots[root] as usize >= lifted.start.first_gate
        });
        let pins =
            module.instances.iter().flat_map(|cell| &cell.pins).filter(|pin| !pin.is_supply());
        let has_literals = pins.flat_map(|pin| &pin.nets).any(|&net| net <= ONE);
        let source = |value: bool| match () {
            () if lifted.ties.iter().any(|tie| tie.1 == value) => Source::Present,
            () if has_literals && lifted.ties.is_empty() => Source::Present,
            () if types.tie(value).is_some() => Source::NewTie,
            () => Source::None,
        };
        Self { types, lifted, ports: ports.collect(), sources: [false, true].map(source) }
    }

    /// Whether each constant may be used.
    pub fn has_constants(&self) -> [bool; 2] {
        self.sources.map(|source| source != Source::None)
    }

    /// The roots that are ports and have no gate or tie cell to themselves.
    fn shorted(&self, logic: &Mapped) -> Vec<usize> {
        let mut taken = FxHashSet::default();
        let is_shorted = |&root: &usize| match logic.roots[root] {
            constant @ (0 | 1) => self.types.tie(constant == 1).is_none(),
            node => (node as usize) < logic.first_gate || !taken.insert(node),
        };
        self.ports.iter().copied().filter(is_shorted).collect()
    }

    /// `logic` with a buffer for each port that has no driver to itself, if the library has one.
    pub fn buffered(&self, mut logic: Mapped) -> Result<Mapped> {
        let shorted = self.shorted(&logic);
        let Some(&kind) = self.types.buffers().first().filter(|_| !shorted.is_empty()) else {
            return Ok(logic);
        };
        for root in shorted {
            let mut buffer = Node::new(kind, VARIABLES[0], &[logic.roots[root]]);
            buffer.source = self.lifted.start.nodes[self.lifted.start.roots[root] as usize].source;
            logic.roots[root] = logic.nodes.len() as u32;
            logic.nodes.push(buffer);
        }
        Mapped::tidied(&logic.nodes, logic.first_gate, &logic.roots)
    }

    /// Whether `logic` can be written with no assignment and no new literal.
    pub fn is_legal(&self, logic: &Mapped) -> bool {
        let is_there =
            |value: u32| self.has_constants()[value as usize] || !self.is_on_pins(logic, value);
        self.shorted(logic).is_empty() && is_there(0) && is_there(1)
    }

    fn constant_ports(&self, logic: &Mapped, value: u32) -> usize {
        self.ports.iter().filter(|&&root| logic.roots[root] == value).count()
    }

    /// Whether a gate or a cell that stays reads the constant `value`.
    fn is_on_pins(&self, logic: &Mapped, value: u32) -> bool {
        logic.nodes.iter().flat_map(Node::fanins).any(|&fanin| fanin == value)
            || logic.roots.iter().filter(|&&root| root == value).count()
                > self.constant_ports(logic, value)
    }

    /// The area of the tie cells that `logic` needs.
    pub fn tie_area(&self, logic: &Mapped) -> f64 {
        let area = |value: u32| {
            let is_new =
                self.sources[value as usize] == Source::NewTie && self.is_on_pins(logic, value);
            let count = self.constant_ports(logic, value) + usize::from(is_new);
            self.types.tie(value == 1).map_or(0.0, |tie| count as f64 * f64::from(tie.0.area))
        };
        area(0) + area(1)
    }

    /// Adds the tie cells to `edits`, which have literals in their place. `model` has the power pins.
    pub fn add_ties(&self, edits: &mut Edits, prefix: &str, model: Option<&Instance>) {
        let module = self.lifted.module;
        let added = edits.added.iter().map(|cell| &*cell.name);
        let mut names = Names::avoiding(
            module.names().chain(added).chain(edits.new_nets.iter().map(|name| &**name)),
        );
        for (literal, value) in [(ZERO, false), (ONE, true)] {
            let Some((cell, pin)) = self.types.tie(value) else { continue };
            let is_constant =
                |net: &Net| *net == literal || self.lifted.ties.contains(&(*net, value));
            let ports = self.ports.iter().map(|&root| self.lifted.roots[root]);
            let mut tied: Vec<_> =
                ports.filter(|net| edits.joined.get(net).is_some_and(is_constant)).collect();
            edits.joined.retain(|net, _| !tied.contains(net));
            let pins = edits
                .added
                .iter_mut()
                .flat_map(|cell| &mut cell.pins)
                .filter(|pin| !pin.is_supply());
            let uses = pins.flat_map(|pin| &mut pin.nets).chain(edits.joined.values_mut());
            let mut uses = uses.filter(|net| **net == literal).peekable();
            if self.sources[usize::from(value)] == Source::NewTie && uses.peek().is_some() {
                let net = module.net_count + edits.new_nets.len() as Net;
                uses.for_each(|own| *own = net);
                edits.new_nets.push(names.fresh(&format!("{prefix}constant{literal}")));
                tied.push(net);
            }
            for net in tied {
                debug_assert!(net >= FIRST_NET);
                let name = names.fresh(&format!("{prefix}tie{literal}"));
                edits.added.push(Instance { name, ..tie(cell, pin, net, model) });
            }
        }
    }
}

fn tie(cell: &CellType, pin: &str, net: Net, model: Option<&Instance>) -> Instance {
    let mut instance = super::gate_types::bare_instance(cell, model);
    instance.connect(pin, Direction::Output, vec![net]);
    instance
}
