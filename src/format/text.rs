//! Text as any system saves it.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::quoted;
use crate::{Error, Result};

/// Readers drop this wherever it stands, so no name may hold it.
pub(super) const BYTE_ORDER_MARK: char = '\u{feff}';

/// Decodes UTF-8, UTF-16 or Latin-1, drops byte-order marks, and ends every line in `\n` alone.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let text = if encoding == UTF_8 {
        decode_bytes(&bytes[mark..])
    } else {
        encoding.decode_without_bom_handling(&bytes[mark..]).0
    };
    // Joined files have marks in the middle, and DOS ends a file with Ctrl-Z.
    if !text.contains('\r') && !text.contains(BYTE_ORDER_MARK) && !text.contains('\u{1a}') {
        return text;
    }
    let text = text.trim_end_matches(['\u{1a}', '\r', '\n']).replace(BYTE_ORDER_MARK, "");
    // A file converted twice has two CRs to a line; one from an old Mac has no LF.
    let lines = text.split('\n').map(|line| line.trim_end_matches('\r'));
    lines.flat_map(|line| [line, "\n"]).collect::<String>().replace('\r', "\n").into()
}

pub(super) fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// UTF-8, with any other byte taken as Latin-1 in its Windows form.
pub(super) fn decode_bytes(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        }
        text.into()
    })
}

/// The lines of decoded text with their numbers.
pub(super) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n'))
}

/// The line, counted from 1, that holds the byte at `offset`.
pub(super) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// `line` without a `#` comment and the space around it.
pub(super) fn uncommented(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

/// The next of `words` as a number; `what` says what it should have been.
pub(super) fn number<'a, T: FromStr>(
    mut words: impl Iterator<Item = &'a str>,
    what: &str,
) -> Result<T> {
    let word = words.next().ok_or_else(|| Error::input(format!("{what} is missing")))?;
    word.parse().map_err(|_| Error::input(format!("expected {what}, found {}", quoted(word))))
}

/// Lines and bytes from a file that mixes text with binary data.
pub(super) struct Cursor<'a> {
    rest: &'a [u8],
    /// The number of the line that was read last.
    pub line: usize,
    /// Whether that line ended in a newline.
    pub is_line_whole: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, line: 0, is_line_whole: true }
    }

    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    pub fn next_line(&mut self) -> Option<Cow<'a, str>> {
        let line = self.rest.split_inclusive(|&byte| byte == b'\n').next()?;
        self.rest = &self.rest[line.len()..];
        self.line += 1;
        self.is_line_whole = line.ends_with(b"\n");
        let text = decode_bytes(line.trim_ascii());
        if text.contains(BYTE_ORDER_MARK) {
            return Some(text.replace(BYTE_ORDER_MARK, "").trim_ascii().to_owned().into());
        }
        Some(text)
    }

    /// The next line that is not blank.
    pub fn next_filled_line(&mut self) -> Option<Cow<'a, str>> {
        std::iter::from_fn(|| self.next_line()).find(|line| !line.is_empty())
    }

    pub fn next_byte(&mut self) -> Option<u8> {
        let &byte = self.rest.split_off_first()?;
        self.line += usize::from(byte == b'\n');
        Some(byte)
    }
}
