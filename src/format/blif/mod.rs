//! The Berkeley Logic Interchange Format, with the extensions of Yosys and VTR.

mod hierarchy;
mod instance;
mod parse;
mod write;

pub use write::write_blif;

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
    let has_end = models[top].has_end;
    let mut netlist = hierarchy::flatten(models, top, source)?;
    // Without `.end`, an output with no driver more likely means that the file is cut short.
    if has_end {
        netlist.ground_open_outputs(source)?;
    }
    netlist.into_circuit(name, source)
}
