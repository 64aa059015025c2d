//! Reading tokens with one of look-ahead, and the small phrases that need no knowledge of a module.

use super::tokens::{Kind, Token, Tokens, string_length};
use crate::error::quoted;
use crate::netlist::{FLOATING, Net, ONE, Properties, UNDEFINED, ZERO};
use crate::{Error, Result};

/// The most bits of a wire, a constant or a concatenation.
pub(super) const MAX_WIDTH: usize = 1 << 20;

/// The bits of an expression, from the lowest.
#[derive(Debug, PartialEq)]
pub(super) struct Value {
    pub nets: Vec<Net>,
    /// Whether a wider target gets copies of the highest bit, rather than zeros.
    pub is_signed: bool,
}

impl Value {
    pub fn unsigned(nets: Vec<Net>) -> Self {
        Self { nets, is_signed: false }
    }

    /// Its bits, and then its extension without end.
    pub fn extended(self) -> impl Iterator<Item = Net> {
        let fill = self.nets.last().copied().filter(|_| self.is_signed).unwrap_or(ZERO);
        self.nets.into_iter().chain(std::iter::repeat(fill))
    }
}

#[derive(Clone)]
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
        self.next.is(text)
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

    /// The tokens up to the next `,`, `;` or closing bracket that is outside their own brackets.
    pub fn phrase(&mut self) -> Result<Vec<Token<'a>>> {
        let (mut tokens, mut depth) = (Vec::new(), 0);
        while depth > 0 || !(self.is(",") || self.is(";") || self.next.nesting() < 0) {
            if self.next.kind == Kind::End || self.is(";") {
                return Err(self.unexpected(if depth > 0 { "a closing bracket" } else { "`;`" }));
            }
            depth += self.next.nesting();
            crate::memory::reserve(&mut tokens, 1, 1);
            tokens.push(self.take()?);
        }
        Ok(tokens)
    }

    pub fn integer(&mut self) -> Result<i64> {
        let sign = if self.accept("-")? { -1 } else { 1 };
        if self.next.is_name() {
            return Err(self.error(format!(
                "a width or index depends on {}; in a netlist of cells it must be a number",
                quoted(self.next.text)
            )));
        }
        if self.next.kind != Kind::Number {
            return Err(self.unexpected("an index"));
        }
        let first = self.take()?;
        let is_signed = [first, self.next].iter().any(|part| part.text.contains(['s', 'S']));
        let value = match first.text.parse::<i32>() {
            Ok(plain) if self.next.kind != Kind::Number => Some(plain),
            _ if is_signed => None,
            _ => self.constant(first)?.iter().rev().try_fold(0i32, |sum, &bit| {
                sum.checked_mul(2).filter(|_| bit <= ONE).map(|sum| sum + bit as i32)
            }),
        };
        let invalid = || Error::at(first.line, format!("{} is no valid index", quoted(first.text)));
        value.map(|value| sign * i64::from(value)).ok_or_else(invalid)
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
        self.number(first).map(|value| value.nets)
    }

    /// The same, with the way that it extends.
    pub fn number(&mut self, first: Token) -> Result<Value> {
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
        value(&text)
            .ok_or_else(|| Error::at(first.line, format!("{} is no valid constant", quoted(&text))))
    }
}

/// The constant that `text` spells, without blanks.
pub(super) fn value(text: &str) -> Option<Value> {
    let text = text.to_ascii_lowercase().replace('_', "");
    let nets = bits(&text)?;
    // A constant without a size that starts with x or z fills any width.
    let fills = text.starts_with('\'') && nets.last().is_some_and(|&top| top > ONE);
    Some(Value { nets, is_signed: fills || !text.contains('\'') || text.contains("'s") })
}

fn bits(text: &str) -> Option<Vec<Net>> {
    let (size, rest) =
        text.split_once('\'').map_or(("", format!("d{text}")), |parts| (parts.0, parts.1.into()));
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
    let width = if size.is_empty() {
        // A decimal number stays positive, however large it is.
        let sign = usize::from(base == "d" && (!text.contains('\'') || rest.starts_with('s')));
        bits.iter().rposition(|&bit| bit != ZERO).map_or(0, |top| top + 1 + sign).max(32)
    } else {
        size.parse().ok()?
    };
    (1..=MAX_WIDTH).contains(&width).then_some(())?;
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

    #[test]
    fn only_signed_and_unknown_constants_extend_their_highest_bit() {
        let fill = |text| value(text).and_then(|value| value.extended().nth(99));
        assert_eq!(["2'sb10", "'sh8000_0000"].map(fill), [Some(ONE); 2]);
        assert_eq!(["2'b10", "4'sb1", "'shf", "4294967295", "2'bx"].map(fill), [Some(ZERO); 5]);
        assert_eq!(["'bx", "'hz"].map(fill), [Some(UNDEFINED), Some(FLOATING)]);
        assert_eq!(bits("'h1ffffffff"), Some(vec![ONE; 33]));
    }
}
