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

/// `table` with `variable` fixed at `value`.
pub(crate) fn cofactor(table: Table, variable: usize, value: bool) -> Table {
    exists(table & if value { VARIABLES[variable] } else { !VARIABLES[variable] }, variable)
}

pub(crate) fn depends(table: Table, variable: usize) -> bool {
    flipped(table, variable) != table
}

/// The function `table` of the functions `inputs`.
pub(crate) fn composed(table: Table, inputs: &[Table]) -> Table {
    match inputs.split_last() {
        None => (table & 1).wrapping_neg(),
        Some((&top, rest)) => {
            let low = composed(table, rest);
            low ^ top & (low ^ composed(table >> (1 << rest.len()), rest))
        }
    }
}

/// The table whose first `bits.len()` bits are `bits`, a power of two of them, and then repeat.
pub(crate) fn of_bits(bits: &[bool]) -> Table {
    (0..64).fold(0, |table, at| table | Table::from(bits[at % bits.len()]) << at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn composition_and_cofactors_agree_with_the_operators() {
        let [a, b, c, d, ..] = VARIABLES;
        let choice = a & !c | b & c;
        assert_eq!(composed(choice, &[d, !a, b ^ c]), d & !(b ^ c) | !a & (b ^ c));
        assert_eq!([false, true].map(|value| cofactor(choice, 2, value)), [a, b]);
        assert!(depends(choice, 2) && !depends(choice, 3));
        assert_eq!(of_bits(&[false, true, true, false]), a ^ b);
    }
}
