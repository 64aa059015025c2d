//! What drives a circuit, and how long to simulate it.

use super::resets;
use crate::chance::Probabilities;
use crate::circuit::{Circuit, Clocks, Initial};
use crate::error::quoted;
use crate::{Error, Result};

/// An input that is active for the first 32 cycles, and never again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reset {
    /// Its variable.
    pub input: usize,
    /// The value at which it is active.
    pub active: bool,
}

impl Reset {
    /// From `NAME=0`, `NAME=1` or `NAME` alone, which is active at the value that forces more latches.
    ///
    /// # Errors
    /// If there is no such input.
    pub fn parse(text: &str, circuit: &Circuit) -> Result<Self> {
        let stated = text.rsplit_once('=').filter(|_| circuit.find_variable(text).is_err());
        let input = circuit.find_variable(stated.map_or(text, |parts| parts.0))?;
        let active = match stated.map(|parts| parts.1) {
            None => resets::active_value(circuit, input),
            Some(value @ ("0" | "1")) => value == "1",
            Some(value) => {
                return Err(Error::usage(format!(
                    "a reset is active at 0 or 1, not {}",
                    quoted(value)
                )));
            }
        };
        Ok(Self { input, active })
    }

    /// Itself, unless it names a latch.
    pub(crate) fn of_input(self, circuit: &Circuit) -> Result<Self> {
        Stimulus { resets: vec![self], ..Stimulus::default() }.check(circuit, false).map(|()| self)
    }
}

/// What the inputs do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stimulus {
    /// Their probabilities and toggle rates. Those of latches are not used.
    pub probabilities: Probabilities,
    /// The resets.
    pub resets: Vec<Reset>,
    /// Inputs that are clocks, beside those that the circuit shows to be.
    pub clocks: Vec<usize>,
    /// The dump that the probabilities are from, for the optimiser to replay.
    pub(crate) waveform: Option<std::sync::Arc<crate::format::Waveform>>,
}

/// How to [`estimate`](super::estimate).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What the inputs do.
    pub stimulus: Stimulus,
    /// The cycles of each run. `None` means until the errors are small, or the work or time is spent.
    pub cycles: Option<u64>,
    /// The same seed gives the same figures, on any number of threads.
    pub seed: u64,
    /// The threads to use; 0 means one for each core.
    pub threads: usize,
    /// Simulates even what could be exact.
    pub only_simulate: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            stimulus: Stimulus::default(),
            cycles: None,
            seed: 1,
            threads: 0,
            only_simulate: false,
        }
    }
}

impl Stimulus {
    /// A reset, or an input with a bias of its own, is never guessed to be a clock.
    pub(super) fn clocks_of(&self, circuit: &Circuit) -> Clocks {
        let is_biased = |input| self.probabilities.given(input).is_some_and(|one| one != 0.5);
        circuit.clocks(&self.clocks, |input| {
            is_biased(input) || self.resets.iter().any(|reset| reset.input == input)
        })
    }

    /// Fails unless this fits `circuit`, and may warn of what would make its figures misleading.
    pub(crate) fn check(&self, circuit: &Circuit, warns: bool) -> Result<()> {
        let named =
            || self.resets.iter().map(|reset| reset.input).chain(self.clocks.iter().copied());
        if let Some(other) = named().find(|&variable| variable >= circuit.inputs.len()) {
            let name =
                circuit.variables().nth(other).map_or(other.to_string(), |net| quoted(&net.name));
            return Err(Error::usage(format!("clocks and resets are inputs, and {name} is none")));
        } else if circuit.latches.is_empty() || !warns {
            return Ok(());
        }
        let Clocks { is_clock, doubts } = self.clocks_of(circuit);
        let name = |variable| quoted(circuit.variable_name(variable));
        for &[clock, other] in doubts.iter().take(3) {
            log::warn!(
                "input {} is taken as a clock that {} gates, and could be the other way round; --clock chooses",
                name(clock),
                name(other)
            );
        }
        let is_coin = |&input: &usize| {
            !is_clock[input]
                && self.probabilities.given(input).is_none()
                && named().all(|other| other != input)
        };
        for (input, active, forced) in resets::suspects(
            circuit,
            &(0..circuit.inputs.len()).filter(is_coin).collect::<Vec<_>>(),
        )
        .into_iter()
        .take(3)
        {
            log::warn!(
                "input {} acts like a reset: at {} it forces {forced} of {} latches, and as a fair coin it does so in half of all cycles; name it with --reset, or give it a probability",
                name(input),
                u8::from(active),
                circuit.latch_count()
            );
        }
        if let Some(latch) = (circuit.inputs.len()..circuit.variable_count())
            .find(|&latch| self.probabilities.given(latch).is_some())
        {
            log::warn!(
                "the probabilities given for latches, such as {}, are not used: they follow from the logic",
                name(latch)
            );
        }
        let open = circuit.latches.iter().filter(|latch| latch.initial == Initial::Unknown).count();
        if open > 0 && self.resets.is_empty() {
            log::warn!(
                "{open} latch(es) have no initial value and no reset is named, so they start at 0"
            );
        }
        Ok(())
    }
}
