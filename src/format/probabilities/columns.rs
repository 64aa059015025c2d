//! Choosing the columns of a table by their headings.

use super::heading::{Heading, Role};
use super::rows::Row;
use super::value::{number, parse_probability};
use crate::error::{quoted, unknown_name};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Columns {
    titles: Vec<String>,
    headings: Vec<Heading>,
    /// What a line above says of the values, if it does not line up with them.
    remark: Option<Heading>,
    /// The column that the user asked for.
    chosen: Option<usize>,
}

impl Columns {
    /// The columns of an `.act` file.
    pub fn of_activity_file() -> Self {
        Self::titled(["net", "probability", "toggles"].map(String::from).into())
    }

    /// From the `lines` above the `first` row of data. A heading may span lines, as one with its unit does.
    pub fn from_lines(lines: &[&str], first: &Row) -> Self {
        let fits = |row: &Row| {
            row.cells.len() >= first.cells.len() || (first.separator != b' ' && row.cells.len() > 1)
        };
        let split = |line: &str| {
            let line = line
                .trim_start_matches(' ')
                .strip_prefix('#')
                .filter(|rest| !rest.starts_with(['\t', ',', ';']))
                .unwrap_or(line);
            let aligned = Row::split(
                &line
                    .trim()
                    .split("  ")
                    .filter(|part| !part.trim().is_empty())
                    .collect::<Vec<_>>()
                    .join("\t"),
                b'\t',
            );
            let own = Row::split(line, first.separator);
            match first.separator {
                b' ' => [own, aligned].into_iter().find(|row| row.cells.len() == first.cells.len()),
                _ => Some(own).filter(fits),
            }
        };
        let mut titles: Vec<String> = Vec::new();
        let is_rule = |line: &&&str| !line.contains(|c: char| c.is_alphanumeric() || c == '%');
        for row in
            lines.iter().rev().filter(|line| !is_rule(line)).take(2).map_while(|line| split(line))
        {
            // A line further up counts only while the nearer ones give no more than units.
            if titles.iter().any(|title| Heading::of(title).role != Role::Unknown) {
                break;
            }
            titles.resize(titles.len().max(row.cells.len()), String::new());
            titles
                .iter_mut()
                .zip(&row.cells)
                .for_each(|(title, cell)| *title = format!("{cell} {title}").trim().into());
        }
        let remark = lines
            .last()
            .filter(|line| titles.is_empty() && !line.contains(|c: char| ('2'..='9').contains(&c)));
        Self { remark: remark.map(|line| Heading::of(line)), ..Self::titled(titles) }
    }

    fn titled(titles: Vec<String>) -> Self {
        Self {
            headings: titles.iter().map(|title| Heading::of(title)).collect(),
            titles,
            ..Self::default()
        }
    }

