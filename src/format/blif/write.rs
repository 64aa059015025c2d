//! Writing flat BLIF, with one `.names` for each gate.

use super::{INITIALS, TRIGGERS};
use crate::circuit::{Circuit, Signal};
use crate::format::naming::{Naming, Rules, as_word};
use crate::format::shape::{Shape, shapes, warn_of_asynchronous};

const RULES: Rules = Rules { format: "BLIF", legal, inputs_can_be_outputs: true };

/// BLIF has no escapes: `#` starts a comment, and a final `\` joins lines.
fn legal(name: &str) -> String {
    let word = as_word(name, &['#']);
    word.strip_suffix('\\').map_or(word.clone(), |rest| format!("{rest}_"))
}

/// The circuit as BLIF.
pub fn write_blif(circuit: &Circuit) -> String {
    warn_of_asynchronous(circuit, "BLIF");
    let naming = Naming::new(circuit, &RULES);
    let (inputs, states) = naming.variables.split_at(circuit.inputs.len());
    let (outputs, nexts) = naming.roots.split_at(circuit.outputs.len());
    let mut text = format!(".model {}\n", legal(&circuit.name));
    let clocks: Vec<_> = circuit.interface.clocks.iter().map(|clock| legal(clock)).collect();
    for (directive, names) in [(".inputs", inputs), (".outputs", outputs), (".clock", &clocks)] {
        if !names.is_empty() {
            let lines: Vec<_> = names.chunks(8).map(|line| line.join(" ")).collect();
            text += &format!("{directive} {}\n", lines.join(" \\\n  "));
        }
    }
    for (index, latch) in circuit.latches.iter().enumerate() {
        text += &format!(".latch {} {}", nexts[index], states[index]);
        if let Some(control) = &latch.control {
            let clock = naming.clocks[index].as_deref().unwrap_or("NIL");
            text += &format!(" {} {clock}", keyword(&TRIGGERS, &control.trigger));
        }
        text += &format!(" {}\n", keyword(&INITIALS, &latch.initial));
    }
    let gates = shapes(circuit).map(|(gate, shape)| (naming.gate(circuit, gate), shape));
    for (name, shape) in
        gates.chain(naming.aliases.iter().map(|net| (net.name.clone(), Shape::Wire(net.signal))))
    {
        let (fanins, rows): (&[Signal], &[&str]) = match &shape {
            Shape::Wire(Signal::FALSE) => (&[], &[]),
            Shape::Wire(Signal::TRUE) => (&[], &[""]),
            Shape::Wire(signal) => (std::slice::from_ref(signal), &["1"]),
            Shape::And(fanins) => (fanins, &["11"]),
            Shape::Or(fanins) => (fanins, &["1-", "-1"]),
            Shape::Xor(fanins) => (fanins, &["10", "01"]),
            Shape::Mux(fanins) => (fanins, &["11-", "0-1"]),
        };
        text += ".names ";
        text.extend(fanins.iter().map(|fanin| naming.gate(circuit, fanin.gate()) + " "));
        text += &(name + "\n");
        for row in rows {
            text.extend(row.chars().zip(fanins).map(|(mark, fanin)| match mark {
                '0' if fanin.is_inverted() => '1',
                '1' if fanin.is_inverted() => '0',
                other => other,
            }));
            text += if row.is_empty() { "1\n" } else { " 1\n" };
        }
    }
    text + ".end\n"
}

fn keyword<T: PartialEq>(table: &[(&'static str, T)], value: &T) -> &'static str {
    table.iter().find(|entry| entry.1 == *value).map_or("", |entry| entry.0)
}
