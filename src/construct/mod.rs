//! From a circuit to its BDDs.

mod bdds;
mod builder;
mod clauses;
mod clusters;
mod hypergraph;
mod in_cudd;
mod modules;
mod network;
mod race;
mod schedule;
mod separately;
mod stages;
mod structural;
mod words;

use std::sync::Arc;
use std::time::Instant;

pub use bdds::Bdds;
pub(crate) use builder::{Builder, Reordering};
pub(crate) use hypergraph::{cut_order, cutting_work};
pub(crate) use network::Network;
pub(crate) use separately::{Piece, build_separately};
pub(crate) use structural::structural_orders;

use crate::circuit::{Circuit, ConeWalker, Signal};
use crate::error::named;
use crate::{Diagram, Error, Limits};

/// The variable order that BDDs are built in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// An order taken from the circuit's structure, improved on the way when the BDDs grow.
    #[default]
    Auto,
    /// Declaration order, or the stored order if the file held a BDD.
    File,
    /// These variables, top first.
    Order(Vec<usize>),
}

/// The package that builds BDDs, and on whose nodes they are measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Our own, which is faster and builds more circuits.
    #[default]
    Native,
    /// CUDD, as in the paper.
    Cudd,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[Self::Native, Self::Cudd];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Cudd => "cudd",
        }
    }
}

named!(Engine, "engine");

impl Start {
    /// The same start for a cone that has only these of the circuit's `variables`, ascending.
    pub(crate) fn among(&self, variables: &[usize]) -> Self {
        match self {
            Self::Order(order) => Self::Order(
                order.iter().flat_map(|variable| variables.binary_search(variable)).collect(),
            ),
            other => other.clone(),
        }
    }
}

/// The order to begin in, unless that is left to the builder.
fn fixed_order(circuit: &Circuit, start: &Start) -> crate::Result<Option<Vec<usize>>> {
    let count = circuit.variable_count();
    let stored = circuit.stored_order.clone().filter(|order| order.len() == count);
    Ok(match start {
        Start::Auto => stored,
        Start::File => Some(stored.unwrap_or_else(|| (0..count).collect())),
        Start::Order(order) => {
            crate::diagram::check_order(order, count)?;
            Some(order.clone())
        }
    })
}

/// What the diagram is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Measuring, which takes any order.
    Any,
    /// Reordering, which gains from a small start.
    Small,
}

/// The BDDs of `signals`.
pub(crate) fn diagram_of(
    circuit: &Circuit,
    signals: &[Signal],
    start: &Start,
    aim: Aim,
    limits: &Limits,
) -> crate::Result<Diagram> {
    if signals.iter().any(|signal| signal.gate() >= circuit.gates.len()) {
        return Err(Error::usage("a signal belongs to another circuit"));
    }
    crate::memory::guard(|| {
        build(circuit, signals, start, aim, limits).map_err(|failure| failure.error)
    })
}

/// Why a build ended, and the gates whose BDDs the plainest attempt held or was making.
struct Failure {
    error: Error,
    gates: Vec<usize>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, gates: Vec::new() }
    }
}

fn build(
    circuit: &Circuit,
    signals: &[Signal],
    start: &Start,
    aim: Aim,
    limits: &Limits,
) -> Result<Diagram, Failure> {
    let began = Instant::now();
    let count = circuit.variable_count();
    limits.check()?;
    crate::memory::ensure(circuit.gates.len(), 256);
    let network = Arc::new(Network::of(circuit, signals));
    let built = match fixed_order(circuit, start)? {
        None => stages::build(network, aim, limits),
        Some(stored) if *start == Start::Auto => {
            alone(Builder::new(network, &stored), Reordering::OnGrowth, limits)
        }
        Some(order) => stages::build_in(network, &order, limits),
    };
    log::debug!("building {} roots took {:.3?}", signals.len(), began.elapsed());
    built.map_err(|Failure { error, gates }| {
        let mut sources = ConeWalker::new(circuit).cone(signals.iter().copied());
        sources.retain(|&gate| !circuit.gates[gate].fanins().is_empty());
        Failure { error, gates: gates.into_iter().map(|gate| sources[gate - count - 1]).collect() }
    })
}

fn alone(
    mut builder: Builder,
    reordering: Reordering,
    limits: &Limits,
) -> Result<Diagram, Failure> {
    match builder.run(reordering, limits, u64::MAX) {
        Ok(_) => Ok(builder.diagram()),
        Err(error) => Err(Failure { error, gates: builder.gates_in_use() }),
    }
}
