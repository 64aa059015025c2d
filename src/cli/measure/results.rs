//! What `measure` found.

use crate::measure::{InputMeasures, Probabilities, Wide};
use crate::{Circuit, Cone, Error, Subject};

pub struct Measurement<'a> {
    pub circuit: &'a Circuit,
    pub probabilities: Probabilities,
    pub with_importance: bool,
    pub given: Vec<&'a str>,
    pub outputs: Vec<Signal<'a>>,
    pub nets: Option<Vec<Signal<'a>>>,
    pub skipped: Vec<Skipped<'a>>,
}

pub struct Signal<'a> {
    pub name: &'a str,
    pub cone: Cone<Wide>,
}

pub struct Skipped<'a> {
    pub name: &'a str,
    pub error: Error,
}

impl Measurement<'_> {
    pub fn is_formula(&self) -> bool {
        matches!(self.circuit.subject(), Subject::Formula { .. })
    }

    pub fn name_of(&self, input: &InputMeasures<Wide>) -> &str {
        self.circuit.variable_name(input.variable)
    }

    /// The sum of the weights of the output's models, if the file's weights were used.
    pub fn weighted_models(&self, output: &Signal) -> Option<Wide> {
        let Subject::Formula { total_weight, .. } = self.circuit.subject() else { return None };
        let total = total_weight.filter(|_| &self.probabilities == self.circuit.probabilities())?;
        Some(total * output.cone.measures.probability)
    }

    /// The variables that have `value` wherever the output is 1.
    pub fn always(&self, output: &Signal, value: bool) -> Vec<&str> {
        let is_forced = |input: &&InputMeasures<Wide>| {
            let [own, opposite] = [value, !value].map(|side| input.joint[1][usize::from(side)]);
            opposite == Wide::default() && own > Wide::default()
        };
        output
            .cone
            .measures
            .inputs
            .iter()
            .filter(is_forced)
            .map(|input| self.name_of(input))
            .collect()
    }
}
