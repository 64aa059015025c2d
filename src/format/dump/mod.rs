//! The statistics of a circuit's inputs from a simulator's dump, streamed in constant memory.

mod event;
mod fst;
mod scopes;
mod vcd;
mod waveform;

use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use event::{Dump, Event};
use flate2::bufread::MultiGzDecoder;
use rustc_hash::FxHashMap;
use scopes::Scopes;
pub(crate) use waveform::Waveform;

use crate::chance::Probabilities;
use crate::circuit::Trigger;
use crate::error::quoted;
use crate::{Circuit, Error, Limits, Result};

const BUFFER_BYTES: usize = 1 << 16;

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
    is_listed: bool,
    /// Among the samples: those with a value, the ones, the pairs of neighbours, and the changes.
    counts: [u64; 4],
}

/// The probabilities and toggle rates of the inputs that a VCD or FST file shows, each sampled just before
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
    read_dump(stream, path.as_ref(), circuit, options, None)
}

/// As [`read_vcd`], and fills `waveform` if there is one.
pub(crate) fn read_dump(
    stream: impl Read,
    path: &Path,
    circuit: &Circuit,
    options: &DumpOptions,
    waveform: Option<&mut Waveform>,
) -> Result<Probabilities> {
    let failed = |cause: io::Error| Error::io(path, "read", &cause);
    let warn = |cause: String| log::warn!("{}", Error::input(cause).in_file(path.display()));
    let mut stream = BufReader::with_capacity(BUFFER_BYTES, stream);
    let is_packed = stream.fill_buf().map_err(failed)?.starts_with(&[0x1f, 0x8b]);
    let mut stream: Box<dyn BufRead> = if is_packed {
        Box::new(BufReader::new(MultiGzDecoder::new(stream)))
    } else {
        Box::new(stream)
    };
    let start = stream.fill_buf().map_err(failed)?;
    let result = if fst::is_fst(start) {
        // Its reader has to seek, which a stream cannot.
        let mut file = tempfile::tempfile().map_err(failed)?;
        io::copy(&mut stream, &mut file).and_then(|_| file.rewind()).map_err(failed)?;
        fst::Fst::new(file).and_then(|dump| sample(dump, circuit, options, waveform, warn))
    } else {
        let wide = Some(super::text::unmarked_encoding(start))
            .filter(|&encoding| encoding != encoding_rs::UTF_8);
        let mut decoding = DecodeReaderBytesBuilder::new();
        decoding.encoding(wide).bom_override(true).utf8_passthru(true).strip_bom(true);
        sample(
            vcd::Vcd::new(BufReader::with_capacity(BUFFER_BYTES, decoding.build(stream))),
            circuit,
            options,
            waveform,
            warn,
        )
    };
    result.map_err(|error| error.in_file(path.display()))
}

/// The traces of the inputs, and last that of the clock if there is one.
struct Sampler<'a> {
    traces: Vec<Trace>,
    /// Those that have changed in the present moment.
    changed: Vec<usize>,
    /// The value that the clock takes at its active edge.
    active: Option<bool>,
    samples: u64,
    /// What keeps the changes, and its signal for each trace.
    recording: Option<(&'a mut Waveform, Vec<usize>)>,
}

impl Sampler<'_> {
    fn set(&mut self, place: usize, value: Option<bool>) {
        let trace = &mut self.traces[place];
        trace.now = value;
        self.changed.extend((!std::mem::replace(&mut trace.is_listed, true)).then_some(place));
    }

    fn end_moment(&mut self) {
        let is_edge = |active: bool| {
            self.traces
                .last()
                .is_some_and(|clock| (clock.before, clock.now) == (Some(!active), Some(active)))
        };
        if self.active.map_or(!self.changed.is_empty(), is_edge) {
            self.samples += 1;
            self.traces.iter_mut().for_each(|trace| {
                trace.sample(if self.active.is_some() { trace.before } else { trace.now })
            });
        }
        self.record();
        for place in self.changed.drain(..) {
            let trace = &mut self.traces[place];
            (trace.before, trace.is_listed) = (trace.now, false);
        }
    }

    fn record(&mut self) {
        let Some((waveform, signals)) =
            self.recording.as_mut().filter(|_| !self.changed.is_empty())
        else {
            return;
        };
        let changes = self.changed.iter().map(|&place| (signals[place], self.traces[place].now));
        if self.active.is_some() {
            return waveform.add_moment(changes);
        }
        // With no clock in the dump, each moment is a cycle.
        let clock = waveform.has_input.len();
        waveform.add_moment(changes.chain([(clock, Some(false))]));
        waveform.add_moment([(clock, Some(true))].into_iter());
    }
}

fn sample(
    mut dump: impl Dump,
    circuit: &Circuit,
    options: &DumpOptions,
    waveform: Option<&mut Waveform>,
    warn: impl Fn(String),
) -> Result<Probabilities> {
    let (inputs, clock) =
        Scopes::read(&mut dump, circuit, options)?.choose(circuit, options, &warn)?;
    let mut places: FxHashMap<&[u8], Vec<(usize, usize)>> = FxHashMap::default();
    for (place, bit) in inputs.iter().map(|input| &input.1).chain(&clock).enumerate() {
        places.entry(&bit.code).or_default().push((place, bit.offset));
    }
    let controls = || circuit.latches.iter().filter_map(|latch| latch.control.as_ref());
    let active = controls().next().is_none()
        || controls().any(|control| control.trigger != Trigger::Falling);
    let traces = vec![Trace::default(); inputs.len() + usize::from(clock.is_some())];
    let recording = waveform.map(|waveform| {
        *waveform = Waveform::new(vec![false; circuit.inputs.len()]);
        inputs.iter().for_each(|input| waveform.has_input[input.0] = true);
        (waveform, inputs.iter().map(|input| input.0).chain([circuit.inputs.len()]).collect())
    });
    let mut sampler = Sampler {
        traces,
        changed: Vec::new(),
        active: clock.is_some().then_some(active),
        samples: 0,
        recording,
    };
    let mut count = 0_u64;
    dump.changes(&places.keys().copied().collect::<Vec<_>>(), |event| {
        match event {
            Event::Time => sampler.end_moment(),
            Event::Change(code, bits) => places
                .get(code)
                .into_iter()
                .flatten()
                .for_each(|&(place, offset)| sampler.set(place, bit_of(bits, offset))),
        }
        count += 1;
        if count % (1 << 16) == 1 { options.limits.check() } else { Ok(()) }
    })?;
    sampler.end_moment();
    if sampler.recording.as_ref().is_some_and(|recording| recording.0.is_cut_short) {
        warn(
            "the dump is too long to keep, so only its start is replayed to look for a new x"
                .into(),
        );
    }
    if sampler.samples == 0 {
        return Err(Error::input(
            "the clock has no active edge in the dump; --clock names another",
        ));
    }
    statistics(
        circuit,
        inputs.iter().map(|input| input.0).zip(&sampler.traces),
        sampler.samples,
        warn,
    )
}

/// A bit of a vector, counted from the right. A short vector stands for one with more on its left.
fn bit_of(bits: &[u8], offset: usize) -> Option<bool> {
    let level = |bit: &u8| match bit.to_ascii_lowercase() {
        b'0' | b'l' => Some(false),
        b'1' | b'h' => Some(true),
        _ => None,
    };
    bits.iter().rev().nth(offset).map_or(bits.first().and_then(level).map(|_| false), level)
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
