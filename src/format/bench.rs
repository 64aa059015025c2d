//! The ISCAS `.bench` format, with ABC's constants and lookup tables.

use super::named_nets::{BUFFER, Function, NamedNets};
use super::source::Source;
use super::text::{numbered_lines, uncommented};
use crate::circuit::{Circuit, Initial, Signal};
use crate::error::{named, quoted, unknown_name};
use crate::{Error, Result};

const MAX_LUT_INPUTS: usize = 16;
const MANY: Option<usize> = None;
const ZERO: Function = Function::Gate(|_, _| Signal::FALSE);
const ONE: Function = Function::Gate(|_, _| Signal::TRUE);

/// Each gate's name, number of inputs and function.
const GATES: [(&str, Option<usize>, Function); 17] = [
    ("AND", MANY, Function::Gate(|c, x| c.and_all(x))),
    ("NAND", MANY, Function::Gate(|c, x| !c.and_all(x))),
    ("OR", MANY, Function::Gate(|c, x| c.or_all(x))),
    ("NOR", MANY, Function::Gate(|c, x| !c.or_all(x))),
    ("XOR", MANY, Function::Gate(|c, x| c.xor_all(x))),
    ("XNOR", MANY, Function::Gate(|c, x| !c.xor_all(x))),
    ("NXOR", MANY, Function::Gate(|c, x| !c.xor_all(x))),
    ("NOT", Some(1), Function::Gate(|_, x| !x[0])),
    ("INV", Some(1), Function::Gate(|_, x| !x[0])),
    ("BUF", Some(1), BUFFER),
    ("BUFF", Some(1), BUFFER),
    ("MUX", Some(3), Function::Gate(|c, x| c.mux(x[0], x[2], x[1]))),
    ("DFF", Some(1), Function::Latch(Initial::Zero, None)),
    ("GND", Some(0), ZERO),
    ("0", Some(0), ZERO),
    ("VDD", Some(0), ONE),
    ("1", Some(0), ONE),
];

/// The order of the data inputs of a bench `MUX`, which come after its select.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MuxOrder {
    /// `MUX(s, a, b)` is `a` where `s` is 0.
    LowFirst,
    /// It is `a` where `s` is 1, as ABC reads it.
    HighFirst,
}

impl MuxOrder {
    /// Both orders.
    pub const ALL: &[Self] = &[Self::LowFirst, Self::HighFirst];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::LowFirst => "low-first",
            Self::HighFirst => "high-first",
        }
    }
}

named!(MuxOrder, "order of a multiplexer's inputs");

pub(super) fn read(text: &str, source: &Source, mux_order: Option<MuxOrder>) -> Result<Circuit> {
    let mut netlist = NamedNets::default();
    let mut first_mux = None;
    for (line, code) in numbered_lines(text).map(|(line, text)| (line, uncommented(text))) {
        if !code.is_empty() {
            let mut is_high_first = || {
                first_mux.get_or_insert(line);
                mux_order == Some(MuxOrder::HighFirst)
            };
            statement(&mut netlist, line, code, &mut is_high_first)
                .map_err(|error| error.on_line(line))?;
        }
    }
    if let Some(line) = first_mux.filter(|_| mux_order.is_none()) {
        source.warn(Error::at(line, "`MUX(s, a, b)` is taken as a where s is 0, and ABC takes it as a where s is 1; --bench-mux low-first or high-first says which is meant"));
    }
    // ABC reads these two without defining them.
    for (name, function) in [("gnd", ZERO), ("vdd", ONE)] {
        if let Some(&net) = netlist.ids.get(name).filter(|&&net| netlist.driver(net).is_none()) {
            netlist.drive(1, net, &[], function)?;
        }
    }
    netlist.into_circuit(source.stem(), source)
}

