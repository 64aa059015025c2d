//! The tokens of a structural netlist, after its compiler directives.

use crate::error::quoted;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a plain identifier.
    Word,
    /// An escaped identifier, without its `\`.
    Escaped,
    Number,
    /// With its quotes.
    String,
    /// What stands between `(*` and `*)`.
    Attributes,
    Mark,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub end: usize,
    pub line: usize,
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    line: usize,
    defined: Vec<&'a str>,
    /// For each open `ifdef`: whether its present branch is taken, and whether one has been.
    branches: Vec<(bool, bool)>,
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// The length of the string that `text` starts with.
pub(super) fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = true;
    let end = text.find(|c| {
        let is_end = !is_escaped && c == '"';
        is_escaped = !is_escaped && c == '\\';
        is_end
    });
    end.map(|end| end + 1)
}

fn attributes_length(text: &str) -> Option<usize> {
    let mut at = 2;
    loop {
        at += text[at..].find(['"', '*'])?;
        match &text.as_bytes()[at..] {
            [b'*', b')', ..] => return Some(at + 2),
            [b'*', ..] => at += 1,
            _ => at += string_length(&text[at..])?,
        }
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, line: 1, defined: Vec::new(), branches: Vec::new() }
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        loop {
            let token = self.raw()?;
            if token.kind == Kind::Mark && token.text == "`" {
                self.directive()?;
            } else if token.kind == Kind::End || self.is_taken() {
                return Ok(token);
            }
        }
    }

    fn is_taken(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.0)
    }

    fn directive(&mut self) -> Result<()> {
        let name = self.raw()?;
        let unmatched = || Error::at(name.line, format!("`{} has no `ifdef", name.text));
        match name.text {
            "ifdef" | "ifndef" | "elsif" | "else" => {
                let is_settled = match name.text {
                    "ifdef" | "ifndef" => !self.is_taken(),
                    _ => self.branches.pop().ok_or_else(unmatched)?.1,
                };
                let holds = name.text == "else" || {
                    let wanted = self.raw()?.text;
                    self.defined.contains(&wanted) != (name.text == "ifndef")
                };
                self.branches.push((holds && !is_settled, holds || is_settled));
            }
            "endif" => drop(self.branches.pop().ok_or_else(unmatched)?),
            "celldefine" | "endcelldefine" | "resetall" => {}
            "define" | "timescale" | "default_nettype" => {
                let rest = self.text[self.at..].lines().next().unwrap_or_default();
                if name.text == "define" && self.is_taken() {
                    self.defined.extend(rest.split_whitespace().next());
                }
                self.at += rest.len();
            }
            _ if self.is_taken() => {
                let cause = format!(
                    "the directive or macro {} is not read in a netlist of cells",
                    quoted(name.text)
                );
                return Err(Error::at(name.line, cause));
            }
            _ => {}
        }
        Ok(())
    }

    fn raw(&mut self) -> Result<Token<'a>> {
        loop {
            let rest = &self.text[self.at..];
            let run = |from: usize, is_in: fn(char) -> bool| {
                rest[from..].find(|c| !is_in(c)).map_or(rest.len(), |end| from + end)
            };
            let unclosed = |what: &str| Error::at(self.line, format!("{what} is never closed"));
            let (kind, length) = match rest.chars().next() {
                None => (Some(Kind::End), 0),
                Some(first) if first.is_whitespace() => (None, run(0, char::is_whitespace)),
                _ if rest.starts_with("//") => (None, run(0, |c| c != '\n')),
                _ if rest.starts_with("/*") => {
                    (None, rest[2..].find("*/").ok_or_else(|| unclosed("a comment"))? + 4)
                }
                _ if rest.starts_with("(*") && !rest.starts_with("(*)") => (
                    Some(Kind::Attributes),
                    attributes_length(rest).ok_or_else(|| unclosed("an attribute"))?,
                ),
                Some('"') => {
                    (Some(Kind::String), string_length(rest).ok_or_else(|| unclosed("a string"))?)
                }
                Some('\\') => (Some(Kind::Escaped), run(1, |c| !c.is_whitespace())),
                Some('0'..='9' | '\'') => {
                    (Some(Kind::Number), run(0, |c| is_in_word(c) || "'?".contains(c)))
                }
                Some(first) if is_in_word(first) => (Some(Kind::Word), run(0, is_in_word)),
                Some(first) => (Some(Kind::Mark), first.len_utf8()),
            };
            let (start, line) = (self.at, self.line);
            self.at += length;
            self.line += rest[..length].bytes().filter(|&byte| byte == b'\n').count();
            let Some(kind) = kind else { continue };
            let text = match kind {
                Kind::Escaped => &rest[1..length],
                Kind::Attributes => &rest[2..length - 2],
                _ => &rest[..length],
            };
            return Ok(Token { kind, text, start, end: self.at, line });
        }
    }
}
