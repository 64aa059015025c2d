//! The paper's one-pass traversal on CUDD's own nodes.

use super::Cones;
use super::cones::Record;
use super::roots::measure_roots;
use crate::circuit::{Circuit, ConeWalker, Signal};
use crate::cudd::{Bdd, Manager};
use crate::measure::{Probabilities, RootMeasures, Traversal};
use crate::{Limits, Result};

impl Manager {
    /// The probability and entropy of each root, alone and given each variable. This walks CUDD's
    /// nodes where they are.
    ///
    /// # Errors
    /// If a root belongs to another manager, or memory runs out.
    pub fn measure(&self, roots: &[Bdd], inputs: &Probabilities) -> Result<Vec<RootMeasures>> {
        let count = roots.len();
        crate::memory::guard(|| {
            self.with_view(roots, |view| {
                let mut traversal = Traversal::new(view, inputs);
                (0..count).map(|root| traversal.root(root).to_f64()).collect()
            })
        })
    }
}

/// Measures `signals` in one manager or, if they pass a limit there, each in its own.
pub(super) fn measure_signals(
    circuit: &Circuit,
    signals: &[Signal],
    request: &Cones,
    limits: &Limits,
    record: Record,
) -> Result<()> {
    let count = circuit.variable_count();
    let measure = |(manager, roots): (Manager, Vec<Bdd>), variables: &[usize], record: Record| {
        let measured = manager.with_view(&roots, |view| {
            measure_roots(view, variables, count, request, limits, record);
        });
        manager.discard(roots);
        measured
    };
    let is_alone = signals.len() < 2;
    let first_limits = limits.with_time_share(if is_alone { 1.0 } else { 0.5 });
    match Manager::build(circuit, signals, &request.start, &first_limits) {
        Ok(built) => return measure(built, &Vec::from_iter(0..count), record),
        Err(error) if is_alone || !error.kind().is_limit() => return Err(error),
        Err(_) => {}
    }
    let mut walker = ConeWalker::new(circuit);
    for (position, &signal) in signals.iter().enumerate() {
        let measured = limits.check().and_then(|()| {
            let cone = walker.extract(&[signal]);
            let start = request.start.among(&cone.variables);
            let built =
                Manager::build(&cone.circuit, &cone.circuit.root_signals(), &start, limits)?;
            measure(built, &cone.variables, &mut |_, cone| record(position, cone))
        });
        measured.unwrap_or_else(|error| record(position, Err(error)));
    }
    Ok(())
}
