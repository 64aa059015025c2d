//! Finding the resets: the inputs that, at one level alone, bring flip-flops out of x.

use super::simulator::Simulator;
use super::stimuli::{Inputs, Value};
use super::{Machine, WORDS};
use crate::simulate::{Bits, Lanes};

/// The cycles for which a reset is held. It may have to pass a synchroniser, and then a short pipeline.
const CYCLES: usize = 8;
const MAX_TRIED: usize = 1024;
const MAX_FOUND: usize = 8;

/// An input and the level at which it is active.
pub(crate) type Reset = (usize, bool);

/// The resets that `named` lacks, the one that decides most flip-flops first.
pub(super) fn find(machine: &Machine, inputs: &Inputs, named: &[Reset]) -> Vec<Reset> {
    let mut ports: Vec<_> = inputs.ports.iter().collect();
    ports.sort_by_key(|port| port.len());
    let tried: Vec<_> = ports.into_iter().flatten().copied().take(MAX_TRIED).collect();
    let mut simulator = Simulator::new(machine);
    let mut candidates = Vec::new();
    for tried in tried.chunks(Lanes::LANES / 2) {
        let mut values = vec![Value::X; machine.inputs.len()];
        for (at, &input) in tried.iter().enumerate() {
            (0..2).for_each(|level| values[input].0[1 - level].set(2 * at + level, false));
        }
        let known = known_after(&mut simulator, inputs, &values);
        for (at, &input) in tried.iter().enumerate() {
            // Data decides its flip-flops at both levels.
            let [low, high] = [0, 1].map(|level| {
                let is_forced = |&register: &usize| {
                    known[register].get(2 * at + level) && !known[register].get(2 * at + 1 - level)
                };
                Vec::from_iter((0..known.len()).filter(is_forced))
            });
            if low.len() != high.len() {
                let level = high.len() > low.len();
                candidates.push(((input, level), if level { high } else { low }));
            }
        }
    }
    candidates
        .sort_by_key(|(reset, forced)| (!named.contains(reset), std::cmp::Reverse(forced.len())));
    let mut is_covered = vec![false; machine.registers.len()];
    let mut found = Vec::new();
    for (reset, forced) in candidates {
        let new = forced.iter().filter(|&&register| !is_covered[register]).count();
        if 2 * new > forced.len() && found.len() < MAX_FOUND {
            forced.iter().for_each(|&register| is_covered[register] = true);
            found.extend(named.iter().all(|other| other.0 != reset.0).then_some(reset));
        }
    }
    found
}

/// The registers that `resets` together bring out of x, whatever their initial values.
pub(super) fn decided_registers(
    machine: &Machine,
    inputs: &Inputs,
    resets: &[Reset],
) -> Vec<usize> {
    let mut values = vec![Value::X; machine.inputs.len()];
    resets.iter().for_each(|&(input, level)| values[input] = Value::uniform(Some(level)));
    let known = known_after(&mut Simulator::new(machine), inputs, &values);
    (0..known.len()).filter(|&register| known[register].get(0)).collect()
}

/// By register, the lanes in which it is known once the inputs have been held at `values`.
fn known_after(
    simulator: &mut Simulator<WORDS>,
    inputs: &Inputs,
    values: &[Value],
) -> Vec<Bits<WORDS>> {
    let machine = simulator.machine;
    simulator.power_up(inputs.at_start(machine, values), false);
    (0..CYCLES).for_each(|_| inputs.tick(simulator));
    let states =
        machine.registers.iter().map(|register| &simulator.values[register.state as usize]);
    states.map(|state| !state.unknown()).collect()
}
