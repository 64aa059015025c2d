//! Combinational logic in three values. A gate's output is known when all values of its unknown
//! inputs agree, as in Verilog's models of LUTs and cells.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::{Bits, vectorised};
use crate::table::{self, MAX_VARIABLES, Table, VARIABLES};

/// The lanes in which a net can be 0, and the lanes in which it can be 1. It is x where it can be both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Ternary<const WORDS: usize>(pub [Bits<WORDS>; 2]);

impl<const WORDS: usize> Ternary<WORDS> {
    pub const X: Self = Self([Bits([!0; WORDS]); 2]);

    #[inline(always)]
    pub fn of(ones: Bits<WORDS>) -> Self {
        Self([!ones, ones])
    }

    /// The same value in all lanes. `None` is x.
    pub fn uniform(value: Option<bool>) -> Self {
        value.map_or(Self::X, |value| Self::of(Bits::ZERO.inverted_if(value)))
    }

    #[inline(always)]
    pub fn unknown(&self) -> Bits<WORDS> {
        self.0[0] & self.0[1]
    }

    /// The lanes in which this is x and `earlier` is known.
    #[inline(always)]
    pub fn lost_since(&self, earlier: &Self) -> Bits<WORDS> {
        self.unknown() & !earlier.unknown()
    }

    #[inline(always)]
    pub fn inverted_if(self, invert: bool) -> Self {
        if invert { Self([self.0[1], self.0[0]]) } else { self }
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] & other.0[1]])
    }

    /// A multiplexer with this as its select.
    #[inline(always)]
    pub fn select(self, high: Self, low: Self) -> Self {
        let side = |value: usize| self.0[1] & high.0[value] | self.0[0] & low.0[value];
        Self([side(0), side(1)])
    }

    /// `other` in `lanes`, and this elsewhere.
    pub fn with(self, lanes: Bits<WORDS>, other: Self) -> Self {
        Self::of(lanes).select(other, self)
    }

    #[inline(always)]
    pub fn copy_lane<const OTHER: usize>(
        &mut self,
        to: usize,
        other: &Ternary<OTHER>,
        from: usize,
    ) {
        (0..2).for_each(|value| self.0[value].set(to, other.0[value].get(from)));
    }
}

/// Cubes that cover a function's off-set and its on-set. The function can be 1 exactly where a cube
/// of the on-set can hold, so any cover gives the exact result.
pub(crate) struct Cover {
    /// Bit `2 * pin + value` asks that the pin can have the value.
    cubes: [ArrayVec<u16, 32>; 2],
}

impl Cover {
    pub fn new(table: Table, inputs: usize) -> Self {
        let table = table::composed(table, &VARIABLES[..inputs]);
        let cover = |set: Table| {
            let mut cubes = ArrayVec::new();
            let mut left = set;
            while left != 0 {
                let row = left.trailing_zeros() as usize;
                let mut rows = table::cube(row, inputs);
                let mut literals = 0;
                for pin in 0..inputs {
                    match table::exists(rows, pin) {
                        wider if wider & !set == 0 => rows = wider,
                        _ => literals |= 1 << (2 * pin + (row >> pin & 1)),
                    }
                }
                left &= !rows;
                cubes.push(literals);
            }
            cubes
        };
        Self { cubes: [cover(!table), cover(table)] }
    }

    #[inline(always)]
    pub fn evaluate<const WORDS: usize>(
        &self,
        fanins: &[u32],
        values: &[Ternary<WORDS>],
    ) -> Ternary<WORDS> {
        let mut sides = [Bits::ZERO; 2];
        for (side, cubes) in sides.iter_mut().zip(&self.cubes) {
            for &cube in cubes {
                let (mut term, mut literals) = (!Bits::ZERO, cube);
                while literals != 0 {
                    let literal = literals.trailing_zeros() as usize;
                    term = term & values[fanins[literal / 2] as usize].0[literal % 2];
                    literals &= literals - 1;
                }
                *side = *side | term;
            }
        }
        Ternary(sides)
    }
}

/// The covers of the tables that were asked for, each made once.
#[derive(Default)]
pub(crate) struct Covers {
    covers: Vec<Cover>,
    places: FxHashMap<(Table, usize), u32>,
}

impl Covers {
    fn place(&mut self, table: Table, inputs: usize) -> u32 {
        *self.places.entry((table, inputs)).or_insert_with(|| {
            self.covers.push(Cover::new(table, inputs));
            self.covers.len() as u32 - 1
        })
    }

    pub fn of(&mut self, table: Table, inputs: usize) -> &Cover {
        let place = self.place(table, inputs);
        &self.covers[place as usize]
    }
}

pub(crate) struct TableGate {
    pub output: u32,
    pub fanins: ArrayVec<u32, MAX_VARIABLES>,
    cover: u32,
}

/// Gates with truth tables, between numbered nodes.
#[derive(Default)]
pub(crate) struct TernaryLogic {
    /// Each comes after the gates that it reads, before any is simulated.
    pub gates: Vec<TableGate>,
    covers: Covers,
}

impl TernaryLogic {
    pub fn add(&mut self, output: u32, table: Table, fanins: impl IntoIterator<Item = u32>) {
        let fanins: ArrayVec<_, MAX_VARIABLES> = fanins.into_iter().collect();
        let cover = self.covers.place(table, fanins.len());
        self.gates.push(TableGate { output, fanins, cover });
    }

    #[inline(always)]
    pub fn evaluate<const WORDS: usize>(
        &self,
        gate: &TableGate,
        values: &[Ternary<WORDS>],
    ) -> Ternary<WORDS> {
        self.covers.covers[gate.cover as usize].evaluate(&gate.fanins, values)
    }

    /// Sets the outputs of all gates in `values`, which is by node.
    pub fn simulate<const WORDS: usize>(&self, values: &mut [Ternary<WORDS>]) {
        vectorised(
            #[inline(always)]
            || {
                for gate in &self.gates {
                    values[gate.output as usize] = self.evaluate(gate, values);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_is_known_exactly_when_all_values_of_the_unknown_inputs_agree() {
        let mut rng = fastrand::Rng::with_seed(1);
        let parity = VARIABLES.into_iter().fold(0, |sum, variable| sum ^ variable);
        for (inputs, round) in (0..=6).flat_map(|inputs| (0..20).map(move |round| (inputs, round)))
        {
            let table = if round == 0 { parity } else { rng.u64(..) & rng.u64(..) };
            let mut pin = |_| {
                Ternary::<1>::of(Bits::random(&mut rng))
                    .with(Bits::biased(&mut rng, 0.3), Ternary::X)
            };
            let values: Vec<_> = (0..6).map(&mut pin).collect();
            let output = Cover::new(table, inputs).evaluate(&[0, 1, 2, 3, 4, 5], &values);
            for (lane, value) in (0..64).flat_map(|lane| [(lane, 0), (lane, 1)]) {
                let can_occur =
                    |row: &usize| (0..inputs).all(|pin| values[pin].0[row >> pin & 1].get(lane));
                let mut rows = (0..1 << inputs).filter(can_occur);
                let can_be = rows.any(|row| (table >> row & 1) as usize == value);
                assert_eq!(output.0[value].get(lane), can_be);
            }
        }
    }
}
