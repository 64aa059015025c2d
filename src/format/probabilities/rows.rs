//! Splitting a line into cells, whatever separates them.

use super::value::number;

/// The least ambiguous first: a comma can also be a decimal mark.
const SEPARATORS: [u8; 6] = *b"\t;|,= ";
const MAX_CELLS: usize = 64;

pub(super) struct Row {
    pub cells: Vec<String>,
    pub separator: u8,
}

impl Row {
    /// `text` under the separator that makes most sense of it.
    pub fn new(text: &str, is_known: impl Fn(&str) -> bool) -> Self {
        let sense = |row: &Self| {
            let count = row.filled().count();
            let has_name = row.filled().any(&is_known);
            (count == 0, has_name && count > 1, count > 1 && row.has_number(), count > 1, has_name)
        };
        let rows = SEPARATORS.iter().rev().map(|&separator| Self::split(text, separator));
        rows.max_by_key(sense).expect("there are separators")
    }

    pub fn split(text: &str, separator: u8) -> Self {
        let text = if separator == b'\t' { text } else { text.trim() };
        let mut record = csv::StringRecord::new();
        let parts: Vec<_> = if text.contains('"') {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(separator)
                .buffer_capacity(256)
                .from_reader(text.as_bytes());
            reader.read_record(&mut record).unwrap_or_default();
            record.iter().collect()
        } else {
            text.split(char::from(separator)).collect()
        };
        let mut cells: Vec<String> = Vec::new();
        for part in parts
            .into_iter()
            .map(str::trim)
            .filter(|part| separator != b' ' || !part.is_empty())
            .take(MAX_CELLS)
        {
            match cells.last_mut() {
                Some(last) if part == "%" && number(last).is_some() => last.push('%'),
                Some(last)
                    if part.starts_with('#') && number(last).is_some() && separator == b' ' =>
                {
                    break;
                }
                // A comment after a number.
                _ => cells.push(
                    part.split_once('#')
                        .map(|parts| parts.0.trim())
                        .filter(|value| number(value).is_some())
                        .unwrap_or(part)
                        .into(),
                ),
            }
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { cells, separator }
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub fn has_number(&self) -> bool {
        self.filled().any(|cell| number(cell).is_some())
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}
