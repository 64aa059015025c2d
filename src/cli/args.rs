//! Groups of flags that several subcommands take.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use crate::activity::Stimulus;
use crate::format::{self, Format, MuxOrder, ProbabilityOptions};
use crate::measure::{Probabilities, Technology};
use crate::reorder::{Method, Objective, Options};
use crate::{Circuit, Engine, Error, Limits, Result, Start, activity};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::cli::stimulus::StimulusArgs;

/// Parses one of `all` by its name, which help and completions then list.
pub fn one_of<T>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + FromStr<Err = Error> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse::<T>())
}

pub fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("expected a number above 0")
}

pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    positive(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// The format, where the content and the extension mislead
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    pub format: Option<Format>,
    /// The top module of Verilog, or the top model of BLIF
    #[arg(long, value_name = "NAME")]
    pub top: Option<String>,
    /// Which data input of a bench MUX comes first: that for select 0 or, as in ABC, for 1
    #[arg(long, value_name = "ORDER", value_parser = one_of(MuxOrder::ALL, MuxOrder::name))]
    pub bench_mux: Option<MuxOrder>,
    /// How long the parts of a fault tree can fail [default: 8760]
    #[arg(long, value_name = "HOURS")]
    pub mission_time: Option<f64>,
    /// The standard cells of a mapped netlist, plain or gzip; may be repeated
    #[arg(long, value_name = "FILE")]
    pub liberty: Vec<PathBuf>,
    /// Those files, once they are read.
    #[arg(skip)]
    pub library: std::sync::OnceLock<std::sync::Arc<crate::format::Library>>,
}

#[derive(Clone, Copy, ValueEnum)]
enum StartName {
    /// A structural order, improved while building
    Auto,
    /// Declaration order, or the order stored in a DDDMP file
    File,
}

#[derive(Args)]
#[command(next_help_heading = "Start order")]
pub struct StartArgs {
    /// The order to build in
    #[arg(long, value_enum, default_value = "auto")]
    start: StartName,
    /// Build in the order that this file lists, top first
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
}

impl StartArgs {
    pub fn start(&self, circuit: &Circuit) -> Result<Start> {
        Ok(match (&self.order, self.start) {
            (Some(path), _) => {
                Start::Order(format::read_order(format::open(path)?, path, circuit)?)
            }
            (None, StartName::Auto) => Start::Auto,
            (None, StartName::File) => Start::File,
        })
    }
}

#[derive(Args)]
pub struct EngineArgs {
    /// The BDD package: ours, or CUDD as in the paper
    #[arg(long, default_value_t, value_parser = one_of(Engine::ALL, Engine::name), help_heading = "Start order")]
    pub engine: Engine,
}

#[derive(Args)]
#[command(next_help_heading = "Input probabilities (1/2 unless given)")]
pub struct ProbabilityArgs {
    /// The probability that one input is 1; overrides --probs
    #[arg(long, value_name = "NAME=P", value_parser = assignment)]
    prob: Vec<(String, String)>,
    /// A file or CSV with a name and a probability in each row
    #[arg(long, value_name = "FILE")]
    pub probs: Option<PathBuf>,
    /// The column of --probs that holds p(1), by its heading or its number from 1
    #[arg(long, value_name = "COLUMN", requires = "probs")]
    probs_column: Option<String>,
}

fn assignment(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.rsplit_once('=')
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("expected NAME=P, such as a=0.25")
}

impl ProbabilityArgs {
    pub fn probabilities(&self, circuit: &Circuit) -> Result<Probabilities> {
        self.read(circuit, false)
    }

    pub fn read(&self, circuit: &Circuit, with_toggles: bool) -> Result<Probabilities> {
        let mut options = ProbabilityOptions::default();
        (options.column, options.with_toggles) = (self.probs_column.clone(), with_toggles);
        let mut probabilities = match &self.probs {
            Some(path) => {
                format::read_probabilities_with(format::open(path)?, path, circuit, &options)?
            }
            None => circuit.probabilities().clone(),
        };
        for (name, value) in &self.prob {
            let set = circuit.find_variable(name).and_then(|variable| {
                probabilities.set(variable, format::parse_probability(value)?)
            });
            set.map_err(|error| error.in_file("--prob"))?;
        }
        Ok(probabilities)
    }
}

#[derive(Args)]
pub struct MethodArgs {
    /// How to choose the order
    #[arg(short, long, default_value_t, value_parser = one_of(Method::ALL, Method::name), help_heading = "Reordering")]
    pub method: Method,
}

