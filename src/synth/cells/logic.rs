//! A module's gate-level cells, and the circuit that they form.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Edit;
use crate::circuit::cells::Builder;
use crate::circuit::{Circuit, Signal};
use crate::graph;
use crate::measure::Probabilities;
use crate::union_find::UnionFind;

/// A bit of a module: 0, 1, undefined, and then its nets.
pub(crate) type Net = u32;

/// The bit that is `x` or `z`.
pub(crate) const UNDEFINED: Net = 2;

#[derive(Clone)]
pub(crate) enum Function {
    Gate(Builder),
    Table(Vec<bool>),
}

impl Function {
    pub fn build(&self, circuit: &mut Circuit, inputs: &[Signal]) -> Signal {
        match self {
            Self::Gate(build) => build(circuit, inputs),
            Self::Table(table) => circuit.lookup(inputs, table),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Cell {
    pub inputs: Vec<Net>,
    pub function: Function,
}

#[derive(Clone, Default)]
pub(crate) struct Wire {
    pub name: String,
    pub driver: Option<Cell>,
    pub register: Option<super::Register>,
    /// Whether anything but the cells here reads it.
    pub is_observed: bool,
    /// Whether its readers have to go on reading this very net.
    pub is_kept: bool,
    pub is_public: bool,
    pub probability: Option<f64>,
}

/// The module, by net. A cell goes by the net that it drives.
#[derive(Clone, Default)]
pub(crate) struct Logic {
    pub wires: Vec<Wire>,
}

/// A net's function, or why it has none.
pub(crate) type Value = Result<Signal, &'static str>;

pub(crate) struct Functions {
    pub circuit: Circuit,
    /// By net.
    pub values: Vec<Value>,
    /// The net of each variable.
    pub variables: Vec<Net>,
    pub probabilities: Probabilities,
    /// By net, the cells on the longest path to it.
    pub depths: Vec<u32>,
}

impl Logic {
    pub fn wire(&mut self, net: Net) -> &mut Wire {
        if self.wires.len() <= net as usize {
            self.wires.resize_with(net as usize + 1, Wire::default);
        }
        &mut self.wires[net as usize]
    }

    /// The nets that the driver of `net` reads.
    pub fn inputs(&self, net: usize) -> impl Iterator<Item = usize> {
        self.wires[net].driver.iter().flat_map(|cell| &cell.inputs).map(|&input| input as usize)
    }

    /// Whether the logic goes on through `net`, rather than starting there.
    pub fn is_inner(&self, net: usize) -> bool {
        self.wires[net].driver.is_some() && !self.wires[net].is_kept
    }

    pub fn inner_inputs(&self, net: usize) -> impl Iterator<Item = usize> {
        self.inputs(net).filter(|&input| self.is_inner(input))
    }

    /// The observed nets that cells drive.
    pub fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.wires.len())
            .filter(|&net| self.wires[net].driver.is_some() && self.wires[net].is_observed)
    }

    /// The roots, grouped by the cells that they share.
    pub fn clusters(&self) -> Vec<Vec<usize>> {
        let mut sets = UnionFind::new(self.wires.len());
        for net in self.cone(self.roots(), |_| false) {
            self.inner_inputs(net).for_each(|input| sets.join(net, input));
        }
        let mut clusters: BTreeMap<_, Vec<_>> = BTreeMap::new();
        self.roots().for_each(|root| clusters.entry(sets.find(root)).or_default().push(root));
        clusters.into_values().collect()
    }

    /// Removes all cells but those that are `needed`.
    pub fn removals(&self, needed: &FxHashSet<usize>) -> Vec<Edit> {
        let goes = |net: &usize| self.wires[*net].driver.is_some() && !needed.contains(net);
        (0..self.wires.len()).filter(goes).map(|net| Edit::Remove(net as Net)).collect()
    }

    pub fn functions(&self) -> Functions {
        let mut circuit = Circuit::new("");
        let mut variables = Vec::new();
        let mut probabilities = Probabilities::default();
        // What readers see. A net that is read before it has a value is on a loop.
        let mut seen: Vec<Value> =
            vec![Ok(Signal::FALSE), Ok(Signal::TRUE), Err("it reads `x` or `z`")];
        for (net, wire) in self.wires.iter().enumerate().skip(UNDEFINED as usize + 1) {
            seen.push(if self.is_inner(net) {
                Err("it has a combinational loop")
            } else {
                probabilities
                    .set(variables.len(), wire.probability.unwrap_or(0.5))
                    .expect("checked when it was given");
                variables.push(net as Net);
                Ok(circuit.add_input(&wire.name))
            });
        }
        let mut values = seen.clone();
        let mut depths = vec![0; seen.len()];
        let inner_inputs = |net| self.inner_inputs(net);
        for net in graph::sort(self.wires.len(), inner_inputs).order {
            let Some(cell) = &self.wires[net].driver else { continue };
            let inputs: Result<Vec<_>, _> = self.inputs(net).map(|input| seen[input]).collect();
            values[net] = inputs.map(|inputs| cell.function.build(&mut circuit, &inputs));
            depths[net] = 1 + inner_inputs(net).map(|input| depths[input]).max().unwrap_or(0);
            if self.is_inner(net) {
                seen[net] = values[net];
            }
        }
        Functions { circuit, values, variables, probabilities, depths }
    }

    /// The cells under `roots`, theirs included, without entering a net for which `stops` holds.
    pub fn cone(
        &self,
        roots: impl IntoIterator<Item = usize>,
        stops: impl Fn(usize) -> bool,
    ) -> FxHashSet<usize> {
        let mut stack: Vec<_> = roots.into_iter().collect();
        let mut cone: FxHashSet<_> = stack.iter().copied().collect();
        while let Some(net) = stack.pop() {
            stack.extend(
                self.inputs(net)
                    .filter(|&input| self.is_inner(input) && !stops(input) && cone.insert(input)),
            );
        }
        cone
    }

    /// The first few names of `nets`, for a message.
    pub fn names(&self, nets: &[usize]) -> String {
        const SHOWN: usize = 6;
        let names: Vec<_> = nets.iter().take(SHOWN).map(|&net| &*self.wires[net].name).collect();
        let more = (nets.len() > SHOWN).then(|| format!(" and {} more", nets.len() - SHOWN));
        names.join(", ") + &more.unwrap_or_default()
    }
}

/// Nets that are left out, by the reason.
#[derive(Default)]
pub(crate) struct Refusals(BTreeMap<String, Vec<usize>>);

impl Refusals {
    pub fn add(&mut self, reason: impl ToString, nets: impl IntoIterator<Item = usize>) {
        self.0.entry(reason.to_string()).or_default().extend(nets);
    }

    pub fn warnings(self, logic: &Logic, doing: &str) -> impl Iterator<Item = Edit> {
        self.0.into_iter().map(move |(reason, nets)| {
            Edit::Warn(format!("{doing} the logic of {}, because {reason}", logic.names(&nets)))
        })
    }
}
