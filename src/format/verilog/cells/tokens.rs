//! The tokens of a structural netlist, after its compiler directives.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::error::quoted;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::format::verilog) enum Kind {
    /// A keyword or a plain identifier.
    Word,
    /// An escaped identifier, without its `\`.
    Escaped,
    Number,
    /// With its quotes.
    String,
    /// What stands between `(*` and `*)`.
    Attributes,
    /// A directive with its arguments, or a macro, without the backtick. Only [`unprocessed`] gives it.
    Directive,
    Mark,
    End,
}

#[derive(Clone, Copy)]
pub(in crate::format::verilog) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub end: usize,
    pub line: usize,
}

impl<'a> Token<'a> {
    /// Whether it is this keyword or mark.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Mark) && self.text == text
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Escaped)
    }

    /// How it changes the depth of brackets.
    pub fn nesting(&self) -> i64 {
        let is_among =
            |marks: &str| i64::from(self.kind == Kind::Mark && marks.contains(self.text));
        is_among("([{") - is_among(")]}")
    }

    /// The name of the directive or macro, if it is one.
    pub fn directive(&self) -> Option<&'a str> {
        (self.kind == Kind::Directive).then(|| first_word(self.text))
    }
}

#[derive(Clone)]
pub(in crate::format::verilog) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    line: usize,
    defined: FxHashSet<&'a str>,
    /// The present branch of each open `ifdef`.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    is_taken: bool,
    /// Whether no later branch can be taken.
    is_settled: bool,
    line: usize,
}

/// Directives that change neither the text nor the macros.
pub(super) const INERT: [&str; 5] =
    ["celldefine", "endcelldefine", "resetall", "timescale", "default_nettype"];

/// The tokens of a part of a text that has been read, with its directives and all their branches.
pub(super) fn unprocessed(text: &str, span: Range<usize>) -> impl Iterator<Item = Token<'_>> {
    let mut tokens = Tokens { at: span.start, ..Tokens::new(&text[..span.end]) };
    std::iter::from_fn(move || tokens.raw().ok().filter(|token| token.kind != Kind::End))
}

fn first_word(text: &str) -> &str {
    &text[..text.find(|c| !is_in_word(c)).unwrap_or(text.len())]
}

/// Where the first word after `from` lies, past blanks and comments.
fn argument(text: &str, from: usize) -> Range<usize> {
    let mut rest = text[from..].trim_start();
    while let Some((_, after)) = rest.strip_prefix("/*").and_then(|rest| rest.split_once("*/")) {
        rest = after.trim_start();
    }
    let start = text.len() - rest.len();
    start..start + first_word(rest).len()
}

/// The length of the directive that `text` starts with, or `None` if a comment in it never ends.
fn directive_length(text: &str) -> Option<usize> {
    let name = first_word(&text[1..]);
    let mut at = 1 + name.len();
    match name {
        "ifdef" | "ifndef" | "elsif" | "undef" | "default_nettype" => Some(argument(text, at).end),
        "timescale" => {
            let is_in = |c: char| c.is_ascii_digit() || " \t".contains(c);
            for after in ["/", ""] {
                let unit = text[at..].trim_start_matches(is_in);
                let rest = unit[first_word(unit).len()..].trim_start_matches([' ', '\t']);
                at = text.len() - rest.strip_prefix(after).unwrap_or(rest).len();
            }
            Some(at)
        }
        "define" => loop {
            at += match &text.as_bytes()[at..] {
                [] | [b'\n', ..] => return Some(at),
                [b'\\', b'\n', ..] => 2,
                [b'\\', b'\r', b'\n', ..] => 3,
                [b'/', b'/', ..] => return Some(at),
                [b'/', b'*', ..] => text[at + 2..].find("*/")? + 4,
                [b'"', ..] => text[at..].lines().next().and_then(string_length).unwrap_or(1),
                _ => 1,
            };
        },
        _ => Some(at),
    }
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
        Self { text, at: 0, line: 1, defined: FxHashSet::default(), branches: Vec::new() }
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        loop {
            let token = self.raw()?;
            if let Some(name) = token.directive() {
                self.directive(name, token)?;
            } else if let Some(open) = self.branches.last().filter(|_| token.kind == Kind::End) {
                return Err(Error::at(open.line, "this conditional has no `endif"));
            } else if token.kind == Kind::End || self.is_taken() {
                return Ok(token);
            }
        }
    }

    fn is_taken(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.is_taken)
    }

    fn directive(&mut self, name: &str, token: Token<'a>) -> Result<()> {
        let line = token.line;
        let unmatched = || Error::at(line, format!("`{name} has no `ifdef"));
        let wanted = &token.text[argument(token.text, name.len())];
        match name {
            "ifdef" | "ifndef" | "elsif" if wanted.is_empty() => {
                return Err(Error::at(line, format!("`{name} needs the name of a macro")));
            }
            "ifdef" | "ifndef" | "elsif" | "else" => {
                let is_settled = match name {
                    "ifdef" | "ifndef" => !self.is_taken(),
                    _ => self.branches.pop().ok_or_else(unmatched)?.is_settled,
                };
                let holds = name == "else" || self.defined.contains(wanted) != (name == "ifndef");
                let is_taken = holds && !is_settled;
                self.branches.push(Branch { is_taken, is_settled: holds || is_settled, line });
            }
            "endif" => drop(self.branches.pop().ok_or_else(unmatched)?),
            "define" if self.is_taken() => drop(self.defined.insert(wanted)),
            "undef" if self.is_taken() => drop(self.defined.remove(wanted)),
            _ if INERT.contains(&name) => {}
            _ if self.is_taken() => {
                let cause = format!(
                    "the directive or macro {} is not read in a netlist of cells",
                    quoted(name)
                );
                return Err(Error::at(line, cause));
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
                Some('`') => (
                    Some(Kind::Directive),
                    directive_length(rest).ok_or_else(|| unclosed("a comment"))?,
                ),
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
                Kind::Escaped | Kind::Directive => &rest[1..length],
                Kind::Attributes => &rest[2..length - 2],
                _ => &rest[..length],
            };
            return Ok(Token { kind, text, start, end: self.at, line });
        }
    }
}
