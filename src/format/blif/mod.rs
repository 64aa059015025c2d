//! The Berkeley Logic Interchange Format, with the extensions of Yosys and VTR.

pub(super) mod cells;
mod hierarchy;
mod instance;
mod parse;
mod power;
mod write;

pub use write::write_blif;

use parse::Model;

use super::named_nets::{Function, NamedNets};
use super::source::Source;
use crate::circuit::{Circuit, Initial, Trigger};
use crate::error::unknown_name;
use crate::{Error, Result};

const TRIGGERS: [(&str, Trigger); 5] = [
    ("re", Trigger::Rising),
    ("fe", Trigger::Falling),
    ("ah", Trigger::High),
    ("al", Trigger::Low),
    ("as", Trigger::Asynchronous),
];

const INITIALS: [(&str, Initial); 4] =
    [("0", Initial::Zero), ("1", Initial::One), ("2", Initial::DontCare), ("3", Initial::Unknown)];

/// Fails if a statement is malformed.
pub(super) fn check_statements(text: &str, source: &Source) -> Result<()> {
    parse::models(text, source).map(drop)
}

pub(super) fn read(text: &str, source: &Source, top: Option<&str>) -> Result<Circuit> {
    let models = parse::models(text, source)?;
    let top = match top {
        Some(name) => {
            let known = || models.iter().map(|model| model.name);
            known()
                .position(|known| known == name)
                .ok_or_else(|| unknown_name("model", name, known()))?
        }
        None if models.is_empty() => return Err(Error::input("the file holds no BLIF model")),
        None => hierarchy::default_top(&models),
    };
    let name = Some(models[top].name)
        .filter(|name| !name.is_empty())
        .map_or_else(|| source.stem(), str::to_owned);
    let Model { has_end, declares, line, ref clocks, .. } = models[top];
    let clocks: Vec<_> = clocks.iter().map(|&clock| clock.to_owned()).collect();
    let mut netlist = hierarchy::flatten(models, top, source)?;
    if declares == [false; 2] && has_end {
        infer_ports(&mut netlist, line)?;
        source.warn(Error::at(line, "with no `.inputs` and no `.outputs`, the nets that nothing drives and those that nothing reads are the ports"));
    }
    // Without `.end`, an output with no driver more likely means that the file is cut short.
    if has_end {
        netlist.ground_open_outputs(source)?;
    }
    let mut circuit = netlist.into_circuit(name, source)?;
    circuit.interface.clocks = clocks;
    Ok(circuit)
}

fn infer_ports(netlist: &mut NamedNets, line: usize) -> Result<()> {
    for (net, is_read) in (0..).zip(netlist.read_nets()) {
        match netlist.driver(net) {
            None if is_read => netlist.drive(line, net, &[], Function::Input)?,
            Some(cell) if !is_read && !cell.inputs.is_empty() => {
                netlist.declare_output(line, net)?
            }
            _ => {}
        }
    }
    Ok(())
}
