//! Functions given on the command line: as a formula or as a truth table.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::bounds::check_inputs;
use crate::circuit::{Circuit, Signal};
use crate::error::quoted;
use crate::{Error, Result};

const MAX_TRUTH_INPUTS: u32 = 24;

/// One output `f` from its values, such as `10001111`. The inputs are `x1`…`xn`, and `x1` is the
/// most significant bit of the position. Spaces and `_` may separate the bits.
///
/// # Errors
/// Unless there are 2^n bits, with n at most 24.
pub fn parse_truth_table(bits: &str) -> Result<Circuit> {
    let digits =
        bits.chars().enumerate().filter(|&(_, digit)| !digit.is_whitespace() && digit != '_');
    let bit = |(position, digit): (usize, char)| match digit {
        '0' | '1' => Ok(digit == '1'),
        _ => Err(Error::input(format!(
            "position {} of the truth table is {}, not 0 or 1",
            position + 1,
            quoted(&digit.to_string())
        ))),
    };
    let table = digits.map(bit).collect::<Result<Vec<_>>>()?;
    if !table.len().is_power_of_two() || table.len().ilog2() > MAX_TRUTH_INPUTS {
        let cause = format!(
            "a truth table has 2^n bits, with n at most {MAX_TRUTH_INPUTS}, and this one has {}",
            table.len()
        );
        return Err(Error::input(cause));
    }
    let mut circuit = Circuit::new("f");
    let mut inputs: Vec<_> =
        (1..=table.len().ilog2()).map(|number| circuit.add_input(format!("x{number}"))).collect();
    inputs.reverse();
    let output = circuit.lookup(&inputs, &table);
    circuit.add_output("f", output);
    Ok(circuit)
}

/// One output `f` from a formula such as `x1 | !x2 & !x3`. Inputs are declared as they first appear.
///
/// From tightest to loosest, the operators are NOT (`!`, `~`, `¬`, or `'` after its operand), AND
/// (`&`, `*`, `·`, `∧`), XOR (`^`, `⊕`) and OR (`|`, `+`, `∨`). `0` and `1` are the constants.
///
/// # Errors
/// If the formula is malformed; the message gives the column.
pub fn parse_expression(text: &str) -> Result<Circuit> {
    let mut parser = Parser {
        circuit: Circuit::new("f"),
        inputs: FxHashMap::default(),
        group: Group::default(),
        outer: Vec::new(),
        has_operand: false,
    };
    let mut rest = text.trim_start();
    let located = |rest: &str, error: Error| {
        let column = text[..text.len() - rest.len()].chars().count() + 1;
        Error::input(format!("column {column} of the expression: {error}"))
    };
    while let Some(first) = rest.chars().next() {
        let is_name_part = |c: char| c.is_alphanumeric() || "_.$[]".contains(c);
        let length = match first {
            '&' | '|' if rest[1..].starts_with(first) => 2,
            _ if is_name_part(first) => rest.find(|c| !is_name_part(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        parser
            .take_token(&rest[..length], is_name_part(first))
            .map_err(|error| located(rest, error))?;
        rest = rest[length..].trim_start();
    }
    if !parser.has_operand || !parser.outer.is_empty() {
        let missing = if parser.has_operand { "`)`" } else { "a name" };
        return Err(located(rest, Error::input(format!("expected {missing}, found the end"))));
    }
    let output = parser.group.close(&mut parser.circuit, OR);
    parser.circuit.add_output("f", output);
    Ok(parser.circuit)
}

const AND: usize = 0;
const XOR: usize = 1;
const OR: usize = 2;

/// The state inside one pair of brackets. A stack of these takes the place of recursion.
#[derive(Default)]
struct Group {
    /// The operands so far of each binary operator, the tightest first.
    operands: [Vec<Signal>; 3],
    inverts_next: bool,
}

impl Group {
    /// Applies the operators up to `loosest`, and returns the result.
    fn close(&mut self, circuit: &mut Circuit, loosest: usize) -> Signal {
        let mut result = circuit.and_all(&take(&mut self.operands[AND]));
        for operator in XOR..=loosest {
            let mut operands = take(&mut self.operands[operator]);
            operands.push(result);
            result = if operator == XOR {
                circuit.xor_all(&operands)
            } else {
                circuit.or_all(&operands)
            };
        }
        result
    }
}

struct Parser<'a> {
    circuit: Circuit,
    inputs: FxHashMap<&'a str, Signal>,
    group: Group,
    outer: Vec<Group>,
    has_operand: bool,
}

impl<'a> Parser<'a> {
    fn take_token(&mut self, token: &'a str, is_name: bool) -> Result<()> {
        match (token, self.has_operand) {
            ("!" | "~" | "¬", false) => self.group.inverts_next ^= true,
            ("(", false) => self.outer.push(take(&mut self.group)),
            ("0" | "1", false) => self.operand(Signal::constant(token == "1")),
            (_, false) if is_name => {
                let input =
                    *self.inputs.entry(token).or_insert_with(|| self.circuit.add_input(token));
                check_inputs(self.inputs.len())?;
                self.operand(input);
            }
            (_, false) => {
                return Err(Error::input(format!("expected a name, found {}", quoted(token))));
            }
            ("'", _) => self.group.operands[AND]
                .iter_mut()
                .next_back()
                .into_iter()
                .for_each(|last| *last = !*last),
            ("&" | "&&" | "*" | "·" | "∧", _) => self.has_operand = false,
            ("^" | "⊕", _) => self.operator(XOR),
            ("|" | "||" | "+" | "∨", _) => self.operator(OR),
            (")", _) => {
                let value = self.group.close(&mut self.circuit, OR);
                self.group =
                    self.outer.pop().ok_or_else(|| Error::input("this `)` closes nothing"))?;
                self.operand(value);
            }
            _ => {
                return Err(Error::input(format!(
                    "expected an operator such as `&`, `|` or `^`, found {}",
                    quoted(token)
                )));
            }
        }
        Ok(())
    }

    fn operand(&mut self, value: Signal) {
        self.group.operands[AND].push(value.inverted_if(take(&mut self.group.inverts_next)));
        self.has_operand = true;
    }

    fn operator(&mut self, operator: usize) {
        let value = self.group.close(&mut self.circuit, operator - 1);
        self.group.operands[operator].push(value);
        self.has_operand = false;
    }
}
