//! Bounds on memory and time, and a way to stop work from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Result};

/// What a computation may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most BDD nodes alive at once in one diagram.
    pub max_nodes: usize,
    /// The wall-clock moment at which work stops.
    pub deadline: Option<Instant>,
    /// Work stops soon after this flag is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// The threads that building a BDD may use; 0 means one for each core. The result is the same.
    pub threads: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_nodes: Self::DEFAULT_MAX_NODES, deadline: None, interrupt: None, threads: 0 }
    }
}

impl Limits {
    /// The default of [`max_nodes`](Self::max_nodes).
    pub const DEFAULT_MAX_NODES: usize = 5_000_000;

    /// Node numbers are 31 bits, and moving a variable can briefly triple a diagram.
    const ADDRESSABLE_NODES: usize = 500_000_000;

    /// These limits with another node limit.
    #[must_use]
    pub fn with_max_nodes(&self, max_nodes: usize) -> Self {
        Self { max_nodes, ..self.clone() }
    }

    /// These limits with another number of threads.
    #[must_use]
    pub fn with_threads(&self, threads: usize) -> Self {
        Self { threads, ..self.clone() }
    }

    /// These limits, ending `time` from now unless they end sooner.
    #[must_use]
    pub fn with_time_limit(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time).into_iter().chain(self.deadline).min();
        Self { deadline, ..self.clone() }
    }

    /// These limits with only `share` of the time that is left.
    pub(crate) fn with_time_share(&self, share: f64) -> Self {
        self.time_left().map_or(self.clone(), |left| self.with_time_limit(left.mul_f64(share)))
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn nodes(&self) -> usize {
        self.max_nodes.min(Self::ADDRESSABLE_NODES)
    }

    /// Fails once work has to stop.
    pub(crate) fn check(&self) -> Result<()> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Error::new(ErrorKind::Interrupted, "interrupted"))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::new(ErrorKind::TimeLimit, "the time limit was reached"))
        } else {
            Ok(())
        }
    }

    pub(crate) fn node_error(&self) -> Error {
        let cause = format!("the BDD passed the limit of {} nodes", self.max_nodes);
        Error::new(ErrorKind::NodeLimit, cause)
    }
}
