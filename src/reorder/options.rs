//! What to run, and what to minimise.

use std::sync::Arc;

use crate::cudd::Heuristic;
use crate::error::named;
use crate::measure::Probabilities;
use crate::objective::Objective;
use crate::{Circuit, Error, Result};

/// A way to choose a variable order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A portfolio of starts, each improved by iterated sifting. Never worse than the start.
    #[default]
    Search,
    /// Sifting to convergence. Never worse than the start.
    Sift,
    /// A provably minimal order, for at most [`MAX_EXACT_INPUTS`](super::MAX_EXACT_INPUTS)
    /// connected inputs.
    Exact,
    /// The paper's Info^R: ascending Σ H(f | x). It may be worse than the start.
    Info,
    /// Info^R with each entropy also conditioned on the variables already placed.
    InfoCond,
    /// The start order as it is.
    None,
    /// CUDD's windows of four, to convergence.
    CuddWindow,
    /// One pass of CUDD's sifting.
    CuddSift,
    /// CUDD's sifting, to convergence.
    CuddSiftConverge,
    /// CUDD's symmetric sifting, to convergence.
    CuddSymm,
    /// CUDD's group sifting, to convergence.
    CuddGroup,
    /// CUDD's simulated annealing.
    CuddAnnealing,
    /// CUDD's genetic algorithm.
    CuddGenetic,
    /// CUDD's exact method.
    CuddExact,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Search,
        Self::Sift,
        Self::Exact,
        Self::Info,
        Self::InfoCond,
        Self::None,
        Self::CuddWindow,
        Self::CuddSift,
        Self::CuddSiftConverge,
        Self::CuddSymm,
        Self::CuddGroup,
        Self::CuddAnnealing,
        Self::CuddGenetic,
        Self::CuddExact,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Search => "search",
            Self::Sift => "sift",
            Self::Exact => "exact",
            Self::Info => "info",
            Self::InfoCond => "info-cond",
            Self::None => "none",
            Self::CuddWindow => "cudd-window",
            Self::CuddSift => "cudd-sift",
            Self::CuddSiftConverge => "cudd-sift-converge",
            Self::CuddSymm => "cudd-symm",
            Self::CuddGroup => "cudd-group",
            Self::CuddAnnealing => "cudd-annealing",
            Self::CuddGenetic => "cudd-genetic",
            Self::CuddExact => "cudd-exact",
        }
    }

    pub(super) fn heuristic(self) -> Option<Heuristic> {
        Some(match self {
            Self::CuddWindow => Heuristic::Window,
            Self::CuddSift => Heuristic::Sift,
            Self::CuddSiftConverge => Heuristic::SiftConverge,
            Self::CuddSymm => Heuristic::Symmetric,
            Self::CuddGroup => Heuristic::Group,
            Self::CuddAnnealing => Heuristic::Annealing,
            Self::CuddGenetic => Heuristic::Genetic,
            Self::CuddExact => Heuristic::Exact,
            _ => return None,
        })
    }
}

named!(Method, "method");

/// The state of a reordering under way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// A word or two on what is being done.
    pub phase: &'static str,
    /// The size of the best diagram so far.
    pub size: usize,
    /// The time since reordering began.
    pub seconds: f64,
}

/// Called, from any thread, when the phase changes or a better order is found.
pub type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// How to reorder.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// What it minimises. Only `search`, `sift` and `exact` minimise anything but size.
    pub objective: Objective,
    /// The probabilities of the variables, for power, path length and the entropy orders.
    pub probabilities: Probabilities,
    /// The work of `search`. More never gives a worse order. `None` means until the deadline if
    /// there is one, and otherwise [`DEFAULT_EFFORT`](Self::DEFAULT_EFFORT).
    pub effort: Option<u32>,
    /// The same input, seed and effort give the same order, on any number of threads.
    pub seed: u64,
    /// The threads that `search` and `sift` may use; 0 means one for each core.
    pub threads: usize,
    /// Whether `search` also starts from the Info^R orders.
    pub entropy_starts: bool,
    /// Told of progress.
    pub observer: Option<Observer>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            objective: Objective::default(),
            probabilities: Probabilities::default(),
            effort: None,
            seed: 1,
            threads: 0,
            entropy_starts: true,
            observer: None,
        }
    }
}

impl Options {
    /// The effort of a search with no deadline.
    pub const DEFAULT_EFFORT: u32 = 10;

    /// As [`check`](Self::check), and refuses a circuit that is too wide for an exact method before
    /// any time goes into its BDD.
    ///
    /// # Errors
    /// Also of kind [`TooLarge`](crate::ErrorKind::TooLarge), if gates connect too many inputs.
    pub fn check_for(&self, circuit: &Circuit) -> Result<()> {
        self.check()?;
        match self.method {
            Method::Exact | Method::CuddExact => {
                super::exact::check_inputs(self.method, circuit.most_connected_variables())
            }
            _ => Ok(()),
        }
    }

    /// Checks that the method can serve the objective, as [`reorder`](super::reorder) does.
    ///
    /// # Errors
    /// Of kind [`Usage`](crate::ErrorKind::Usage), naming the method, if it cannot.
    pub fn check(&self) -> Result<()> {
        let is_general =
            matches!(self.method, Method::Search | Method::Sift | Method::Exact | Method::None);
        if is_general || self.objective == Objective::Size {
            return Ok(());
        }
        let method = self.method;
        let objective = self.objective;
        Err(Error::usage(format!(
            "method `{method}` cannot minimise {objective}; use search, sift or exact"
        )))
    }
}
