//! The figures of one root, from its probability alone and given each variable.

use std::f64::consts::LN_2;

use super::{Chance, Probabilities};
use crate::wide::{Number, Wide};

/// What one variable x tells about one root f, in `f64` or in [`Wide`] numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputMeasures<N = f64> {
    /// The variable x.
    pub variable: usize,
    /// p(f = 1 | x = 0).
    pub p1_given_0: N,
    /// p(f = 1 | x = 1).
    pub p1_given_1: N,
    /// The second less the first, with its digits kept where they are nearly equal.
    pub difference: N,
    /// `joint[a][b]` is p(f = a, x = b).
    pub joint: [[N; 2]; 2],
    /// H(f | x).
    pub conditional_entropy: N,
    /// H(f) − H(f | x).
    pub mutual_information: N,
}

/// The measures of one root f, in `f64` or in [`Wide`] numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RootMeasures<N = f64> {
    /// p(f = 1).
    pub probability: N,
    /// H(f).
    pub entropy: N,
    /// The switching activity, 2p(1 − p).
    pub activity: N,
    /// The variables that f depends on, ascending.
    pub inputs: Vec<InputMeasures<N>>,
}

/// How much a variable x matters to f = 1. A ratio is infinite or NaN where it divides by zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Importance {
    /// p(f | x = 1) − p(f | x = 0).
    pub birnbaum: Wide,
    /// That times p(x) / p(f).
    pub criticality: Wide,
    /// p(x = 1 | f = 1). For a formula, the share of its models in which x is 1.
    pub fussell_vesely: Wide,
    /// p(f | x = 1) / p(f).
    pub risk_achievement: Wide,
    /// p(f) / p(f | x = 0).
    pub risk_reduction: Wide,
}

/// A root's chance given that a variable is 0 and 1, and the difference of its probabilities.
#[derive(Clone, Copy)]
pub(crate) struct Cofactors<N> {
    pub given: [Chance<N>; 2],
    pub difference: N,
}

impl RootMeasures<Wide> {
    pub(crate) fn new<N: Number>(
        chance: Chance<N>,
        inputs: impl Iterator<Item = (usize, Cofactors<N>)>,
        probabilities: &Probabilities,
    ) -> Self {
        let chance = chance.wide();
        let entropy = chance.entropy();
        let describe = |(variable, cofactors): (usize, Cofactors<N>)| {
            let input = probabilities.chance(variable).wide();
            let given = cofactors.given.map(Chance::wide);
            let difference = cofactors.difference.into();
            let [low, high] = given;
            // The paper's Theorem 1, kept from exceeding H(f) by rounding.
            let conditional_entropy = if low == high {
                entropy
            } else {
                (input.zero * low.entropy() + input.one * high.entropy()).least(entropy)
            };
            let mut mutual_information = entropy - conditional_entropy;
            if mutual_information < entropy * 1e-5.into() {
                mutual_information =
                    faint_information(chance, input, Cofactors { given, difference });
            }
            InputMeasures {
                variable,
                p1_given_0: low.probability(),
                p1_given_1: high.probability(),
                difference,
                joint: [
                    [input.zero * low.zero, input.one * high.zero],
                    [input.zero * low.one, input.one * high.one],
                ],
                conditional_entropy,
                mutual_information,
            }
        };
        let inputs = inputs.map(describe).collect();
        Self { probability: chance.probability(), entropy, activity: chance.activity(), inputs }
    }

    /// The importance of one of this root's `inputs`.
    pub fn importance(&self, input: &InputMeasures<Wide>) -> Importance {
        let [[_, off], [without, with]] = input.joint;
        Importance {
            birnbaum: input.difference,
            criticality: input.difference * (off + with) / self.probability,
            fussell_vesely: with / (without + with),
            risk_achievement: input.p1_given_1 / self.probability,
            risk_reduction: self.probability / input.p1_given_0,
        }
    }

    /// The inputs with their importance, by falling size of Birnbaum's.
    pub fn ranked(&self) -> Vec<(&InputMeasures<Wide>, Importance)> {
        let mut ranked: Vec<_> =
            self.inputs.iter().map(|input| (input, self.importance(input))).collect();
        // Rounded, so that equals stay in the order of their variables.
        ranked
            .sort_by_cached_key(|(input, _)| (-1e9 * input.difference.abs().log2()).round() as i64);
        ranked
    }

    /// The same figures as `f64`, in which those below about 1e-308 are 0.
    pub fn to_f64(&self) -> RootMeasures {
        let narrow = |input: &InputMeasures<Wide>| InputMeasures {
            variable: input.variable,
            p1_given_0: input.p1_given_0.to_f64(),
            p1_given_1: input.p1_given_1.to_f64(),
            difference: input.difference.to_f64(),
            joint: input.joint.map(|row| row.map(Wide::to_f64)),
            conditional_entropy: input.conditional_entropy.to_f64(),
            mutual_information: input.mutual_information.to_f64(),
        };
        RootMeasures {
            probability: self.probability.to_f64(),
            entropy: self.entropy.to_f64(),
            activity: self.activity.to_f64(),
            inputs: self.inputs.iter().map(narrow).collect(),
        }
    }
}

/// I(f; x) as a sum of divergences, none negative, for when H(f) − H(f | x) would cancel.
fn faint_information(
    chance: Chance<Wide>,
    input: Chance<Wide>,
    cofactors: Cofactors<Wide>,
) -> Wide {
    let zero = Wide::default();
    // g ln(g / p) − (g − p), where g = p + shift.
    let divergence = |plain: Wide, given: Wide, shift: Wide| match (shift / plain).to_f64() {
        _ if plain == zero => zero,
        ratio @ -0.01..0.01 => {
            let series =
                (2..9).rev().fold(0.0, |sum, k| 1.0 / f64::from(k * (k - 1)) - ratio * sum);
            shift * shift / plain * series.into()
        }
        _ if given == zero => plain,
        _ => given * ((given / plain).log2() * LN_2).into() - shift,
    };
    let side = |given: Chance<Wide>, shift: Wide| {
        divergence(chance.one, given.one, shift) + divergence(chance.zero, given.zero, -shift)
    };
    let Cofactors { given: [low, high], difference } = cofactors;
    let nats = input.zero * side(low, -input.one * difference)
        + input.one * side(high, input.zero * difference);
    nats / LN_2.into()
}
