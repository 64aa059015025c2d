//! Structural Verilog of standard cells, as Yosys and OpenROAD write it. We read and edit it ourselves.

mod cursor;
mod edit;
mod parse;
mod tokens;

pub(crate) use edit::edited;
use rustc_hash::FxHashMap;
use tokens::{Kind, Tokens};

use crate::error::quoted;
use crate::library::Library;
use crate::netlist::Module;
use crate::{Error, Result};

/// Whether the text has an instance of a cell of `library`, by the look of it.
pub(crate) fn names_a_cell(text: &str, library: &Library) -> bool {
    let mut tokens = Tokens::new(text);
    let mut all = std::iter::from_fn(|| tokens.next().ok().filter(|token| token.kind != Kind::End));
    all.any(|token| {
        matches!(token.kind, Kind::Word | Kind::Escaped) && library.cell(token.text).is_some()
    })
}

pub(crate) fn modules(text: &str, library: &Library) -> Result<Vec<Module>> {
    let merged = |mut parsed: parse::Parsed| {
        parsed.module.merge(parsed.aliases);
        parsed.module
    };
    let mut modules: Vec<_> = parse::parse(text, library)?.into_iter().map(merged).collect();
    let ports = |module: &Module| module.ports().map(|port| port.0.name.clone()).collect();
    let ports: FxHashMap<_, Vec<_>> =
        modules.iter().map(|module| (module.name.clone(), ports(module))).collect();
    for instance in modules.iter_mut().flat_map(|module| &mut module.instances) {
        for (at, pin) in instance.pins.iter_mut().enumerate().filter(|pin| pin.1.name.is_empty()) {
            let port = ports.get(&instance.kind).and_then(|ports| ports.get(at));
            pin.name = port.cloned().ok_or_else(|| {
                let cause = format!("the pins of {} are connected by position, and nothing gives their order; connect them by name", quoted(&instance.name));
                Error::input(cause).with_line(instance.line)
            })?;
        }
    }
    Ok(modules)
}
