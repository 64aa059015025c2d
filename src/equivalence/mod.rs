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
mod doubts;
mod files;
mod miter;
mod modules;
mod ports;
mod solver;
mod sweep;

pub(crate) use files::write_proved;
pub(crate) use miter::Miter;
pub(crate) use modules::{ModuleProof, check_modules};
pub(crate) use sweep::{Checker, Effort, Outcome};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::quoted;
use crate::{Circuit, ErrorKind, Limits, Result, Signal};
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
    /// They differ in something that has no model, such as the type or a parameter of a black box, so
    /// that no pattern can show whether it matters. The text says what it is.
    Incomparable(String),
}

impl Verdict {
    /// What keeps it from being `Equivalent`.
    pub(crate) fn fault(&self) -> Option<String> {
        match self {
            Self::Equivalent => None,
            Self::Different(at) => {
                Some(format!("the {} of {} differs", at.part.name(), quoted(&at.name)))
            }
            Self::Undecided(_) => Some("the proof was too hard".into()),
            Self::Incomparable(reason) => Some(reason.clone()),
        }
    }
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
    /// The function that sets or resets a latch at once, where both circuits give a clock. It is 0 for a
    /// latch whose reset is synchronous.
    AsynchronousControl,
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
            Self::AsynchronousControl => "asynchronous control",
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
    let by_position = options.by_position;
    let comparison = Comparison { by_position, effort: Effort::UNBOUNDED, kept_names: None };
    crate::memory::guard(|| comparison.run(first, second, limits))
}

struct Comparison<'a> {
    by_position: bool,
    effort: Effort,
    /// For a result of the optimiser, the inner nets that must keep their functions if they keep their
    /// names. Its latches must also start just as before.
    kept_names: Option<&'a FxHashSet<String>>,
}

impl Comparison<'_> {
    fn run(&self, first: &Circuit, second: &Circuit, limits: &Limits) -> Result<Verdict> {
        let circuits = [first, second];
        let matching = match Matching::new(first, second, self.by_position) {
            Ok(matching) => matching,
            Err(error) => {
                let reason = doubts::of_cells(circuits, self.by_position, true);
                return reason.map(Verdict::Incomparable).ok_or(error);
            }
        };
        let points = matching.points(first, second);
        let mut pairs: Vec<_> = points.iter().map(|point| point.signals).collect();
        let named = self.named_nets(circuits);
        pairs.extend(named.iter().map(|net| net.1));
        match self.first_difference(circuits, &matching, &pairs, limits)? {
            Err(stop) => return Ok(Verdict::Undecided(stop)),
            Ok(Some((at, value, pattern))) => {
                let (part, name) = points.get(at).map_or_else(
                    || (Part::Output, named[at - points.len()].0),
                    |point| (point.part, point.name),
                );
                return Ok(Verdict::Different(Difference {
                    part,
                    name: name.into(),
                    value,
                    pattern,
                }));
            }
            Ok(None) => {}
        }
        let reason = doubts::of_cells(circuits, self.by_position, false)
            .or_else(|| doubts::of_buses(circuits).filter(|_| !self.by_position))
            .or_else(|| doubts::of_clocks(circuits, &matching))
            .or_else(|| self.changed_initial_value(circuits, &matching));
        let mut doubts = match reason
            .map_or_else(|| doubts::of_signals(circuits, &matching, self.by_position), Err)
        {
            Ok(doubts) => doubts,
            Err(reason) => return Ok(Verdict::Incomparable(reason)),
        };
        let pairs: Vec<_> = doubts.iter().map(|doubt| doubt.1).collect();
        Ok(match self.first_difference(circuits, &matching, &pairs, limits)? {
            Err(stop) => Verdict::Undecided(stop),
            Ok(Some((at, ..))) => Verdict::Incomparable(doubts.swap_remove(at).0),
            Ok(None) => Verdict::Equivalent,
        })
    }

    fn named_nets<'a>(&self, [first, second]: [&'a Circuit; 2]) -> Vec<(&'a str, [Signal; 2])> {
        let Some(names) = self.kept_names else { return Vec::new() };
        let old: FxHashMap<_, _> = first.nets.iter().map(|net| (&net.name, net.signal)).collect();
        let kept = second.nets.iter().filter(|net| names.contains(&net.name));
        kept.filter_map(|net| Some((&*net.name, [*old.get(&net.name)?, net.signal]))).collect()
    }

    fn changed_initial_value(
        &self,
        circuits: [&Circuit; 2],
        matching: &Matching,
    ) -> Option<String> {
        self.kept_names?;
        let [latch, _] =
            matching.latch_pairs(circuits).find(|[old, new]| old.initial != new.initial)?;
        Some(format!("latch {} starts otherwise", quoted(&latch.state.name)))
    }

    /// The place of a pair that differs, its value in the first circuit, and the pattern that shows it.
    /// The inner error is what ended the work.
    #[allow(clippy::type_complexity)]
    fn first_difference(
        &self,
        [first, second]: [&Circuit; 2],
        matching: &Matching,
        pairs: &[[Signal; 2]],
        limits: &Limits,
    ) -> Result<std::result::Result<Option<(usize, bool, Vec<bool>)>, ErrorKind>> {
        let mut miter = Miter::new(first.variable_count());
        let [ours, theirs] = [0, 1].map(|side| Vec::from_iter(pairs.iter().map(|pair| pair[side])));
        let ours = miter.add_circuit(first, 0..first.variable_count(), &ours);
        let theirs = miter.add_circuit(second, matching.variables.iter().copied(), &theirs);
        let copies = ours.into_iter().zip(theirs);
        let pattern = match Checker::default().compare(&miter, copies, self.effort, limits) {
            Outcome::Equal => return Ok(Ok(None)),
            Outcome::Different(pattern) => pattern,
            Outcome::Undecided => {
                return Ok(Err(limits
                    .check()
                    .map_or_else(|error| error.kind(), |()| ErrorKind::TooLarge)));
            }
        };
        // The circuits themselves, and not the miter, say where the pattern tells them apart.
        let reordered: Vec<_> = matching.variables.iter().map(|&ours| pattern[ours]).collect();
        let values = [first.gate_values(&pattern), second.gate_values(&reordered)];
        let value = |pair: &[Signal; 2], side: usize| {
            values[side][pair[side].gate()] ^ pair[side].is_inverted()
        };
        let at = pairs.iter().position(|pair| value(pair, 0) != value(pair, 1));
        let at =
            at.ok_or_else(|| crate::Error::internal("a counterexample shows no difference"))?;
        Ok(Ok(Some((at, value(&pairs[at], 0), pattern))))
    }
}
