//! Telling which inputs are clocks, by the pins that they reach.

use std::collections::BTreeMap;

use super::{Circuit, ConeWalker, Signal, Trigger};

pub(crate) struct Clocks {
    /// By variable.
    pub is_clock: Vec<bool>,
    /// An input that was taken as a clock, and one that the structure would allow as well.
    pub doubts: Vec<[usize; 2]>,
}

/// Whether a name ends as clocks' do, such as `sensor_clk` or `clk2_i` but not `clk_en`.
pub(crate) fn is_called_clock(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name
        .rsplit(|c: char| !c.is_alphabetic())
        .filter(|word| !["", "i", "in", "n", "p", "a", "b"].contains(word));
    let last = words.next().unwrap_or_default();
    let is_clock = |word: &str| word == "ck" || word.ends_with("clk") || word.ends_with("clock");
    let is_control =
        ["en", "ena", "enable", "e", "gate", "sel", "select", "stop", "on", "off", "req"]
            .contains(&last);
    is_clock(last) || (!is_control && words.any(is_clock))
}

impl Circuit {
    /// An input is a clock if it is `named`, or its own edges trigger a flip-flop. Logic at a clock pin
    /// that reads no clock must have one among its inputs, unless a flip-flop drives it: the input that
    /// no data depends on, and then the one that reaches most pins. Names only break ties. An input that
    /// `is_data` is never guessed.
    pub(crate) fn clocks(&self, named: &[usize], is_data: impl Fn(usize) -> bool) -> Clocks {
        let mut is_clock = vec![false; self.variable_count()];
        named.iter().for_each(|&input| is_clock[input] = true);
        let mut pins: BTreeMap<(bool, u32), (usize, [bool; 2])> = BTreeMap::new();
        for control in self.latches.iter().filter_map(|latch| latch.control.as_ref()) {
            let Some(signal) = control.signal else { continue };
            let entry = pins.entry((!control.is_edge(), signal.gate() as u32)).or_default();
            entry.0 += 1;
            entry.1[usize::from(signal.is_inverted() != (control.trigger == Trigger::Low))] = true;
            self.variable_of_gate(signal.gate())
                .filter(|_| control.is_edge())
                .into_iter()
                .for_each(|variable| is_clock[variable] = true);
        }
        is_clock[self.inputs.len()..].fill(false);
        self.inputs
            .iter()
            .zip(&mut is_clock)
            .for_each(|(input, is_clock)| *is_clock |= self.interface.clocks.contains(&input.name));
        let mut clocks = Clocks { is_clock, doubts: Vec::new() };
        pins.retain(|pin, _| {
            self.variable_of_gate(pin.1 as usize)
                .is_none_or(|variable| variable < self.inputs.len() && !clocks.is_clock[variable])
        });
        if !pins.is_empty() {
            self.add_gated_clocks(&pins, is_data, &mut clocks);
        }
        clocks.doubts.retain(|doubt| !clocks.is_clock[doubt[1]]);
        clocks.doubts.dedup();
        clocks
    }

    /// `pins` are by whether they are a latch's and by gate, with their number and their open levels.
    fn add_gated_clocks(
        &self,
        pins: &BTreeMap<(bool, u32), (usize, [bool; 2])>,
        is_data: impl Fn(usize) -> bool,
        clocks: &mut Clocks,
    ) {
        let mut data = ConeWalker::new(self);
        data.cone(self.latches.iter().map(|latch| latch.next.signal));
        let mut walker = ConeWalker::new(self);
        let mut reached = vec![0; self.variable_count()];
        let mut supports = Vec::new();
        for (&(_, gate), &(count, _)) in pins {
            let cone = walker.cone([Signal::of_gate(gate as usize)]);
            let support: Vec<_> =
                cone.into_iter().filter_map(|gate| self.variable_of_gate(gate)).collect();
            support.iter().for_each(|&variable| reached[variable] += count);
            supports.push(support);
        }
        for ((&(is_level, gate), &(_, levels)), support) in pins.iter().zip(supports) {
            let is_called = |input: usize| is_called_clock(&self.inputs[input].name);
            let is_pure = |input: usize| !data.contains(self.inputs[input].signal.gate());
            let mut inputs: Vec<_> = support
                .iter()
                .copied()
                .filter(|&input| input < self.inputs.len() && !is_data(input))
                .collect();
            inputs.sort_by_key(|&input| {
                (!is_pure(input), std::cmp::Reverse(reached[input]), !is_called(input), input)
            });
            // A latch's enable, or what gates a divided clock, can just as well be data.
            let is_divided = support.iter().any(|&variable| variable >= self.inputs.len())
                && clocks.is_clock.contains(&true);
            let needs_one =
                if is_level { levels == [true; 2] && support.len() == 1 } else { !is_divided };
            let mut called =
                inputs.iter().copied().filter(|&input| is_called(input) && is_pure(input));
            let has_clock = support.iter().any(|&variable| clocks.is_clock[variable]);
            match inputs[..] {
                _ if has_clock => {}
                [first, ref others @ ..] if needs_one => {
                    clocks.is_clock[first] = true;
                    let is_rival = |&&other: &&usize| {
                        (is_pure(other), reached[other]) == (is_pure(first), reached[first])
                    };
                    clocks
                        .doubts
                        .extend(others.first().filter(is_rival).map(|&other| [first, other]));
                }
                _ => called.next().into_iter().for_each(|input| clocks.is_clock[input] = true),
            }
            // A gate has a level of its clock that shuts it. A multiplexer of clocks has none.
            let others: Vec<_> = called.filter(|&input| !clocks.is_clock[input]).collect();
            if !others.is_empty()
                && !self.is_shut(walker.cone([Signal::of_gate(gate as usize)]), &clocks.is_clock)
            {
                others.into_iter().for_each(|input| clocks.is_clock[input] = true);
            }
        }
    }

    /// Whether some level of the clocks makes the last gate of `cone` a constant.
    fn is_shut(&self, cone: Vec<usize>, is_clock: &[bool]) -> bool {
        [Signal::FALSE, Signal::TRUE].into_iter().any(|level| {
            let mut logic = Self::new("");
            let mut copies = rustc_hash::FxHashMap::from_iter([(0, Signal::FALSE)]);
            for &gate in &cone {
                let copy = match self.variable_of_gate(gate) {
                    Some(variable) if is_clock[variable] => level,
                    Some(_) => logic.add_input(""),
                    None => logic.copy_gate(self.gates[gate], |fanin| copies[&fanin]),
                };
                copies.insert(gate, copy);
            }
            cone.last().is_some_and(|gate| copies[gate].is_constant())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_a_clock_by_its_words() {
        assert!(
            ["clk", "sensor_clk", "CLK2_i", "sysclock", "clk_sensor"]
                .into_iter()
                .all(is_called_clock)
        );
        assert!(!["clk_en", "clock_gate", "go", "block"].into_iter().any(is_called_clock));
    }
}
