//! From a module to the logic that may change, and the boundary of what stays.

use rustc_hash::{FxHashMap, FxHashSet};

use super::schedule::{Endpoint, Paths};
use super::{Mapped, Node};
use crate::library::{Catalogue, Role};
use crate::netlist::{Direction, FIRST_NET, Instance, Module, Net, ONE, Properties, ZERO};
use crate::timing::Time;
use crate::{Result, graph, table};

/// An instance that a technology can replace.
pub(in crate::optimize) struct Cell {
    pub inputs: Vec<Net>,
    pub output: Net,
    /// Their fanins count the inputs, and then these nodes. The last drives the output.
    pub nodes: Vec<Node>,
    /// Whether the result may hold it as it is.
    pub may_stay: bool,
}

impl Cell {
    pub fn single(kind: u16, table: table::Table, inputs: Vec<Net>, output: Net) -> Self {
        let fanins = Vec::from_iter(0..inputs.len() as u32);
        Self { nodes: vec![Node::new(kind, table, &fanins)], inputs, output, may_stay: true }
    }

    /// Whether an `x` or `z` can reach its output.
    fn reads_undefined(&self) -> bool {
        let is_idle = |at| matches!(self.nodes[..], [node] if !table::depends(node.table, at));
        self.inputs
            .iter()
            .enumerate()
            .any(|(at, net)| (ONE + 1..FIRST_NET).contains(net) && !is_idle(at))
    }
}

/// A module, and what the rest of the design means to it.
#[derive(Clone, Copy)]
pub(in crate::optimize) struct Surroundings<'a> {
    pub module: &'a Module,
    pub catalogue: Catalogue<'a>,
    pub is_top: bool,
    /// By net, as far as it goes: whether its driver must stay.
    pub is_sensitive: &'a [bool],
    /// By instance, as far as it goes: whether the user wants it to stay.
    pub is_marked: &'a [bool],
    /// By net, as far as it goes: when a path from another module arrives at it, in picoseconds.
    pub arrivals: &'a [i32],
}

pub(in crate::optimize) struct Lifted<'a> {
    pub module: &'a Module,
    pub catalogue: Catalogue<'a>,
    /// By instance, unless it stays.
    pub cells: Vec<Option<Cell>>,
    pub start: Mapped,
    /// The net of each variable and each root. Every net that a port or a staying cell reads is a root.
    pub variables: Vec<Net>,
    pub roots: Vec<Net>,
    /// By root, the ports and pins of staying cells that read it.
    pub root_loads: Vec<u32>,
    /// The nets that tie cells hold at a constant.
    pub ties: Vec<(Net, bool)>,
    pub paths: Paths,
}

impl<'a> Lifted<'a> {
    pub fn new(
        surroundings: Surroundings<'a>,
        classify: impl Fn(&Instance) -> Option<Cell>,
    ) -> Result<Self> {
        let Surroundings { module, catalogue, .. } = surroundings;
        crate::memory::ensure(module.instances.len() + module.net_count as usize, 2000);
        let mut cells: Vec<_> = module.instances.iter().map(classify).collect();
        let mut roles: Vec<_> = module
            .instances
            .iter()
            .zip(&cells)
            .map(|(instance, cell)| cell.is_none().then(|| catalogue.role(instance)))
            .collect();
        for at in staying(surroundings, &cells, &roles) {
            (cells[at], roles[at]) = (None, Some(catalogue.role(&module.instances[at])));
        }
        let fixed = || {
            module
                .instances
                .iter()
                .zip(&roles)
                .filter_map(|(instance, role)| Some((instance, role.as_ref()?)))
        };
        // A marked tie cell may be a spare, or lie under an `ifdef`, so its net is no constant to us.
        let is_free = |at: usize| surroundings.is_marked.get(at) != Some(&true);
        let ties: Vec<_> = (roles.iter().enumerate())
            .filter_map(|(at, role)| role.as_ref().filter(|_| is_free(at)))
            .flat_map(|role| role.ties.iter().copied())
            .filter(|tie| tie.0 >= FIRST_NET)
            .collect();

        let mut loads = vec![0; module.net_count as usize];
        let ports = module.ports().filter(|port| port.1 != Direction::Input);
        let read = ports
            .flat_map(|port| port.0.nets.clone())
            .chain(fixed().flat_map(|(instance, role)| inputs_of(instance, role)));
        read.for_each(|net| loads[net as usize] += 1);
        let roots: Vec<_> =
            (FIRST_NET..module.net_count).filter(|&net| loads[net as usize] > 0).collect();

        let mut is_variable = vec![true; module.net_count as usize];
        let driven =
            cells.iter().flatten().map(|cell| cell.output).chain(ties.iter().map(|tie| tie.0));
        driven.for_each(|net| is_variable[net as usize] = false);
        let variables: Vec<_> =
            (FIRST_NET..module.net_count).filter(|&net| is_variable[net as usize]).collect();

        let mut this = Self {
            module,
            catalogue,
            start: logic(module, &cells, &variables, &roots, &ties)?,
            root_loads: roots.iter().map(|&net| loads[net as usize]).collect(),
            paths: Paths::default(),
            cells,
            variables,
            roots,
            ties,
        };
        this.paths = this.paths_through(&fixed().collect::<Vec<_>>(), surroundings);
        Ok(this)
    }

