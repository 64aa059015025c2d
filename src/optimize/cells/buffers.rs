//! Buffering: the less critical readers of a net go behind a new buffer, where that pays.

use super::gate_types::GateTypes;
use super::limits::NetLimits;
use super::power::toggles_of;
use super::price::Weights;
use super::whole_timing::NodeTimings;
use crate::Result;
use crate::optimize::mapped::{Lifted, Mapped, Node};
use crate::optimize::technology::Logic;
use crate::table::VARIABLES;
use crate::timing::{Criticality, Load, NetTiming};

/// The ways to divide a net's readers that are tried.
const MAX_SPLITS: usize = 12;

#[derive(Clone, Copy, Default)]
struct Reader {
    /// A gate and its fanin, or else all the roots on the net.
    pin: Option<(usize, usize)>,
    load: Load,
    criticality: Criticality,
}

pub(super) struct Buffering<'a> {
    pub types: &'a GateTypes<'a>,
    pub lifted: &'a Lifted<'a>,
    pub logic: &'a Mapped,
    pub timings: &'a NodeTimings,
    pub weights: Weights<'a>,
}

impl Buffering<'_> {
    /// `None` if no buffer pays.
    pub fn run(&self) -> Result<Option<Mapped>> {
        let logic = self.logic;
        let mut readers = vec![Vec::new(); logic.nodes.len()];
        for gate in
            logic.gates().filter(|&gate| logic.fanins(gate).any(|fanin| self.may_gain(fanin)))
        {
            let node = &logic.nodes[gate];
            let kind = self.types.of(node);
            let mut own: Vec<_> = (0..node.fanins().len())
                .map(|fanin| Reader {
                    pin: Some((gate, fanin)),
                    load: kind.load(fanin),
                    ..Reader::default()
                })
                .collect();
            let input = kind.by_pin(|fanin| &self.timings.nets[node.fanins()[fanin] as usize]);
            let add = |pin: usize, part: &Criticality| own[kind.fanins[pin]].criticality += *part;
            self.timings.criticalities[gate].pass_back(
                kind.output,
                &self.timings.nets[gate],
                self.timings.smoothing,
                input,
                add,
            );
            logic.fanins(gate).zip(own).for_each(|(fanin, reader)| readers[fanin].push(reader));
        }
        // A root that is a staying cell's own output cannot move.
        let mut roots = vec![Some(Vec::new()); logic.nodes.len()];
        for (root, (&node, &net)) in logic.roots.iter().zip(&self.lifted.roots).enumerate() {
            let own = &mut roots[node as usize];
            own.take_if(|_| self.lifted.variable_of(net).is_some());
            own.iter_mut().for_each(|own| own.push(root));
        }
        let mut next = logic.clone();
        for (node, mut readers) in
            readers.into_iter().enumerate().filter(|net| self.may_gain(net.0))
        {
            let roots = roots[node].as_deref().unwrap_or_default();
            if !roots.is_empty() {
                let (load, criticality) = self.without(node, &sum(&readers));
                readers.push(Reader { pin: None, load, criticality });
            }
            readers
                .sort_by(|a, b| a.criticality.total_flow().total_cmp(&b.criticality.total_flow()));
            let Some((count, mut buffer)) = self.best_split(node, &readers) else { continue };
            buffer.source = logic.nodes[node].source;
            let new = next.nodes.len() as u32;
            for reader in &readers[..count] {
                if let Some((gate, fanin)) = reader.pin {
                    next.nodes[gate].fanins_mut()[fanin] = new;
                    buffer.source = logic.nodes[gate].source;
                } else {
                    roots.iter().for_each(|&root| next.roots[root] = new);
                    buffer.origin = next.nodes[node].origin.take();
                }
            }
            next.nodes.push(buffer);
        }
        (next.nodes.len() > logic.nodes.len())
            .then(|| Mapped::tidied(&next.nodes, next.first_gate, &next.roots))
            .transpose()
    }

    fn may_gain(&self, node: usize) -> bool {
        let net = &self.timings.nets[node];
        let flow = self.timings.criticalities[node].total_flow() as f32 * self.timings.smoothing;
        node >= Mapped::FIRST_VARIABLE
            && net.load.fanout > 1
            && flow + self.timings.limits[node].cost(net) > 0.5
    }

    /// What stays on the net of `node` once `moved` are gone.
    fn without(&self, node: usize, moved: &Reader) -> (Load, Criticality) {
        let mut criticality = self.timings.criticalities[node];
        criticality.add_times(&moved.criticality, -1.0);
        (self.timings.nets[node].load + -moved.load, criticality)
    }

    /// How many of the first `readers` should go behind which buffer.
    fn best_split(&self, node: usize, readers: &[Reader]) -> Option<(usize, Node)> {
        let mut best = None;
        let mut least = -0.2;
        for count in (1..=readers.len()).rev().step_by(readers.len().div_ceil(MAX_SPLITS).max(1)) {
            let moved = sum(&readers[..count]);
            for &kind in self.types.buffers() {
                let buffer = Node::new(kind, VARIABLES[0], &[node as u32]);
                let cost = self.cost(node, &buffer, &moved);
                if cost < least {
                    (best, least) = (Some((count, buffer)), cost);
                }
            }
        }
        best
    }

    fn cost(&self, node: usize, buffer: &Node, moved: &Reader) -> f32 {
        let Self { types, timings, .. } = self;
        let (kind, wires, old) = (types.of(buffer), &types.library.wires, &timings.nets[node]);
        let (load, staying) = self.without(node, moved);
        let before = old.under(load + kind.load(0), wires);
        let behind =
            kind.timing(NetTiming::idle(moved.load, wires), timings.smoothing, |_| &before);
        let delay = staying.cost(old, &before, timings.smoothing)
            + moved.criticality.cost(old, &behind, timings.smoothing);
        let limits: NetLimits = timings.limits[node];
        let limits = limits.cost(&before) + timings.limits_of_gate(types, buffer).cost(&behind)
            - limits.cost(old);
        let power = self.weights.power.map_or(0.0, |(weights, traces)| {
            let toggles = toggles_of(&traces[node]);
            let charged = |net| weights.cost(toggles, net, &Default::default());
            weights.cost(toggles, &behind, &kind.energy(toggles, &behind, |_| (toggles, &before)))
                + charged(&before)
                - charged(old)
        });
        self.weights.area * types.area(buffer) + power + delay + limits
    }
}

fn sum(readers: &[Reader]) -> Reader {
    let mut sum = Reader::default();
    for reader in readers {
        sum.load = sum.load + reader.load;
        sum.criticality += reader.criticality;
    }
    sum
}
