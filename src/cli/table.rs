//! Rows of cells, as aligned text for people or as CSV for programs.

use std::collections::VecDeque;
use std::io::{self, Write};

use crate::measure::Wide;
use crate::report::{figure, wide_figure};
use comfy_table::{CellAlignment, Table, presets};
use unicode_width::UnicodeWidthStr;

use crate::cli::console::{harmless, is_smart_terminal};

/// One very long name should not pad every other row.
const MAX_PADDED_WIDTH: usize = 80;

pub enum Cell {
    Text(String),
    Figure(f64),
    Wide(Wide),
    Count(usize),
    /// A number that is already formatted, or a word that stands in for one.
    Value(String),
}

impl Cell {
    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn empty() -> Self {
        Self::Value(String::new())
    }

    pub fn seconds(seconds: f64) -> Self {
        Self::Value(format!("{seconds:.3}"))
    }

    fn for_people(&self) -> String {
        match self {
            Self::Text(text) | Self::Value(text) => harmless(text),
            Self::Figure(value) => figure(*value),
            Self::Wide(value) => wide_figure(*value),
            Self::Count(count) => count.to_string(),
        }
    }

    fn for_programs(&self) -> String {
        match self {
            // A spreadsheet would run such a name as a formula.
            Self::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                format!("'{text}")
            }
            Self::Text(text) | Self::Value(text) => text.clone(),
            Self::Figure(value) => format!("{value:?}"),
            Self::Wide(value) => value.to_string(),
            Self::Count(count) => count.to_string(),
        }
    }
}

pub fn write_csv(
    out: &mut dyn Write,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> io::Result<()> {
    let unwrapped = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(headings).map_err(unwrapped)?;
    for row in rows {
        writer.write_record(row.iter().map(Cell::for_programs)).map_err(unwrapped)?;
    }
    writer.flush()
}

/// Text is aligned left and numbers right. Without `headings`, there is no first line for them.
pub fn write_aligned(
    out: &mut dyn Write,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> io::Result<()> {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    if !headings.is_empty() {
        table.add_row(headings.iter().map(|heading| harmless(heading)));
    }
    let mut is_text = Vec::new();
    // The table would wrap a very long cell. So that goes in after the layout, for a stand-in.
    let stand_in = char::REPLACEMENT_CHARACTER.to_string().repeat(MAX_PADDED_WIDTH);
    let mut long_cells = VecDeque::new();
    for row in rows {
        is_text.resize(is_text.len().max(row.len()), false);
        is_text.iter_mut().zip(&row).for_each(|(any, cell)| *any |= matches!(cell, Cell::Text(_)));
        let texts = row.iter().map(Cell::for_people).map(|text| {
            if text.width() < MAX_PADDED_WIDTH {
                return text;
            }
            long_cells.push_back(text);
            stand_in.clone()
        });
        table.add_row(texts.collect::<Vec<_>>());
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        let is_text = is_text.get(index) == Some(&true);
        column.set_cell_alignment(if is_text { CellAlignment::Left } else { CellAlignment::Right });
        column.set_padding((0, 2));
    }
    let is_bold = !headings.is_empty()
        && is_smart_terminal(io::stdout())
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for (number, line) in table.lines().enumerate() {
        let mut pieces = line.trim_end().split(&stand_in);
        let mut line = pieces.next().unwrap_or_default().to_owned();
        line.extend(pieces.map(|piece| long_cells.pop_front().unwrap_or_default() + piece));
        let (on, off) = if is_bold && number == 0 { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
        writeln!(out, "{on}{line}{off}")?;
    }
    Ok(())
}