    /// The root that `net` is, if it is one.
    pub fn root_of(&self, net: Net) -> Option<usize> {
        self.roots.binary_search(&net).ok()
    }

    /// The variable that `net` is, if it is one.
    pub fn variable_of(&self, net: Net) -> Option<usize> {
        self.variables.binary_search(&net).ok()
    }

    fn paths_through(&self, fixed: &[(&Instance, &Role)], surroundings: Surroundings) -> Paths {
        let Surroundings { is_top, arrivals, .. } = surroundings;
        let mut paths = Paths::new(self.variables.len());
        let mut registers: FxHashMap<Net, usize> = FxHashMap::default();
        fixed
            .iter()
            .filter_map(|cell| cell.1.clock)
            .for_each(|clock| *registers.entry(clock).or_default() += 1);
        let mut clocks: Vec<_> = registers.into_iter().collect();
        clocks.sort_unstable_by_key(|&(net, count)| (std::cmp::Reverse(count), net));
        let lanes: FxHashMap<_, _> = clocks.iter().map(|clock| clock.0).zip(Time::CLOCKS).collect();
        let mut launch = |net: Net, lane: usize, at: i32| {
            let outer = arrivals.get(net as usize).filter(|_| lane == Time::UNKNOWN);
            let at = outer.map_or(at, |&outer| outer.max(at));
            if let Some(variable) = self.variable_of(net) {
                paths.launches[variable] = paths.launches[variable].max(Time::launch(lane, at));
            }
        };
        let mut endpoints = Vec::new();
        let mut end = |net: Net, clock: Option<Net>, setup: i32| {
            endpoints.extend(self.root_of(net).map(|root| Endpoint { root, clock, setup }));
        };
        for (wire, direction) in self.module.ports() {
            for &net in &wire.nets {
                if direction != Direction::Output {
                    launch(net, if is_top { Time::PORTS } else { Time::UNKNOWN }, 0);
                }
                if direction != Direction::Input {
                    end(net, is_top.then_some(ZERO), 0);
                }
            }
        }
        let mut reads = vec![Vec::new(); self.module.net_count as usize];
        for &(instance, role) in fixed {
            let clock =
                role.clock.filter(|_| role.is_known).or((instance.kind == "$_FF_").then_some(ONE));
            let lane = clock.and_then(|clock| lanes.get(&clock).copied());
            let lane = lane.unwrap_or(if clock == Some(ONE) { Time::PORTS } else { Time::UNKNOWN });
            role.launches.iter().for_each(|&(net, at)| launch(net, lane, at));
            if !role.is_known {
                let open = instance
                    .pins
                    .iter()
                    .filter(|pin| pin.direction.is_none())
                    .flat_map(|pin| &pin.nets);
                role.outputs.iter().chain(open).for_each(|&net| launch(net, Time::UNKNOWN, 0));
            }
            let passed: FxHashSet<_> = role.paths.iter().map(|path| path.0).collect();
            for net in inputs_of(instance, role).filter(|&net| Some(net) != role.clock) {
                let setup =
                    role.setups.iter().filter(|setup| setup.0 == net).map(|setup| setup.1).max();
                if setup.is_some() || !passed.contains(&net) {
                    end(net, clock, setup.unwrap_or(0));
                }
            }
            role.paths.iter().for_each(|&(from, to, delay)| reads[to as usize].push((from, delay)));
        }
        // All cells on a loop stay, so these paths show every loop. Timing starts and ends at one.
        let is_on_loop =
            graph::on_loops(reads.len(), |net| reads[net].iter().map(|read| read.0 as usize));
        let mut arcs = Vec::new();
        for &net in &self.variables {
            if is_on_loop[net as usize] {
                launch(net, Time::UNKNOWN, 0);
                reads[net as usize].drain(..).for_each(|(from, delay)| end(from, None, delay));
            }
            arcs.push(
                reads[net as usize]
                    .iter()
                    .filter_map(|&(from, delay)| Some((self.root_of(from)?, delay)))
                    .collect(),
            );
        }
        (paths.arcs, paths.endpoints) = (arcs, endpoints);
        paths
    }
}

/// The nets that a staying cell reads, or may.
fn inputs_of<'a>(instance: &'a Instance, role: &'a Role) -> impl Iterator<Item = Net> + 'a {
    instance.pins.iter().flat_map(move |pin| {
        let is_read = move |net: &Net| match pin.direction {
            Some(direction) => direction != Direction::Output,
            None => !role.outputs.contains(net) || role.clock.is_some(),
        };
        pin.nets.iter().copied().filter(is_read)
    })
}

