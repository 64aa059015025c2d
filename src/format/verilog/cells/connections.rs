//! Fitting each connection to its port: the name of a pin that has only a position, and the width.

use rustc_hash::FxHashMap;

use super::cursor::Value;
use super::parse::Parsed;
use super::supplies::Cells;
use crate::error::quoted;
use crate::netlist::{Direction, FIRST_NET, Net};
use crate::{Error, Result};

#[derive(Clone, Copy)]
struct Port {
    direction: Direction,
    width: usize,
    is_signed: bool,
}

struct Ports {
    names: Vec<String>,
    by_name: FxHashMap<String, Port>,
}

fn ports(parsed: &Parsed) -> Ports {
    let ports = parsed.module.wires.iter().enumerate().filter_map(|(at, wire)| {
        let is_signed = parsed.signed.contains(&at);
        Some((wire.name.clone(), Port { direction: wire.port?, width: wire.nets.len(), is_signed }))
    });
    let names = parsed.module.ports().map(|port| port.0.name.clone()).collect();
    Ports { names, by_name: ports.collect() }
}

/// `may_vary` says that macros could give a module's ports other widths.
pub(super) fn resolve(modules: &mut [Parsed], cell: Cells, may_vary: bool) -> Result<()> {
    let all: FxHashMap<_, _> =
        modules.iter().map(|parsed| (parsed.module.name.clone(), ports(parsed))).collect();
    for parsed in modules {
        let has_signed_bit =
            parsed.signed.iter().any(|&at| parsed.module.wires[at].range.is_none());
        for (instance, written) in parsed.module.instances.iter_mut().zip(&parsed.instances) {
            let (ports, cell) = (all.get(&instance.kind), cell(&instance.kind));
            for (at, pin) in instance.pins.iter_mut().enumerate() {
                if pin.name.is_empty() {
                    let name = ports.and_then(|ports| ports.names.get(at));
                    pin.name = name.cloned().ok_or_else(|| {
                        let cause = format!("the pins of {} are connected by position, and nothing gives their order; connect them by name", quoted(&instance.name));
                        Error::input(cause).with_line(instance.line)
                    })?;
                }
                let port = match cell {
                    None => ports.and_then(|ports| ports.by_name.get(&pin.name)).copied(),
                    Some(cell) => {
                        let mut bits = cell.pins.iter().filter(|own| own.name == pin.name);
                        bits.next().map(|first| {
                            // Too many bits on a cell's pin are refused later, so they stay here.
                            let width = pin.nets.len().max(1 + bits.count());
                            Port { direction: first.direction, width, is_signed: false }
                        })
                    }
                };
                let is_signed = written.signed.binary_search(&at).is_ok();
                let misfit =
                    port.filter(|port| port.width != pin.nets.len() && !pin.nets.is_empty());
                let may_vary = may_vary && cell.is_none();
                if may_vary && misfit.is_some() {
                    parsed.untouchable.extend(&pin.nets);
                } else if (is_signed || (has_signed_bit && pin.nets.len() == 1))
                    && (may_vary || (cell.is_none() && port.is_none()) || misfit.is_some())
                {
                    // Rewiring could change the sign, and with it the bits that fill the port.
                    parsed.kept.extend(&pin.nets);
                }
                if let Some(port) = misfit {
                    fit(&mut pin.nets, is_signed, port, &mut parsed.aliases);
                }
            }
        }
    }
    Ok(())
}

/// A connection acts as an assignment in the direction of its port.
fn fit(nets: &mut Vec<Net>, is_signed: bool, port: Port, aliases: &mut Vec<(Net, Net)>) {
    let beyond = nets.split_off(port.width.min(nets.len()));
    match port.direction {
        Direction::Input => {
            crate::memory::ensure(port.width, 4);
            *nets = Value { nets: std::mem::take(nets), is_signed }
                .extended()
                .take(port.width)
                .collect();
        }
        Direction::Output => {
            let fill = Value { nets: nets.clone(), is_signed: port.is_signed }.extended();
            let pairs = beyond.into_iter().zip(fill.skip(port.width));
            aliases.extend(pairs.filter(|pair| pair.0 >= FIRST_NET));
        }
        Direction::Inout => {}
    }
}
