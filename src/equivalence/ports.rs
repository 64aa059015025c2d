//! Pairing the inputs, outputs and latches of two circuits.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Part;
use crate::circuit::{Circuit, Control, Initial, Latch, Signal, Trigger};
use crate::error::quoted;
use crate::{Error, Result};

/// The most names in one list of an error.
const SHOWN: usize = 20;

/// For each variable, output and latch of the second circuit, its position in the first.
pub(super) struct Matching {
    pub variables: Vec<usize>,
    outputs: Vec<usize>,
    latches: Vec<usize>,
}

/// Two signals that have to be equal, one in each circuit.
pub(super) struct Point<'a> {
    pub part: Part,
    pub name: &'a str,
    pub signals: [Signal; 2],
}

impl Matching {
    pub fn new(first: &Circuit, second: &Circuit, by_position: bool) -> Result<Self> {
        fn names(circuit: &Circuit) -> [Vec<&str>; 3] {
            [
                circuit.inputs.iter().map(|net| &*net.name).collect(),
                circuit.outputs.iter().map(|net| &*net.name).collect(),
                circuit.latches.iter().map(|latch| &*latch.state.name).collect(),
            ]
        }
        let ours = names(first);
        let theirs = names(second);
        let mut faults = Vec::new();
        let [inputs, outputs, latches] = [0, 1, 2].map(|kind| {
            let what = ["inputs", "outputs", "latches"][kind];
            pair(&ours[kind], &theirs[kind], by_position, what, &mut faults)
        });
        if !faults.is_empty() {
            let are_as_many = ours.iter().map(Vec::len).eq(theirs.iter().map(Vec::len));
            faults.extend(are_as_many.then(|| "--by-position pairs them in order".into()));
            return Err(Error::input(format!("the ports do not match: {}", faults.join("; "))));
        }
        let states = latches.iter().map(|latch| first.inputs.len() + latch);
        Ok(Self { variables: inputs.into_iter().chain(states).collect(), outputs, latches })
    }

    /// Each latch of the first circuit with its partner.
    pub fn latch_pairs<'a>(
        &self,
        [first, second]: [&'a Circuit; 2],
    ) -> impl Iterator<Item = [&'a Latch; 2]> {
        self.latches
            .iter()
            .zip(&second.latches)
            .map(|(&ours, theirs)| [&first.latches[ours], theirs])
    }

    /// The place of each root in the first circuit and in the second.
    pub fn root_pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let next_states = self.latches.iter().map(|latch| self.outputs.len() + latch);
        self.outputs.iter().copied().chain(next_states).zip(0..).map(<[usize; 2]>::from)
    }

    pub fn points<'a>(&self, first: &'a Circuit, second: &Circuit) -> Vec<Point<'a>> {
        let mut points = Vec::new();
        for (&ours, theirs) in self.outputs.iter().zip(&second.outputs) {
            let ours = &first.outputs[ours];
            let signals = [ours.signal, theirs.signal];
            points.push(Point { part: Part::Output, name: &ours.name, signals });
        }
        for (&ours, theirs) in self.latches.iter().zip(&second.latches) {
            let ours = &first.latches[ours];
            for ((part, a), (_, b)) in parts(ours).into_iter().zip(parts(theirs)) {
                let signals = a.zip(b).map(<[Signal; 2]>::from);
                points.extend(signals.map(|signals| Point {
                    part,
                    name: &ours.state.name,
                    signals,
                }));
            }
        }
        points
    }
}

/// The signal whose rising edge or high level is active, if the circuit drives the clock.
pub(super) fn clock_of(control: &Control) -> Option<Signal> {
    Some(control.signal?.inverted_if(matches!(control.trigger, Trigger::Falling | Trigger::Low)))
}

/// What a latch has of each part, as far as its file said.
fn parts(latch: &Latch) -> [(Part, Option<Signal>); 5] {
    let control = latch.control.as_ref();
    let initial = match latch.initial {
        Initial::Zero => Some(Signal::FALSE),
        Initial::One => Some(Signal::TRUE),
        Initial::DontCare | Initial::Unknown => None,
    };
    let forcing =
        |control: &Control| control.asynchronous.map_or(Signal::FALSE, |forced| forced.is_active);
    [
        (Part::NextState, Some(latch.next.signal)),
        (Part::InitialValue, initial),
        (Part::Clock, control.and_then(clock_of)),
        (Part::EdgeTriggering, control.map(|control| Signal::constant(control.is_edge()))),
        (Part::AsynchronousControl, control.map(forcing)),
    ]
}

/// The position in `ours` of each of `theirs`. Names that repeat are paired in order.
fn pair(
    ours: &[&str],
    theirs: &[&str],
    by_position: bool,
    what: &str,
    faults: &mut Vec<String>,
) -> Vec<usize> {
    let shared = ours.len().min(theirs.len());
    let (positions, left_over): (Vec<_>, [Vec<_>; 2]) = if by_position {
        ((0..shared).collect(), [ours[shared..].to_vec(), theirs[shared..].to_vec()])
    } else {
        let mut free: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
        ours.iter().zip(0..).for_each(|(name, at)| free.entry(name).or_default().push_back(at));
        let found: Vec<_> = theirs.iter().map(|name| free.get_mut(name)?.pop_front()).collect();
        let mut unpaired: Vec<_> = free.into_values().flatten().collect();
        unpaired.sort_unstable();
        let missing = theirs.iter().zip(&found).filter(|(_, at)| at.is_none());
        let left_over = [
            unpaired.iter().map(|&at| ours[at]).collect(),
            missing.map(|(name, _)| *name).collect(),
        ];
        (found.into_iter().flatten().collect(), left_over)
    };
    for (names, side) in left_over.iter().zip(["first", "second"]).filter(|side| !side.0.is_empty())
    {
        let list: Vec<_> = names.iter().take(SHOWN).map(|name| quoted(name)).collect();
        let more = (names.len() > SHOWN).then(|| format!(" and {} more", names.len() - SHOWN));
        faults.push(format!(
            "{what} only in the {side}: {}{}",
            list.join(", "),
            more.unwrap_or_default()
        ));
    }
    positions
}
