//! Espresso's two-level format. Don't-cares become 0.

use rustc_hash::FxHashSet;

use super::bounds::{check_gates, check_inputs, check_outputs};
use super::naming::{Names, numbered};
use super::source::Source;
use super::text::{number, numbered_lines, uncommented};
use crate::circuit::{Circuit, Signal};
use crate::error::quoted;
use crate::{Error, Result};

/// The inputs or the outputs.
#[derive(Default)]
struct Side<'a> {
    count: Option<usize>,
    names: Vec<&'a str>,
    names_line: usize,
}

#[derive(Default)]
struct Pla<'a> {
    sides: [Side<'a>; 2],
    /// Whether rows list where an output is 0, and nothing lists where it is 1.
    lists_zeros_only: bool,
    /// Whether `-` marks a don't-care of an output, rather than nothing.
    ignores_dashes: bool,
    /// Whether rows combine by XOR.
    is_esop: bool,
    promised_rows: Option<usize>,
    marks: Vec<u8>,
    /// The line on which an unfinished row began.
    open_row: Option<usize>,
}

pub(super) fn read(text: &str, source: &Source) -> Result<Circuit> {
    let mut pla = Pla::default();
    let mut has_end = false;
    let mut last_line = 1;
    let mut continued = None;
    for (line, code) in numbered_lines(text)
        .map(|(line, text)| (line, uncommented(text)))
        .filter(|line| !line.1.is_empty())
    {
        last_line = line;
        let mut words = code.trim_end_matches('\\').split_whitespace();
        let is_unfinished = |&side: &usize| {
            pla.sides[side].count.is_some_and(|count| pla.sides[side].names.len() < count)
        };
        let step = if code.starts_with('.') {
            let directive = words.next().unwrap_or_default().to_ascii_lowercase();
            has_end = matches!(&*directive, ".e" | ".end");
            continued = [".ilb", ".ob"].iter().position(|&names| names == directive);
            pla.directive(line, &directive, words, source)
        } else if pla.sides.iter().all(|side| side.count.is_none())
            && !is_row(code)
            && continued.is_none()
        {
            // Espresso too passes over a title.
            Ok(())
        } else if let Some(side) = continued.filter(is_unfinished).filter(|_| !is_row(code)) {
            pla.sides[side].names.extend(words);
            Ok(())
        } else {
            continued = None;
            pla.row(line, code.trim_end_matches('\\'))
        };
        step.map_err(|error| error.on_line(line))?;
        if has_end {
            break;
        }
    }
    if let Some(line) = pla.open_row {
        return Err(Error::at(line, "malformed row: it is cut short"));
    }
    let [inputs, outputs] = pla.counts()?;
    let rows = pla.marks.len() / (inputs + outputs).max(1);
    if let Some(promised) = pla.promised_rows.filter(|&promised| promised != rows) {
        let mismatch = format!("`.p` promises {promised} rows, and the file has {rows}");
        if rows < promised && !has_end {
            return Err(Error::at(last_line, format!("the file is cut short: {mismatch}")));
        }
        source.warn(Error::at(last_line, mismatch));
    } else if rows == 0 && !has_end && pla.promised_rows.is_none() {
        return Err(Error::at(last_line, "the file is cut short: it has no rows and no `.e`"));
    }
    pla.into_circuit(source)
}

fn is_row(code: &str) -> bool {
    code.bytes().all(|byte| b"01-~| \t".contains(&byte))
}

/// Whether some input values lie in a row of each list. Lists too long to compare are taken to.
fn overlap(first: &[&[u8]], second: &[&[u8]]) -> bool {
    let meet =
        |a: &[u8], b: &[u8]| a.iter().zip(b).all(|(&a, &b)| a == b || a == b'-' || b == b'-');
    first.len() * second.len() > 1_000_000
        || first.iter().any(|a| second.iter().any(|b| meet(a, b)))
}

