//! What a replacement costs, in units of area: its area or power, its delay, and its nets' limits.

use super::gate_types::{GateEnergy, GateTypes};
use super::limits::NetLimits;
use super::parameters::PARAMETERS;
use super::power::{PowerWeights, Trace, toggles_of, trace_of};
use super::whole_timing::NodeTimings;
use super::window_timing::{WORK_PER_GATE, WindowTiming};
use crate::optimize::mapped::{Effect, Mapped, Network, Node, Recipe, Row, Window};
use crate::timing::{Criticality, Load, NetTiming};

/// What the objective is made of.
#[derive(Clone, Copy)]
pub(super) struct Weights<'a> {
    pub area: f32,
    /// For power, with the trace of each node of the whole logic.
    pub power: Option<(PowerWeights, &'a [Trace])>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Price {
    pub total: f32,
    /// The part that is due to delay and limits.
    pub timing: f32,
}

/// By node, the gates of a recipe included.
struct Power {
    weights: PowerWeights,
    traces: Vec<Trace>,
    toggles: Vec<f32>,
    energies: Vec<GateEnergy>,
}

pub(super) struct Prices<'a> {
    pub types: &'a GateTypes<'a>,
    whole: &'a NodeTimings,
    timing: WindowTiming<'a>,
    area_weight: f32,
    power: Option<Power>,
    /// By input and by port, the limits that the outside sets.
    limits: Vec<NetLimits>,
    site: u32,
    effect: Effect,
    /// By touched node: its load after the latest recipe, and the criticality of the readers that stay.
    after: Vec<(Load, Criticality)>,
    /// The nets whose loads the next move changes, and whether it inverts the site.
    touched: Vec<u32>,
    is_inverting: bool,
    moves_left: usize,
}

impl<'a> Prices<'a> {
    pub fn new(
        types: &'a GateTypes<'a>,
        window: &Window,
        network: &Network,
        whole: &'a NodeTimings,
        weights: Weights,
    ) -> Self {
        let count = network.arrivals.len();
        let timing = WindowTiming::new(types, window, network, whole);
        let mut limits = vec![NetLimits::NONE; network.ports.end];
        for (node, &input) in (Mapped::FIRST_VARIABLE..).zip(&window.inputs) {
            // Other windows may load it too, so this one has half of the room.
            let half = |limit: f32, reached: f32| {
                if limit > reached { reached + (limit - reached) / 2.0 } else { limit }
            };
            let all = whole.limits[input];
            let shared = all.zip(NetLimits::reached(&whole.nets[input]), half).0;
            limits[node] = if timing.is_read_outside(node as u32) {
                NetLimits([all.0[0], all.0[1], shared[2].floor()])
            } else {
                all
            };
        }
        for (port, &output) in network.ports.clone().zip(&window.outputs) {
            limits[port].0[1] = whole.limits[output].0[1];
        }
        let power = weights.power.map(|(weights, whole)| {
            let nodes = [0, 1].iter().chain(&window.inputs).chain(&window.gates);
            let mut traces: Vec<_> = nodes.map(|&node| whole[node]).collect();
            traces.resize(count, [Row::ZERO; 4]);
            Power {
                weights,
                toggles: traces.iter().map(toggles_of).collect(),
                traces,
                energies: vec![GateEnergy::default(); count],
            }
        });
        let after = vec![Default::default(); count];
        let effect = Effect::new(network);
        Self {
            types,
            whole,
            timing,
            area_weight: weights.area,
            power,
            limits,
            site: 0,
            effect,
            after,
            touched: Vec::new(),
            is_inverting: false,
            moves_left: 0,
        }
    }

    /// The limits of the net of `gate`, where it stands at `node`.
    fn limits(&self, network: &Network, node: u32, gate: &Node) -> NetLimits {
        if !gate.is_gate() {
            return self.limits[node as usize];
        }
        let mut limits = self.whole.limits_of_gate(self.types, gate);
        for output in network.outputs_of(node) {
            limits = limits.zip(self.limits[network.ports.start + output], f32::min);
        }
        self.whole
            .with_allowance(limits, network.nodes.get(node as usize).and_then(|node| node.origin))
    }

