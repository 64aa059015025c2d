//! The statistics of a circuit's inputs from a value change dump, streamed in constant memory.

mod scopes;

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use rustc_hash::FxHashMap;
use scopes::{Bit, Scopes};
use vcd::{Command, IdCode, Parser, Value};

use crate::chance::Probabilities;
use crate::circuit::Trigger;
use crate::error::quoted;
use crate::{Circuit, Error, Limits, Result};

/// How to read a dump.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DumpOptions {
    /// The scope that holds the inputs, such as `tb.dut`; otherwise the one with the most of them.
    pub scope: Option<String>,
    /// The signal on whose active edge the inputs are sampled; otherwise the circuit's own clock, or
    /// one that is called so.
    pub clock: Option<String>,
    /// Their deadline and interrupt end the reading.
    pub limits: Limits,
}

/// One bit over time. `None` is `x` or `z`.
#[derive(Clone, Default)]
struct Trace {
    /// Its value when the present moment began, and by now.
    before: Option<bool>,
    now: Option<bool>,
    sampled: Option<bool>,
    /// Among the samples: those with a value, the ones, the pairs of neighbours, and the changes.
    counts: [u64; 4],
}

/// The probabilities and toggle rates of the inputs that a VCD file shows, each sampled just before
/// every active edge of the clock. Samples that are `x` or `z` are left out.
///
/// # Errors
/// If the file is malformed, or shows no input or no edge.
pub fn read_vcd(
    stream: impl Read,
    path: impl AsRef<Path>,
    circuit: &Circuit,
    options: &DumpOptions,
) -> Result<Probabilities> {
    let path = path.as_ref();
    let mut stream = BufReader::with_capacity(1 << 16, stream);
    let start = stream.fill_buf().map_err(|cause| Error::io(path, "read", &cause))?;
    let is_packed = start.starts_with(&[0x1f, 0x8b]);
    let mark = if start.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    stream.consume(mark);
    let warn = |cause: String| log::warn!("{}", Error::input(cause).in_file(path.display()));
    if is_packed {
        sample(Parser::new(BufReader::new(MultiGzDecoder::new(stream))), circuit, options, warn)
    } else {
        sample(Parser::new(stream), circuit, options, warn)
    }
    .map_err(|error| error.in_file(path.display()))
}

fn sample<R: BufRead>(
    mut parser: Parser<R>,
    circuit: &Circuit,
    options: &DumpOptions,
    warn: impl Fn(String),
) -> Result<Probabilities> {
    let mut next = || {
        parser.next().transpose().map_err(|cause| {
            let cause =
                match cause.get_ref().and_then(|inner| inner.downcast_ref::<vcd::ParseError>()) {
                    Some(fault) => format!("malformed dump: {}", fault.kind()),
                    None if cause.kind() == io::ErrorKind::UnexpectedEof => {
                        "the dump is cut short".into()
                    }
                    None => format!("cannot read: {cause}"),
                };
            Error::at(parser.line() as usize, cause)
        })
    };
    let scopes = Scopes::read(&mut next, circuit, options)?;
    let (inputs, clock) = scopes.choose(circuit, options, &warn)?;
    let bits: Vec<Bit> = inputs.iter().map(|input| input.1).chain(clock).collect();
    let mut places: FxHashMap<IdCode, Vec<usize>> = FxHashMap::default();
    bits.iter()
        .enumerate()
        .for_each(|(place, bit)| places.entry(bit.code).or_default().push(place));
    let controls = || circuit.latches.iter().filter_map(|latch| latch.control.as_ref());
    let active = controls().next().is_none()
        || controls().any(|control| control.trigger != Trigger::Falling);
    let mut traces = vec![Trace::default(); bits.len()];
    let mut changed = Vec::new();
    let mut samples = 0_u64;
    for count in 0_u64.. {
        if count.is_multiple_of(1 << 16) {
            options.limits.check()?;
        }
        let command = next()?;
        let mut set = |code: &IdCode, value_at: &dyn Fn(usize) -> Value| {
            for &place in places.get(code).into_iter().flatten() {
                let value = value_at(bits[place].offset);
                let old = std::mem::replace(
                    &mut traces[place].now,
                    matches!(value, Value::V0 | Value::V1).then_some(value == Value::V1),
                );
                changed.extend(
                    (old == traces[place].before && changed.len() <= 2 * bits.len())
                        .then_some(place),
                );
            }
        };
        match &command {
            Some(Command::ChangeScalar(code, value)) => {
                set(code, &|offset| extended(&[*value], offset))
            }
            Some(Command::ChangeVector(code, vector)) if places.contains_key(code) => {
                let values: Vec<_> = vector.iter().collect();
                set(code, &|offset| extended(&values, offset));
            }
            Some(Command::Timestamp(_)) | None if !changed.is_empty() => {
                let is_edge =
                    |trace: &Trace| trace.before == Some(!active) && trace.now == Some(active);
                if clock.is_none() || traces.last().is_some_and(is_edge) {
                    samples += 1;
                    traces.iter_mut().for_each(|trace| {
                        trace.sample(if clock.is_some() { trace.before } else { trace.now })
                    });
                }
                let all = if changed.len() > 2 * bits.len() { 0..bits.len() } else { 0..0 };
                changed
                    .drain(..)
                    .chain(all)
                    .for_each(|place| traces[place].before = traces[place].now);
            }
            _ => {}
        }
        if command.is_none() {
            break;
        }
    }
    if samples == 0 {
        return Err(Error::input(
            "the clock has no active edge in the dump; --clock names another",
        ));
    }
    statistics(circuit, inputs.iter().map(|input| input.0).zip(&traces), samples, warn)
}

/// A bit of a vector, counted from the right. A short vector stands for one with more on its left.
fn extended(values: &[Value], offset: usize) -> Value {
    match values.iter().rev().nth(offset).or(values.first().filter(|&&first| first != Value::V1)) {
        Some(&value) => value,
        None => Value::V0,
    }
}

impl Trace {
    fn sample(&mut self, value: Option<bool>) {
        let pair = std::mem::replace(&mut self.sampled, value).zip(value);
        let events = [
            value.is_some(),
            value == Some(true),
            pair.is_some(),
            pair.is_some_and(|pair| pair.0 != pair.1),
        ];
        self.counts.iter_mut().zip(events).for_each(|(count, event)| *count += u64::from(event));
    }
}

fn statistics<'a>(
    circuit: &Circuit,
    traces: impl Iterator<Item = (usize, &'a Trace)>,
    samples: u64,
    warn: impl Fn(String),
) -> Result<Probabilities> {
    let mut probabilities = circuit.probabilities().clone();
    let mut vague = Vec::new();
    for (input, trace) in traces {
        let [known, ones, pairs, changes] = trace.counts.map(|count| count as f64);
        vague.extend((2.0 * known < samples as f64).then_some(input));
        if known > 0.0 {
            probabilities.set(input, ones / known)?;
        }
        if pairs > 0.0 {
            // A short trace can show one change more than any long one could.
            probabilities
                .set_toggles(input, (changes / pairs).min(2.0 * ones.min(known - ones) / known))?;
        }
    }
    if let Some(&first) = vague.first() {
        warn(format!(
            "{} input(s), such as {}, are `x` or `z` in most samples; those samples are left out",
            vague.len(),
            quoted(circuit.variable_name(first))
        ));
    }
    Ok(probabilities)
}
