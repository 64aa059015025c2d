//! Optimising again, with the states of the dump that showed a new x, until a result has none.

use crate::activity::Stimulus;
use crate::error::quoted;
use crate::unknowns::{Bench, Machine, States, XCheck};
use crate::{Circuit, Limits, Result};

const MAX_ATTEMPTS: u64 = 4;

pub(super) struct Checked<T> {
    pub result: T,
    /// Whether the result still has a new x, so that the caller must hand over the input.
    pub is_spoilt: bool,
    pub x_check: Option<XCheck>,
}

/// `None` if the design cannot hold an x.
pub(super) fn bench<'a>(
    machine: Machine,
    circuit: &Circuit,
    stimulus: &'a Stimulus,
) -> Option<Bench<'a>> {
    let resets = stimulus.resets.iter().map(|reset| (reset.input, reset.active)).collect();
    Bench::new(machine, circuit, resets, &stimulus.clocks, stimulus.waveform.as_deref())
}

/// A result of `attempt`, which is given the states of `nodes` that it must respect. `machine` gives what
/// is simulated of a result.
pub(super) fn without_new_x<T>(
    bench: Option<&Bench>,
    nodes: Vec<u32>,
    limits: &Limits,
    mut attempt: impl FnMut(Option<&States>) -> Result<T>,
    machine: impl Fn(&T) -> Result<Machine>,
) -> Result<Checked<T>> {
    let Some(bench) = bench else {
        return Ok(Checked { result: attempt(None)?, is_spoilt: false, x_check: None });
    };
    let mut states = bench.states(nodes);
    for number in 1.. {
        let result = attempt(Some(&states))?;
        let fault = match bench.compare(machine(&result)?)? {
            Ok(check) => return Ok(Checked { result, is_spoilt: false, x_check: Some(check) }),
            Err(fault) => fault,
        };
        let name = quoted(&fault.name);
        if number == MAX_ATTEMPTS
            || limits.check().is_err()
            || !bench.add_states_before(&fault, &mut states)
        {
            log::warn!(
                "the input stays as it is, since the result would turn {name} into x in simulation; --allow-x takes that result"
            );
            return Ok(Checked { result, is_spoilt: true, x_check: Some(bench.plan()) });
        }
        log::info!(
            "the result turns {name} into x, so the work starts again with the states that show it"
        );
    }
    unreachable!("the last attempt returns")
}
