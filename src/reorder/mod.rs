//! Choosing variable orders.

mod exact;
mod info;
mod info_cond;
pub(crate) mod live;
mod on_cudd;
mod options;
mod search;

use std::time::Instant;

pub use crate::analysis::entropy_given;
pub use crate::objective::Objective;
pub use exact::MAX_EXACT_INPUTS;
pub use options::{Method, Observer, Options, Progress};

use crate::circuit::{Circuit, Signal};
use crate::cudd::Manager;
use crate::{Bdds, Diagram, Engine, ErrorKind, Limits, Result, parallel, sifting};

/// What a reordering did. Sizes are as CUDD counts them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The size before.
    pub initial_size: usize,
    /// The size after.
    pub size: usize,
    /// The time from the built BDD to the reordered one. CUDD's methods are timed without the
    /// copies to CUDD and back.
    pub seconds: f64,
    /// What ended the method early, leaving the best order found so far.
    pub stopped: Option<ErrorKind>,
    /// For `sift`, about how many nodes its scans and moves handled, on any machine.
    pub nodes_visited: Option<u64>,
}

/// Reorders `bdds` in place.
///
/// # Errors
/// If the method cannot serve the objective, or reaches a limit with no result. `search` and `sift`
/// always have a result. After an error `bdds` holds the same functions, in some order.
pub fn reorder(bdds: &mut Bdds, options: &Options, limits: &Limits) -> Result<Outcome> {
    options.check()?;
    crate::memory::guard(|| {
        let is_in_cudd = options.method.heuristic().is_some()
            || (options.method == Method::Info && bdds.engine() == Engine::Cudd);
        let (result, outcome) = if is_in_cudd {
            let held = bdds.take_from_cudd().map_or_else(|| Manager::load(bdds.diagram()), Ok)?;
            on_cudd::reorder_and_copy(held, options, limits)?
        } else {
            reorder_diagram(bdds.diagram(), Some(bdds.source()), options, limits)?
        };
        result.into_iter().for_each(|diagram| bdds.replace(diagram));
        Ok(outcome)
    })
}

/// A circuit and its signals, from which a diagram's roots can be built again in other orders.
type Gates<'a> = Option<(&'a Circuit, &'a [Signal])>;

/// The diagram in its new order, unless `start` is to stay.
fn reorder_diagram(
    start: &Diagram,
    gates: Gates,
    options: &Options,
    limits: &Limits,
) -> Result<(Option<Diagram>, Outcome)> {
    if options.method.heuristic().is_some() {
        return on_cudd::reorder_and_copy(Manager::load(start)?, options, limits);
    }
    let reporter = Reporter::begin(options, start.size());
    let mut nodes_visited = None;
    let mut result = match options.method {
        Method::Search => Some(search::search(start, gates, options, limits, &reporter)),
        Method::Sift => {
            let threads = parallel::thread_count(options.threads);
            let (result, work) =
                sifting::sift(start, options.objective, &options.probabilities, threads, limits);
            nodes_visited = Some(work);
            Some(result)
        }
        Method::Exact => {
            let brief = Options { effort: Some(Options::DEFAULT_EFFORT), ..options.clone() };
            let bound = search::search(start, gates, &brief, limits, &reporter);
            Some(exact::exact(&bound, options, limits)?)
        }
        Method::Info => Some(info::natively(start, options, limits)?),
        Method::InfoCond => Some(info_cond::info_cond(start, options, limits)?),
        _ => None,
    };
    let mut stopped = None;
    if matches!(options.method, Method::Search | Method::Sift) {
        stopped = limits.check().err().map(|error| error.kind());
        let cost = |diagram: &Diagram| options.objective.of(diagram, &options.probabilities);
        // The kernel's tie-break towards fewer nodes must not cost anything that shows.
        result = result.filter(|result| cost(result) <= cost(start) * (1.0 + 1e-12));
    }
    let outcome = reporter.finish(result.as_ref().unwrap_or(start).size());
    Ok((result, Outcome { stopped, nodes_visited, ..outcome }))
}

struct Reporter<'a> {
    observer: Option<&'a Observer>,
    began: Instant,
    initial_size: usize,
}

impl<'a> Reporter<'a> {
    fn begin(options: &'a Options, initial_size: usize) -> Self {
        let reporter =
            Self { observer: options.observer.as_ref(), began: Instant::now(), initial_size };
        reporter.report(options.method.name(), initial_size);
        reporter
    }

    fn finish(&self, size: usize) -> Outcome {
        self.report("done", size);
        let seconds = self.began.elapsed().as_secs_f64();
        Outcome {
            initial_size: self.initial_size,
            size,
            seconds,
            stopped: None,
            nodes_visited: None,
        }
    }

    fn report(&self, phase: &'static str, size: usize) {
        if let Some(observer) = self.observer {
            observer(Progress { phase, size, seconds: self.began.elapsed().as_secs_f64() });
        }
    }
}
