//! Yosys's BLIF has `?` for four characters that an escaped identifier may hold, so that names could
//! collide. They pass through Yosys in a code of our own.

use super::outline::Outline;
use crate::circuit::Circuit;

const CODES: [(char, &str); 4] = [('#', "~%0"), ('=', "~%1"), ('<', "~%2"), ('>', "~%3")];

pub(super) fn hidden_name(name: &str) -> String {
    CODES.iter().fold(name.into(), |name, &(lost, code)| name.replace(lost, code))
}

/// The Verilog with the code in its escaped identifiers.
pub(super) fn hidden(design: &str) -> String {
    let outline = Outline::of(design);
    let mut text = String::new();
    let mut copied = 0;
    for token in outline.tokens.iter().filter(|token| design[token.start..].starts_with('\\')) {
        text += &design[copied..token.start];
        text += &hidden_name(&design[token.start..token.end]);
        copied = token.end;
    }
    text + &design[copied..]
}

pub(super) fn restore(circuit: &mut Circuit) {
    let Circuit { name, inputs, outputs, nets, latches, interface, .. } = circuit;
    let latches = latches.iter_mut().flat_map(|latch| {
        [&mut latch.state.name, &mut latch.next.name]
            .into_iter()
            .chain(latch.control.as_mut().and_then(|control| control.name.as_mut()))
    });
    let nets = inputs.iter_mut().chain(outputs).chain(nets).map(|net| &mut net.name);
    let ports = interface.ports.iter_mut().map(|port| &mut port.name);
    for name in nets.chain(latches).chain(ports).chain([name]).filter(|name| name.contains("~%")) {
        *name = CODES
            .iter()
            .fold(name.clone(), |name, &(lost, code)| name.replace(code, &lost.to_string()));
    }
}
