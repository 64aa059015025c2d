//! DIMACS CNF, with the names of feature models and the weights of model counters.

mod weights;

use std::collections::BTreeMap;

use weights::Weights;

use crate::circuit::{Circuit, Signal, Subject};
use crate::error::quoted;
use crate::format::bounds::{check_gates, check_inputs};
use crate::format::naming::Names;
use crate::format::source::Source;
use crate::format::text::{number, numbered_lines};
use crate::{Error, Result};

struct Header {
    line: usize,
    variables: usize,
    clauses: usize,
}

#[derive(Default)]
struct Clause {
    literals: Vec<i32>,
    /// It holds if an odd number of its literals do.
    is_parity: bool,
    line: usize,
}

#[derive(Default)]
struct Formula<'a> {
    header: Option<Header>,
    clauses: Vec<Clause>,
    /// A clause that has no closing 0 yet.
    open: Option<Clause>,
    /// The highest variable that is used, and the line where.
    highest: (usize, usize),
    /// By variable, with their lines.
    names: BTreeMap<usize, (&'a str, usize)>,
    weights: Weights,
}

pub(super) fn read(text: &str, source: &Source) -> Result<Circuit> {
    let mut formula = Formula::default();
    let mut lines = numbered_lines(text).map(|(line, text)| (line, text.trim()));
    for (line, text) in lines.by_ref().take_while(|(_, text)| !text.starts_with('%')) {
        formula.take_line(line, text, source).map_err(|error| error.on_line(line))?;
    }
    let mut has_warned = false;
    for (line, text) in lines.filter(|(_, text)| !matches!(*text, "" | "0")) {
        if text.starts_with(['c', 'C']) {
            formula.take_line(line, text, source).map_err(|error| error.on_line(line))?;
        } else if !std::mem::replace(&mut has_warned, true) {
            source.warn(Error::at(line, "what follows the closing `%` is left out"));
        }
    }
    let variables = formula.check_counts(source)?;
    formula.circuit(variables, source)
}

