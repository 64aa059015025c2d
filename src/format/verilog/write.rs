//! Writing one module of continuous assignments and registers, in the subset that ABC reads too.

use rustc_hash::FxHashSet;

use crate::circuit::{Circuit, Initial, Signal, Trigger};
use crate::format::naming::{Naming, Rules, as_word};
use crate::format::shape::{Shape, shapes};

const RULES: Rules =
    Rules { format: "Verilog", legal: |name| as_word(name, &[]), inputs_can_be_outputs: false };

/// The circuit as a Verilog module. Latches with no clock of their own get a port `clock`.
pub fn write_verilog(circuit: &Circuit) -> String {
    let mut naming = Naming::new(circuit, &RULES);
    let global_clock = naming.spare.fresh("clock");
    let (inputs, states) = naming.variables.split_at(circuit.inputs.len());
    let (outputs, nexts) = naming.roots.split_at(circuit.outputs.len());
    let clocks: Vec<_> =
        naming.clocks.iter().map(|clock| clock.as_ref().unwrap_or(&global_clock)).collect();
    let mut declared: FxHashSet<_> =
        naming.variables.iter().chain(naming.aliases.iter().map(|net| &net.name)).collect();
    let inputs: Vec<_> = inputs
        .iter()
        .chain(clocks.iter().copied().filter(|&clock| declared.insert(clock)))
        .collect();

    let ports: Vec<_> = inputs
        .iter()
        .copied()
        .chain(outputs)
        .map(|name| format!("  {}", identifier(name)))
        .collect();
    let mut text = format!(
        "module {} (\n{}\n);\n",
        identifier(&as_word(&circuit.name, &[])),
        ports.join(",\n")
    );
    let gates: Vec<_> =
        shapes(circuit).map(|(gate, shape)| (naming.gate(circuit, gate), shape)).collect();
    let is_output: FxHashSet<_> = outputs.iter().collect();
    let wires = gates
        .iter()
        .map(|gate| &gate.0)
        .chain(naming.aliases.iter().map(|net| &net.name).filter(|name| !is_output.contains(name)));
    for (kind, names) in [
        ("input", inputs),
        ("output", outputs.iter().collect()),
        ("reg", states.iter().collect()),
        ("wire", wires.collect()),
    ] {
        text.extend(names.into_iter().map(|name| format!("  {kind} {};\n", identifier(name))));
    }
    let operand = |signal: Signal| match signal {
        Signal::FALSE => "1'b0".into(),
        Signal::TRUE => "1'b1".into(),
        _ => format!(
            "{}{}",
            if signal.is_inverted() { "~" } else { "" },
            identifier(&naming.gate(circuit, signal.gate()))
        ),
    };
    for (name, shape) in gates
        .into_iter()
        .chain(naming.aliases.iter().map(|net| (net.name.clone(), Shape::Wire(net.signal))))
    {
        let value = match shape {
            Shape::Wire(signal) => operand(signal),
            Shape::And(fanins) => fanins.map(operand).join(" & "),
            Shape::Or(fanins) => fanins.map(operand).join(" | "),
            Shape::Xor(fanins) => fanins.map(operand).join(" ^ "),
            Shape::Mux([select, high, low]) => {
                format!("{} ? {} : {}", operand(select), operand(high), operand(low))
            }
        };
        text += &format!("  assign {} = {value};\n", identifier(&name));
    }
    for (index, latch) in circuit.latches.iter().enumerate() {
        let [clock, state, next] =
            [clocks[index], &states[index], &nexts[index]].map(|name| identifier(name));
        let event = match latch.control.as_ref().map_or(Trigger::Rising, |control| control.trigger)
        {
            Trigger::Rising => format!("@(posedge {clock})"),
            Trigger::Falling => format!("@(negedge {clock})"),
            Trigger::High => format!("@* if ({clock})"),
            Trigger::Low => format!("@* if (!{clock})"),
            Trigger::Asynchronous => "@*".into(),
        };
        text += &format!("  always {event} begin {state} <= {next}; end\n");
        if matches!(latch.initial, Initial::Zero | Initial::One) {
            text += &format!(
                "  initial begin {state} <= 1'b{}; end\n",
                u8::from(latch.initial == Initial::One)
            );
        }
    }
    text + "endmodule\n"
}

/// An escaped identifier is the same name as the plain one, so whatever might be a keyword of any
/// dialect is escaped. Keywords are lower case, and those that end in a digit have three letters.
fn identifier(name: &str) -> String {
    let is_simple = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let stem = name.strip_suffix(['0', '1']).unwrap_or(name);
    let is_word = stem.chars().all(|c| c.is_ascii_lowercase() || c == '_');
    if is_simple && !(is_word && stem.len() >= 2 + usize::from(stem != name)) {
        name.into()
    } else {
        format!("\\{name} ")
    }
}
