//! Liberty's syntax: groups that hold attributes and other groups.

use crate::error::quoted;
use crate::{Error, Result, memory};

const MAX_DEPTH: usize = 64;
/// Memory is checked once for this many entries, which take about `ENTRY_BYTES` each.
const ENTRIES_PER_CHECK: usize = 4096;
const ENTRY_BYTES: usize = 512;

/// `name : value ;`, `name (values) ;` or `name (values) { entries }`. Strings are without their quotes.
pub(super) struct Entry<'a> {
    pub name: &'a str,
    pub values: Vec<&'a str>,
    pub entries: Vec<Entry<'a>>,
    pub line: usize,
}

impl<'a> Entry<'a> {
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> + Clone {
        self.entries.iter().filter(move |entry| entry.name == name)
    }

    /// The last of that name.
    pub fn get(&self, name: &str) -> Option<&Self> {
        self.entries.iter().rfind(|entry| entry.name == name)
    }

    pub fn value(&self) -> &'a str {
        self.values.first().map_or("", |value| value.trim())
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.get(name).map(Self::value)
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.text(name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    pub fn number(&self, name: &str) -> Result<Option<f32>> {
        self.get(name).map(|entry| entry.parsed(entry.value())).transpose()
    }

    pub fn parsed(&self, text: &str) -> Result<f32> {
        let number = text.parse().ok().filter(|number: &f32| number.is_finite());
        number.ok_or_else(|| self.error(format!("needs a number, not {}", quoted(text))))
    }

    /// The numbers in all its values.
    pub fn numbers(&self) -> Result<Vec<f32>> {
        let words = self.values.iter().flat_map(|list| list.split([',', ' ', '\t', '\n', '\\']));
        words.filter(|word| !word.is_empty()).map(|word| self.parsed(word)).collect()
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at(self.line, format!("{} {cause}", quoted(self.name)))
    }
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    entry_count: usize,
}

/// The entries of a file.
pub(super) fn parse(text: &str) -> Result<Vec<Entry<'_>>> {
    Parser { rest: text, line: 1, entry_count: 0 }.entries(0, None)
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    /// Skips blanks, continuations and comments, and gives the next byte.
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            let is_blank = |byte: &u8| byte.is_ascii_whitespace() || *byte == b'\\';
            self.take(self.rest.bytes().take_while(is_blank).count());
            if let Some(comment) = self.rest.strip_prefix("/*") {
                let end =
                    comment.find("*/").ok_or_else(|| self.error("a comment is never closed"))?;
                self.take(end + 4);
            } else if self.rest.starts_with("//") {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else {
                return Ok(self.rest.bytes().next());
            }
        }
    }

    fn accept(&mut self, mark: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(mark);
        self.take(is_next.into());
        Ok(is_next)
    }

    fn error(&self, cause: &str) -> Error {
        Error::at(self.line, cause)
    }

    /// A string, or the text up to one of `ends`, the end of the line or a comment.
    fn word(&mut self, ends: &[u8], what: &str) -> Result<&'a str> {
        if self.accept(b'"')? {
            let end = self.rest.find('"').ok_or_else(|| self.error("a string is never closed"))?;
            return Ok(&self.take(end + 1)[..end]);
        }
        let bytes = self.rest.as_bytes();
        let is_end = |&at: &usize| {
            ends.contains(&bytes[at])
                || b"\n\";{}".contains(&bytes[at])
                || matches!(bytes[at..], [b'/', b'*' | b'/', ..])
        };
        match (0..bytes.len()).find(is_end).unwrap_or(bytes.len()) {
            0 => Err(self.unexpected(what)),
            end => Ok(self.take(end).trim_end_matches(['\\', ' ', '\t'])),
        }
    }

    fn unexpected(&self, what: &str) -> Error {
        let found =
            self.rest.split_whitespace().next().map_or("the end of the file".into(), quoted);
        self.error(&format!("expected {what} in Liberty, and found {found}"))
    }

    /// The entries up to the end of the group that was `opened` on some line, or of the file.
    fn entries(&mut self, depth: usize, opened: Option<usize>) -> Result<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        loop {
            match (self.peek()?, opened) {
                (None, None) => return Ok(entries),
                (None, Some(line)) => {
                    return Err(Error::at(
                        line,
                        "this group is never closed; the file may be cut short",
                    ));
                }
                (Some(b'}'), Some(_)) => return self.accept(b'}').map(|_| entries),
                (Some(b';'), _) => drop(self.accept(b';')),
                _ => {
                    let entry = self.entry(depth)?;
                    memory::reserve(&mut entries, 1, 1);
                    entries.push(entry);
                }
            }
        }
    }

    fn entry(&mut self, depth: usize) -> Result<Entry<'a>> {
        self.entry_count += 1;
        if self.entry_count.is_multiple_of(ENTRIES_PER_CHECK) {
            memory::ensure(ENTRIES_PER_CHECK, ENTRY_BYTES);
        }
        let line = self.line;
        let name = self.word(b" \t:=(),", "a name")?;
        let mut entry = Entry { name, values: Vec::new(), entries: Vec::new(), line };
        if self.accept(b':')? || self.accept(b'=')? {
            entry.values.push(self.word(b"", "a value")?);
            return Ok(entry);
        } else if !self.accept(b'(')? {
            return Err(self.unexpected("`:` or `(`"));
        }
        while !self.accept(b')')? {
            memory::reserve(&mut entry.values, 1, 1);
            entry.values.push(self.word(b",()", "a value or `)`")?);
            self.accept(b',')?;
        }
        if self.accept(b'{')? {
            if depth == MAX_DEPTH {
                return Err(self.error(&format!("groups are nested more than {MAX_DEPTH} deep")));
            }
            entry.entries = self.entries(depth + 1, Some(line))?;
        }
        Ok(entry)
    }
}
