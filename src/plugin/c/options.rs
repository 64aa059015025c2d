//! Options by name, so that new ones leave the binary interface as it is.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::str::FromStr;
use std::time::Duration;

use super::circuit::infobdd_circuit;
use super::status::{given, guarded, infobdd_status, returning, text};
use crate::activity::{self, Reset, Stimulus};
use crate::error::{quoted, unknown_name};
use crate::format::{MAX_INPUTS, ReadOptions};
use crate::reorder::Options;
use crate::synth::{OptimizeOptions, Target};
use crate::{Circuit, Engine, Error, Limits, Result, Start};

/// How to read, measure, reorder and optimise. Wherever it is taken, NULL means the defaults.
#[derive(Clone, Default)]
pub struct infobdd_options {
    pub(crate) reordering: Options,
    pub(crate) reading: ReadOptions,
    pub(crate) start: Start,
    pub(super) engine: Engine,
    target: Option<Target>,
    pub(crate) resets: Vec<String>,
    pub(crate) is_sequential: Option<bool>,
    clocks: Vec<String>,
    cycles: Option<u64>,
    /// Those that only the optimiser has.
    optimizing: OptimizeOptions,
    liberty_files: Vec<String>,
    max_nodes: Option<usize>,
    time_limit: Option<Duration>,
}

impl infobdd_options {
    /// The circuit of a call, and its options or the defaults, once they are known to fit each other.
    pub(super) fn with_circuit<'a>(
        options: Option<&Self>,
        circuit: Option<&'a infobdd_circuit>,
    ) -> Result<(&'a Circuit, Self)> {
        let circuit = &given(circuit)?.circuit;
        let mut options = Self::for_variables(options, circuit.variable_count())?;
        options.reordering.probabilities.fill_from(circuit.probabilities());
        Ok((circuit, options))
    }

    /// The options of a call or the defaults, unless they speak of more than `count` variables.
    pub(super) fn for_variables(options: Option<&Self>, count: usize) -> Result<Self> {
        let options = options.cloned().unwrap_or_default();
        let named = options.reordering.probabilities.extent();
        if named > count {
            return Err(Error::usage(format!(
                "a probability is set for variable {}, but the circuit has only {count} variables",
                named - 1
            )));
        }
        Ok(options)
    }

    fn optimizing(&self, stimulus: Stimulus, target: Target) -> OptimizeOptions {
        let Options { objective, effort, seed, threads, .. } = self.reordering;
        OptimizeOptions {
            objective,
            stimulus,
            effort,
            seed,
            threads,
            target: self.target.unwrap_or(target),
            independent_latches: self.is_sequential == Some(false),
            ..self.optimizing.clone()
        }
    }

    pub(super) fn optimizing_of(&self, circuit: &Circuit) -> Result<OptimizeOptions> {
        Ok(self.optimizing(self.activity(circuit)?.stimulus, Target::Ands))
    }

    /// Probabilities go by the variables of the netlist's circuit.
    pub(super) fn optimizing_of_netlist(
        &self,
        netlist: &crate::format::Netlist,
    ) -> Result<OptimizeOptions> {
        if netlist.has_standard_cells() || !self.resets.is_empty() || !self.clocks.is_empty() {
            self.optimizing_of(&netlist.circuit()?)
        } else {
            Ok(self.optimizing_for_mapping())
        }
    }

    /// For a host whose logic goes on to be mapped.
    pub(crate) fn optimizing_for_mapping(&self) -> OptimizeOptions {
        self.optimizing(Stimulus::default(), Target::Mapping)
    }

    pub(super) fn activity(&self, circuit: &Circuit) -> Result<activity::Options> {
        let Options { ref probabilities, seed, threads, .. } = self.reordering;
        let stimulus = Stimulus {
            probabilities: probabilities.clone(),
            resets: self
                .resets
                .iter()
                .map(|text| Reset::parse(text, circuit))
                .collect::<Result<_>>()?,
            clocks: self
                .clocks
                .iter()
                .map(|name| circuit.find_variable(name))
                .collect::<Result<_>>()?,
            waveform: None,
        };
        Ok(activity::Options { stimulus, cycles: self.cycles, seed, threads, only_simulate: false })
    }

    /// Gives the latches their probabilities in the long run, if that was asked for.
    pub(super) fn settle_probabilities(
        &mut self,
        circuit: &Circuit,
        limits: &Limits,
    ) -> Result<()> {
        if self.is_sequential == Some(true) {
            self.reordering.probabilities = activity::with_latch_probabilities(
                circuit,
                &self.activity(circuit)?,
                &limits.with_time_share(0.25),
            )?;
        }
        Ok(())
    }

    /// The limits of work that starts now.
    pub(crate) fn limits(&self) -> Limits {
        let limits = Limits::default().with_time_limit(self.time_limit.unwrap_or(Duration::MAX));
        limits
            .with_max_nodes(self.max_nodes.unwrap_or(limits.max_nodes))
            .with_threads(self.reordering.threads)
    }

    pub(crate) fn set(&mut self, key: &str, value: &str) -> Result<()> {
        const KEYS: &[&str] = &[
            "for",
            "max-depth",
            "max-delay",
            "lut",
            "liberty",
            "dont-use",
            "dont-touch",
            "allow-x",
            "max-area",
            "max-fanout",
            "load",
            "driving-cell",
            "frequency",
            "method",
            "objective",
            "effort",
            "seed",
            "threads",
            "max-nodes",
            "time-limit",
            "start",
            "engine",
            "format",
            "top",
            "with-file",
            "bench-mux",
            "mission-time",
            "reset",
            "clock",
            "cycles",
            "sequential",
        ];
        fn parsed<T: FromStr>(value: &str) -> Option<T> {
            value.parse().ok()
        }
        let invalid = || Error::usage(format!("{} is no valid value for `{key}`", quoted(value)));
        match key {
            "method" => self.reordering.method = value.parse()?,
            "objective" => self.reordering.objective = value.parse()?,
            "effort" => self.reordering.effort = Some(parsed(value).ok_or_else(invalid)?),
            "seed" => self.reordering.seed = parsed(value).ok_or_else(invalid)?,
            "threads" => self.reordering.threads = parsed(value).ok_or_else(invalid)?,
            "for" => self.target = Some(value.parse()?),
            "max-depth" => self.optimizing.max_depth = value.parse()?,
            "max-delay" => self.optimizing.max_delay = value.parse()?,
            "lut" => self.optimizing.lut_inputs = Some(parsed(value).ok_or_else(invalid)?),
            "liberty" => {
                let files = [&self.liberty_files[..], &[value.into()]].concat();
                self.reading.library = Some(crate::format::read_liberty(&files)?.into());
                self.liberty_files = files;
            }
            "dont-use" => self.optimizing.dont_use.push(value.into()),
            "dont-touch" => self.optimizing.dont_touch.push(value.into()),
            "allow-x" => self.optimizing.allow_x = parsed(value).ok_or_else(invalid)?,
            "max-area" => self.optimizing.max_area = value.parse()?,
            "max-fanout" => self.optimizing.max_fanout = Some(parsed(value).ok_or_else(invalid)?),
            "load" => self.optimizing.environment.load = value.parse()?,
            "driving-cell" => self.optimizing.environment.driving_cell = Some(value.into()),
            "frequency" => {
                self.optimizing.environment.frequency = parsed(value).ok_or_else(invalid)?
            }
            "max-nodes" => {
                self.max_nodes = Some(parsed(value).filter(|&nodes| nodes > 0).ok_or_else(invalid)?)
            }
            "time-limit" => {
                let time =
                    parsed(value).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                self.time_limit = Some(time.filter(|time| !time.is_zero()).ok_or_else(invalid)?);
            }
            "start" if value == "auto" => self.start = Start::Auto,
            "start" if value == "file" => self.start = Start::File,
            "start" => return Err(invalid()),
            "engine" => self.engine = value.parse()?,
            "format" => self.reading.format = Some(value.parse()?),
            "bench-mux" => self.reading.bench_mux = Some(value.parse()?),
            "mission-time" => self.reading.mission_time = Some(parsed(value).ok_or_else(invalid)?),
            "reset" => self.resets.push(value.into()),
            "clock" => self.clocks.push(value.into()),
            "cycles" => {
                self.cycles = Some(parsed(value).filter(|&cycles| cycles > 0).ok_or_else(invalid)?)
            }
            "sequential" => self.is_sequential = Some(parsed(value).ok_or_else(invalid)?),
            "with-file" => self.reading.more_files.push(value.into()),
            "top" => self.reading.top = Some(value.into()),
            _ => {
                return Err(Error::usage(
                    unknown_name("option", key, KEYS.iter().copied()).to_string(),
                ));
            }
        }
        Ok(())
    }
}

