//! What a design has beyond the functions of its roots, which an equivalence check must compare too.

use super::{Net, Signal};

/// An instance whose pins became inputs and outputs: a black box, a RAM, or a gate on a loop.
#[derive(Clone, Debug)]
pub(crate) struct CutCell {
    pub name: String,
    pub kind: String,
    /// By name, with each number in binary digits and without leading zeros.
    pub parameters: Vec<(String, String)>,
}

impl CutCell {
    pub fn new<'a>(
        name: &str,
        kind: &str,
        parameters: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Self {
        let plain = |(name, value): (&str, &str)| {
            let value = value.trim_matches('"').trim_end();
            let is_number = value.bytes().all(|digit| b"01xz".contains(&digit));
            (
                name.to_owned(),
                if is_number { value.trim_start_matches('0') } else { value }.to_owned(),
            )
        };
        let mut parameters: Vec<_> = parameters.map(plain).collect();
        parameters.sort();
        Self { name: name.into(), kind: kind.into(), parameters }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Unmodelled {
    pub cells: Vec<CutCell>,
    /// The pins that are neither inputs nor outputs of the circuit, each named as a message would: the
    /// bidirectional pins of `cells`, their outputs that share a net, and the enables of tri-states.
    pub pins: Vec<Net>,
    /// The ports of several bits, each with whether its indices rise from left to right.
    pub buses: Vec<(String, bool)>,
    /// By root, its function if x, z and undriven nets were 1, and not 0. Empty if that changes none.
    pub roots_with_undefined_high: Vec<Signal>,
}
