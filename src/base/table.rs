//! Truth tables of up to six variables, in one word.

pub(crate) const MAX_VARIABLES: usize = 6;

/// A bit for each value of the variables.
pub(crate) type Table = u64;

pub(crate) const VARIABLES: [Table; MAX_VARIABLES] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// Where the first `count` variables have the bits of `code`.
pub(crate) fn cube(code: usize, count: usize) -> Table {
    let literal = |at: usize| if code >> at & 1 == 1 { VARIABLES[at] } else { !VARIABLES[at] };
    (0..count).fold(!0, |cube, at| cube & literal(at))
}

pub(crate) fn flipped(table: Table, variable: usize) -> Table {
    (table & VARIABLES[variable]) >> (1 << variable)
        | (table << (1 << variable)) & VARIABLES[variable]
}

pub(crate) fn exists(table: Table, variable: usize) -> Table {
    table | flipped(table, variable)
}