    fn limit_cost(&self, network: &Network, node: u32) -> f32 {
        self.limits(network, node, network.node(node)).cost(&self.timing.nets[node as usize])
    }

    /// About the most that a better gate at `node` could gain in timing and limits.
    pub fn pressure(&self, network: &Network, node: u32) -> f32 {
        let flow =
            self.timing.criticalities[node as usize].total_flow() as f32 * self.timing.smoothing;
        let fanins = network.node(node).fanins().iter().filter(|&&fanin| fanin > 1);
        flow + fanins.chain([&node]).map(|&net| self.limit_cost(network, net)).sum::<f32>()
    }

    /// How much larger than the smallest a tree for the site may be, and still be the best.
    pub fn margin(&self, network: &Network) -> f32 {
        self.pressure(network, self.site).min(2.0) + if self.power.is_some() { 0.7 } else { 0.0 }
    }

    /// The most area that is worth a try in place of `mffc`.
    pub fn budget(&self, network: &Network, mffc: &[u32]) -> f32 {
        mffc.iter().map(|&gate| self.types.area(network.node(gate))).sum::<f32>()
            + self.margin(network)
            + PARAMETERS.fanout_gain
    }

    pub fn move_to(&mut self, network: &Network, gate: u32, work: &mut usize) {
        self.site = gate;
        if self.moves_left == 0 {
            self.timing.time_all(network);
            (0..self.timing.order.len())
                .rev()
                .for_each(|at| self.weigh(network, self.timing.order[at]));
            (Mapped::FIRST_VARIABLE..network.first_gate)
                .for_each(|input| self.weigh(network, input as u32));
            self.moves_left = 8 + self.timing.order.len() / 8;
            *work += 2 * WORK_PER_GATE * self.timing.order.len();
        }
        self.retime(network, &[gate], work);
        self.touched.clear();
        self.touched.extend(network.node(gate).fanins());
        self.is_inverting = false;
    }

    /// Brings `gates` up to date, each of which comes before its fanins. Otherwise any replacement
    /// would be credited with what earlier moves gained.
    pub fn retime(&mut self, network: &Network, gates: &[u32], work: &mut usize) {
        let mut has_changed = false;
        for &gate in gates.iter().rev() {
            let old = self.timing.nets[gate as usize];
            self.timing.time(network, gate);
            let new = &self.timing.nets[gate as usize];
            has_changed |= (old.arrival, old.slew) != (new.arrival, new.slew);
        }
        gates.iter().filter(|_| has_changed).for_each(|&gate| self.weigh(network, gate));
        *work += WORK_PER_GATE * gates.len() * (1 + usize::from(has_changed));
    }

    /// Updates the criticality and the energy of a gate or an input.
    fn weigh(&mut self, network: &Network, node: u32) {
        self.timing.gather(network, node);
        let gate = network.node(node);
        if gate.is_gate() {
            self.timing.pass_back(network, node);
            if let Some(power) = &mut self.power {
                let energy = power.energy(
                    self.types,
                    gate,
                    node,
                    &self.timing.nets[node as usize],
                    &self.timing.nets,
                );
                power.energies[node as usize] = energy;
                (0..gate.fanins().len()).for_each(|fanin| {
                    self.timing.add_slew_cost(
                        node,
                        fanin,
                        power.weights.energy * energy.per_slew[fanin],
                    )
                });
            }
        }
    }

    /// Notes the recipe that may be made next.
    pub fn note(&mut self, network: &Network, recipe: &Recipe) {
        self.effect.find(network, self.site, recipe);
        self.touched.clone_from(&self.effect.touched);
        self.touched.retain(|&node| (node as usize) < network.capacity());
        self.is_inverting = !recipe.readers.is_empty();
    }

