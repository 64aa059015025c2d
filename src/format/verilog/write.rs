//! Writing one module of continuous assignments and registers, in the subset that ABC reads too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::{Circuit, Initial, Port, Signal, Trigger};
use crate::format::naming::{Naming, Rules, as_word};
use crate::format::shape::{Shape, shapes};

const RULES: Rules =
    Rules { format: "Verilog", legal: |name| as_word(name, &[]), inputs_can_be_outputs: false };

/// The circuit as a Verilog module. Latches with no clock of their own get a port `clock`.
pub fn write_verilog(circuit: &Circuit) -> String {
    with_ports(circuit).0
}

/// The text, and how it spells each input and each output of the circuit.
pub(crate) fn with_ports(circuit: &Circuit) -> (String, [Vec<String>; 2]) {
    let mut naming = Naming::new(circuit, &RULES);
    let global_clock = naming.spare.fresh("clock");
    let mut spare = std::mem::take(&mut naming.spare);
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

    let header = Header::new(circuit, &inputs, outputs);
    // A register that is only part of a bus needs a name of its own.
    let mut spare_states = Vec::new();
    let is_state: FxHashSet<_> = states.iter().collect();
    let registers: Vec<_> = header
        .ports
        .iter()
        .filter(|port| port.is_output && port.bits().iter().all(|bit| is_state.contains(&bit.0)))
        .collect();
    let in_registers: FxHashSet<_> =
        registers.iter().flat_map(|port| port.bits()).map(|bit| bit.0).collect();
    let states: Vec<_> = states
        .iter()
        .map(|state| {
            if !header.bits.contains_key(state) || in_registers.contains(state) {
                return state.clone();
            }
            let own = spare.fresh(&format!("{}_reg", state.replace(['[', ']'], "_")));
            spare_states.push((state, own.clone()));
            own
        })
        .collect();
    let identifier =
        |name: &str| header.bits.get(name).cloned().unwrap_or_else(|| identifier(name));

    let names: Vec<_> =
        header.ports.iter().map(|port| format!("  {}", self::identifier(&port.name))).collect();
    let mut text = format!(
        "module {} (\n{}\n);\n",
        self::identifier(&as_word(&circuit.name, &[])),
        names.join(",\n")
    );
    text.extend(
        header
            .ports
            .iter()
            .map(|port| declaration(if port.is_output { "output" } else { "input" }, port)),
    );
    let initials = Initials::new(circuit, &states);
    text.extend(registers.iter().map(|port| {
        declaration("reg", port).replace(";\n", &format!("{};\n", initials.of_port(port)))
    }));
    let gates: Vec<_> =
        shapes(circuit).map(|(gate, shape)| (naming.gate(circuit, gate), shape)).collect();
    let wires = gates.iter().map(|gate| &gate.0).chain(naming.aliases.iter().map(|net| &net.name));
    for (kind, names) in [("reg", states.iter().collect::<Vec<_>>()), ("wire", wires.collect())] {
        let inner = names.into_iter().filter(|&name| !header.bits.contains_key(name));
        text.extend(
            inner.map(|name| {
                format!("  {kind} {}{};\n", identifier(name), initials.of_bits(&[name]))
            }),
        );
    }
    text.extend(
        spare_states
            .iter()
            .map(|(bit, own)| format!("  assign {} = {};\n", identifier(bit), identifier(own))),
    );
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
        let control = latch.control.as_ref();
        let forces = control
            .and_then(|control| control.asynchronous)
            .map(|forced| forced.pins())
            .unwrap_or_default();
        let edge = |&(pin, _): &(Signal, Signal)| {
            format!(
                " or {} {}",
                if pin.is_inverted() { "negedge" } else { "posedge" },
                operand(Signal::of_gate(pin.gate()))
            )
        };
        let edges: String = forces.iter().map(edge).collect();
        let forced: String = forces
            .iter()
            .map(|&(pin, value)| {
                format!("if ({}) {state} <= {}; else ", operand(pin), operand(value))
            })
            .collect();
        let event = match control.map_or(Trigger::Rising, |control| control.trigger) {
            // A control that is always active has no edge.
            _ if forces.iter().any(|force| force.0 == Signal::TRUE) => {
                format!("@(posedge {clock})")
            }
            Trigger::Rising => format!("@(posedge {clock}{edges})"),
            Trigger::Falling => format!("@(negedge {clock}{edges})"),
            _ => "@*".into(),
        };
        let open = match control.map(|control| control.trigger) {
            Some(Trigger::High) => format!("if ({clock}) "),
            Some(Trigger::Low) => format!("if (!{clock}) "),
            _ => String::new(),
        };
        text += &format!("  always {event} begin {forced}{open}{state} <= {next}; end\n");
        if initials.0.is_empty() && matches!(latch.initial, Initial::Zero | Initial::One) {
            text += &format!(
                "  initial begin {state} <= 1'b{}; end\n",
                u8::from(latch.initial == Initial::One)
            );
        }
    }
    let ports = [&naming.variables[..circuit.inputs.len()], outputs];
    (text + "endmodule\n", ports.map(|names| names.iter().map(|name| identifier(name)).collect()))
}

