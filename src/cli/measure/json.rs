//! A measurement as JSON.

use crate::measure::{InputMeasures, Wide};
use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::results::{Measurement, Signal};

/// A number with its true exponent, however small. One too large for a parser is `null`.
pub struct Number(pub Wide);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.as_f64().is_some() || self.0.to_f64().is_infinite() {
            return serializer.serialize_f64(self.0.to_f64());
        }
        RawValue::from_string(self.0.to_string()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

/// A list whose items are made as they are written.
struct Lazy<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Lazy<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct Document<'a, Outputs, Nets> {
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    given: &'a [&'a str],
    outputs: Outputs,
    #[serde(skip_serializing_if = "Option::is_none")]
    nets: Option<Nets>,
    skipped: Vec<serde_json::Value>,
}

#[derive(Serialize)]
struct Net<'a> {
    name: &'a str,
    probability: Number,
    log2_probability: f64,
    entropy: Number,
    activity: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    entropy_given: Option<f64>,
}

#[derive(Serialize)]
struct Output<'a> {
    #[serde(flatten)]
    net: Net<'a>,
    models: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weighted_models: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    always_1: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    always_0: Option<Vec<&'a str>>,
    inputs: Vec<Input<'a>>,
}

#[derive(Serialize)]
pub struct Input<'a> {
    name: &'a str,
    p1_given_0: Number,
    p1_given_1: Number,
    joint: [[Number; 2]; 2],
    conditional_entropy: Number,
    mutual_information: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    share: Option<Number>,
    #[serde(flatten)]
    importance: Option<Importance>,
}

impl<'a> Input<'a> {
    pub fn of(name: &'a str, input: &InputMeasures<Wide>) -> Self {
        Self {
            name,
            p1_given_0: Number(input.p1_given_0),
            p1_given_1: Number(input.p1_given_1),
            joint: input.joint.map(|row| row.map(Number)),
            conditional_entropy: Number(input.conditional_entropy),
            mutual_information: Number(input.mutual_information),
            share: None,
            importance: None,
        }
    }
}

#[derive(Serialize)]
struct Importance {
    birnbaum: Number,
    criticality: Number,
    fussell_vesely: Number,
    risk_achievement: Number,
    risk_reduction: Number,
}

impl Measurement<'_> {
    pub fn json(&self) -> impl Serialize {
        let skipped = self.skipped.iter().map(|skipped| serde_json::json!({"name": skipped.name, "reason": skipped.error.to_string()}));
        Document {
            given: &self.given,
            outputs: Lazy(self.outputs.iter().map(|output| self.output(output))),
            nets: self.nets.as_ref().map(|nets| Lazy(nets.iter().map(|net| self.net(net)))),
            skipped: skipped.collect(),
        }
    }

    fn net<'a>(&self, Signal { name, cone }: &'a Signal) -> Net<'a> {
        Net {
            name,
            probability: Number(cone.measures.probability),
            log2_probability: cone.measures.probability.log2(),
            entropy: Number(cone.measures.entropy),
            activity: Number(cone.measures.activity),
            entropy_given: (!self.given.is_empty()).then_some(cone.entropy_given),
        }
    }

    fn output<'a>(&'a self, output: &'a Signal) -> Output<'a> {
        let input = |input: &InputMeasures<Wide>| {
            let own = output.cone.measures.importance(input);
            Input {
                share: self.is_formula().then_some(Number(own.fussell_vesely)),
                importance: self.with_importance.then_some(Importance {
                    birnbaum: Number(own.birnbaum),
                    criticality: Number(own.criticality),
                    fussell_vesely: Number(own.fussell_vesely),
                    risk_achievement: Number(own.risk_achievement),
                    risk_reduction: Number(own.risk_reduction),
                }),
                ..Input::of(self.name_of(input), input)
            }
        };
        Output {
            net: self.net(output),
            models: output.cone.models.as_ref().map(ToString::to_string),
            weighted_models: self.weighted_models(output).map(|weight| weight.to_string()),
            always_1: self.is_formula().then(|| self.always(output, true)),
            always_0: self.is_formula().then(|| self.always(output, false)),
            inputs: output.cone.measures.inputs.iter().map(input).collect(),
        }
    }
}
