//! The BDDs of a circuit, as the library's users hold them.

use std::cell::OnceCell;

use super::{Aim, Engine, Start, diagram_of};
use crate::circuit::{Circuit, Signal};
use crate::cudd::{Bdd, Manager};
use crate::{Diagram, Limits, Result};

/// Signals of a circuit as one shared BDD, which CUDD gets a copy of when it is needed there.
pub struct Bdds<'c> {
    circuit: &'c Circuit,
    signals: Vec<Signal>,
    diagram: Diagram,
    engine: Engine,
    in_cudd: OnceCell<(Manager, Vec<Bdd>)>,
}

impl<'c> Bdds<'c> {
    /// Builds all roots of `circuit`.
    ///
    /// # Errors
    /// If a limit is reached, or `start` does not list every variable once.
    pub fn build(circuit: &'c Circuit, start: &Start, limits: &Limits) -> Result<Self> {
        Self::build_signals(circuit, &circuit.root_signals(), start, limits)
    }

    /// Builds only the cones of `signals`, which become the roots.
    ///
    /// # Errors
    /// As [`build`](Self::build).
    pub fn build_signals(
        circuit: &'c Circuit,
        signals: &[Signal],
        start: &Start,
        limits: &Limits,
    ) -> Result<Self> {
        let diagram = diagram_of(circuit, signals, start, Aim::Small, limits)?;
        let signals = signals.to_vec();
        Ok(Self { circuit, signals, diagram, engine: Engine::Native, in_cudd: OnceCell::new() })
    }

    /// Builds all roots with `engine`. Info^R and CUDD's methods then run on that engine too.
    ///
    /// # Errors
    /// As [`build`](Self::build).
    pub fn build_with(
        engine: Engine,
        circuit: &'c Circuit,
        start: &Start,
        limits: &Limits,
    ) -> Result<Self> {
        if engine == Engine::Native {
            return Self::build(circuit, start, limits);
        }
        let signals = circuit.root_signals();
        let (manager, roots) = Manager::build(circuit, &signals, start, limits)?;
        let diagram = crate::memory::guard(|| manager.snapshot(&roots))?;
        Ok(Self { circuit, signals, diagram, engine, in_cudd: (manager, roots).into() })
    }

    /// The nodes, as `Cudd_SharingSize` counts them.
    pub fn size(&self) -> usize {
        self.diagram.size()
    }

    /// The variables, top first.
    pub fn order(&self) -> Vec<usize> {
        self.diagram.order().to_vec()
    }

    /// A flat copy, for measuring, drawing or turning into a circuit.
    pub fn snapshot(&self) -> Diagram {
        self.diagram.clone()
    }

    /// The same without a copy.
    pub fn diagram(&self) -> &Diagram {
        &self.diagram
    }

    /// The roots in CUDD.
    ///
    /// # Panics
    /// If CUDD has no memory for them.
    pub fn roots(&self) -> &[Bdd] {
        &self.in_cudd.get_or_init(|| Manager::load(&self.diagram).expect("CUDD has memory")).1
    }

    pub(crate) fn source(&self) -> (&'c Circuit, &[Signal]) {
        (self.circuit, &self.signals)
    }

    /// Takes `diagram`, which has the same functions in another order.
    pub(crate) fn replace(&mut self, diagram: Diagram) {
        self.diagram = diagram;
        if let Some((manager, roots)) = self.in_cudd.take() {
            manager.discard(roots);
        }
    }

    /// The manager that built the roots, if CUDD did and still holds them.
    pub(crate) fn take_from_cudd(&mut self) -> Option<(Manager, Vec<Bdd>)> {
        (self.engine == Engine::Cudd).then(|| self.in_cudd.take()).flatten()
    }

    pub(crate) fn engine(&self) -> Engine {
        self.engine
    }
}
