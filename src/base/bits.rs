//! A net's values under many patterns.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use fastrand::Rng;

use crate::circuit::Signal;

/// One bit for each pattern. The loops over its words become vector instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(32))]
pub(crate) struct Bits<const WORDS: usize>(pub [u64; WORDS]);

impl<const WORDS: usize> Bits<WORDS> {
    pub const ZERO: Self = Self([0; WORDS]);
    pub const LANES: usize = 64 * WORDS;

    #[inline(always)]
    pub fn random(rng: &mut Rng) -> Self {
        Self(std::array::from_fn(|_| rng.u64(..)))
    }

    /// Independent bits that are 1 with `probability`.
    #[inline(always)]
    pub fn biased(rng: &mut Rng, probability: f64) -> Self {
        if probability == 0.5 {
            return Self::random(rng);
        } else if probability == 1.0 {
            return !Self::ZERO;
        }
        // Each lane compares a uniform number with the probability, digit by digit until it differs.
        let mut ones = Self::ZERO;
        let mut open = !Self::ZERO;
        let mut rest = probability;
        while rest > 0.0 && !open.is_zero() {
            let digits = Self::random(rng);
            rest *= 2.0;
            if rest >= 1.0 {
                (ones, rest) = (ones | (open & digits), rest - 1.0);
            }
            open = open & !digits;
        }
        ones
    }

    #[inline(always)]
    pub fn inverted_if(self, invert: bool) -> Self {
        self ^ Self([u64::from(invert).wrapping_neg(); WORDS])
    }

    /// The values of `signal`, given those of all nodes.
    #[inline(always)]
    pub fn at(rows: &[Self], signal: Signal) -> Self {
        rows[signal.gate()].inverted_if(signal.is_inverted())
    }

    /// In each lane, bit `bit` of that lane's number.
    pub fn counting(bit: usize) -> Self {
        let mut bits = Self::ZERO;
        (0..Self::LANES).for_each(|lane| bits.set(lane, lane >> bit & 1 == 1));
        bits
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// Adds the ones of each word to its count, which spares a sum across the vector.
    #[inline(always)]
    pub fn count_into(self, counts: &mut [u64; WORDS]) {
        for (count, word) in counts.iter_mut().zip(self.0) {
            *count += u64::from(word.count_ones());
        }
    }

    #[inline(always)]
    pub fn for_each_one(self, mut visit: impl FnMut(usize)) {
        for (word, mut bits) in self.0.into_iter().enumerate() {
            while bits != 0 {
                visit(64 * word + bits.trailing_zeros() as usize % 64);
                bits &= bits - 1;
            }
        }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: bool) {
        let word = &mut self.0[lane / 64];
        *word = *word & !(1 << (lane % 64)) | u64::from(value) << (lane % 64);
    }
}

impl<const WORDS: usize> Not for Bits<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

macro_rules! word_by_word {
    ($($operator:ident $method:ident),*) => {$(
        impl<const WORDS: usize> $operator for Bits<WORDS> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for word in 0..WORDS {
                    self.0[word] = self.0[word].$method(other.0[word]);
                }
                self
            }
        }
    )*};
}

word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);
