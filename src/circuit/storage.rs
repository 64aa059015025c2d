//! Yosys's flip-flops and latches, as its manual defines them.

use super::{Asynchronous, Circuit, Control, Signal, Trigger};

/// What a control port makes the next state.
enum Forced {
    Held,
    /// The value of port `AD`.
    Loaded,
    Constant(bool),
}

/// A flip-flop or latch, such as `$_SDFFE_PN0P_`.
pub(crate) struct Storage<'a> {
    /// The port that each letter of the suffix is about; `=` is the value of the reset before it.
    ports: &'static str,
    suffix: &'a [u8],
    /// The ports that override `D`, the strongest last.
    overrides: &'static str,
    is_asynchronous: bool,
}

impl<'a> Storage<'a> {
    pub fn of(cell_type: &'a str) -> Option<Self> {
        let name = cell_type.strip_prefix("$_")?.strip_suffix('_')?;
        let (family, suffix) = name.split_once('_').unwrap_or((name, ""));
        let (ports, overrides) = match (family, suffix.len()) {
            ("FF", 0) => ("", ""),
            ("DFF", 1) => ("C", ""),
            ("DFFE", 2) => ("CE", "E"),
            ("DFF" | "SDFF", 3) => ("CR=", "R"),
            ("DFFE" | "SDFFE", 4) => ("CR=E", "ER"),
            ("SDFFCE", 4) => ("CR=E", "RE"),
            ("DFFSR", 3) => ("CSR", "SR"),
            ("DFFSRE", 4) => ("CSRE", "ESR"),
            ("ALDFF", 2) => ("CL", "L"),
            ("ALDFFE", 3) => ("CLE", "EL"),
            ("DLATCH", 1) => ("E", ""),
            ("DLATCH", 3) => ("ER=", "R"),
            ("DLATCHSR", 3) => ("ESR", "SR"),
            ("SR", 2) => ("SR", "SR"),
            _ => return None,
        };
        let fits =
            |(port, letter)| matches!((port, letter), ('=', '0' | '1') | ('A'..='Z', 'N' | 'P'));
        let is_asynchronous = !family.starts_with("SDFF") && overrides.contains(['R', 'L']);
        let storage = Self { ports, suffix: suffix.as_bytes(), overrides, is_asynchronous };
        ports.chars().zip(suffix.chars()).all(fits).then_some(storage)
    }

    fn is_marked(&self, port: char, mark: u8) -> bool {
        self.ports.find(port).is_some_and(|position| self.suffix[position] == mark)
    }

    /// The ports that override `D`, the strongest last, each with whether it does so at 1.
    fn overrides(&self) -> impl Iterator<Item = (&'static str, bool, Forced)> {
        self.overrides.char_indices().map(|(at, letter)| {
            let forced = match letter {
                'E' => Forced::Held,
                'L' => Forced::Loaded,
                _ => Forced::Constant(letter == 'S' || self.is_marked('=', b'1')),
            };
            // An enable overrides while it is inactive.
            (&self.overrides[at..=at], self.is_marked(letter, b'P') != (letter == 'E'), forced)
        })
    }

    /// Its input ports.
    pub fn inputs(&self) -> Vec<&'static str> {
        let controls = self
            .ports
            .char_indices()
            .filter(|port| port.1 != '=')
            .map(|(at, _)| &self.ports[at..=at]);
        let data = (self.ports != "SR").then_some("D");
        data.into_iter().chain(controls).chain(self.ports.contains('L').then_some("AD")).collect()
    }

    /// The next state and the control of the latch `state`, given the signal at each of the
    /// [inputs](Self::inputs). The clock gets no name here.
    pub fn build(
        &self,
        circuit: &mut Circuit,
        state: Signal,
        inputs: &[Signal],
    ) -> (Signal, Option<Control>) {
        let names = self.inputs();
        let port = |name: &str| names.iter().position(|&own| own == name).map(|at| inputs[at]);
        let mut next = port("D").unwrap_or(state);
        let mut forces = Vec::new();
        for (name, is_active_high, forced) in self.overrides() {
            let is_active = port(name).expect("it is an input").inverted_if(!is_active_high);
            let value = match forced {
                Forced::Held => state,
                Forced::Loaded => port("AD").expect("it is an input"),
                Forced::Constant(value) => Signal::constant(value),
            };
            next = circuit.mux(is_active, value, next);
            forces.extend((self.is_asynchronous && name != "E").then_some((is_active, value)));
        }
        let asynchronous = match forces[..] {
            [(set, _), (reset, _)] => Asynchronous::set_and_reset(circuit, set, reset),
            [(is_active, value)] => Asynchronous::new(is_active, value),
            _ => None,
        };
        // With only a set and a reset, it is a latch that is never open.
        let closed = (self.ports == "SR").then_some((Some(Signal::FALSE), Trigger::High));
        let clock = self.clock().map(|(name, trigger)| (port(name), trigger)).or(closed);
        (next, clock.map(|(signal, trigger)| Control { trigger, name: None, signal, asynchronous }))
    }

    /// The port that clocks it, unless the global clock does.
    pub fn clock(&self) -> Option<(&'static str, Trigger)> {
        let clock = self.ports.get(..1).filter(|&first| first != "S")?;
        Some((
            clock,
            match (clock, self.suffix[0]) {
                ("C", b'P') => Trigger::Rising,
                ("C", _) => Trigger::Falling,
                (_, b'P') => Trigger::High,
                _ => Trigger::Low,
            },
        ))
    }
}
