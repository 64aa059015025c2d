//! Liberty's Boolean expressions. From the tightest, the operators are NOT (`!`, or `'` after its
//! operand), XOR (`^`), AND (`&`, `*`, or nothing) and OR (`|`, `+`).

use crate::circuit::{Circuit, Signal};
use crate::error::quoted;

const MAX_DEPTH: usize = 200;

/// Why an expression cannot be read.
type Fault = String;

struct Parser<'a> {
    rest: &'a str,
    circuit: &'a mut Circuit,
    names: &'a dyn Fn(&str) -> Option<Signal>,
}

pub(super) fn parse(
    text: &str,
    circuit: &mut Circuit,
    names: &dyn Fn(&str) -> Option<Signal>,
) -> Result<Signal, Fault> {
    let mut parser = Parser { rest: text, circuit, names };
    let signal = parser.sum(0)?;
    parser.peek().is_none().then_some(signal).ok_or_else(|| parser.unexpected())
}

/// The names in an expression or a list, whether it is well formed or not.
pub(super) fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_name(c)).filter(|name| !name.is_empty())
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_[].$<>".contains(c)
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
        self.rest.chars().next()
    }

    fn accept(&mut self, marks: &str) -> bool {
        let is_next = self.peek().is_some_and(|next| marks.contains(next));
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn unexpected(&self) -> Fault {
        format!(
            "is malformed at {}",
            if self.rest.is_empty() { "its end".into() } else { quoted(self.rest) }
        )
    }

    fn sum(&mut self, depth: usize) -> Result<Signal, Fault> {
        let mut terms = vec![self.product(depth)?];
        while self.accept("|+") {
            self.accept("|");
            terms.push(self.product(depth)?);
        }
        Ok(self.circuit.or_all(&terms))
    }

    fn product(&mut self, depth: usize) -> Result<Signal, Fault> {
        let mut factors = vec![self.parity(depth)?];
        while self.accept("&*")
            || self.peek().is_some_and(|next| is_in_name(next) || "(!~".contains(next))
        {
            self.accept("&");
            factors.push(self.parity(depth)?);
        }
        Ok(self.circuit.and_all(&factors))
    }

    fn parity(&mut self, depth: usize) -> Result<Signal, Fault> {
        let mut terms = vec![self.operand(depth)?];
        while self.accept("^") {
            terms.push(self.operand(depth)?);
        }
        Ok(self.circuit.xor_all(&terms))
    }

    fn operand(&mut self, depth: usize) -> Result<Signal, Fault> {
        let mut is_inverted = false;
        while self.accept("!~") {
            is_inverted = !is_inverted;
        }
        let signal = if depth < MAX_DEPTH && self.accept("(") {
            let inner = self.sum(depth + 1)?;
            self.accept(")").then_some(inner).ok_or_else(|| self.unexpected())?
        } else {
            let (name, rest) =
                self.rest.split_at(self.rest.find(|c| !is_in_name(c)).unwrap_or(self.rest.len()));
            self.rest = rest;
            match name {
                "" => return Err(self.unexpected()),
                "0" | "1" => Signal::constant(name == "1"),
                _ => (self.names)(name)
                    .ok_or_else(|| format!("names {}, which is no input or state", quoted(name)))?,
            }
        };
        while self.accept("'") {
            is_inverted = !is_inverted;
        }
        Ok(signal.inverted_if(is_inverted))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(text: &str) -> Result<u8, Fault> {
        let mut circuit = Circuit::new("");
        let inputs = ["A", "B", "C"].map(|name| (name, circuit.add_input(name)));
        let names = |name: &str| inputs.iter().find(|input| input.0 == name).map(|input| input.1);
        let output = parse(text, &mut circuit, &names)?;
        circuit.add_output("Y", output);
        Ok((0..8)
            .map(|row| u8::from(circuit.evaluate(&[1, 2, 4].map(|bit| row & bit != 0))[0]) << row)
            .sum())
    }

    #[test]
    fn operators_bind_as_the_standard_says() {
        let [a, b, c] = [0xAA, 0xCC, 0xF0];
        assert_eq!(table("A B + C"), Ok(a & b | c));
        assert_eq!(table("A & B ^ C"), Ok(a & (b ^ c)));
        assert_eq!(table("!A*(B|C)'"), Ok(!a & !(b | c)));
        assert_eq!(table("A'B(!C)+0"), Ok(!a & b & !c));
        for bad in ["", "A +", "(A", "A)", "D", &"(".repeat(100_000)] {
            assert!(table(bad).is_err());
        }
    }
}
