//! Yosys's `$pow` cell, which its `techmap` leaves as it is.

use crate::Result;
use crate::circuit::cells::{Builder, mux_tree};
use crate::circuit::{Circuit, Signal};
use crate::format::named_nets::{BUFFER, Function, NamedNets, NetId};

struct Arithmetic<'a> {
    netlist: &'a mut NamedNets,
    line: usize,
    zero: NetId,
}

/// Drives `result` with `base` to the power of `exponent`, by squaring and multiplying.
pub(super) fn add(
    netlist: &mut NamedNets,
    line: usize,
    [base, exponent, result]: [Vec<NetId>; 3],
    [base_is_signed, exponent_is_signed]: [bool; 2],
) -> Result<()> {
    let known_zero = netlist.ids.get("$false").copied();
    let zero = netlist.derive(line, &[], Function::Gate(|_, _| Signal::FALSE))?;
    let mut this = Arithmetic { netlist, line, zero };
    let one = this.gate(|_, _| Signal::TRUE, &[])?;
    let extension = base.last().copied().filter(|_| base_is_signed).unwrap_or(zero);
    let mut square: Vec<_> =
        (0..result.len()).map(|bit| base.get(bit).copied().unwrap_or(extension)).collect();
    let mut power: Vec<_> =
        (0..result.len()).map(|bit| if bit == 0 { one } else { zero }).collect();
    let used = exponent.iter().rposition(|&bit| Some(bit) != known_zero).map_or(0, |last| last + 1);
    for (place, &bit) in exponent[..used].iter().enumerate() {
        if place > 0 {
            square = this.product(&square, &square)?;
        }
        if Some(bit) != known_zero {
            let product = this.product(&power, &square)?;
            for (old, new) in power.iter_mut().zip(product) {
                *old = this.gate(mux_tree, &[*old, new, bit])?;
            }
        }
    }
    // A negative power is 0, unless the base is 1 or −1. For those, the sign makes no difference.
    if let Some(&is_negative) = exponent.last().filter(|_| exponent_is_signed) {
        let extended = [&base[..], &[extension]].concat();
        let is_one = this.gate(
            |c, x| {
                let rest = c.or_all(&x[1..]);
                c.and(x[0], !rest)
            },
            &extended,
        )?;
        let is_minus_one = this.gate(Circuit::and_all, &extended)?;
        let stays =
            this.gate(|c, x| c.or_all(&[!x[0], x[1], x[2]]), &[is_negative, is_one, is_minus_one])?;
        for bit in &mut power {
            *bit = this.gate(Circuit::and_all, &[*bit, stays])?;
        }
    }
    result
        .into_iter()
        .zip(power)
        .try_for_each(|(net, bit)| this.netlist.drive(line, net, &[bit], BUFFER))
}

impl Arithmetic<'_> {
    fn gate(&mut self, build: Builder, inputs: &[NetId]) -> Result<NetId> {
        self.netlist.derive(self.line, inputs, Function::Gate(build))
    }

    /// As many low bits of the product as each factor has.
    fn product(&mut self, first: &[NetId], second: &[NetId]) -> Result<Vec<NetId>> {
        let mut sum = vec![self.zero; first.len()];
        for (shift, &factor) in second.iter().enumerate() {
            let mut carry = self.zero;
            for (sum, &bit) in sum[shift..].iter_mut().zip(first) {
                let terms = [*sum, self.gate(Circuit::and_all, &[bit, factor])?, carry];
                *sum = self.gate(Circuit::xor_all, &terms)?;
                carry = self.gate(
                    |c, x| {
                        let differ = c.xor(x[0], x[1]);
                        c.mux(differ, x[2], x[0])
                    },
                    &terms,
                )?;
            }
        }
        Ok(sum)
    }
}