/// The cells that have to stay although their technology could replace them.
fn staying(
    surroundings: Surroundings,
    cells: &[Option<Cell>],
    roles: &[Option<Role>],
) -> Vec<usize> {
    let Surroundings { module, is_sensitive, is_marked, .. } = surroundings;
    let mut claims = vec![0u32; module.net_count as usize];
    let is_claimed = |wire: &&crate::netlist::Wire| {
        wire.attributes.is_kept() || matches!(wire.port, Some(Direction::Input | Direction::Inout))
    };
    let others =
        module.wires.iter().filter(is_claimed).flat_map(|wire| &wire.nets).chain(
            roles.iter().flatten().flat_map(|role| role.outputs.iter().chain(&role.dedicated)),
        );
    others
        .chain(cells.iter().flatten().map(|cell| &cell.output))
        .for_each(|&net| claims[net as usize] += 1);
    // A pin of no known direction may drive its net too.
    for (instance, role) in module.instances.iter().zip(roles) {
        if role.as_ref().is_some_and(|role| !role.is_known && role.outputs.is_empty()) {
            let open = instance.pins.iter().filter(|pin| pin.direction.is_none());
            open.flat_map(|pin| &pin.nets).for_each(|&net| claims[net as usize] += 1);
        }
    }
    let mut stays: Vec<_> = (cells.iter().zip(&module.instances).enumerate())
        .map(|(at, (cell, instance))| {
            cell.as_ref().is_some_and(|cell| {
                cell.output < FIRST_NET
                    || claims[cell.output as usize] > 1
                    || is_sensitive.get(cell.output as usize) == Some(&true)
                    || is_marked.get(at) == Some(&true)
                    || instance.attributes.is_set(Properties::OUT_OF_SCOPE)
                    || cell.reads_undefined()
            })
        })
        .collect();
    // A dedicated multiplexer and the cells on its data inputs stay together.
    let drivers: FxHashMap<_, _> = cells
        .iter()
        .enumerate()
        .filter_map(|(at, cell)| Some((cell.as_ref()?.output, at)))
        .collect();
    let muxes = || {
        cells.iter().enumerate().filter_map(|(at, cell)| {
            Some((at, cell.as_ref().filter(|cell| cell.nodes[0].is_mux())?))
        })
    };
    let links: Vec<_> = muxes()
        .flat_map(|(at, mux)| {
            mux.inputs[..2].iter().filter_map(|net| drivers.get(net)).map(move |&below| (at, below))
        })
        .collect();
    for _ in 0..Node::FIRST_CELL {
        links.iter().for_each(|&(mux, below)| stays[below] |= stays[mux]);
    }
    (0..cells.len()).filter(|&at| stays[at]).collect()
}

fn logic(
    module: &Module,
    cells: &[Option<Cell>],
    variables: &[Net],
    roots: &[Net],
    ties: &[(Net, bool)],
) -> Result<Mapped> {
    let first_gate = Mapped::FIRST_VARIABLE + variables.len();
    let mut numbers = vec![0; module.net_count as usize];
    numbers[ONE as usize] = 1;
    ties.iter().for_each(|&(net, value)| numbers[net as usize] = value.into());
    (Mapped::FIRST_VARIABLE as u32..)
        .zip(variables)
        .for_each(|(node, &net)| numbers[net as usize] = node);
    let mut count = first_gate as u32;
    for cell in cells.iter().flatten() {
        count += cell.nodes.len() as u32;
        numbers[cell.output as usize] = count - 1;
    }
    let mut nodes = vec![Node::input(); first_gate];
    for (source, cell) in (0..).zip(cells).filter_map(|(at, cell)| Some((at, cell.as_ref()?))) {
        let first = nodes.len() as u32;
        let place = |fanin: u32| match cell.inputs.get(fanin as usize) {
            Some(&net) => numbers[net as usize],
            None => first + fanin - cell.inputs.len() as u32,
        };
        for node in &cell.nodes {
            let mut node = node.renumbered(place);
            node.source = source;
            node.origin =
                (nodes.len() as u32 == numbers[cell.output as usize]).then_some(cell.output);
            nodes.push(node);
        }
    }
    let muxes: Vec<_> = nodes.iter().copied().filter(Node::is_mux).collect();
    for &data in muxes
        .iter()
        .flat_map(|mux| &mux.fanins()[..2])
        .filter(|&&data| data as usize >= Mapped::FIRST_VARIABLE)
    {
        nodes[data as usize].is_private = true;
    }
    Mapped::tidied(
        &nodes,
        first_gate,
        &roots.iter().map(|&net| numbers[net as usize]).collect::<Vec<_>>(),
    )
}
