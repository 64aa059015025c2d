//! What a replacement costs, in LUTs.

use super::parameters::PARAMETERS;
use crate::optimize::mapped::{Effect, Network, Node, Recipe, Search, Window};
use crate::timing::Time;

/// The pins of a LUT that it shares with the carry in its logic cell.
pub(super) const CARRY_PINS: u8 = 3;

/// What reads a net, and can share a logic cell with the LUT that drives it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Partner {
    #[default]
    None,
    FlipFlop,
    Carry,
}

impl Partner {
    /// Whether it does so with `lut`, whose net has so many `readers` in all.
    pub fn takes(self, lut: &Node, readers: u32) -> bool {
        match self {
            Self::None => false,
            Self::FlipFlop => readers == 1,
            Self::Carry => lut.fanins().len() <= 2,
        }
    }
}

pub(super) struct Prices {
    effect: Effect,
    /// By output: the pins outside that read it, and its partner among them.
    outputs: Vec<(u32, Partner)>,
    /// The share of logic cells in the objective.
    cell_share: f32,
}

impl Prices {
    /// `partners` are by node of the whole logic.
    pub fn new(window: &Window, network: &Network, partners: &[Partner], cell_share: f32) -> Self {
        let outputs = window.outputs.iter().zip(&window.outer_loads);
        let outputs = outputs.map(|(&output, &loads)| (loads, partners[output]));
        Self { effect: Effect::new(network), outputs: outputs.collect(), cell_share }
    }

    fn of_gate(&self, gate: &Node) -> f32 {
        let pins = PARAMETERS.pin_cost * gate.fanins().len() as f32;
        match gate.kind {
            Node::LUT if gate.pinned == CARRY_PINS => 1.0 - self.cell_share + pins,
            Node::LUT => 1.0 + pins,
            _ => PARAMETERS.mux_cost,
        }
    }

    /// What a gate gains from having few `readers`, among them the ports that `nodes` have.
    fn gain(&self, network: &Network, gate: &Node, readers: i32, nodes: &[u32]) -> f32 {
        if readers == 0 || !gate.is_gate() || gate.is_private {
            return 0.0;
        }
        let mut outputs = nodes.iter().flat_map(|&node| network.outputs_of(node));
        match outputs.next().map(|output| self.outputs[output]) {
            Some((loads, partner)) if partner.takes(gate, loads + readers as u32 - 1) => {
                self.cell_share
            }
            Some(_) => 0.0,
            None => PARAMETERS.fanout_gain / readers as f32,
        }
    }

    /// `None` if `recipe` is too late. Its gates must be the latest that were added.
    pub fn of(&mut self, search: &mut Search, recipe: &Recipe) -> Option<f32> {
        let network = &*search.network;
        let site = search.site;
        let arrival = network.arrivals[recipe.root as usize];
        arrival.meets(site.latest_allowed).then_some(())?;
        self.effect.find(network, site.gate, recipe);
        search.problem.work += 20 + 4 * self.effect.touched.len();
        let added: f32 = recipe.gates.iter().map(|gate| self.of_gate(gate)).sum();
        let freed: f32 =
            self.effect.freed.iter().map(|&gate| self.of_gate(network.node(gate))).sum();
        let mut price = added - freed;
        for &node in self.effect.touched.iter().chain([&site.gate]) {
            let gate = network
                .nodes
                .get(node as usize)
                .unwrap_or_else(|| &recipe.gates[node as usize - network.capacity()]);
            if gate.is_gate() {
                let after =
                    if node == site.gate { 0 } else { self.effect.loads_after(network, node) };
                let nodes = [node, site.gate];
                price += self.gain(network, gate, network.readers(node).len() as i32, &nodes[..1]);
                price -=
                    self.gain(network, gate, after, &nodes[..1 + usize::from(node == recipe.root)]);
            }
        }
        let level = network.delays.of(Node::LUT, 0).max(1) as f32;
        let timing = |time: Time| {
            PARAMETERS.level_worth * time.lateness(site.required).max(0) as f32 / level
        };
        Some(price + timing(arrival) - timing(network.arrivals[site.gate as usize]))
    }
}
