//! What an instance means to the logic around it, when it stays as it is.

use super::Behaviour;
use crate::circuit::Signal;
use crate::netlist::{Direction, Instance, Net, Pin};

/// Times are in picoseconds.
#[derive(Default)]
pub(crate) struct Role {
    /// Otherwise any output may depend on any input, at any time.
    pub is_known: bool,
    /// The nets that it drives, or may.
    pub outputs: Vec<Net>,
    /// Those that it holds at 0 or 1.
    pub ties: Vec<(Net, bool)>,
    /// Clocks and asynchronous controls, which must not glitch.
    pub sensitive: Vec<Net>,
    /// Inputs with a dedicated wire from their driver, which must stay and feed nothing else.
    pub dedicated: Vec<Net>,
    pub clock: Option<Net>,
    /// Combinational paths, from an input to an output.
    pub paths: Vec<(Net, Net, i32)>,
    /// The outputs that change with the clock, and when.
    pub launches: Vec<(Net, i32)>,
    /// The setup times of the inputs that have one above zero.
    pub setups: Vec<(Net, i32)>,
}

impl Role {
    /// With only the outputs that the netlist declares.
    pub(super) fn unknown(instance: &Instance) -> Self {
        let drives =
            |pin: &&Pin| matches!(pin.direction, Some(Direction::Output | Direction::Inout));
        let outputs = instance.pins.iter().filter(drives).flat_map(|pin| &pin.nets);
        Self { outputs: outputs.copied().collect(), ..Self::default() }
    }

    /// With no delays.
    pub fn of(behaviour: &Behaviour) -> Self {
        let mut role = Self { is_known: true, ..Self::default() };
        for &(output, signal) in &behaviour.outputs {
            let (inputs, is_stored) = behaviour.support([signal]);
            role.outputs.push(output);
            role.ties.extend(
                (signal.is_constant()
                    && behaviour
                        .instance
                        .pins
                        .iter()
                        .all(|pin| pin.direction != Some(Direction::Input)))
                .then_some((output, signal == Signal::TRUE)),
            );
            role.paths.extend(inputs.into_iter().map(|input| (input, output, 0)));
            role.launches.extend(is_stored.then_some((output, 0)));
        }
        for control in behaviour.circuit.latches.iter().filter_map(|latch| latch.control.as_ref()) {
            role.sensitive.extend(behaviour.support(control.signals()).0);
            role.clock = behaviour.support(control.signal).0.first().copied();
            // Data passes an open latch, so its paths go on in a way that one clock does not bound.
            role.is_known &= control.is_edge();
        }
        role
    }
}
