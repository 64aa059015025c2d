//! Reading the Verilog of gates that we write, so that it can be proved without Yosys.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::tokens::{Kind, Token, Tokens};
use crate::circuit::{Asynchronous, Circuit, Control, Initial, Signal, Trigger};
use crate::error::quoted;
use crate::{Error, Result};

/// A wire or a register, and which of its bits if it is a vector.
type Bit<'a> = (&'a str, Option<i64>);

/// The circuit in `text`, with the inputs and outputs that `ports` spell, and a latch for each `always`
/// block. Any further input of the module can only be a clock.
pub(crate) fn read_back(text: &str, [inputs, outputs]: &[Vec<String>; 2]) -> Result<Circuit> {
    let mut reader = Reader {
        circuit: Circuit::new(""),
        signals: FxHashMap::default(),
        latches: FxHashMap::default(),
        declared: FxHashSet::default(),
    };
    for name in inputs {
        let signal = reader.circuit.add_input(name);
        reader.signals.insert(Cursor::new(name)?.bit()?, signal);
    }
    reader.add_latches(Cursor::new(text)?)?;
    reader.module(&mut Cursor::new(text)?)?;
    for (names, direction) in [(inputs, "input"), (outputs, "output")] {
        for name in names {
            let bit = Cursor::new(name)?.bit()?;
            if !reader.declared.contains(&(direction, bit)) {
                return Err(Error::input(format!("{} is no {direction}", quoted(name))));
            } else if direction == "output" {
                let signal = reader.signal(bit)?;
                reader.circuit.add_output(name, signal);
            }
        }
    }
    Ok(reader.circuit)
}

struct Cursor<'a> {
    tokens: Tokens<'a>,
    next: Token<'a>,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a str) -> Result<Self> {
        let mut tokens = Tokens::new(text);
        Ok(Self { next: tokens.next()?, tokens })
    }

    fn take(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.next, self.tokens.next()?))
    }

    fn accept(&mut self, text: &str) -> Result<bool> {
        if self.next.is(text) { self.take().map(|_| true) } else { Ok(false) }
    }

    /// Takes `words`, which spaces separate.
    fn expect(&mut self, words: &str) -> Result<()> {
        for word in words.split(' ') {
            if !self.accept(word)? {
                return Err(self.unexpected());
            }
        }
        Ok(())
    }

    fn unexpected(&self) -> Error {
        Error::at(self.next.line, format!("unexpected {}", quoted(self.next.text)))
    }

    fn name(&mut self) -> Result<&'a str> {
        if self.next.is_name() { Ok(self.take()?.text) } else { Err(self.unexpected()) }
    }

    fn index(&mut self) -> Result<i64> {
        let sign = if self.accept("-")? { -1 } else { 1 };
        let value: i64 = self.next.text.parse().map_err(|_| self.unexpected())?;
        self.take().map(|_| sign * value)
    }

    fn bit(&mut self) -> Result<Bit<'a>> {
        let name = self.name()?;
        if !self.accept("[")? {
            return Ok((name, None));
        }
        let index = self.index()?;
        self.expect("]").map(|()| (name, Some(index)))
    }

    /// The digits of a binary literal, from the left. `None` is x.
    fn digits(&mut self) -> Result<Vec<Option<bool>>> {
        let (_, digits) = self.next.text.split_once("'b").ok_or_else(|| self.unexpected())?;
        self.take()?;
        Ok(digits.chars().map(|digit| digit.to_digit(2).map(|digit| digit == 1)).collect())
    }
}

struct Reader<'a> {
    circuit: Circuit,
    signals: FxHashMap<Bit<'a>, Signal>,
    latches: FxHashMap<Bit<'a>, usize>,
    /// Each bit, with each keyword that declares it.
    declared: FxHashSet<(&'a str, Bit<'a>)>,
}

impl<'a> Reader<'a> {
    /// Logic reads the registers before their blocks come, so a first pass finds them.
    fn add_latches(&mut self, mut cursor: Cursor<'a>) -> Result<()> {
        let mut is_in_block = false;
        while cursor.next.kind != Kind::End {
            is_in_block |= cursor.accept("always")?;
            if !is_in_block || !cursor.next.is_name() {
                cursor.take()?;
                continue;
            }
            let bit = cursor.bit()?;
            if cursor.next.is("<") {
                self.latches.insert(bit, self.circuit.latches.len());
                let state = self.circuit.add_latch(bit.0, None);
                self.drive(bit, state)?;
                is_in_block = false;
            }
        }
        Ok(())
    }

    fn module(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        cursor.expect("module")?;
        while !cursor.accept(";")? && cursor.next.kind != Kind::End {
            cursor.take()?;
        }
        loop {
            let keyword = cursor.take()?;
            match keyword.text {
                "input" | "output" | "reg" | "wire" => self.declaration(keyword.text, cursor)?,
                "assign" => self.assignment(cursor)?,
                "always" => self.block(cursor)?,
                "initial" => {
                    cursor.expect("begin")?;
                    let (latch, value) = self.update(cursor)?;
                    self.circuit.latches[latch].initial = Some(value == Signal::TRUE).into();
                    cursor.expect("end")?;
                }
                "endmodule" => return Ok(()),
                other => {
                    return Err(Error::at(keyword.line, format!("unexpected {}", quoted(other))));
                }
            }
        }
    }

