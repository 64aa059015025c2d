//! Exact figures of the logic that depends on inputs alone, from its BDDs where those are small.

use rustc_hash::FxHashMap;

use super::Figure;
use crate::apply::{Arena, ZERO};
use crate::chance::{Chance, Probabilities};
use crate::circuit::{Circuit, Signal};
use crate::construct::{Network, structural_orders};
use crate::diagram::{Diagram, Edge, ONE, is_complemented, node_chances, target};
use crate::simulate::Machine;
use crate::stack::with_stack_for;
use crate::{Bdds, Limits, Start};

/// Logic of up to so many gates is first built whole, with reordering, in so many nodes.
const WHOLE_GATES: usize = 4000;
const WHOLE_NODES: usize = 150_000;
/// Otherwise each gate may take so many steps, and all of them so many each and so many more.
const GATE_STEPS: u64 = 400;
const MEAN_STEPS: u64 = 12;
const SPARE_STEPS: u64 = 100_000;
const MAX_PAIRS: usize = 1 << 20;

/// Fills in the figures that it can. An input with a toggle rate is a latch of the machine, and is
/// listed in `sticky` with that rate.
pub(super) fn fill(
    machine: &Machine,
    sticky: &[(usize, f64)],
    figures: &mut [Option<Figure>],
    limits: &Limits,
) {
    let graph = &machine.graph;
    let mut logic = Circuit::new("");
    let mut inputs = Probabilities::default();
    let mut copies = vec![None; graph.fanins.len()];
    let plain = (1..).zip(&machine.inputs).map(|(node, &one)| (node, one, None));
    let first_latch = machine.latches().start;
    for (node, one, toggles) in plain.chain(
        sticky
            .iter()
            .map(|&(node, toggles)| (node, machine.initial[node - first_latch], Some(toggles))),
    ) {
        let variable = logic.variable_count();
        inputs
            .set(variable, one)
            .and_then(|()| toggles.map_or(Ok(()), |toggles| inputs.set_toggles(variable, toggles)))
            .expect("checked when they were given");
        copies[node] = Some(logic.add_input(""));
    }
    for gate in graph.gates() {
        let [a, b] = graph.fanins[gate]
            .map(|fanin| Some(copies[fanin.gate()]?.inverted_if(fanin.is_inverted())));
        copies[gate] = a.zip(b).map(|(a, b)| logic.and(a, b));
    }
    let (nodes, signals): (Vec<usize>, Vec<Signal>) =
        copies.iter().enumerate().filter_map(|(node, copy)| Some((node, (*copy)?))).unzip();
    let whole = (logic.gates.len() <= WHOLE_GATES).then(|| {
        Bdds::build_signals(
            &logic,
            &signals,
            &Start::Auto,
            &limits.with_max_nodes(limits.max_nodes.min(WHOLE_NODES)),
        )
        .ok()
    });
    with_stack_for(2 * logic.variable_count(), || {
        let (diagram, built) = whole.flatten().map_or_else(
            || cheap_part(&logic, &signals, limits),
            |bdds| (bdds.snapshot(), (0..nodes.len()).collect()),
        );
        let mut pairs = Pairs {
            chances: node_chances(&diagram, &inputs),
            diagram: &diagram,
            inputs: &inputs,
            known: FxHashMap::default(),
        };
        for (&root, place) in diagram.roots.iter().zip(built) {
            let chance = Chance::at(&pairs.chances, root);
            let toggles =
                if sticky.is_empty() { Some(chance.activity()) } else { pairs.differ(root, root) };
            figures[nodes[place]] =
                toggles.map(|toggles| Figure::exact(chance.probability(), toggles));
        }
    });
}

/// The BDDs of those of `signals` that are cheap in one structural order, and their places.
fn cheap_part(logic: &Circuit, signals: &[Signal], limits: &Limits) -> (Diagram, Vec<usize>) {
    let mut arena = Arena::new(&structural_orders(&Network::of(logic, signals), None)[0], limits);
    let mut edges = vec![Some(ZERO)];
    let mut built = 0;
    let edge = |edges: &[Option<Edge>], signal: Signal| {
        Some(edges[signal.gate()]? ^ Edge::from(signal.is_inverted()))
    };
    for (index, gate) in logic.gates.iter().enumerate().skip(1) {
        built += 1;
        arena.allow(
            limits.nodes(),
            GATE_STEPS.min((SPARE_STEPS + MEAN_STEPS * built).saturating_sub(arena.steps)),
        );
        edges.push(match *gate.fanins() {
            [a, b] => edge(&edges, a).zip(edge(&edges, b)).and_then(|(a, b)| arena.and(a, b)),
            _ => logic.variable_of_gate(index).map(|variable| arena.variable(variable)),
        });
    }
    let (places, mut roots): (Vec<_>, Vec<_>) = signals
        .iter()
        .enumerate()
        .filter_map(|(place, &signal)| Some((place, edge(&edges, signal)?)))
        .unzip();
    arena.collect(&mut roots);
    (arena.to_diagram(&roots), places)
}

struct Pairs<'a> {
    diagram: &'a Diagram,
    chances: Vec<Chance>,
    inputs: &'a Probabilities,
    known: FxHashMap<[Edge; 2], f64>,
}

impl Pairs<'_> {
    /// The probability that `now` in one cycle differs from `next` in the one after.
    fn differ(&mut self, now: Edge, next: Edge) -> Option<f64> {
        // Time runs the same both ways, and inverting both changes nothing.
        let sign = now.min(next) & 1;
        let key @ [first, second] = [now.min(next) ^ sign, now.max(next) ^ sign];
        if first == ONE {
            return Some(Chance::at(&self.chances, second).zero);
        } else if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        (self.known.len() < MAX_PAIRS).then_some(())?;
        let nodes = key.map(|edge| self.diagram.nodes[target(edge)]);
        let level = nodes[0].level.min(nodes[1].level);
        let [before, after] = [0, 1].map(|at| {
            let children = [nodes[at].low, nodes[at].high]
                .map(|child| child ^ Edge::from(is_complemented(key[at])));
            if nodes[at].level == level { children } else { [key[at]; 2] }
        });
        let variable = self.diagram.order()[level as usize];
        let (Chance { one, zero }, change) =
            (self.inputs.chance(variable), self.inputs.toggles(variable) / 2.0);
        let mut sum = 0.0;
        for (from, to, weight) in
            [(0, 0, zero - change), (0, 1, change), (1, 0, change), (1, 1, one - change)]
        {
            sum += weight * self.differ(before[from], after[to])?;
        }
        self.known.insert(key, sum);
        Some(sum)
    }
}
