//! The weights of literals and the factors of preprocessors, in the spellings of model counters.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::chance::Chance;
use crate::circuit::Circuit;
use crate::error::quoted;
use crate::format::MAX_INPUTS;
use crate::format::source::Source;
use crate::wide::Wide;
use crate::{Error, Result};

/// The most binary digits of a factor.
const MAX_FACTOR_BITS: u64 = 10 * MAX_INPUTS as u64;

#[derive(Default)]
pub(super) struct Weights {
    /// Those of each variable's negative and positive literal, and the line of the last.
    by_variable: BTreeMap<usize, ([Option<f64>; 2], usize)>,
    /// How many miniC2D's lists have given.
    listed: usize,
    /// The first line in Cachet's form, `w VARIABLE P`, and whether any line has another.
    cachet_line: Option<usize>,
    has_other_form: bool,
    whole_factor: Option<BigUint>,
    /// The product of the factors that are no whole numbers.
    other_factor: Option<Wide>,
}

/// A decimal number or a fraction, if it keeps its digits as a double.
fn real(text: &str) -> Result<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let value = above.parse::<f64>().and_then(|above| Ok(above / below.parse::<f64>()?));
    let is_zero =
        !above.split(['e', 'E']).next().unwrap_or_default().contains(|c| ('1'..='9').contains(&c));
    match value {
        Ok(value) if value.is_normal() || (value == 0.0 && is_zero) => Ok(value),
        Ok(value) if !value.is_nan() => {
            Err(Error::input(format!("{} is outside the range from 1e-307 to 1e308", quoted(text))))
        }
        _ => Err(Error::input(format!(
            "expected a real weight, found {}; complex ones are not supported",
            quoted(text)
        ))),
    }
}

/// The one word before an optional closing 0.
fn only<'a>(words: &[&'a str]) -> Result<&'a str> {
    let end = words.iter().position(|word| word.eq_ignore_ascii_case("c")).unwrap_or(words.len());
    match words[..end] {
        [word] | [word, "0"] => Ok(word),
        _ => Err(Error::input(format!(
            "expected one real weight, found {}; complex ones are not supported",
            quoted(&words.join(" "))
        ))),
    }
}

impl Weights {
    /// `words` follow the literal.
    pub fn take(
        &mut self,
        line: usize,
        literal: i32,
        words: &[&str],
        is_cachet: bool,
    ) -> Result<()> {
        if literal == 0 {
            return Err(Error::input("0 is no literal, and has no weight"));
        } else if is_cachet && literal > 0 {
            self.cachet_line.get_or_insert(line);
        } else {
            self.has_other_form = true;
        }
        let text = only(words)?;
        let (weights, last) = self.by_variable.entry(literal.unsigned_abs() as usize).or_default();
        *last = line;
        match real(text)? {
            // Cachet's mark for a variable with no weights.
            -1.0 if is_cachet => *weights = [Some(1.0); 2],
            ..0.0 => {
                return Err(Error::input(format!(
                    "expected a weight of 0 or more, found {}",
                    quoted(text)
                )));
            }
            weight
                if weights[usize::from(literal > 0)]
                    .replace(weight)
                    .is_some_and(|old| old != weight) =>
            {
                return Err(Error::input(format!("literal {literal} already has another weight")));
            }
            _ => {}
        }
        Ok(())
    }

    /// miniC2D's list: for each variable in turn, its positive literal's weight and its negative one's.
    pub fn take_list(&mut self, line: usize, words: &[&str]) -> Result<()> {
        for word in words {
            let variable = (self.listed / 2 + 1) as i32;
            self.take(
                line,
                if self.listed.is_multiple_of(2) { variable } else { -variable },
                &[word],
                false,
            )?;
            self.listed += 1;
        }
        Ok(())
    }

