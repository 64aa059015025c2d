//! Timing the whole design, with some logic in each instance of the module that is worked on.

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::gate_types::GateTypes;
use super::limits::NetLimits;
use crate::Result;
use crate::netlist::{self, Direction, Module, Net, Occurrence};
use crate::optimize::OptimizeOptions;
use crate::optimize::mapped::{Lifted, Mapped, Node};
use crate::optimize::technology::Logic;
use crate::timing::{Criticality, NetTiming, TimedDesign, Timing};

/// The flat design without the gates that may change.
pub(super) struct Frame<'a> {
    types: &'a GateTypes<'a>,
    lifted: &'a Lifted<'a>,
    design: TimedDesign<'a>,
    /// For each instance of the module, what its nets are in the flat design.
    occurrences: Vec<Vec<Net>>,
    max_fanout: f32,
    /// What the flat nets that passed their limits at the start reached there. That is no new violation.
    allowances: FxHashMap<Net, NetLimits>,
}

/// The design with some logic in it.
pub(super) struct Whole<'a> {
    pub design: TimedDesign<'a>,
    pub timing: Timing,
    /// For each instance of the module, the net of each node.
    nets: Vec<Vec<Net>>,
    /// By net, with the allowances.
    limits: Vec<NetLimits>,
}

/// By node of the logic. Times are those of the most critical instance, and criticalities the mean.
pub(super) struct NodeTimings {
    pub smoothing: f32,
    pub nets: Vec<NetTiming>,
    pub criticalities: Vec<Criticality>,
    pub limits: Vec<NetLimits>,
    max_fanout: f32,
    /// By net of the module.
    allowances: FxHashMap<Net, NetLimits>,
}

impl NodeTimings {
    /// Those that `gate` and any usable reader set.
    #[inline]
    pub fn limits_of_gate(&self, types: &GateTypes, gate: &Node) -> NetLimits {
        let pin = types.of(gate).output;
        NetLimits([pin.max_load, pin.max_slew.min(types.max_input_slew), self.max_fanout])
    }

    #[inline]
    pub fn with_allowance(&self, limits: NetLimits, origin: Option<Net>) -> NetLimits {
        origin
            .and_then(|net| self.allowances.get(&net))
            .map_or(limits, |&reached| limits.zip(reached, f32::max))
    }
}

impl<'a> Frame<'a> {
    /// For the module at `place`, of which `lifted` is the logic.
    pub fn new(
        types: &'a GateTypes<'a>,
        lifted: &'a Lifted<'a>,
        modules: &[Module],
        [top, place]: [usize; 2],
        bounds: &Bounds,
        options: &OptimizeOptions,
    ) -> Result<Self> {
        let mut modules = modules.to_vec();
        let mut cells = lifted.cells.iter();
        modules[place].instances.retain(|_| cells.next().is_some_and(Option::is_none));
        let (flat, occurrences) = netlist::flattened_with_occurrences(&modules, top, '.')?;
        let mut design = TimedDesign::new(&flat, types.library, &options.environment)?;
        bounds.apply_to(&mut design);
        let occurrences = occurrences
            .into_iter()
            .filter(|occurrence: &Occurrence| occurrence.0 == place)
            .map(|occurrence| occurrence.1)
            .collect();
        let max_fanout = options.max_fanout.map_or(f32::INFINITY, |most| most as f32);
        let mut this = Self {
            types,
            lifted,
            design,
            occurrences,
            max_fanout,
            allowances: FxHashMap::default(),
        };
        let Whole { timing, limits, .. } = this.with(&lifted.start, 0.0);
        let nets = (0..).zip(timing.nets.iter().zip(limits));
        this.allowances = nets
            .filter(|(_, (net, limits))| !limits.are_met(net))
            .map(|(at, (net, _))| (at, NetLimits::reached(net)))
            .collect();
        Ok(this)
    }

