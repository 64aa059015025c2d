//! Reordering the CUDD that this library links.

use super::live::{self, Host};
use super::{Method, Options, Outcome, Reporter, info};
use crate::cudd::{Bdd, Manager};
use crate::{Diagram, Limits, Result};

impl Manager {
    /// Reorders this manager in place for `roots`, within its limits. Every [`Bdd`] stays valid.
    ///
    /// Info^R and CUDD's methods run on CUDD's own nodes, and may end larger than they began. The
    /// others find their order on a copy, and never leave the manager with more nodes.
    ///
    /// # Errors
    /// As [`reorder`](super::reorder), or if a root belongs to another manager.
    pub fn reorder(&self, roots: &[Bdd], options: &Options) -> Result<Outcome> {
        options.check()?;
        crate::memory::guard(|| {
            if options.method != Method::Info && options.method.heuristic().is_none() {
                let start = self.snapshot(roots)?;
                let limits = self.limits();
                // The way to an order is bounded beforehand, and must not be left half gone.
                self.set_limits(&Limits::default().with_max_nodes(usize::MAX));
                let outcome = live::reorder(self, &start, options, &limits);
                self.set_limits(&limits);
                return outcome;
            }
            let reporter = Reporter::begin(options, self.size(roots)?);
            match options.method.heuristic() {
                Some(heuristic) => self.reduce(heuristic, options.seed)?,
                None => info::in_cudd(self, roots, &options.probabilities)?,
            }
            Ok(reporter.finish(self.size(roots)?))
        })
    }
}

impl Host for Manager {
    fn node_count(&self) -> Result<usize> {
        Ok(self.referenced_nodes())
    }

    fn compound_nodes(&self) -> Result<usize> {
        // This also releases the nodes whose dereferencing CUDD has put off.
        self.referenced_nodes();
        Ok(self.live_nodes())
    }

    fn shuffle(&self, order: &[usize]) -> Result<()> {
        self.shuffle(order)
    }
}

/// Reorders a manager that holds only `roots`, and gives it up for a copy of them.
pub(super) fn reorder_and_copy(
    (manager, roots): (Manager, Vec<Bdd>),
    options: &Options,
    limits: &Limits,
) -> Result<(Option<Diagram>, Outcome)> {
    manager.set_limits(limits);
    let outcome = manager.reorder(&roots, options);
    let result = outcome.and_then(|outcome| Ok((Some(manager.snapshot(&roots)?), outcome)));
    manager.discard(roots);
    result
}