    pub fn moved(
        &mut self,
        network: &Network,
        added: &[u32],
        root: u32,
        changed: &[u32],
        work: &mut usize,
    ) {
        let is_gate = |node: &&u32| network.node(**node).is_gate();
        if let Some(power) = &mut self.power {
            for &gate in added.iter().chain(changed).filter(is_gate) {
                power.simulate(network.node(gate), gate, work);
            }
        }
        let mut nodes = std::mem::take(&mut self.touched);
        nodes.retain(|&node| node > 1 && network.node(node).kind != Node::FREE);
        nodes.extend(added.iter().filter(is_gate));
        nodes.extend(network.readers(root).iter().filter(|_| self.is_inverting));
        nodes.iter().for_each(|&node| self.timing.time(network, node));
        nodes.iter().rev().for_each(|&node| self.weigh(network, node));
        *work += 2 * WORK_PER_GATE * nodes.len();
        nodes.clear();
        nodes.extend(network.node(root).fanins());
        self.touched = nodes;
        self.moves_left = self.moves_left.saturating_sub(1);
    }

    /// The area and power of `gate`, where it stands at `node` with the timing `net`.
    fn own_cost(&self, gate: &Node, node: u32, net: &NetTiming) -> f32 {
        let power = self.power.as_ref().map_or(0.0, |power| {
            power.weights.cost(
                power.toggles[node as usize],
                net,
                &power.energy(self.types, gate, node, net, &self.timing.nets),
            )
        });
        self.area_weight * self.types.area(gate) + power
    }

    /// Fills `after`.
    fn find_loads(&mut self, network: &Network, recipe: &Recipe) {
        let Self { types, timing, effect, after, site, .. } = self;
        effect.find(network, *site, recipe);
        for &node in &effect.touched {
            let is_old = (node as usize) < network.capacity();
            after[node as usize] = if is_old {
                (timing.nets[node as usize].load, timing.criticalities[node as usize])
            } else {
                Default::default()
            };
        }
        let mut add =
            |node: u32, load: Load| after[node as usize].0 = after[node as usize].0 + load;
        for gate in &recipe.gates {
            gate.fanins()
                .iter()
                .enumerate()
                .for_each(|(pin, &fanin)| add(fanin, types.of(gate).load(pin)));
        }
        add(recipe.root, timing.nets[*site as usize].load);
        for &gate in &effect.freed {
            let node = network.node(gate);
            for (pin, &fanin) in node.fanins().iter().enumerate() {
                let (load, criticality) = &mut after[fanin as usize];
                *load = *load + -types.of(node).load(pin);
                criticality.add_times(&timing.share(network, gate, pin), -1.0);
            }
        }
    }

