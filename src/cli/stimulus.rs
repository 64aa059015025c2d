//! The flags that say what the inputs of a running circuit do.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::activity::{Reset, Stimulus};
use crate::format::{self, DumpOptions};
use crate::{Circuit, Error, ErrorKind, Limits, Result};
use clap::Args;

use crate::cli::args::ProbabilityArgs;

#[derive(Args)]
pub struct StimulusArgs {
    #[command(flatten)]
    pub probabilities: ProbabilityArgs,
    /// Take the inputs' probabilities and toggle rates from a simulator's VCD or FST dump; --probs overrides it
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// The scope of the dump that holds the inputs, such as tb.dut [default: the one with the most]
    #[arg(long, value_name = "PATH", requires = "vcd")]
    vcd_scope: Option<String>,
    /// An input that is active at the start and never again; may be repeated
    #[arg(long, value_name = "NAME[=0|1]")]
    reset: Vec<String>,
    /// An input that is a clock; the first is also the signal that the dump is sampled on
    #[arg(long, value_name = "NAME")]
    clock: Vec<String>,
}

impl StimulusArgs {
    pub fn files(&self) -> [Option<&Path>; 2] {
        [self.probabilities.probs.as_deref(), self.vcd.as_deref()]
    }

    /// Whether any flag is given that has meaning only as the circuit runs.
    pub fn is_about_time(&self) -> bool {
        self.vcd.is_some() || !self.reset.is_empty() || !self.clock.is_empty()
    }

    pub fn stimulus(&self, circuit: &Circuit, limits: &Limits) -> Result<Stimulus> {
        self.stimulus_with_waveform(circuit, limits, false)
    }

    /// If `is_replayed`, the stimulus also keeps the changes of the dump.
    pub fn stimulus_with_waveform(
        &self,
        circuit: &Circuit,
        limits: &Limits,
        is_replayed: bool,
    ) -> Result<Stimulus> {
        let mut stimulus = Stimulus::default();
        let mut measured = None;
        if let Some(path) = &self.vcd {
            let mut options = DumpOptions::default();
            (options.scope, options.clock, options.limits) =
                (self.vcd_scope.clone(), self.clock.first().cloned(), limits.clone());
            let file = File::open(path).map_err(|cause| {
                Error::new(ErrorKind::Io, format!("cannot open: {cause}")).in_file(path.display())
            })?;
            let mut waveform = is_replayed.then(Default::default);
            let probabilities =
                format::read_dump(file, path, circuit, &options, waveform.as_mut())?;
            measured.insert(circuit.clone()).set_probabilities(probabilities);
            stimulus.waveform = waveform.map(Into::into);
        }
        stimulus.probabilities =
            self.probabilities.read(measured.as_ref().unwrap_or(circuit), true)?;
        for text in &self.reset {
            stimulus
                .resets
                .push(Reset::parse(text, circuit).map_err(|error| error.in_file("--reset"))?);
        }
        for (place, name) in self.clock.iter().enumerate() {
            match circuit.find_variable(name) {
                Ok(input) => stimulus.clocks.push(input),
                Err(_) if place == 0 && self.vcd.is_some() => {}
                Err(error) => return Err(error.in_file("--clock")),
            }
        }
        Ok(stimulus)
    }
}
