//! Reading tokens with one of look-ahead, and the small phrases that need no knowledge of a module.

use super::tokens::{Kind, Token, Tokens, string_length};
use crate::error::quoted;
use crate::netlist::{FLOATING, Net, ONE, Properties, UNDEFINED, ZERO};
use crate::{Error, Result};

/// The most bits of a wire, a constant or a concatenation.
pub(super) const MAX_WIDTH: usize = 1 << 20;

pub(super) struct Cursor<'a> {
    tokens: Tokens<'a>,
    pub next: Token<'a>,
    /// Where the token before it ends.
    pub end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let mut tokens = Tokens::new(text);
        Ok(Self { next: tokens.next()?, tokens, end: 0 })
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        self.end = self.next.end;
        Ok(std::mem::replace(&mut self.next, self.tokens.next()?))
    }

    /// Whether the next token is this keyword or mark.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.next.kind, Kind::Word | Kind::Mark) && self.next.text == text
    }

    pub fn accept(&mut self, text: &str) -> Result<bool> {
        Ok(self.is(text) && self.take().map(|_| true)?)
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        self.accept(text)?.then_some(()).ok_or_else(|| self.unexpected(&format!("`{text}`")))
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(self.next.line, cause)
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = if self.next.kind == Kind::End {
            "the end of the file".into()
        } else {
            quoted(self.next.text)
        };
        self.error(format!("expected {wanted}, and found {found}; a netlist of cells holds only wires, instances and plain assignments"))
    }

    pub fn name(&mut self) -> Result<&'a str> {
        match self.next.kind {
            Kind::Word | Kind::Escaped if !self.next.text.is_empty() => Ok(self.take()?.text),
            _ => Err(self.unexpected("a name")),
        }
    }

    /// Passes everything up to `end`, and that too.
    pub fn skip_past(&mut self, end: &str) -> Result<()> {
        while !self.accept(end)? {
            if self.take()?.kind == Kind::End {
                return Err(self.unexpected(&format!("`{end}`")));
            }
        }
        Ok(())
    }

    /// Passes a `#` with its parameters or delay, if there is one.
    pub fn skip_parameters(&mut self) -> Result<()> {
        let mut depth = 0;
        let mut is_inside = self.accept("#")?;
        while is_inside {
            depth += i64::from(self.is("(")) - i64::from(self.is(")"));
            if self.take()?.kind == Kind::End {
                return Err(self.unexpected("`)`"));
            }
            is_inside = depth > 0;
        }
        Ok(())
    }

    pub fn integer(&mut self) -> Result<i64> {
        let sign = if self.accept("-")? { -1 } else { 1 };
        let value = self.next.text.parse::<i32>().map_err(|_| self.unexpected("an index"))?;
        self.take().map(|_| sign * i64::from(value))
    }

    /// `[left:right]` or `[index]`, if one comes.
    pub fn range(&mut self) -> Result<Option<[i64; 2]>> {
        if !self.accept("[")? {
            return Ok(None);
        }
        let left = self.integer()?;
        let right = if self.accept(":")? { self.integer()? } else { left };
        if left.abs_diff(right) >= MAX_WIDTH as u64 {
            return Err(self.error(format!("a range passes the limit of {MAX_WIDTH} bits")));
        }
        self.expect("]").map(|()| Some([left, right]))
    }

    pub fn attributes(&mut self) -> Result<Properties> {
        let mut attributes = Properties::default();
        while self.next.kind == Kind::Attributes {
            let mut rest = self.take()?.text;
            while !rest.trim().is_empty() {
                let mut end = 0;
                while let Some(at) =
                    rest[end..].find(['"', ',']).filter(|at| rest[end + at..].starts_with('"'))
                {
                    end += at + string_length(&rest[end + at..]).unwrap_or(1);
                }
                end += rest[end..].find(',').unwrap_or(rest.len() - end);
                let (name, value) = rest[..end].split_once('=').unwrap_or((&rest[..end], ""));
                attributes
                    .0
                    .push((name.trim().trim_start_matches('\\').into(), value.trim().into()));
                rest = rest.get(end + 1..).unwrap_or_default();
            }
        }
        Ok(attributes)
    }

    /// The bits of the constant `first`, which was just taken, from the lowest.
    pub fn constant(&mut self, first: Token) -> Result<Vec<Net>> {
        let mut text = first.text.to_ascii_lowercase();
        // Blanks may stand on either side of the base.
        if !text.contains('\'') && self.next.text.starts_with('\'') {
            text += &self.take()?.text.to_ascii_lowercase();
        }
        if text
            .split_once('\'')
            .is_some_and(|parts| ["b", "o", "d", "h"].contains(&parts.1.trim_start_matches('s')))
        {
            text += &self.take()?.text.to_ascii_lowercase();
        }
        bits(&text.replace('_', ""))
            .ok_or_else(|| Error::at(first.line, format!("{} is no valid constant", quoted(&text))))
    }
}

fn bits(text: &str) -> Option<Vec<Net>> {
    let (width, rest) =
        text.split_once('\'').map_or(("", format!("d{text}")), |parts| (parts.0, parts.1.into()));
    let width = if width.is_empty() {
        32
    } else {
        width.parse().ok().filter(|width| (1..=MAX_WIDTH).contains(width))?
    };
    let (base, digits) = rest.trim_start_matches('s').split_at_checked(1)?;
    let mut bits = Vec::new();
    if base == "d" && !["x", "z", "?"].contains(&digits) {
        let value: u128 = digits.parse().ok()?;
        bits.extend((0..128).map(|bit| (value >> bit & 1) as Net));
    } else {
        let each =
            [("b", 1), ("o", 3), ("h", 4), ("d", 1)].into_iter().find(|known| known.0 == base)?.1;
        for digit in digits.chars().rev() {
            for bit in 0..each {
                bits.push(match digit {
                    'x' => UNDEFINED,
                    'z' | '?' => FLOATING,
                    _ => digit.to_digit(1 << each)? >> bit & 1,
                });
            }
        }
    }
    let fill = bits.last().map(|&top| if top == ONE { ZERO } else { top })?;
    bits.resize(width, fill);
    Some(bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_are_cut_or_extended_to_their_width() {
        assert_eq!(bits("3'h6"), Some(vec![0, 1, 1]));
        assert_eq!(bits("4'bx1"), Some(vec![ONE, UNDEFINED, UNDEFINED, UNDEFINED]));
        assert_eq!(bits("4'sd5"), Some(vec![1, 0, 1, 0]));
        assert_eq!(bits("1").map(|bits| (bits.len(), bits[0], bits[1])), Some((32, 1, 0)));
        assert_eq!([bits("2'b2"), bits("0'b0"), bits("4'h")], [None, None, None]);
    }
}