fn statement(
    netlist: &mut NamedNets,
    line: usize,
    code: &str,
    is_high_first: &mut dyn FnMut() -> bool,
) -> Result<()> {
    let malformed = || {
        Error::input(format!(
            "expected `INPUT(net)`, `OUTPUT(net)` or `net = GATE(nets)`, found {}",
            quoted(code)
        ))
    };
    if let Some((keyword, name)) = call(code).filter(|(keyword, _)| !keyword.contains('=')) {
        let is_port = ["INPUT", "OUTPUT"].map(|port| keyword.eq_ignore_ascii_case(port));
        if is_port != [false; 2] && is_name(name) {
            let net = netlist.net(name);
            return if is_port[0] {
                netlist.drive(line, net, &[], Function::Input)
            } else {
                netlist.declare_output(line, net)
            };
        }
    }
    // Names may hold `=` and brackets, so a spaced `=` is the surer sign.
    let (target, definition) =
        code.split_once(" = ").or_else(|| code.split_once('=')).ok_or_else(malformed)?;
    let (head, arguments) = call(definition).unwrap_or((definition.trim(), ""));
    let arguments = || arguments.split(',').map(str::trim).filter(|_| !arguments.is_empty());
    if !is_name(target.trim()) || !arguments().all(is_name) || head.contains('(') {
        return Err(malformed());
    }
    let output = netlist.net(target.trim());
    let mut inputs = netlist.nets(arguments())?;
    let is_constant =
        GATES.iter().any(|gate| gate.1 == Some(0) && gate.0.eq_ignore_ascii_case(head));
    if call(definition).is_none() && is_name(head) && !is_constant {
        let original = netlist.net(head);
        return netlist.drive(line, output, &[original], BUFFER);
    }
    let head = head.to_ascii_uppercase();
    if head == "MUX" && inputs.len() == 3 && is_high_first() {
        inputs.swap(1, 2);
    }
    let function = if let Some(digits) = head.strip_prefix("LUT") {
        table(digits.trim(), inputs.len())?
    } else if head == "DFFRSE" && arguments().skip(1).all(|net| net == "gnd") && !inputs.is_empty()
    {
        // ABC's `write_bench` spells a plain flip-flop so.
        inputs.truncate(1);
        Function::Latch(Initial::Zero, None)
    } else {
        gate(&head, inputs.len())?
    };
    netlist.drive(line, output, &inputs, function)
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && !word.contains(|c: char| c.is_whitespace() || c == ',')
}

/// The two parts of `head(arguments)`.
fn call(text: &str) -> Option<(&str, &str)> {
    let (head, arguments) = text.strip_suffix(')')?.split_once('(')?;
    Some((head.trim(), arguments.trim()))
}

fn gate(name: &str, count: usize) -> Result<Function> {
    match GATES.into_iter().find(|gate| gate.0 == name) {
        Some((_, arity, function)) if arity.map_or(count > 0, |arity| arity == count) => {
            Ok(function)
        }
        Some((_, arity, _)) => {
            let arity = arity.map_or("at least 1".into(), |arity| arity.to_string());
            Err(Error::input(format!("{name} takes {arity} input(s), not {count}")))
        }
        None => Err(unknown_name("gate", name, GATES.map(|gate| gate.0))),
    }
}

fn table(number: &str, inputs: usize) -> Result<Function> {
    let malformed = || {
        Error::input(format!(
            "expected `LUT 0x…` with a bit for each value of at most {MAX_LUT_INPUTS} inputs"
        ))
    };
    let digits = number
        .strip_prefix("0X")
        .filter(|digits| !digits.is_empty() && inputs <= MAX_LUT_INPUTS)
        .ok_or_else(malformed)?;
    let mut table = vec![false; 1 << inputs];
    for (place, digit) in digits.chars().rev().enumerate() {
        let digit = digit.to_digit(16).ok_or_else(malformed)?;
        for position in (0..4).filter(|bit| digit >> bit & 1 == 1).map(|bit| 4 * place + bit) {
            match table.get_mut(position) {
                Some(bit) => *bit = true,
                // ABC fills a whole digit even for one input.
                None if place == 0 => {}
                None => return Err(malformed()),
            }
        }
    }
    Ok(Function::Table(table.into()))
}