#[derive(Args)]
#[command(next_help_heading = "Reordering")]
pub struct SearchArgs {
    /// What search, sift and exact minimise
    #[arg(long, default_value_t, value_parser = one_of(Objective::ALL, Objective::name))]
    pub objective: Objective,
    /// The work of search; more is never worse [default: 10, or all of --time-limit]
    #[arg(long, value_name = "N")]
    effort: Option<u32>,
    /// The same input, seed and effort give the same order
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// The threads that building and search use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Leave the Info^R orders out of search's starts
    #[arg(long)]
    no_entropy_starts: bool,
}

impl SearchArgs {
    /// `limits` with these threads.
    pub fn within(&self, limits: &Limits) -> Limits {
        limits.with_threads(self.threads.unwrap_or(0))
    }

    /// Fails if the method cannot serve the objective.
    pub fn options(&self, method: Method) -> Result<Options> {
        let options = self.unchecked_options(method);
        options.check().map(|()| options)
    }

    /// Options under which a time limit is a cap, and not time to be used up.
    pub fn capped_options(&self, method: Method) -> Options {
        let mut options = self.unchecked_options(method);
        options.effort.get_or_insert(Options::DEFAULT_EFFORT);
        options
    }

    fn unchecked_options(&self, method: Method) -> Options {
        let mut options = Options::default();
        (options.method, options.objective, options.effort, options.seed) =
            (method, self.objective, self.effort, self.seed);
        (options.threads, options.entropy_starts) =
            (self.threads.unwrap_or(0), !self.no_entropy_starts);
        options
    }
}

// What every command that reorders needs to know.
#[derive(Args)]
pub struct OrderingArgs {
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub start: StartArgs,
    #[command(flatten)]
    pub stimulus: StimulusArgs,
    /// Give latches the probabilities that they have as the circuit runs, as `activity` finds them
    #[arg(long)]
    sequential: bool,
}

impl OrderingArgs {
    /// The files that are read, beside the circuit's.
    pub fn files<'a>(&'a self, circuit: Option<&'a Path>) -> Vec<Option<&'a Path>> {
        [&[circuit][..], &self.stimulus.files()].concat()
    }

    pub fn probabilities(&self, circuit: &Circuit, limits: &Limits) -> Result<Probabilities> {
        if self.sequential {
            self.probabilities_under(&self.stimulus.stimulus(circuit, limits)?, circuit, limits)
        } else if self.stimulus.is_about_time() {
            Err(usage("--vcd, --reset and --clock need --sequential here"))
        } else {
            self.stimulus.probabilities.probabilities(circuit)
        }
    }

    pub fn probabilities_under(
        &self,
        stimulus: &Stimulus,
        circuit: &Circuit,
        limits: &Limits,
    ) -> Result<Probabilities> {
        if !self.sequential {
            return Ok(stimulus.probabilities.clone());
        }
        let mut options = activity::Options::default();
        (options.stimulus, options.threads) = (stimulus.clone(), self.search.threads.unwrap_or(0));
        // A time limit would otherwise be used up.
        options.cycles = limits.deadline.map(|_| 1024);
        activity::with_latch_probabilities(circuit, &options, limits)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Power")]
pub struct TechnologyArgs {
    /// The supply voltage
    #[arg(long, value_name = "VOLTS", default_value_t = Technology::default().vdd, value_parser = positive)]
    vdd: f64,
    /// The clock frequency
    #[arg(long, value_name = "HERTZ", default_value = format!("{:e}", Technology::default().frequency), value_parser = positive)]
    frequency: f64,
    /// The capacitance of one unit of load
    #[arg(long, value_name = "FARADS", default_value = format!("{:e}", Technology::default().capacitance), value_parser = positive)]
    capacitance: f64,
}

impl TechnologyArgs {
    pub fn technology(&self) -> Technology {
        let mut technology = Technology::default();
        (technology.vdd, technology.frequency, technology.capacitance) =
            (self.vdd, self.frequency, self.capacitance);
        technology
    }
}

#[derive(Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Printing")]
pub struct StyleArgs {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print CSV
    #[arg(long)]
    pub csv: bool,
}

/// An error about the values of flags.
pub fn usage(cause: impl Display) -> Error {
    Error::new(crate::ErrorKind::Usage, cause.to_string())
}