    /// Takes the probabilities from the column with this heading, or this number from 1.
    pub fn choose(&mut self, wanted: &str) -> Result<()> {
        let by_title = self
            .titles
            .iter()
            .position(|title| title.to_lowercase() == wanted.trim().to_lowercase());
        let column = by_title.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1));
        self.chosen = Some(column.ok_or_else(|| {
            unknown_name("column", wanted, self.titles.iter().map(String::as_str))
        })?);
        Ok(())
    }

    fn heading(&self, column: usize) -> Heading {
        self.headings.get(column).copied().unwrap_or(Heading::SILENT)
    }

    /// The column of the name in `row`. Names may look like numbers, and rows may be numbered.
    pub fn name(&self, row: &Row, is_known: impl Fn(&str) -> bool) -> usize {
        let rank = |&column: &usize| {
            let cell = row.cell(column);
            let role = self.heading(column).role;
            let is_named = !cell.is_empty()
                && Some(column) != self.chosen
                && matches!(role, Role::Name | Role::Unknown);
            let is_untitled = self.titles.get(column).is_some_and(String::is_empty);
            (
                is_named && role == Role::Name && is_known(cell),
                is_named && !is_untitled,
                is_known(cell) && number(cell).is_none(),
                is_known(cell),
                !cell.is_empty() && number(cell).is_none(),
            )
        };
        (0..row.cells.len()).rev().max_by_key(rank).unwrap_or(0)
    }

    /// p(x = 1) in `row`, whose name is in column `name`.
    pub fn probability(&self, row: &Row, name: usize) -> Result<f64> {
        let column = self.chosen.map_or_else(|| self.value_column(row, name), Ok)?;
        let cell = row.cell(column);
        let next = row.cell(column + 1);
        let is_digits =
            |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
        let is_overlong = row.cells.len() > self.titles.len() && self.chosen.is_none();
        if row.separator == b','
            && is_overlong
            && is_digits(cell)
            && is_digits(next.trim_end_matches('%'))
            && column + 1 != name
        {
            return Err(Error::input(format!(
                "`{cell}` and {} may be one number; quote it, or separate columns with `;`",
                quoted(next)
            )));
        }
        let heading = self.remark.unwrap_or(self.heading(column));
        let value = match number(cell).filter(|_| heading.whole != 1.0 && !cell.contains('%')) {
            Some(value) if (0.0..=heading.whole).contains(&value) => value / heading.whole,
            Some(_) => {
                return Err(Error::input(format!(
                    "probability {} is not between 0 and {}",
                    quoted(cell),
                    heading.whole
                )));
            }
            None => parse_probability(cell)?,
        };
        Ok(if self.heading(column).role == Role::Zero { 1.0 - value } else { value })
    }

    fn value_column(&self, row: &Row, name: usize) -> Result<usize> {
        let others =
            || (0..row.cells.len().max(self.headings.len())).filter(|&column| column != name);
        let with_role =
            |role| others().filter(|&column| self.heading(column).role == role).collect::<Vec<_>>();
        let is_number = |column: &usize| number(row.cell(*column)).is_some();
        let mut silent: Vec<_> = others()
            .filter(|&column| matches!(self.heading(column).role, Role::Unknown | Role::Name))
            .filter(is_number)
            .collect();
        // A whole number before the name only numbers the row.
        if silent.last() > Some(&name) {
            silent.retain(|&column| column > name || row.cell(column).parse::<u64>().is_err());
        }
        let titled =
            [Role::One, Role::Zero].into_iter().map(with_role).find(|columns| !columns.is_empty());
        let advice = "--probs-column names the one with p(1), by its heading or its number";
        match titled.as_deref().unwrap_or(&silent) {
            &[column] => Ok(column),
            &[column, next]
                if row.separator == b','
                    && self.titles.len() <= next
                    && [column, next]
                        .iter()
                        .all(|&at| row.cell(at).trim_end_matches('%').parse::<u64>().is_ok()) =>
            {
                Ok(column)
            }
            [] if others().any(|column| is_number(&column)) => Err(Error::input(format!(
                "by its heading, no column holds probabilities; {advice}"
            ))),
            [] => Ok(name + 1),
            several => {
                let named = several.iter().map(|&column| {
                    self.titles
                        .get(column)
                        .filter(|title| !title.is_empty())
                        .map_or((column + 1).to_string(), |title| quoted(title))
                });
                Err(Error::input(format!(
                    "columns {} could each hold the probability; {advice}",
                    named.collect::<Vec<_>>().join(" and ")
                )))
            }
        }
    }

    /// The changes per cycle in `row`, if it gives them.
    pub fn toggles(&self, row: &Row) -> Result<Option<f64>> {
        let is_toggles = |&column: &usize| {
            self.headings[column].role == Role::Toggles && Some(column) != self.chosen
        };
        let mut columns = (0..self.headings.len()).filter(is_toggles);
        match (columns.next(), columns.next()) {
            (Some(first), Some(second)) => Err(Error::input(format!(
                "columns {} and {} could each hold the toggle rate; remove one",
                quoted(&self.titles[first]),
                quoted(&self.titles[second])
            ))),
            (Some(column), _) if !row.cell(column).is_empty() => {
                let cell = row.cell(column);
                let rate = number(cell).ok_or_else(|| {
                    Error::input(format!("expected a toggle rate, found {}", quoted(cell)))
                })?;
                Ok(Some(if cell.contains('%') { rate } else { rate / self.headings[column].whole }))
            }
            _ => Ok(None),
        }
    }
}