    /// That of `recipe` in place of the site.
    pub fn of(&mut self, network: &Network, recipe: &Recipe, work: &mut usize) -> Price {
        self.find_loads(network, recipe);
        *work += 20
            + WORK_PER_GATE * (recipe.gates.len() + recipe.readers.len())
            + 10 * self.effect.touched.len();
        let mut price = Price::default();
        for &gate in &self.effect.freed {
            price.total -=
                self.own_cost(network.node(gate), gate, &self.timing.nets[gate as usize]);
            price.timing -= self.limit_cost(network, gate);
        }
        // The nets take their new timing for a moment, so that the new gates see it.
        let mut saved = arrayvec::ArrayVec::<_, 48>::new();
        for at in 0..self.effect.touched.len() {
            let node = self.effect.touched[at];
            price.total += self.fanout_cost(network, recipe, node);
            let stays = (2..network.capacity() as u32).contains(&node)
                && !self.effect.freed.contains(&node);
            if stays && saved.try_push((node, self.timing.nets[node as usize])).is_ok() {
                self.reload(network, node, &mut price);
            }
        }
        for (node, gate) in (network.capacity() as u32..).zip(&recipe.gates) {
            let is_read = self.effect.touched.contains(&node);
            let net = self
                .timing
                .of_gate(gate, if is_read { self.after[node as usize].0 } else { Load::default() });
            self.timing.nets[node as usize] = net;
            self.power.iter_mut().for_each(|power| power.simulate(gate, node, work));
            price.total += self.own_cost(gate, node, &net);
            price.timing += self
                .limits(network, if node == recipe.root { self.site } else { node }, gate)
                .cost(&net);
        }
        let later = |node: u32, new: &NetTiming| {
            self.timing.criticalities[node as usize].cost(
                &self.timing.nets[node as usize],
                new,
                self.timing.smoothing,
            )
        };
        if recipe.readers.is_empty() {
            price.timing += later(self.site, &self.timing.nets[recipe.root as usize]);
        }
        for (reader, new) in &recipe.readers {
            let old = &self.timing.nets[*reader as usize];
            let new = new.renumbered(|fanin| if fanin == self.site { recipe.root } else { fanin });
            let net = self.timing.of_gate(&new, old.load);
            price.total += self.own_cost(&new, *reader, &net)
                - self.own_cost(network.node(*reader), *reader, old);
            price.timing += later(*reader, &net) + self.limits(network, *reader, &new).cost(&net)
                - self.limit_cost(network, *reader);
        }
        saved.into_iter().for_each(|(node, old)| self.timing.nets[node as usize] = old);
        Price { total: price.total + price.timing, ..price }
    }

    /// Gives a net that stays its new load, and adds what that costs its other readers and its driver.
    fn reload(&mut self, network: &Network, node: u32, price: &mut Price) {
        let (load, criticality) = &self.after[node as usize];
        let old = self.timing.nets[node as usize];
        let new = old.under(*load, &self.types.library.wires);
        let limits = self.limits(network, node, network.node(node));
        price.timing += criticality.cost(&old, &new, self.timing.smoothing) + limits.cost(&new)
            - limits.cost(&old);
        if let Some(Power { weights, toggles, energies, .. }) = &self.power {
            let more =
                (new.capacitance[0] + new.capacitance[1] - old.capacitance[0] - old.capacitance[1])
                    / 2.0;
            price.total += more
                * (weights.capacitance * toggles[node as usize]
                    + weights.energy * energies[node as usize].per_load);
        }
        self.timing.nets[node as usize] = new;
    }

    /// How much less a touched gate gains from having few readers.
    fn fanout_cost(&self, network: &Network, recipe: &Recipe, node: u32) -> f32 {
        let is_inner = |node: u32| {
            !network.is_output(node) && network.nodes.get(node as usize).is_none_or(Node::is_gate)
        };
        let gain = |readers: i32| {
            if readers > 0 {
                self.area_weight * PARAMETERS.fanout_gain / readers as f32
            } else {
                0.0
            }
        };
        let before = if is_inner(node) { gain(network.readers(node).len() as i32) } else { 0.0 };
        let after = if is_inner(node) && (node != recipe.root || is_inner(self.site)) {
            gain(self.effect.loads_after(network, node))
        } else {
            0.0
        };
        let of_site = if node == recipe.root && is_inner(self.site) {
            gain(network.readers(self.site).len() as i32)
        } else {
            0.0
        };
        before + of_site - after
    }
}

impl Power {
    fn simulate(&mut self, gate: &Node, node: u32, work: &mut usize) {
        self.traces[node as usize] = trace_of(gate, &self.traces);
        self.toggles[node as usize] = toggles_of(&self.traces[node as usize]);
        *work += 3 * WORK_PER_GATE;
    }

    fn energy(
        &self,
        types: &GateTypes,
        gate: &Node,
        node: u32,
        net: &NetTiming,
        nets: &[NetTiming],
    ) -> GateEnergy {
        let input = |fanin: usize| {
            (self.toggles[gate.fanins()[fanin] as usize], &nets[gate.fanins()[fanin] as usize])
        };
        types.of(gate).energy(self.toggles[node as usize], net, input)
    }
}
