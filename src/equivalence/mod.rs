//! Whether two circuits compute the same functions.
//!
//! The method is SAT sweeping (Kuehlmann et al. 2002; Mishchenko et al. 2006). It judges the
//! optimiser, so it shares none of its reasoning: no windows, no schedule and no BDDs.
//!
//! ```
//! use infobdd::equivalence::{CheckOptions, Verdict, check};
//! use infobdd::{Limits, format::parse_expression};
//!
//! let (a, b) = (parse_expression("x & (y | z)")?, parse_expression("x & y | x & z")?);
//! let verdict = check(&a, &b, &CheckOptions::default(), &Limits::default())?;
//! assert_eq!(verdict, Verdict::Equivalent);
//! # Ok::<(), infobdd::Error>(())
//! ```

mod classes;
mod miter;
mod ports;
mod solver;
mod sweep;

pub(crate) use miter::Miter;
pub(crate) use sweep::{Checker, Effort, Outcome};

use crate::{Circuit, ErrorKind, Limits, Result};
use ports::Matching;

/// How to [`check`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Pairs the inputs, outputs and latches by their positions, and not by their names.
    pub by_position: bool,
}

/// What [`check`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// All outputs and next states are the same functions.
    Equivalent,
    /// At least one is not.
    Different(Difference),
    /// The deadline or an interrupt came first.
    Undecided(ErrorKind),
}

/// Where two circuits differ, in the names of the first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Which part of the output or latch differs.
    pub part: Part,
    /// The name of the output or latch.
    pub name: String,
    /// Its value in the first circuit. In the second it has the other.
    pub value: bool,
    /// A value for each variable that shows the difference.
    pub pattern: Vec<bool>,
}

/// What is compared of an output or latch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The function of an output.
    Output,
    /// The function that a latch takes next.
    NextState,
    /// The value that a latch starts with, where both circuits give one.
    InitialValue,
    /// The function whose rising edge or high level clocks a latch, where both circuits give one.
    Clock,
    /// Whether an edge clocks a latch, and not a level, where both circuits say.
    EdgeTriggering,
}

impl Part {
    /// The name in messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Output => "output",
            Self::NextState => "next state",
            Self::InitialValue => "initial value",
            Self::Clock => "clock",
            Self::EdgeTriggering => "edge triggering",
        }
    }
}

/// Proves that `first` and `second` are equivalent, or finds a pattern under which they differ.
/// Latches are paired like ports, so circuits that encode their states differently count as different.
///
/// # Errors
/// If the ports or latches do not match; the message lists them.
pub fn check(
    first: &Circuit,
    second: &Circuit,
    options: &CheckOptions,
    limits: &Limits,
) -> Result<Verdict> {
    crate::memory::guard(|| {
        let matching = Matching::new(first, second, options.by_position)?;
        let points = matching.points(first, second);
        let mut miter = Miter::new(first.variable_count());
        let signals = |side: usize| points.iter().map(|point| point.signals[side]).collect();
        let [ours, theirs]: [Vec<_>; 2] = [signals(0), signals(1)];
        let ours = miter.add_circuit(first, 0..first.variable_count(), &ours);
        let theirs = miter.add_circuit(second, matching.variables.iter().copied(), &theirs);
        let pairs = ours.into_iter().zip(theirs);
        let pattern = match Checker::default().compare(&miter, pairs, Effort::UNBOUNDED, limits) {
            Outcome::Equal => return Ok(Verdict::Equivalent),
            Outcome::Different(pattern) => pattern,
            Outcome::Undecided => {
                let reason =
                    limits.check().map_or_else(|error| error.kind(), |()| ErrorKind::TooLarge);
                return Ok(Verdict::Undecided(reason));
            }
        };
        // The circuits themselves, and not the miter, say where the pattern tells them apart.
        let reordered: Vec<_> = matching.variables.iter().map(|&ours| pattern[ours]).collect();
        let values = [first.gate_values(&pattern), second.gate_values(&reordered)];
        let difference = points.into_iter().find_map(|point| {
            let [value, other] = [0, 1].map(|side| {
                values[side][point.signals[side].gate()] ^ point.signals[side].is_inverted()
            });
            (value != other).then(|| (point.part, point.name.to_owned(), value))
        });
        let (part, name, value) = difference
            .ok_or_else(|| crate::Error::internal("a counterexample shows no difference"))?;
        Ok(Verdict::Different(Difference { part, name, value, pattern }))
    })
}
