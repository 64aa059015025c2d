//! What the optimiser is asked for.

use std::str::FromStr;

use crate::activity::Stimulus;
use crate::error::{named, quoted};
use crate::reorder::{Objective, Observer};
use crate::timing::Environment;
use crate::{Error, Result};

/// The most AND gates that a path of the result may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MaxDepth {
    /// As many as the longest path of the input.
    #[default]
    Input,
    /// This many.
    Levels(usize),
    /// Any number.
    Unbounded,
}

impl FromStr for MaxDepth {
    type Err = Error;

    /// A number of levels, or `none`.
    fn from_str(text: &str) -> Result<Self> {
        match text {
            "none" => Ok(Self::Unbounded),
            _ => text.parse().map(Self::Levels).map_err(|_| {
                Error::usage(format!(
                    "a depth is a number of levels or `none`, not {}",
                    quoted(text)
                ))
            }),
        }
    }
}

/// The longest that a path of a mapped result may take.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum MaxDelay {
    /// As long as in the input.
    #[default]
    Input,
    /// This long. For plain LUTs, which have no delays, it counts levels.
    Nanoseconds(f64),
    /// This many times as long as in the input.
    Ratio(f64),
    /// Any time.
    Unbounded,
}

impl MaxDelay {
    /// In nanoseconds, given the input's.
    pub(super) fn of(self, input: f64) -> f64 {
        match self {
            Self::Input => input,
            Self::Nanoseconds(time) => time,
            Self::Ratio(ratio) => ratio * input,
            Self::Unbounded => f64::INFINITY,
        }
    }
}

impl FromStr for MaxDelay {
    type Err = Error;

    /// A time such as `2.5`, `2.5ns` or `800ps`, a percentage such as `110%`, or `none`.
    fn from_str(text: &str) -> Result<Self> {
        let number = |unit| positive(text, unit);
        let time = [("", 1.0), ("ns", 1.0), ("ps", 1e-3), ("us", 1e3)]
            .into_iter()
            .find_map(|(unit, scale)| Some(Self::Nanoseconds(number(unit)? * scale)));
        time.or(number("%").map(|percent| Self::Ratio(percent / 100.0))).or((text == "none").then_some(Self::Unbounded)).ok_or_else(|| {
            Error::usage(format!("a delay is a time such as `2.5ns`, a percentage such as `110%` or `none`, not {}", quoted(text)))
        })
    }
}

/// The most area that a netlist of standard cells may take once its power is lowered.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum MaxArea {
    /// That of the input.
    #[default]
    Input,
    /// So much in all, in the library's unit.
    Area(f64),
    /// This many times that of the input.
    Ratio(f64),
    /// Any.
    Unbounded,
}

impl MaxArea {
    pub(super) fn of(self, input: f64) -> f64 {
        match self {
            Self::Input => input,
            Self::Area(area) => area,
            Self::Ratio(ratio) => ratio * input,
            Self::Unbounded => f64::INFINITY,
        }
    }
}

impl FromStr for MaxArea {
    type Err = Error;

    /// An area, a percentage such as `105%`, or `none`.
    fn from_str(text: &str) -> Result<Self> {
        let area = positive(text, "")
            .map(Self::Area)
            .or(positive(text, "%").map(|percent| Self::Ratio(percent / 100.0)));
        area.or((text == "none").then_some(Self::Unbounded)).ok_or_else(|| {
            Error::usage(format!(
                "an area is a number, a percentage such as `105%` or `none`, not {}",
                quoted(text)
            ))
        })
    }
}

/// The number before `unit`.
fn positive(text: &str, unit: &str) -> Option<f64> {
    let number: f64 = text.strip_suffix(unit)?.trim().parse().ok()?;
    (number.is_finite() && number > 0.0).then_some(number)
}

/// What the size of the result is meant for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The fewest AND gates.
    #[default]
    Ands,
    /// Few LUTs or cells after mapping: it gives up AND gates that only a tangle would save.
    Mapping,
}

impl Target {
    /// Every target.
    pub const ALL: &[Self] = &[Self::Ands, Self::Mapping];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ands => "ands",
            Self::Mapping => "mapping",
        }
    }
}

named!(Target, "target");

/// How to [`optimize`](super::optimize).
#[derive(Clone)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Size, as AND gates, or power, as switched load.
    pub objective: Objective,
    /// What size is meant for.
    pub target: Target,
    /// The bound on depth.
    pub max_depth: MaxDepth,
    /// The bound on the delay of a netlist of LUTs or cells.
    pub max_delay: MaxDelay,
    /// Makes a netlist's gates and `$lut` cells into LUTs of at most this many inputs, from 2 to 6.
    pub lut_inputs: Option<usize>,
    /// Standard cells that must not be added, as patterns with `*` and `?`.
    pub dont_use: Vec<String>,
    /// Instances and nets of a netlist that must stay as they are, as patterns with `*` and `?`. A pattern
    /// matches a name alone, or after its path from the top with `/` or `.` between the parts.
    pub dont_touch: Vec<String>,
    /// Lets the result be x in gate-level simulation where the input is known.
    pub allow_x: bool,
    /// The most pins on a net of standard cells, unless the input has more there.
    pub max_fanout: Option<usize>,
    /// The bound on the area of standard cells.
    pub max_area: MaxArea,
    /// The ports and the clock of a netlist of standard cells.
    pub environment: Environment,
    /// What the inputs do, for switched load.
    pub stimulus: Stimulus,
    /// Takes each latch as an independent input, with the probability that the stimulus gives it, and
    /// not with the activity that it has as the circuit runs.
    pub independent_latches: bool,
    /// The work; time grows in proportion. `None` means until the deadline if there is one, and
    /// otherwise [`DEFAULT_EFFORT`](Self::DEFAULT_EFFORT).
    pub effort: Option<u32>,
    /// The same input, seed and effort give the same circuit, on any number of threads.
    pub seed: u64,
    /// The threads to use; 0 means one for each core.
    pub threads: usize,
    /// Whether conditional entropy chooses the nets that a gate is rebuilt from, or chance does.
    pub by_entropy: bool,
    /// Told the number of AND gates of each better circuit.
    pub observer: Option<Observer>,
}

impl Default for OptimizeOptions {
    fn default() -> Self {
        Self {
            objective: Objective::Size,
            target: Target::Ands,
            max_depth: MaxDepth::Input,
            max_delay: MaxDelay::Input,
            lut_inputs: None,
            dont_use: Vec::new(),
            dont_touch: Vec::new(),
            allow_x: false,
            max_fanout: None,
            max_area: MaxArea::Input,
            environment: Environment::default(),
            stimulus: Stimulus::default(),
            independent_latches: false,
            effort: None,
            seed: 1,
            threads: 0,
            by_entropy: true,
            observer: None,
        }
    }
}

impl OptimizeOptions {
    /// The effort with no deadline.
    pub const DEFAULT_EFFORT: u32 = 10;

    pub(crate) fn check(&self) -> Result<()> {
        if let Some(inputs) = self.lut_inputs.filter(|inputs| !(2..=6).contains(inputs)) {
            return Err(Error::usage(format!("a LUT has from 2 to 6 inputs, not {inputs}")));
        }
        if self.max_fanout.is_some_and(|most| most < 2) {
            return Err(Error::usage("a bound on fanout is at least 2"));
        } else if !(self.environment.frequency.is_normal() && self.environment.frequency > 0.0) {
            return Err(Error::usage("a frequency is above 0"));
        }
        match self.objective {
            Objective::Size | Objective::Power => Ok(()),
            other => Err(Error::usage(format!("the optimiser lowers size or power, not {other}"))),
        }
    }
}
