//! The probabilities of single signals.

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use crate::diagram::{Edge, is_complemented, target};
use crate::figure::figure;
use crate::wide::{Number, Wide};
use crate::{Error, Result};

/// The probability that each variable is 1. Those that were not set have 1/2.
///
/// An input may also have a toggle rate, which only switching activity takes into account.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Probabilities {
    /// By variable, as far as any was set.
    values: Vec<Option<f64>>,
    toggles: BTreeMap<usize, f64>,
    /// p(0), where it is known to more digits than 1 − p(1) has.
    complements: BTreeMap<usize, f64>,
}

impl Probabilities {
    /// p(`variable` = 1).
    pub fn get(&self, variable: usize) -> f64 {
        self.given(variable).unwrap_or(0.5)
    }

    pub(crate) fn given(&self, variable: usize) -> Option<f64> {
        *self.values.get(variable)?
    }

    /// The changes of `variable` per cycle: 2p(1 − p) unless they were set.
    pub fn toggles(&self, variable: usize) -> f64 {
        self.toggles.get(&variable).copied().unwrap_or(self.chance(variable).activity())
    }

    /// Sets the changes of `variable` per cycle, until its probability is set again.
    ///
    /// # Errors
    /// If a signal with its probability cannot change that often: more than 2·min(p, 1 − p).
    pub fn set_toggles(&mut self, variable: usize, toggles: f64) -> Result<()> {
        /// Tools print rates that they measured, and so rounded.
        const ROUNDING: f64 = 1e-3;
        let probability = self.get(variable);
        let most = 2.0 * probability.min(1.0 - probability);
        if !(0.0..=most + ROUNDING).contains(&toggles) {
            return Err(Error::input(format!(
                "a toggle rate of {toggles} is impossible with probability {probability}, which allows 0 to {}",
                figure(most)
            )));
        }
        self.toggles.insert(variable, toggles.min(most));
        Ok(())
    }

    /// Sets p(`variable` = 1).
    ///
    /// # Errors
    /// Unless `probability` is between 0 and 1.
    pub fn set(&mut self, variable: usize, probability: f64) -> Result<()> {
        if !(0.0..=1.0).contains(&probability) {
            return Err(Error::input(format!("probability {probability} is not between 0 and 1")));
        }
        if self.values.len() <= variable {
            self.values.resize(variable + 1, None);
        }
        self.values[variable] = Some(probability.abs());
        self.toggles.remove(&variable);
        self.complements.remove(&variable);
        Ok(())
    }

    pub(crate) fn set_chance(&mut self, variable: usize, chance: Chance) -> Result<()> {
        self.set(variable, chance.one)?;
        self.complements
            .extend((chance.zero != 1.0 - chance.one).then_some((variable, chance.zero)));
        Ok(())
    }

    pub(crate) fn has_toggles(&self) -> bool {
        !self.toggles.is_empty()
    }

    /// Takes the probabilities of `other` for the variables that have none.
    pub(crate) fn fill_from(&mut self, other: &Self) {
        let taken: Vec<_> =
            other.complements.iter().filter(|entry| self.given(*entry.0).is_none()).collect();
        self.complements.extend(taken);
        self.values.resize(self.values.len().max(other.values.len()), None);
        self.values.iter_mut().zip(&other.values).for_each(|(own, &other)| *own = own.or(other));
    }

    /// One past the last variable that was set.
    pub(crate) fn extent(&self) -> usize {
        self.values.len()
    }

    /// The probabilities of `variables`, numbered by their position there.
    pub(crate) fn of(&self, variables: &[usize]) -> Self {
        let renumbered = |old: &BTreeMap<usize, f64>| {
            variables
                .iter()
                .enumerate()
                .filter_map(|(new, variable)| Some((new, *old.get(variable)?)))
                .collect()
        };
        Self {
            values: variables.iter().map(|&variable| self.given(variable)).collect(),
            toggles: renumbered(&self.toggles),
            complements: renumbered(&self.complements),
        }
    }

    pub(crate) fn chance(&self, variable: usize) -> Chance {
        let one = self.get(variable);
        Chance { one, zero: self.complements.get(&variable).copied().unwrap_or(1.0 - one) }
    }
}

/// p and 1 − p side by side, so that neither is lost when the other is nearly 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Chance<N = f64> {
    pub one: N,
    pub zero: N,
}

impl<N: Number> Chance<N> {
    pub fn certain() -> Self {
        Self { one: 1.0.into(), zero: 0.0.into() }
    }

    /// The chance of the function behind `edge`, given those of all nodes.
    pub fn at(chances: &[Self], edge: Edge) -> Self {
        chances[target(edge)].inverted_if(is_complemented(edge))
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        // An index, since a branch on a complement bit cannot be predicted.
        let sides = [self.one, self.zero];
        let first = usize::from(invert);
        Self { one: sides[first], zero: sides[1 - first] }
    }

    pub fn scaled(self, factor: N) -> Self {
        Self { one: self.one * factor, zero: self.zero * factor }
    }

    /// This chance with `amount` more probability of 1.
    pub fn shifted(self, amount: N) -> Self {
        Self { one: self.one + amount, zero: self.zero - amount }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { one: self.one + other.one, zero: self.zero + other.zero }
    }

    /// The chance of a multiplexer that this signal selects.
    pub fn select(self, low: Self, high: Self) -> Self {
        low.scaled(self.zero).plus(high.scaled(self.one))
    }

    /// p(`self` = 1) − p(`other` = 1), from whichever side has more digits to spare.
    pub fn excess_over(self, other: Self) -> N {
        [self.one - other.one, other.zero - self.zero]
            [usize::from(self.one + other.one > 1.0.into())]
    }

    /// p(1), with rounding kept from taking it past 1.
    pub fn probability(self) -> N {
        if self.zero < self.one { N::from(1.0) - self.zero } else { self.one }
    }

    /// The probability that two independent samples differ.
    pub fn activity(self) -> N {
        N::from(2.0) * self.one * self.zero
    }

    pub fn wide(self) -> Chance<Wide> {
        Chance { one: self.one.into(), zero: self.zero.into() }
    }
}

impl Chance {
    pub fn convert<N: Number>(self) -> Chance<N> {
        Chance { one: self.one.into(), zero: self.zero.into() }
    }

    pub fn entropy(self) -> f64 {
        let rare = self.one.min(self.zero);
        if rare <= 0.0 {
            return 0.0;
        }
        (-rare * rare.log2() - (1.0 - rare) * (-rare).ln_1p() / LN_2).min(1.0)
    }
}

impl Chance<Wide> {
    pub fn entropy(self) -> Wide {
        let rare = self.one.least(self.zero);
        match rare.as_f64() {
            Some(rare) => Chance { one: rare, zero: 1.0 - rare }.entropy().into(),
            None => rare * (1.0 / LN_2 - rare.log2()).into(),
        }
    }
}