    fn declaration(&mut self, keyword: &'a str, cursor: &mut Cursor<'a>) -> Result<()> {
        cursor.accept("signed")?;
        let mut indices = vec![None];
        if cursor.accept("[")? {
            let left = cursor.index()?;
            cursor.expect(":")?;
            let right = cursor.index()?;
            cursor.expect("]")?;
            let step = (right - left).signum();
            indices = (0..=(right - left).abs()).map(|at| Some(left + step * at)).collect();
        }
        let name = cursor.name()?;
        // A vector of one bit may go without its index.
        if indices.len() == 1 {
            self.declared.insert((keyword, (name, None)));
            indices[0] = indices[0].filter(|_| !self.latches.contains_key(&(name, None)));
        }
        self.declared.extend(indices.iter().map(|&index| (keyword, (name, index))));
        let digits = if cursor.accept("=")? { cursor.digits()? } else { Vec::new() };
        for (index, digit) in indices.into_iter().zip(digits) {
            let latch = self.latch((name, index))?;
            self.circuit.latches[latch].initial = Initial::from(digit);
        }
        cursor.expect(";")
    }

    fn assignment(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let target = cursor.bit()?;
        cursor.expect("=")?;
        let mut value = self.operand(cursor)?;
        if !cursor.next.is(";") {
            let operator = cursor.take()?;
            let second = self.operand(cursor)?;
            value = match operator.text {
                "&" => self.circuit.and(value, second),
                "|" => self.circuit.or(value, second),
                "^" => self.circuit.xor(value, second),
                "?" => {
                    cursor.expect(":")?;
                    let low = self.operand(cursor)?;
                    self.circuit.mux(value, second, low)
                }
                _ => return Err(cursor.unexpected()),
            };
        }
        self.drive(target, value)?;
        cursor.expect(";")
    }

    /// `always @(edges) begin if (reset) q <= value; else if (enable) q <= next; end`
    fn block(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        cursor.expect("@")?;
        let mut edges = Vec::new();
        if !cursor.accept("*")? {
            cursor.expect("(")?;
            while edges.is_empty() || cursor.accept("or")? {
                let is_falling = cursor.accept("negedge")?;
                if !is_falling {
                    cursor.expect("posedge")?;
                }
                edges.push((self.signals.get(&cursor.bit()?).copied(), is_falling));
            }
            cursor.expect(")")?;
        }
        cursor.expect("begin")?;
        let mut control = Control {
            trigger: Trigger::Asynchronous,
            name: None,
            signal: None,
            asynchronous: None,
        };
        let mut forces = Vec::new();
        let (latch, mut next) = loop {
            if !cursor.accept("if")? {
                break self.update(cursor)?;
            }
            cursor.expect("(")?;
            let is_low = cursor.accept("!")?;
            // The enable of a latch may be an input that the circuit only names.
            let condition = self.operand(cursor);
            cursor.expect(")")?;
            let update = self.update(cursor)?;
            if !cursor.accept("else")? {
                control.trigger = if is_low { Trigger::Low } else { Trigger::High };
                control.signal = condition.ok();
                break update;
            }
            forces.push((condition?.inverted_if(is_low), update.1));
        };
        cursor.expect("end")?;
        if let [(clock, is_falling), controls @ ..] = &edges[..] {
            control.trigger = if *is_falling { Trigger::Falling } else { Trigger::Rising };
            control.signal = *clock;
            let controls = controls.iter().map(|&(pin, is_low)| Some(pin?.inverted_if(is_low)));
            let conditions = || forces.iter().map(|force| Some(force.0));
            if !controls.eq(conditions()) && conditions().all(|pin| pin != Some(Signal::TRUE)) {
                return Err(Error::at(cursor.next.line, "a set or reset has no edge"));
            }
        }
        let mut is_forced = Signal::FALSE;
        for &(condition, value) in forces.iter().rev() {
            next = self.circuit.mux(condition, value, next);
            is_forced = self.circuit.or(is_forced, condition);
        }
        control.asynchronous = Asynchronous::new(is_forced, next);
        let latch = &mut self.circuit.latches[latch];
        (latch.next.signal, latch.control) = (next, Some(control));
        Ok(())
    }

    /// `q <= value;`
    fn update(&self, cursor: &mut Cursor<'a>) -> Result<(usize, Signal)> {
        let latch = self.latch(cursor.bit()?)?;
        cursor.expect("< =")?;
        let value = self.operand(cursor)?;
        cursor.expect(";").map(|()| (latch, value))
    }

    fn operand(&self, cursor: &mut Cursor<'a>) -> Result<Signal> {
        let is_inverted = cursor.accept("~")?;
        let signal = match cursor.next.kind {
            Kind::Number => match cursor.digits()?[..] {
                [Some(value)] => Signal::constant(value),
                _ => return Err(cursor.unexpected()),
            },
            _ => self.signal(cursor.bit()?)?,
        };
        Ok(signal.inverted_if(is_inverted))
    }

    fn signal(&self, bit: Bit) -> Result<Signal> {
        self.signals.get(&bit).copied().ok_or_else(|| fault(bit, "has no driver"))
    }

    fn latch(&self, bit: Bit<'a>) -> Result<usize> {
        let latch = self.latches.get(&bit).filter(|_| self.declared.contains(&("reg", bit)));
        latch.copied().ok_or_else(|| fault(bit, "is no register"))
    }

    fn drive(&mut self, bit: Bit<'a>, signal: Signal) -> Result<()> {
        self.signals.insert(bit, signal).map_or(Ok(()), |_| Err(fault(bit, "is driven twice")))
    }
}

fn fault((name, _): Bit, cause: &str) -> Error {
    Error::input(format!("{} {cause}", quoted(name)))
}