impl<'a> Formula<'a> {
    fn take_line(&mut self, line: usize, text: &'a str, source: &Source) -> Result<()> {
        let words: Vec<_> = text.split_whitespace().collect();
        let keywords: Vec<_> = words.iter().take(4).map(|word| word.to_ascii_lowercase()).collect();
        match keywords.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [] => Ok(()),
            ["c", "p", "weight", ..] => self.take_weight(line, &words[3..], false),
            ["cp", "weight", ..] => self.take_weight(line, &words[2..], false),
            ["c", "w" | "weight", literal, _] if literal.parse::<i32>().is_ok() => {
                self.take_weight(line, &words[2..], false)
            }
            ["w", ..] => self.take_weight(line, &words[1..], words.len() == 3),
            ["c", "weights", first, ..]
                if first.starts_with(|c: char| c.is_ascii_digit() || ".-+".contains(c)) =>
            {
                self.weights.take_list(line, &words[2..])
            }
            ["c", "must", "multiply", "by"] => self.weights.take_factor(&words[4..]),
            ["c", "p", "show", ..] | ["c", "ind", ..] | ["vp", ..] => {
                source.warn(Error::at(
                    line,
                    "this projection is not applied: models are counted over all variables",
                ));
                Ok(())
            }
            ["c", "p", kind, ..] if kind != "cnf" => {
                source.warn(Error::at(
                    line,
                    format!(
                        "the directive {} is not applied, and may change the count",
                        quoted(&format!("c p {kind}"))
                    ),
                ));
                Ok(())
            }
            ["c", ..] => {
                self.take_name(line, text[1..].trim_start(), source);
                Ok(())
            }
            _ if text.starts_with(['c', 'C', '#']) => Ok(()),
            ["p" | "P", ..] => self.take_header(line, &words[1..]),
            ["a" | "e", ..] => Err(Error::input("quantifiers (QDIMACS) are not supported")),
            _ => {
                // A comment may follow a clause.
                let comment = text
                    .match_indices(['c', 'C'])
                    .map(|found| found.0)
                    .find(|&at| text[..at].ends_with(char::is_whitespace));
                let (literals, comment) = text.split_at(comment.unwrap_or(text.len()));
                self.take_literals(line, literals)?;
                if comment
                    .split_whitespace()
                    .nth(1)
                    .is_some_and(|word| word.parse::<usize>().is_ok())
                {
                    Ok(())
                } else {
                    self.take_line(line, comment, source)
                }
            }
        }
    }

    fn take_header(&mut self, line: usize, words: &[&str]) -> Result<()> {
        if let Some(first) = &self.header {
            return Err(Error::input(format!(
                "a second header; the first is on line {}",
                first.line
            )));
        }
        let mut words = words.iter().copied();
        let kind = words.next().unwrap_or_default();
        if !kind.eq_ignore_ascii_case("cnf") {
            return Err(Error::input(format!(
                "only `p cnf` is supported, and this is {}",
                quoted(kind)
            )));
        }
        let variables = number(&mut words, "the number of variables")?;
        self.header =
            Some(Header { line, variables, clauses: number(words, "the number of clauses")? });
        check_inputs(variables)
    }

    fn take_name(&mut self, line: usize, comment: &'a str, source: &Source) {
        let Some((variable, name)) = comment.split_once(char::is_whitespace) else { return };
        // Kconfig tools mark their own variables with `$`.
        let (Ok(variable @ 1..), name) =
            (variable.trim_end_matches('$').parse::<usize>(), name.trim())
        else {
            return;
        };
        let first_word = name.split([' ', ',']).next().unwrap_or_default();
        if matches!(first_word, "variables" | "vars" | "clauses") {
            return;
        }
        let (known, first) = *self.names.entry(variable).or_insert((name, line));
        if known != name {
            source.warn(Error::at(
                line,
                format!("variable {variable} keeps its name {} from line {first}", quoted(known)),
            ));
        }
    }

    fn take_weight(&mut self, line: usize, words: &[&str], is_cachet: bool) -> Result<()> {
        let literal = self.literal(line, words.first().copied().unwrap_or_default())?;
        self.weights.take(line, literal, &words[1..], is_cachet)
    }

    fn take_literals(&mut self, line: usize, text: &str) -> Result<()> {
        let parity = text.strip_prefix('x').filter(|_| self.open.is_none());
        if parity.is_some() {
            self.open = Some(Clause { is_parity: true, line, ..Clause::default() });
        }
        for word in parity.unwrap_or(text).split_whitespace() {
            let literal = self.literal(line, word)?;
            let clause = self.open.get_or_insert(Clause { line, ..Clause::default() });
            if literal == 0 {
                self.clauses.extend(self.open.take());
            } else {
                clause.literals.push(literal);
            }
        }
        check_gates(self.clauses.len())
    }

    fn literal(&mut self, line: usize, word: &str) -> Result<i32> {
        let literal: i32 = number([word].into_iter(), "a literal")?;
        let variable = literal.unsigned_abs() as usize;
        if variable > self.highest.0 {
            self.highest = (variable, line);
        }
        check_inputs(variable).map(|()| literal)
    }

    /// Compares the header with what came, and returns the number of variables.
    fn check_counts(&mut self, source: &Source) -> Result<usize> {
        let declared = self.header.as_ref().map(|header| header.clauses);
        if let Some(last) = self.open.take() {
            if declared.is_some_and(|declared| declared > self.clauses.len() + 1) {
                return Err(Error::at(
                    last.line,
                    "the file ends inside a clause, with more declared: it is cut short",
                ));
            }
            source.warn(Error::at(last.line, "the last clause has no closing 0"));
            self.clauses.push(last);
        }
        let (highest, used_on) = self.highest;
        let Some(Header { line, variables, clauses }) = self.header else {
            let first = self
                .clauses
                .first()
                .ok_or_else(|| Error::input("the file has no `p cnf` header and no clauses"))?;
            source.warn(Error::at(
                first.line,
                format!("no `p cnf` header; taking {highest} variables"),
            ));
            return Ok(highest);
        };
        if clauses != self.clauses.len() {
            source.warn(Error::at(
                line,
                format!(
                    "the header declares {clauses} clauses, and the file has {}",
                    self.clauses.len()
                ),
            ));
            if let Some(last) = self.clauses.last().filter(|last| last.literals.is_empty()) {
                source.warn(Error::at(
                    last.line,
                    "this lone 0 is read as the empty clause, which no assignment satisfies",
                ));
            }
        }
        if highest > variables {
            source.warn(Error::at(
                used_on,
                format!(
                    "the header declares {variables} variables; taking {highest}, as used here"
                ),
            ));
        }
        Ok(highest.max(variables))
    }

    fn circuit(&self, variables: usize, source: &Source) -> Result<Circuit> {
        let mut circuit = Circuit::new(source.stem());
        let mut names = Names::default();
        let mut given = BTreeMap::new();
        for (&variable, &(wanted, line)) in self.names.range(..=variables) {
            let name = names.fresh(wanted);
            if name != wanted {
                source.warn(Error::at(
                    line,
                    format!(
                        "{} names two variables; {variable} becomes {}",
                        quoted(wanted),
                        quoted(&name)
                    ),
                ));
            }
            given.insert(variable, name);
        }
        let mut inputs = vec![Signal::FALSE];
        for variable in 1..=variables {
            let name =
                given.remove(&variable).unwrap_or_else(|| names.fresh(&format!("x{variable}")));
            inputs.push(circuit.add_input(name));
        }
        let mut terms = Vec::new();
        for clause in &self.clauses {
            let signal =
                |&literal: &i32| inputs[literal.unsigned_abs() as usize].inverted_if(literal < 0);
            let literals: Vec<_> = clause.literals.iter().map(signal).collect();
            check_gates(circuit.gates.len() + terms.len() + literals.len())
                .map_err(|error| error.on_line(clause.line))?;
            terms.push(if clause.is_parity {
                circuit.xor_all(&literals)
            } else {
                circuit.or_all(&literals)
            });
        }
        let all = circuit.and_all(&terms);
        circuit.add_output(names.fresh("f"), all);
        circuit.subject =
            Subject::Formula { total_weight: self.weights.apply(&mut circuit, source)? };
        Ok(circuit)
    }
}