    pub fn with(&self, logic: &Mapped, smoothing: f32) -> Whole<'a> {
        let mut design = self.design.clone();
        let mut drivers: FxHashMap<Net, Net> = FxHashMap::default();
        let mut all_nets = Vec::new();
        for flat in &self.occurrences {
            let mut nets = vec![0, 1];
            nets.extend(self.lifted.variables.iter().map(|&net| flat[net as usize]));
            for node in &logic.nodes[logic.gates()] {
                let output = node.origin.map_or(design.net_count as Net, |net| flat[net as usize]);
                design.net_count += usize::from(node.origin.is_none());
                let gate = self.types.of(node);
                let net = |pin: usize| {
                    if gate.cell.pins[pin].direction == Direction::Output {
                        output
                    } else {
                        nets[node.fanins()[gate.fanins[pin]] as usize]
                    }
                };
                design.place(gate.cell, 0, net);
                nets.push(output);
            }
            let roots = self
                .lifted
                .roots
                .iter()
                .zip(&logic.roots)
                .map(|(&net, &node)| (flat[net as usize], nets[node as usize]));
            drivers
                .extend(roots.filter(|&(net, driver)| net != driver && net >= netlist::FIRST_NET));
            all_nets.push(nets);
        }
        // A wire through one instance may lead to a wire through the next.
        let driver = |net: Net| {
            std::iter::successors(Some(net), |net| drivers.get(net).copied())
                .take(drivers.len() + 1)
                .last()
                .unwrap_or(net)
        };
        design.renumber(driver);
        all_nets.iter_mut().flatten().for_each(|net| *net = driver(*net));
        let mut limits =
            vec![NetLimits([f32::INFINITY, f32::INFINITY, self.max_fanout]); design.net_count];
        limits[..netlist::FIRST_NET as usize].fill(NetLimits::NONE);
        design.all_pins().for_each(|(_, _, pin, net)| {
            limits[net] = limits[net].zip(NetLimits::of_pin(pin), f32::min)
        });
        self.allowances.iter().for_each(|(&net, &reached)| {
            if let Some(limits) =
                limits.get_mut(net as usize).filter(|_| (net as usize) < self.design.net_count)
            {
                *limits = limits.zip(reached, f32::max);
            }
        });
        Whole { timing: design.time(smoothing), design, nets: all_nets, limits }
    }

    /// `criticalities` are by net of `whole`.
    pub fn by_node(
        &self,
        whole: &Whole,
        criticalities: &[Criticality],
        smoothing: f32,
    ) -> NodeTimings {
        let flow = |nets: &Vec<Net>| {
            nets.iter().map(|&net| criticalities[net as usize].total_flow()).sum::<f64>()
        };
        let chosen = (0..whole.nets.len())
            .max_by(|&a, &b| flow(&whole.nets[a]).total_cmp(&flow(&whole.nets[b])))
            .unwrap_or(0);
        let nets = &whole.nets[chosen];
        let mut means = vec![Criticality::default(); nets.len()];
        for nets in &whole.nets {
            means.iter_mut().zip(nets).for_each(|(mean, &net)| {
                mean.add_times(&criticalities[net as usize], 1.0 / whole.nets.len() as f64)
            });
        }
        let flat = (0..).zip(&self.occurrences[chosen]);
        NodeTimings {
            smoothing,
            nets: whole.of_nodes(chosen),
            criticalities: means,
            limits: nets.iter().map(|&net| whole.limits[net as usize]).collect(),
            max_fanout: self.max_fanout,
            allowances: flat
                .filter_map(|(net, flat)| Some((net, *self.allowances.get(flat)?)))
                .collect(),
        }
    }
}

impl Whole<'_> {
    /// By node, in one instance of the module.
    pub fn of_nodes(&self, occurrence: usize) -> Vec<NetTiming> {
        self.nets[occurrence].iter().map(|&net| self.timing.nets[net as usize]).collect()
    }

    /// By endpoint, how much it passes its bound.
    pub fn lateness(&self, bounds: &Bounds) -> impl Iterator<Item = f32> {
        self.design.ends(&self.timing).zip(&bounds.required).map(|(time, required)| time - required)
    }

    /// The picoseconds by which all endpoints together are late, and one for each net past its limits.
    pub fn excess(&self, bounds: &Bounds) -> i32 {
        // Sums in another order differ in their last bits.
        let late: f32 = self.lateness(bounds).filter(|&late| late > 2e-6 * bounds.period).sum();
        let violations = self
            .limits
            .iter()
            .zip(&self.timing.nets)
            .filter(|(limits, net)| !limits.are_met(net))
            .count();
        ((1e3 * late).ceil() as i32).saturating_add(violations as i32)
    }
}
