//! The parameters of an FPGA's cell, read strictly. `None` is a spelling that tools could read in
//! different ways, which leaves the cell unmodelled.

use crate::netlist::Instance;

fn spelling<'a>(cell: &'a Instance, name: &str) -> Option<&'a str> {
    cell.parameters.0.iter().find(|entry| entry.0 == name).map(|entry| &*entry.1)
}

fn is_bits(spelling: &str) -> bool {
    !spelling.is_empty() && spelling.bytes().all(|digit| b"01xz".contains(&digit))
}

/// Whether each parameter is one of `names`, which are separated by spaces.
pub(super) fn are_among(cell: &Instance, names: &str) -> bool {
    cell.parameters.0.iter().all(|entry| super::lists(names, &entry.0))
}

/// The low `count` bits of a number, which is 0 by default. A string of digits is no number.
pub(super) fn bits(cell: &Instance, name: &str, count: usize) -> Option<Vec<bool>> {
    spelling(cell, name).is_none_or(is_bits).then(|| cell.parameters.bits(name, count))?
}

pub(super) fn flag(cell: &Instance, name: &str) -> Option<bool> {
    Some(bits(cell, name, 1)?[0])
}

/// The value of `INIT`, which may be undefined.
pub(super) fn initial(cell: &Instance, default: bool) -> Option<Option<bool>> {
    match spelling(cell, "INIT") {
        Some(value) => is_bits(value).then(|| flag(cell, "INIT")),
        None => Some(Some(default)),
    }
}

/// Which of `words` a string is. The first is the default.
pub(super) fn word(cell: &Instance, name: &str, words: &[&'static str]) -> Option<&'static str> {
    let text = cell.parameters.get(name).unwrap_or(words[0]);
    words.iter().copied().find(|&word| word == text)
}

/// Whether it is spelt as a number, though its source may have had a string of digits.
pub(super) fn may_be_number(cell: &Instance, name: &str) -> bool {
    spelling(cell, name).is_some_and(is_bits)
}