    /// What Arjun and other preprocessors took out of the count: a number, a fraction, or `2**N`.
    pub fn take_factor(&mut self, words: &[&str]) -> Result<()> {
        let text = only(words)?;
        let too_large = || {
            Error::input(format!("the factor passes the limit of {MAX_FACTOR_BITS} binary digits"))
        };
        let (base, power) = text.split_once("**").or(text.split_once('^')).unwrap_or((text, "1"));
        let base = base.strip_suffix("/1").unwrap_or(base);
        if base.len() as u64 > MAX_FACTOR_BITS / 3 {
            return Err(too_large());
        } else if let (Ok(base), Ok(power)) = (base.parse::<BigUint>(), power.parse::<u32>()) {
            let old = self.whole_factor.take().unwrap_or(1u8.into());
            (old.bits() + base.bits().saturating_sub(1) * u64::from(power) <= MAX_FACTOR_BITS)
                .then_some(())
                .ok_or_else(too_large)?;
            self.whole_factor = Some(old * base.pow(power));
            return Ok(());
        }
        let factor = Some(real(text)?)
            .filter(|&factor| factor >= 0.0)
            .ok_or_else(|| Error::input("a factor must be 0 or more"))?;
        self.other_factor = Some(self.other_factor.unwrap_or(1.0.into()) * factor.into());
        Ok(())
    }

    /// Turns the weights into probabilities, and returns the weight of all assignments if there are any.
    pub fn apply(&self, circuit: &mut Circuit, source: &Source) -> Result<Option<Wide>> {
        let count = circuit.variable_count();
        if self.listed > 0 && self.listed != 2 * count {
            let cause = format!(
                "`c weights` lists {} weights, and {count} variables need two each",
                self.listed
            );
            return Err(Error::at(self.by_variable[&1].1, cause));
        }
        let is_cachet = self.cachet_line.is_some() && !self.has_other_form;
        if let Some(line) = self.cachet_line.filter(|_| self.by_variable.len() < count) {
            let reading = if is_cachet {
                "1/2, as in Cachet; the model counting competition gives it 1"
            } else {
                "1, as in the model counting competition; Cachet gives it 1/2"
            };
            source.warn(Error::at(
                line,
                format!(
                    "{} variable(s) have no weight, so each literal has {reading}",
                    count - self.by_variable.len()
                ),
            ));
        }
        let digits = self.whole_factor.iter().flat_map(|factor| factor.iter_u32_digits().rev());
        let whole = digits.fold(Wide::default(), |sum, digit| {
            sum * 2f64.powi(32).into() + f64::from(digit).into()
        });
        let mut total = self.other_factor.unwrap_or(1.0.into())
            * if self.whole_factor.is_some() { whole } else { 1.0.into() };
        for variable in 0..count {
            let (weights, line) =
                self.by_variable.get(&(variable + 1)).copied().unwrap_or_default();
            let [negative, positive] = match weights {
                [None, None] => [if is_cachet { 0.5 } else { 1.0 }; 2],
                [Some(negative), Some(positive)] => [negative, positive],
                [Some(negative @ ..=1.0), None] => [negative, 1.0 - negative],
                [None, Some(positive @ ..=1.0)] => [1.0 - positive, positive],
                _ => {
                    return Err(Error::at(
                        line,
                        "a weight above 1 needs one for the opposite literal too",
                    ));
                }
            };
            let sum = Wide::from(negative) + positive.into();
            if sum == Wide::default() {
                return Err(Error::at(line, "both literals of a variable have weight 0"));
            }
            let [zero, one] =
                [negative, positive].map(|weight| (Wide::from(weight) / sum).to_f64());
            if negative.min(positive) > 0.0 && !zero.min(one).is_normal() {
                return Err(Error::at(
                    line,
                    "the weights of a variable's literals differ by more than a factor of 1e307",
                ));
            } else if line > 0 {
                circuit.probabilities.set_chance(variable, Chance { one, zero })?;
            }
            total = total * sum;
        }
        circuit.count_factor = self.whole_factor.clone();
        Ok((!self.by_variable.is_empty() || self.other_factor.is_some()).then_some(total))
    }
}
