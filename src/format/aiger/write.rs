//! Writing AIGER with a full symbol table.

use crate::circuit::{Circuit, Gate, Initial, Properties, Signal, Trigger};

/// The circuit as binary AIGER.
pub fn write_aiger(circuit: &Circuit) -> Vec<u8> {
    let graph = Graph::of(circuit);
    let mut bytes = graph.ports(true).into_bytes();
    for [own, high, low] in graph.gates() {
        for mut difference in [own - high, high - low] {
            while difference >= 0x80 {
                bytes.push(difference as u8 | 0x80);
                difference >>= 7;
            }
            bytes.push(difference as u8);
        }
    }
    bytes.extend(symbols(circuit).bytes());
    bytes
}

/// The circuit as ASCII AIGER.
pub fn write_aiger_ascii(circuit: &Circuit) -> String {
    let graph = Graph::of(circuit);
    let gates: String =
        graph.gates().map(|[own, high, low]| format!("{own} {high} {low}\n")).collect();
    graph.ports(false) + &gates + &symbols(circuit)
}

/// A circuit in AND gates alone, numbered so that its signals are AIGER's literals.
struct Graph<'a> {
    original: &'a Circuit,
    ands: Circuit,
    roots: Vec<Signal>,
}

impl<'a> Graph<'a> {
    fn of(original: &'a Circuit) -> Self {
        crate::format::shape::warn_of_asynchronous(original, "AIGER");
        let mut clocks =
            original.latches.iter().filter_map(|latch| latch.control.as_ref()).peekable();
        let first = clocks.peek().map(|control| control.name.clone());
        if clocks.any(|control| {
            control.trigger != Trigger::Rising || Some(&control.name) != first.as_ref()
        }) {
            log::warn!(
                "AIGER has one clock for all latches, so their own clocks and edges are lost"
            );
        }
        let (ands, roots) = original.in_ands(&original.root_signals());
        Self { original, ands, roots }
    }

    fn ports(&self, is_binary: bool) -> String {
        let inputs = self.original.inputs.len();
        let latches = &self.original.latches;
        let (outputs, next_states) = self.roots.split_at(self.original.outputs.len());
        let magic = if is_binary { "aig" } else { "aag" };
        let total = self.ands.gates.len() - 1;
        let properties = &self.original.interface.properties;
        let Properties { bad, constraints, justice, fairness, .. } = properties;
        let plain = outputs.len() - properties.literals();
        let gates = total - inputs - latches.len();
        let mut text = format!("{magic} {total} {inputs} {} {plain} {gates}", latches.len());
        if justice.len() + fairness > 0 {
            text += &format!(" {bad} {constraints} {} {fairness}", justice.len());
        } else if bad + constraints > 0 {
            text += &format!(" {bad} {constraints}");
        }
        text.push('\n');
        text.extend(
            (1..=inputs).filter(|_| !is_binary).map(|variable| format!("{}\n", 2 * variable)),
        );
        for (variable, (latch, next)) in (inputs + 1..).zip(latches.iter().zip(next_states)) {
            if !is_binary {
                text += &format!("{} ", 2 * variable);
            }
            text += &match latch.initial {
                Initial::Zero => format!("{}\n", next.0),
                Initial::One => format!("{} 1\n", next.0),
                Initial::DontCare | Initial::Unknown => format!("{} {}\n", next.0, 2 * variable),
            };
        }
        let (safety, liveness) = outputs.split_at(plain + bad + constraints);
        text.extend(safety.iter().map(|output| format!("{}\n", output.0)));
        text.extend(justice.iter().map(|(_, size)| format!("{size}\n")));
        text.extend(liveness.iter().map(|output| format!("{}\n", output.0)));
        text
    }

    /// Each gate's literal and those of its fanins, descending.
    fn gates(&self) -> impl Iterator<Item = [u32; 3]> {
        self.ands.gates.iter().enumerate().filter_map(|(index, gate)| match gate {
            Gate::And([low, high]) => Some([Signal::of_gate(index).0, high.0, low.0]),
            _ => None,
        })
    }
}

fn symbols(circuit: &Circuit) -> String {
    let properties = &circuit.interface.properties;
    let mut outputs = circuit.outputs.iter().map(|net| &net.name);
    let mut take = |count| outputs.by_ref().take(count).collect::<Vec<_>>();
    let mut plain = circuit.outputs.len() - properties.literals();
    let mut safety = [properties.bad, properties.constraints];
    if properties.are_named_as_outputs {
        plain += std::mem::take(&mut safety).iter().sum::<usize>();
    }
    let sections = [
        ('i', circuit.inputs.iter().map(|net| &net.name).collect()),
        ('l', circuit.latches.iter().map(|latch| &latch.state.name).collect()),
        ('o', take(plain)),
        ('b', take(safety[0])),
        ('c', take(safety[1])),
        ('j', properties.justice.iter().map(|justice| &justice.0).collect()),
        ('f', outputs.skip(properties.justice.iter().map(|justice| justice.1).sum()).collect()),
    ];
    let mut text = String::new();
    for (kind, names) in sections {
        for (index, name) in
            names.into_iter().enumerate().filter(|(_, name)| !name.trim().is_empty())
        {
            text += &format!("{kind}{index} {}\n", name.replace(char::is_control, "_"));
        }
    }
    text
}