/// The initial values that go into declarations, by register. ABC reads only `initial` blocks, but
/// their changes at time 0 are edges to whatever is not a flip-flop on a rising clock.
struct Initials<'a>(FxHashMap<&'a str, char>);

impl<'a> Initials<'a> {
    fn new(circuit: &Circuit, states: &'a [String]) -> Self {
        let is_input = |signal: Signal| {
            circuit
                .variable_of_gate(signal.gate())
                .is_some_and(|variable| variable < circuit.inputs.len())
        };
        let mut controls = circuit.latches.iter().filter_map(|latch| latch.control.as_ref());
        let is_plain = controls.all(|control| {
            control.trigger == Trigger::Rising
                && control.asynchronous.is_none()
                && control.signal.is_none_or(is_input)
        });
        let value = |initial| {
            [(Initial::Zero, '0'), (Initial::One, '1')]
                .into_iter()
                .find(|known| known.0 == initial)
                .map(|known| known.1)
        };
        let known = states
            .iter()
            .zip(&circuit.latches)
            .filter_map(|(name, latch)| Some((&**name, value(latch.initial)?)));
        Self(known.filter(|_| !is_plain).collect())
    }

    /// What follows the name of a register with these bits, from the left.
    fn of_bits(&self, names: &[impl AsRef<str>]) -> String {
        let digits: String =
            names.iter().map(|name| self.0.get(name.as_ref()).unwrap_or(&'x')).collect();
        if digits.contains(['0', '1']) {
            format!(" = {}'b{digits}", digits.len())
        } else {
            String::new()
        }
    }

    fn of_port(&self, port: &Port) -> String {
        let mut names: Vec<_> = port.bits().into_iter().map(|bit| bit.0).collect();
        if port.range.is_some_and(|[left, right]| left > right) {
            names.reverse();
        }
        self.of_bits(&names)
    }
}

/// The ports of the module, and how to write each of their bits.
struct Header {
    ports: Vec<Port>,
    bits: FxHashMap<String, String>,
}

impl Header {
    /// The ports that the circuit was read with, as far as they are whole, and then the other nets.
    fn new(circuit: &Circuit, inputs: &[&String], outputs: &[String]) -> Self {
        let nets = || {
            inputs.iter().map(|&name| (name, false)).chain(outputs.iter().map(|name| (name, true)))
        };
        let directions: FxHashMap<_, _> = nets().collect();
        let is_whole = |port: &&Port| {
            port.bits().iter().all(|bit| directions.get(&bit.0) == Some(&port.is_output))
        };
        let mut header = Self { ports: Vec::new(), bits: FxHashMap::default() };
        circuit.interface.ports.iter().filter(is_whole).for_each(|port| header.add(port.clone()));
        for (name, is_output) in nets() {
            if !header.bits.contains_key(name) {
                header.add(Port { name: name.clone(), is_output, ..Port::default() });
            }
        }
        header
    }

    fn add(&mut self, port: Port) {
        for (name, index) in port.bits() {
            let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
            self.bits.insert(name, identifier(&port.name) + &index);
        }
        self.ports.push(port);
    }
}

fn declaration(kind: &str, port: &Port) -> String {
    let range = port.range.map(|[left, right]| format!("[{left}:{right}] ")).unwrap_or_default();
    format!(
        "  {kind} {}{range}{};\n",
        if port.is_signed { "signed " } else { "" },
        identifier(&port.name)
    )
}

/// An escaped identifier is the same name as the plain one, so whatever might be a keyword of any
/// dialect is escaped. Keywords are lower case, and those that end in a digit have three letters.
pub(super) fn identifier(name: &str) -> String {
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
