//! Choosing variable orders.

mod exact;

mod info;
mod info_cond;

mod options;
mod search;

use std::time::Instant;

pub use crate::analysis::entropy_given;
pub use crate::objective::Objective;
pub use exact::MAX_EXACT_INPUTS;
pub use options::{Method, Observer, Options, Progress};

use crate::cudd::Manager;
use crate::{Bdds, ErrorKind, Limits, Result, parallel, sifting};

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
    crate::memory::guard(|| run(bdds, options, limits))
}

fn run(bdds: &mut Bdds, options: &Options, limits: &Limits) -> Result<Outcome> {
    let initial_size = bdds.size();
    let reporter = Reporter { observer: options.observer.as_ref(), began: Instant::now() };
    reporter.report(options.method.name(), initial_size);
    let mut stopped = None;
    let mut seconds_in_cudd = None;
    let mut nodes_visited = None;
    match options.method {
        Method::Search | Method::Sift => {
            let start = bdds.diagram();
            let result = if options.method == Method::Search {
                search::search(start, bdds.source(), options, limits, &reporter)
            } else {
                let threads = parallel::thread_count(options.threads);
                let (result, work) = sifting::sift(
                    start,
                    options.objective,
                    &options.probabilities,
                    threads,
                    limits,
                );
                nodes_visited = Some(work);
                result
            };
            stopped = limits.check().err().map(|error| error.kind());
            let cost = |diagram| options.objective.of(diagram, &options.probabilities);
            // The kernel's tie-break towards fewer nodes must not cost anything that shows.
            let is_no_worse = cost(&result) <= cost(start) * (1.0 + 1e-12);
            if is_no_worse {
                bdds.replace(result);
            }
        }
        Method::Exact => {
            let brief = Options { effort: Some(Options::DEFAULT_EFFORT), ..options.clone() };
            let bound = search::search(bdds.diagram(), bdds.source(), &brief, limits, &reporter);
            bdds.replace(exact::exact(&bound, options, limits)?);
        }
        Method::Info => info::apply(bdds, options, limits)?,
        Method::InfoCond => bdds.replace(info_cond::info_cond(bdds.diagram(), options, limits)?),
        other => {
            if let Some(heuristic) = other.heuristic() {
                let reduce = |manager: &Manager| manager.reduce(heuristic, options.seed);
                seconds_in_cudd = Some(bdds.reorder_in_cudd(limits, reduce)?);
            }
        }
    }
    let seconds = seconds_in_cudd.unwrap_or(reporter.began.elapsed().as_secs_f64());
    let size = bdds.size();
    reporter.report("done", size);
    Ok(Outcome { initial_size, size, seconds, stopped, nodes_visited })
}

struct Reporter<'a> {
    observer: Option<&'a Observer>,
    began: Instant,
}

impl Reporter<'_> {
    fn report(&self, phase: &'static str, size: usize) {
        if let Some(observer) = self.observer {
            observer(Progress { phase, size, seconds: self.began.elapsed().as_secs_f64() });
        }
    }
}
