//! Value change dumps as simulators really write them, streamed word by word. Kinds of scope and
//! variable, and sections that say nothing of values, may be anything.

use std::io::{self, BufRead};

use super::event::{Declaration, Dump, Event};
use crate::error::quoted;
use crate::format::text::decode_bytes;
use crate::{Error, Result};

/// The most bytes of a word, and so bits of a vector, and the most words of a declaration.
const MAX_WORD: usize = 1 << 24;
const MAX_WORDS: usize = 64;

pub(super) struct Vcd<R> {
    stream: R,
    word: Vec<u8>,
    /// That of `word`, and of what the stream is at.
    line: usize,
    next_line: usize,
    is_after_return: bool,
    /// Whether `word` is still to be handled.
    is_pending: bool,
}

fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

impl<R: BufRead> Vcd<R> {
    pub fn new(stream: R) -> Self {
        Self {
            stream,
            word: Vec::new(),
            line: 1,
            next_line: 1,
            is_after_return: false,
            is_pending: false,
        }
    }

    /// Moves to the next word, and returns whether there is one.
    fn advance(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.is_pending) {
            return Ok(true);
        }
        self.word.clear();
        loop {
            let buffer = self.stream.fill_buf().map_err(|cause| match cause.kind() {
                io::ErrorKind::UnexpectedEof => Error::at(self.next_line, "the dump is cut short"),
                _ => Error::at(self.next_line, format!("cannot read: {cause}")),
            })?;
            let mut start = 0;
            while let Some(&byte) =
                buffer.get(start).filter(|&&byte| self.word.is_empty() && is_blank(byte))
            {
                self.next_line +=
                    usize::from(byte == b'\r' || (byte == b'\n' && !self.is_after_return));
                self.is_after_return = byte == b'\r';
                start += 1;
            }
            let length = buffer[start..].iter().position(|&byte| is_blank(byte));
            let end = length.map_or(buffer.len(), |length| start + length);
            self.word.extend_from_slice(&buffer[start..end]);
            let is_done = length.is_some() || buffer.is_empty();
            self.stream.consume(end);
            if self.word.len() > MAX_WORD {
                return Err(Error::at(
                    self.next_line,
                    format!("a word passes the limit of {MAX_WORD} bytes"),
                ));
            } else if is_done {
                self.is_after_return = false;
                self.line = if self.word.is_empty() { self.line } else { self.next_line };
                return Ok(!self.word.is_empty());
            }
        }
    }

    /// The first words up to `$end`, which may be joined to the last.
    fn section(&mut self, plain_words: usize) -> Result<Vec<Vec<u8>>> {
        let line = self.line;
        let mut words = Vec::new();
        while self.advance()? {
            let last = self
                .word
                .strip_suffix(b"$end")
                .filter(|rest| rest.is_empty() || words.len() >= plain_words);
            let word = last.unwrap_or(&self.word);
            words.extend((!word.is_empty() && words.len() < MAX_WORDS).then(|| word.to_vec()));
            if last.is_some() {
                return Ok(words);
            }
        }
        Err(Error::at(line, "the dump is cut short: this section has no `$end`"))
    }

    fn malformed(&self, wanted: &str) -> Error {
        Error::at(
            self.line,
            format!(
                "malformed dump: expected {wanted}, and found {}",
                quoted(&decode_bytes(&self.word))
            ),
        )
    }
}

impl<R: BufRead> Dump for Vcd<R> {
    fn header(&mut self, mut visit: impl FnMut(Declaration)) -> Result<()> {
        let mut has_variables = false;
        while self.advance()? {
            let line = self.line;
            match &self.word[..] {
                b"$enddefinitions" => return self.section(0).map(drop),
                // Migen writes no `$enddefinitions`.
                b"$dumpvars" | [b'#', ..] if has_variables => {
                    self.is_pending = true;
                    return Ok(());
                }
                b"$scope" => visit(Declaration::Scope(&decode_bytes(
                    &self.section(0)?.get(1..).unwrap_or_default().join(&b' '),
                ))),
                b"$upscope" => self.section(0).map(|_| visit(Declaration::Up))?,
                b"$var" => {
                    let words = self.section(3)?;
                    let width =
                        words.get(1).and_then(|width| str::from_utf8(width).ok()?.parse().ok());
                    let (Some(width), [_, _, code, name @ ..]) = (width, &words[..]) else {
                        return Err(Error::at(
                            line,
                            "malformed dump: `$var` needs a kind, a width, a code and a name",
                        ));
                    };
                    visit(Declaration::Variable {
                        name: &decode_bytes(&name.join(&b' ')),
                        width,
                        code,
                    });
                    has_variables = true;
                }
                b"$end" => {}
                [b'$', ..] => drop(self.section(0)?),
                _ => return Err(self.malformed("a section such as `$var`")),
            }
        }
        Err(Error::at(
            self.line,
            "the file is no dump, or is cut short: `$enddefinitions` is missing",
        ))
    }

    fn changes(&mut self, _: &[&[u8]], mut visit: impl FnMut(Event) -> Result<()>) -> Result<()> {
        let mut time = Vec::new();
        let mut value = Vec::new();
        while self.advance()? {
            let kind = self.word[0].to_ascii_lowercase();
            match kind {
                b'#' if self.word == time => {}
                b'#' if self.word[1..].iter().all(|byte| b"0123456789.eE+-".contains(byte)) => {
                    time.clone_from(&self.word);
                    visit(Event::Time)?;
                }
                b'$' if self.word.starts_with(b"$dump") || self.word == b"$end" => {}
                b'$' => drop(self.section(0)?),
                b'b' | b'r' | b's' => {
                    std::mem::swap(&mut value, &mut self.word);
                    let bits = value[1..].strip_prefix(b"0b").unwrap_or(&value[1..]);
                    if kind == b'b' && !bits.iter().all(is_value) {
                        self.word = value;
                        return Err(self.malformed("bits"));
                    }
                    // A simulator that was stopped leaves its last change unfinished.
                    if self.advance()? {
                        visit(Event::Change(&self.word, if kind == b'b' { bits } else { b"x" }))?;
                    }
                }
                _ if !is_value(&kind) => return Err(self.malformed("a time or a change")),
                _ if self.word.len() > 1 => visit(Event::Change(&self.word[1..], &[kind]))?,
                _ if self.advance()? => visit(Event::Change(&self.word, &[kind]))?,
                _ => {}
            }
        }
        Ok(())
    }
}

/// Verilog's four values and VHDL's nine.
fn is_value(byte: &u8) -> bool {
    b"01xzuwlh-".contains(&byte.to_ascii_lowercase())
}
