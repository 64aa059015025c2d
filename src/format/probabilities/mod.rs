//! Files of input probabilities, typed, saved from a spreadsheet in any locale, or written by a tool.

mod columns;
mod heading;
mod rows;
mod value;

use std::io::Read;
use std::path::Path;

use columns::Columns;
use heading::{Heading, Role};
use rows::Row;
use rustc_hash::{FxHashMap, FxHashSet};
pub use value::parse_probability;

use super::source::Source;
use super::text::numbered_lines;
use crate::chance::Probabilities;
use crate::error::quoted;
use crate::{Circuit, Error, Result};

/// How to read a file of probabilities.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProbabilityOptions {
    /// The column with p(x = 1), by its heading or its number from 1; otherwise the headings decide.
    pub column: Option<String>,
    /// Whether toggle rates are read too.
    pub with_toggles: bool,
}

/// [`read_probabilities_with`] the default options.
///
/// # Errors
/// As that.
pub fn read_probabilities(
    stream: impl Read,
    path: impl AsRef<Path>,
    circuit: &Circuit,
) -> Result<Probabilities> {
    read_probabilities_with(stream, path, circuit, &ProbabilityOptions::default())
}

/// Reads rows of a name and a probability, after any title and header rows. Inputs that are not
/// listed keep what the circuit gives them, and its other nets are skipped. `path` names the stream
/// in messages; if it ends in `.act`, the columns are name, probability and toggles.
///
/// # Errors
/// If a name is unknown or has two values, a value is no probability, several columns could hold it,
/// or there are no such rows.
pub fn read_probabilities_with(
    stream: impl Read,
    path: impl AsRef<Path>,
    circuit: &Circuit,
    options: &ProbabilityOptions,
) -> Result<Probabilities> {
    let source = Source::read(stream, path.as_ref())?;
    let table = Table {
        circuit,
        options,
        source: &source,
        variables: circuit.variables_by_name(),
        others: circuit.other_names(),
    };
    source.located(source.text().and_then(|text| table.parse(&text)))
}

struct Table<'a> {
    circuit: &'a Circuit,
    options: &'a ProbabilityOptions,
    source: &'a Source<'a>,
    variables: FxHashMap<&'a str, usize>,
    others: FxHashSet<String>,
}

impl Table<'_> {
    fn parse(&self, text: &str) -> Result<Probabilities> {
        let is_known = |name: &str| self.variable(name).is_some() || self.others.contains(name);
        let mut rows = numbered_lines(text)
            .map(|(line, text)| (line, text, Row::new(text, is_known)))
            .filter(|row| !row.2.cells.is_empty())
            .peekable();
        // A row that looks like data but has an unknown name is a title only if a header follows.
        let mut above = Vec::new();
        let mut doubtful = None;
        let titles: Vec<_> =
            std::iter::from_fn(|| rows.next_if(|(_, _, row)| !self.is_data(row))).collect();
        for (line, text, mut row) in titles {
            // A heading may end in a number, as "probability of 0" does.
            if let Some(split) = rows
                .peek()
                .map(|first| Row::split(text, first.2.separator))
                .filter(|split| split.filled().count() > 1)
            {
                row = split;
            }
            let looks_like_data = (2..=3).contains(&row.filled().count())
                && row.has_number()
                && !self.is_comment(&row);
            let is_header = row.filled().count() > 1 && !row.has_number() && !self.is_comment(&row);
            doubtful = doubtful.filter(|_| !is_header).or_else(|| {
                looks_like_data.then(|| self.unknown(&row, &Columns::default()).on_line(line))
            });
            above.push(text);
        }
        let no_rows = || Error::input("no row has the name of an input and a probability");
        doubtful.map_or(Ok(()), Err)?;
        let first = &rows.peek().ok_or_else(no_rows)?.2;
        let mut columns = match super::extension(self.source.path).as_str() {
            "act" => Columns::of_activity_file(),
            _ => Columns::from_lines(&above, first),
        };
        self.options.column.as_deref().map_or(Ok(()), |column| columns.choose(column))?;

        let mut probabilities = self.circuit.probabilities().clone();
        let mut lines = FxHashMap::default();
        let mut skipped = Vec::new();
        for (line, _, row) in rows.filter(|row| !self.is_comment(&row.2)) {
            let name = columns.name(&row, is_known);
            let mut take = || match self.variable(row.cell(name)) {
                Some(variable) => {
                    let value = columns.probability(&row, name)?;
                    if let Some(first) = lines
                        .insert(variable, line)
                        .filter(|_| probabilities.get(variable) != value)
                    {
                        return Err(Error::input(format!(
                            "{} has another probability on line {first}",
                            quoted(row.cell(name))
                        )));
                    }
                    probabilities.set(variable, value)?;
                    // A clock changes twice in a cycle, which no data can.
                    let is_data = self.options.with_toggles
                        && variable < self.circuit.inputs.len()
                        && !self.circuit.is_clock(variable);
                    let toggles = if is_data { columns.toggles(&row)? } else { None };
                    // So the row of a clock that only a flag names says nothing.
                    let toggles = toggles.filter(|&toggles| (value, toggles) != (0.5, 2.0));
                    toggles.map_or(Ok(()), |toggles| probabilities.set_toggles(variable, toggles))
                }
                None if is_known(row.cell(name)) => {
                    skipped.push((line, row.cell(name).to_owned()));
                    Ok(())
                }
                None => Err(self.unknown(&row, &columns)),
            };
            take().map_err(|error| error.on_line(line))?;
        }
        if let Some((line, name)) = skipped.first() {
            let cause = format!(
                "{} row(s) are skipped, since their nets, such as {}, are no inputs",
                skipped.len(),
                quoted(name)
            );
            self.source.warn(Error::at(*line, cause));
        }
        if lines.is_empty() { Err(no_rows()) } else { Ok(probabilities) }
    }

    /// Our own CSV puts `'` before a name that a spreadsheet would take for a formula.
    fn variable(&self, name: &str) -> Option<usize> {
        self.variables.get(name).or_else(|| self.variables.get(name.strip_prefix('\'')?)).copied()
    }

    fn is_comment(&self, row: &Row) -> bool {
        row.filled()
            .next()
            .is_some_and(|first| first.starts_with('#') && self.variable(first).is_none())
    }

    /// Whether the row is about a net. A header may hold a word that is also the name of one.
    fn is_data(&self, row: &Row) -> bool {
        let is_known = |cell: &str| self.variable(cell).is_some() || self.others.contains(cell);
        let mut headings = row.filled().map(Heading::of);
        let heads_names = headings.next().is_some_and(|first| first.role == Role::Name);
        let has_heading = headings
            .any(|other| other.is_probability || (heads_names && other.role != Role::Unknown));
        let is_wordy = row.filled().filter(|cell| value::number(cell).is_none()).count() > 2
            && row.separator == b' ';
        match row.filled().next() {
            _ if self.is_comment(row) => false,
            Some(first) if is_known(first) && !is_wordy => {
                row.filled().skip(1).any(|cell| value::number(cell).is_some()) || !has_heading
            }
            _ => {
                row.has_number()
                    && row.filled().count() > 1
                    && row.filled().any(is_known)
                    && !is_wordy
            }
        }
    }

    fn unknown(&self, row: &Row, columns: &Columns) -> Error {
        let name = row.cell(columns.name(row, |_| false));
        self.circuit.find_variable(name).err().unwrap_or_else(|| Error::input("malformed row"))
    }
}