/// Makes options with the defaults of the command line.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_new(
    out: Option<&mut MaybeUninit<Option<Box<infobdd_options>>>>,
) -> infobdd_status {
    returning(out, || Ok(Some(Box::default())))
}

/// Sets the option that the command line calls `--key`: method, objective, effort, seed, threads,
/// for, max-depth, max-delay, lut, max-area, max-fanout, load, driving-cell, frequency, max-nodes,
/// time-limit (for each call), start, engine, format, top, bench-mux, mission-time, cycles, or one more
/// reset, clock, dont-use, dont-touch, with-file (a further file of a fault tree) or liberty, which is read
/// at once. `allow-x` is true or false. So is `sequential`: whether latches have the activity that they
/// have as the circuit runs. By default only the optimiser takes them so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_options_set(
    options: Option<&mut infobdd_options>,
    key: *const c_char,
    value: *const c_char,
) -> infobdd_status {
    // SAFETY: the caller passes C strings.
    guarded(|| unsafe { given(options)?.set(&text(key)?, &text(value)?) })
}

/// Sets the probability that a variable is 1. It is 1/2 unless set. A call with a circuit that has no
/// such variable fails.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_set_probability(
    options: Option<&mut infobdd_options>,
    variable: usize,
    probability: f64,
) -> infobdd_status {
    guarded(|| match variable {
        ..MAX_INPUTS => given(options)?.reordering.probabilities.set(variable, probability),
        _ => Err(Error::usage(format!("there is no variable {variable}"))),
    })
}

/// Sets the changes per cycle of an input, after its probability. They are 2p(1 - p) unless set.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_set_toggles(
    options: Option<&mut infobdd_options>,
    variable: usize,
    toggles: f64,
) -> infobdd_status {
    guarded(|| {
        let probabilities = &mut given(options)?.reordering.probabilities;
        match variable {
            ..MAX_INPUTS => probabilities
                .set(variable, probabilities.get(variable))
                .and_then(|()| probabilities.set_toggles(variable, toggles)),
            _ => Err(Error::usage(format!("there is no variable {variable}"))),
        }
    })
}

/// Frees options.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_free(options: Option<Box<infobdd_options>>) {
    drop(options);
}
