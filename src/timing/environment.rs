//! What a netlist of standard cells is connected to.

use std::str::FromStr;

use crate::error::quoted;
use crate::{Error, Result};

/// A capacitance, in picofarads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Capacitance(pub f64);

impl FromStr for Capacitance {
    type Err = Error;

    /// Such as `5fF` or `0.005pF`. A bare number is in picofarads.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_ascii_lowercase();
        let scaled = |(unit, scale): (&str, f64)| {
            Some(lower.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale)
        };
        let value = [("", 1.0), ("pf", 1.0), ("ff", 1e-3)].into_iter().find_map(scaled);
        value.filter(|value| (0.0..1e6).contains(value)).map(Self).ok_or_else(|| {
            Error::usage(format!(
                "a load is a capacitance such as `5fF` or `0.005pF`, not {}",
                quoted(text)
            ))
        })
    }
}

/// The ports and the clock of a netlist of standard cells.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Environment {
    /// On each output.
    pub load: Capacitance,
    /// The cell that drives each input. Without one, inputs have no slew under any load.
    pub driving_cell: Option<String>,
    /// Of the clock, in hertz, for power.
    pub frequency: f64,
}

impl Default for Environment {
    fn default() -> Self {
        Self { load: Capacitance(0.0), driving_cell: None, frequency: 20e6 }
    }
}