impl<'a> Pla<'a> {
    fn directive(
        &mut self,
        line: usize,
        directive: &str,
        mut words: impl Iterator<Item = &'a str>,
        source: &Source,
    ) -> Result<()> {
        let side = &mut self.sides[usize::from(directive.starts_with(".o"))];
        match directive {
            ".i" | ".o" if side.count.is_some() => {
                return Err(Error::input(format!("`{directive}` comes twice")));
            }
            ".i" => check_inputs(*side.count.insert(number(words, "the number of inputs")?))?,
            ".o" => check_outputs(*side.count.insert(number(words, "the number of outputs")?))?,
            ".ilb" | ".ob" => {
                side.names.extend(words);
                side.names_line = line;
            }
            ".p" => self.promised_rows = Some(number(words, "the number of rows")?),
            ".type" => match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
                "esop" => (self.is_esop, self.ignores_dashes) = (true, true),
                kind @ ("f" | "fd" | "fr" | "fdr" | "r" | "dr") => {
                    (self.lists_zeros_only, self.ignores_dashes) =
                        (!kind.contains('f'), !kind.contains('d'));
                    if kind.starts_with('f') && kind.ends_with('r') {
                        source.warn(Error::at(
                            line,
                            "what no row sets to 1 is taken as 0, don't-cares included",
                        ));
                    }
                }
                kind => {
                    return Err(Error::input(format!(
                        "`.type` is f, fd, fr, fdr, r, dr or esop, not {}",
                        quoted(kind)
                    )));
                }
            },
            ".phase" | ".pair" => source.warn(Error::at(
                line,
                format!("`{directive}` only steers Espresso, and is ignored"),
            )),
            ".e" | ".end" | ".model" | ".name" => {}
            ".mv" | ".kiss" | ".symbolic" | ".symbolic-output" | ".label" => {
                return Err(Error::input(format!(
                    "multiple-valued variables (`{directive}`) are not read; encode them in binary"
                )));
            }
            _ => return Err(Error::input(format!("unknown directive {}", quoted(directive)))),
        }
        Ok(())
    }

    fn counts(&self) -> Result<[usize; 2]> {
        match self.sides {
            [Side { count: Some(inputs), .. }, Side { count: Some(outputs @ 1..), .. }] => {
                Ok([inputs, outputs])
            }
            _ => Err(Error::input("`.i` and `.o` must come first, with at least one output")),
        }
    }

    /// A row may span lines, but ends with one: otherwise a missing mark would shift all that follow.
    fn row(&mut self, line: usize, code: &str) -> Result<()> {
        let [inputs, outputs] = self.counts()?;
        let began = self.open_row.unwrap_or(line);
        let held = self.marks.len() % (inputs + outputs);
        let malformed = |line, cause: String| Error::at(line, format!("malformed row: {cause}"));
        for (column, mark) in
            (held..).zip(code.chars().filter(|&mark| !mark.is_whitespace() && mark != '|'))
        {
            self.marks.push(match (mark, column >= inputs) {
                _ if column >= inputs + outputs => {
                    return Err(malformed(
                        began,
                        format!("expected {inputs} input and {outputs} output marks"),
                    ));
                }
                ('0', _) => b'0',
                ('1', _) | ('4', true) => b'1',
                ('-' | '2' | 'x' | 'X', _) => b'-',
                ('~' | '3', true) => b'~',
                _ => {
                    return Err(malformed(
                        line,
                        format!("{} is no mark for this column", quoted(&mark.to_string())),
                    ));
                }
            });
        }
        self.open_row = (!self.marks.len().is_multiple_of(inputs + outputs)).then_some(began);
        Ok(())
    }

    fn into_circuit(self, source: &Source) -> Result<Circuit> {
        let [input_names, output_names] = [
            self.sides[0].all_names("x", ".ilb", source)?,
            self.sides[1].all_names("z", ".ob", source)?,
        ];
        let mut circuit = Circuit::new(source.stem());
        let inputs: Vec<_> = input_names.into_iter().map(|name| circuit.add_input(name)).collect();
        let rows = || self.marks.chunks(inputs.len() + output_names.len());
        let cubes =
            rows().map(|row| check_gates(circuit.gates.len()).map(|()| circuit.cube(&inputs, row)));
        let cubes = cubes.collect::<Result<Vec<_>>>()?;
        let mut has_dont_cares = false;
        let mut overlapping = None;
        for (column, name) in (inputs.len()..).zip(&output_names) {
            let marked = |mark: u8| -> (Vec<&[u8]>, Vec<Signal>) {
                let is_read = |(row, _): &(&[u8], _)| {
                    row[column] == mark && !(mark == b'-' && self.ignores_dashes)
                };
                rows()
                    .zip(&cubes)
                    .filter(is_read)
                    .map(|(row, &cube)| (&row[..inputs.len()], cube))
                    .unzip()
            };
            let ((rows, terms), (open_rows, open_terms)) =
                (marked(if self.lists_zeros_only { b'0' } else { b'1' }), marked(b'-'));
            has_dont_cares |= !open_rows.is_empty();
            check_gates(circuit.gates.len() + terms.len() + open_terms.len())?;
            let mut signal = if self.is_esop {
                circuit.xor_all(&terms)
            } else {
                circuit.or_all(&terms).inverted_if(self.lists_zeros_only)
            };
            // For Espresso, what is both in the on-set and a don't-care is a don't-care.
            if self.lists_zeros_only || overlap(&rows, &open_rows) {
                let open = circuit.or_all(&open_terms);
                signal = circuit.and(signal, !open);
                overlapping = overlapping.or((!self.lists_zeros_only).then_some(name));
            }
            circuit.add_output(name, signal);
        }
        if has_dont_cares {
            let remark = overlapping.map(|name| format!(", also where a row for 1 overlaps them, as in output {}: Espresso leaves that open, and ABC takes it as 1", quoted(name)));
            source.warn(Error::input(format!(
                "don't-cares of outputs (`-`) are taken as 0{}",
                remark.unwrap_or_default()
            )));
        }
        Ok(circuit)
    }
}

impl Side<'_> {
    fn all_names(&self, prefix: &str, directive: &str, source: &Source) -> Result<Vec<String>> {
        let count = self.count.unwrap_or(0);
        let mut seen = FxHashSet::default();
        let mismatch = format!("`{directive}` has {} names for {count} columns", self.names.len());
        if self.names.len() > count {
            return Err(Error::at(self.names_line, mismatch));
        } else if let Some(name) = self.names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::at(
                self.names_line,
                format!("`{directive}` names {} twice", quoted(name)),
            ));
        } else if (1..count).contains(&self.names.len()) {
            source.warn(Error::at(
                self.names_line,
                format!("{mismatch}; they go to the first, and the others are numbered"),
            ));
        }
        let mut spare = Names::avoiding(self.names.iter().copied());
        let name = |index| {
            self.names.get(index).map_or_else(
                || spare.fresh(&numbered(prefix, index, count)),
                |name: &&str| name.to_string(),
            )
        };
        Ok((0..count).map(name).collect())
    }
}
