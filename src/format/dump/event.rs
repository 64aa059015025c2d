//! What the formats of dumps have in common.

use crate::Result;

/// An entry of the header.
pub(super) enum Declaration<'a> {
    Scope(&'a str),
    Up,
    /// `name` may end in its indices, and `code` stands for it in the changes.
    Variable {
        name: &'a str,
        width: usize,
        code: &'a [u8],
    },
}

pub(super) enum Event<'a> {
    /// A later moment begins.
    Time,
    /// A variable's code, and its bits from the left.
    Change(&'a [u8], &'a [u8]),
}

pub(super) trait Dump {
    fn header(&mut self, visit: impl FnMut(Declaration)) -> Result<()>;

    /// The changes of at least the `wanted` codes.
    fn changes(&mut self, wanted: &[&[u8]], visit: impl FnMut(Event) -> Result<()>) -> Result<()>;
}
