//! `.subckt` and `.gate` lines, and those among them that are cells of Yosys.

use rustc_hash::FxHashSet;

use crate::circuit::storage::Storage;
use crate::circuit::{Initial, cells};
use crate::error::quoted;
use crate::format::named_nets::{Function, NamedNets, NetId};
use crate::format::source::Source;
use crate::format::yosys_cells;
use crate::{Error, Result};

pub(super) struct Instance<'a> {
    pub line: usize,
    pub model: &'a str,
    pub name: Option<&'a str>,
    pub connections: Vec<(&'a str, NetId)>,
    pub parameters: Vec<(&'a str, String)>,
    initial: Initial,
}

impl<'a> Instance<'a> {
    pub fn parse(line: usize, words: &[&'a str], netlist: &mut NamedNets) -> Result<Self> {
        let (&model, pins) =
            words.split_first().ok_or_else(|| Error::input("the cell has no type"))?;
        let mut connections = Vec::with_capacity(pins.len());
        for &pin in pins {
            match pin.split_once('=') {
                Some((_, "")) => {}
                Some((port, net)) => connections.push((port, netlist.net(net))),
                None => {
                    return Err(Error::input(format!("expected PORT=NET, found {}", quoted(pin))));
                }
            }
        }
        connections.sort_by_key(|&(port, _)| port);
        Ok(Self {
            line,
            model,
            name: None,
            connections,
            parameters: Vec::new(),
            initial: Initial::Unknown,
        })
    }

    pub fn annotate(&mut self, directive: &str, words: &[&'a str]) {
        match (directive, words) {
            (".cname", &[name]) => self.name = Some(name),
            (".param", [name, value @ ..]) => self.parameters.push((name, value.join(" "))),
            (".attr", &["init", "0"]) => self.initial = Initial::Zero,
            (".attr", &["init", "1"]) => self.initial = Initial::One,
            _ => {}
        }
    }

    fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().rfind(|entry| entry.0 == name).map(|entry| &*entry.1)
    }

    fn port(&self, name: &str) -> Result<NetId> {
        let mut nets = self.connections.iter().filter(|&&(port, _)| port == name);
        match (nets.next(), nets.next()) {
            (Some(&(_, net)), None) => Ok(net),
            (first, _) => {
                let fault = if first.is_some() { "connected twice" } else { "not connected" };
                Err(Error::input(format!("port `{name}` of {} is {fault}", quoted(self.model))))
            }
        }
    }

    /// Adds the cell to `netlist`, if it is one of Yosys's.
    pub fn add_as_cell(
        &self,
        netlist: &mut NamedNets,
        source: &Source,
        warned: &mut FxHashSet<&'static str>,
    ) -> Result<()> {
        let mut warn_once = |warning| {
            if warned.insert(warning) {
                source.warn(Error::at(self.line, warning));
            }
        };
        if let Some((ports, build)) = cells::gate(self.model) {
            let inputs: Result<Vec<_>> =
                (0..ports.len()).map(|at| self.port(&ports[at..=at])).collect();
            netlist.drive(self.line, self.port("Y")?, &inputs?, Function::Gate(build))
        } else if let Some(storage) = Storage::of(self.model) {
            let inputs: Result<Vec<_>> =
                storage.inputs().into_iter().map(|name| self.port(name)).collect();
            netlist.drive(
                self.line,
                self.port("Q")?,
                &inputs?,
                Function::Storage(self.initial, self.model.into()),
            )
        } else if self.model == "$lut" {
            self.add_as_lut(netlist)
        } else if self.model == "$_TBUF_" {
            let (output, inputs) = (self.port("Y")?, [self.port("A")?, self.port("E")?]);
            if let Some(outside) = netlist.outside_of_pad(output) {
                return netlist.drive(
                    self.line,
                    output,
                    &[outside, inputs[0], inputs[1]],
                    Function::Gate(cells::mux_tree),
                );
            }
            let cause =
                format!("net {} can float (`z`), and is then taken as 0", netlist.quoted(output));
            source.warn(Error::at(self.line, cause));
            netlist.drive(self.line, output, &inputs, Function::TriState)
        } else if self.model == "$pow" {
            super::power::add(
                netlist,
                self.line,
                [self.bus("A"), self.bus("B"), self.bus("Y")],
                ["A_SIGNED", "B_SIGNED"]
                    .map(|name| self.parameter(name).is_some_and(|bits| bits.contains('1'))),
            )
        } else if yosys_cells::WITHOUT_EFFECT.contains(&self.model) {
            warn_once("assertions and printing have no effect on the logic, and are left out");
            Ok(())
        } else {
            Err(yosys_cells::unknown_cell(self.model))
        }
    }

    /// The nets of a port, the least significant first.
    fn bus(&self, name: &str) -> Vec<NetId> {
        (0..)
            .map_while(|bit| self.port(&format!("{name}[{bit}]")).ok())
            .chain(self.port(name))
            .collect()
    }

    fn add_as_lut(&self, netlist: &mut NamedNets) -> Result<()> {
        let width = self.connections.len().saturating_sub(1);
        let fits = |bits: &&str| {
            bits.len().is_power_of_two()
                && bits.len().ilog2() as usize == width
                && bits.bytes().all(|bit| b"01x".contains(&bit))
        };
        let bits = self.parameter("LUT").filter(fits).ok_or_else(|| {
            Error::input("a `$lut` needs `.param LUT` with a bit for each input value; use `write_blif -param`")
        })?;
        let input = |bit| {
            self.port(&format!("A[{bit}]"))
                .or_else(|error| if width == 1 { self.port("A") } else { Err(error) })
        };
        let inputs: Result<Vec<_>> = (0..width).map(input).collect();
        let table = bits.bytes().rev().map(|bit| bit == b'1').collect();
        netlist.drive(self.line, self.port("Y")?, &inputs?, Function::Table(table))
    }
}
