//! Fault trees in the Open-PSA model exchange format.

mod expression;
mod model;
mod xml;

use super::bounds::{check_gates, check_inputs};
use super::source::Source;
use crate::circuit::{Circuit, Net, Signal, Subject};
use crate::error::quoted;
use crate::{Error, Result};
use model::{Definition, Kind, Model};
use xml::Element;

const HOURS_OF_A_YEAR: f64 = 8760.0;

struct Reader<'a> {
    model: &'a Model<'a>,
    source: &'a Source<'a>,
    circuit: Circuit,
    /// What each event and each parameter is, as far as they have been read.
    signals: Vec<Signal>,
    values: Vec<f64>,
    mission_time: Option<f64>,
    has_met_distribution: bool,
}

pub(super) fn read(text: &str, source: &Source, mission_time: Option<f64>) -> Result<Circuit> {
    if mission_time.is_some_and(|hours| !(0.0..=f64::MAX).contains(&hours)) {
        return Err(Error::usage("the mission time must be a number of hours, 0 or more"));
    }
    let root = xml::parse(text)?;
    let model = &Model::of(&root)?;
    let (order, is_used) = model.sorted()?;
    let name = root.attribute("name").filter(|name| !name.is_empty());
    let mut circuit = Circuit::new(name.map_or_else(|| source.stem(), str::to_owned));
    circuit.subject = Subject::FaultTree;
    let mut signals = vec![Signal::FALSE; order.len()];
    for (signal, definition) in signals.iter_mut().zip(&model.definitions) {
        if definition.kind == Kind::BasicEvent {
            *signal = circuit.add_input(&definition.name);
            check_inputs(circuit.variable_count())
                .map_err(|error| error.on_line(definition.element.line))?;
        }
    }
    let values = vec![0.0; order.len()];
    let mut reader = Reader {
        model,
        source,
        circuit,
        signals,
        values,
        mission_time,
        has_met_distribution: false,
    };
    for number in order {
        let definition = &model.definitions[number];
        reader
            .define(number, definition)
            .map_err(|error| error.on_line(definition.element.line))?;
    }
    let mut circuit = reader.circuit;
    for ((definition, signal), is_used) in model.definitions.iter().zip(reader.signals).zip(is_used)
    {
        if definition.kind == Kind::Gate {
            circuit.nets.push(Net::new(&definition.name, signal));
            if !is_used {
                circuit.add_output(&definition.name, signal);
            }
        }
    }
    if circuit.outputs.is_empty() { Err(root.error("defines no gate")) } else { Ok(circuit) }
}

impl Reader<'_> {
    fn define(&mut self, number: usize, definition: &Definition) -> Result<()> {
        let name = || quoted(&definition.name);
        expression::check_unit(definition.element)?;
        match (definition.kind, definition.body()?) {
            (Kind::HouseEvent, None) => {}
            (Kind::BasicEvent, None) => {
                let cause = format!(
                    "basic event {} has no probability; it is 1/2 unless one is given",
                    name()
                );
                self.source.warn(Error::at(definition.element.line, cause));
            }
            (_, None) => {
                return Err(Error::input(format!("the definition of {} is empty", name())));
            }
            (Kind::HouseEvent, Some(body)) if matches!(&*body.name, "constant" | "bool") => {
                self.signals[number] = Signal::constant(body.truth()?);
            }
            (Kind::HouseEvent, Some(body)) => return Err(body.unsupported()),
            (Kind::Gate, Some(body)) => self.signals[number] = self.formula(body, definition)?,
            (Kind::Parameter, Some(body)) => self.values[number] = self.value(body, definition)?,
            (Kind::BasicEvent, Some(body)) => {
                // Inputs are the first gates, after the constant.
                let variable = self.signals[number].gate() - 1;
                let value = self.value(body, definition)?;
                let set = self.circuit.probabilities.set(variable, value);
                set.map_err(|error| {
                    Error::at(body.line, format!("basic event {}: {error}", name()))
                })?;
            }
        }
        Ok(())
    }

    fn formula(&mut self, element: &Element, user: &Definition) -> Result<Signal> {
        match self.model.resolve(element, user)? {
            Some(_) if element.name == "parameter" || !element.children.is_empty() => {
                return Err(element.unsupported());
            }
            Some(number) => return Ok(self.signals[number]),
            None => {}
        }
        let operands = element
            .children
            .iter()
            .map(|child| self.formula(child, user))
            .collect::<Result<Vec<_>>>()?;
        let circuit = &mut self.circuit;
        let bound = |key| element.parsed::<usize>(key, "a whole number");
        check_gates(circuit.gates.len() + operands.len())?;
        Ok(match (&*element.name, &operands[..]) {
            ("constant", []) => Signal::constant(element.truth()?),
            ("and", [_, ..]) => circuit.and_all(&operands),
            ("or", [_, ..]) => circuit.or_all(&operands),
            ("xor", [_, ..]) => circuit.xor_all(&operands),
            ("nand", [_, ..]) => !circuit.and_all(&operands),
            ("nor", [_, ..]) => !circuit.or_all(&operands),
            ("not", &[only]) => !only,
            ("null", &[only]) => only,
            ("iff", &[a, b]) => !circuit.xor(a, b),
            ("imply", &[a, b]) => circuit.or(!a, b),
            ("atleast" | "cardinality", [_, ..]) if bound("min")? > operands.len() => {
                return Err(element.wrong_count("at least `min` arguments"));
            }
            ("atleast", [_, ..]) => at_least(circuit, &operands, bound("min")?)?,
            ("cardinality", [_, ..]) if bound("max")? < bound("min")? => {
                return Err(element.error("has `max` below `min`"));
            }
            ("cardinality", [_, ..]) => {
                let enough = at_least(circuit, &operands, bound("min")?)?;
                let too_many = at_least(circuit, &operands, bound("max")?.min(operands.len()) + 1)?;
                circuit.and(enough, !too_many)
            }
            ("not" | "null", _) => return Err(element.wrong_count("one argument")),
            ("iff" | "imply", _) => return Err(element.wrong_count("two arguments")),
            ("and" | "or" | "xor" | "nand" | "nor" | "atleast" | "cardinality", _) => {
                return Err(element.wrong_count("at least one argument"));
            }
            _ => return Err(element.unsupported()),
        })
    }

    fn value(&mut self, element: &Element, user: &Definition) -> Result<f64> {
        expression::check_unit(element)?;
        let warn = |cause: &str| self.source.warn(Error::at(element.line, cause));
        if let Some(number) = self.model.resolve(element, user)? {
            return if element.name == "parameter" {
                Ok(self.values[number])
            } else {
                Err(element.unsupported())
            };
        } else if matches!(&*element.name, "system-mission-time" | "mission-time") {
            return Ok(*self.mission_time.get_or_insert_with(|| {
                warn("the mission time is taken as 8760 hours; --mission-time sets it");
                HOURS_OF_A_YEAR
            }));
        } else if element.name.ends_with("-deviate")
            && !std::mem::replace(&mut self.has_met_distribution, true)
        {
            warn("each distribution is taken at its mean");
        }
        let arguments = element
            .children
            .iter()
            .map(|child| self.value(child, user))
            .collect::<Result<Vec<_>>>()?;
        let value = expression::evaluate(element, &arguments)?;
        if value.is_finite() { Ok(value) } else { Err(element.error("gives no finite number")) }
    }
}

/// Whether `wanted` or more of `operands` are 1.
fn at_least(circuit: &mut Circuit, operands: &[Signal], wanted: usize) -> Result<Signal> {
    let mut reached = vec![Signal::FALSE; wanted + 1];
    reached[0] = Signal::TRUE;
    for (done, &operand) in operands.iter().rev().enumerate() {
        // Counts that the operands still to come cannot raise to `wanted` are of no use.
        let least = (wanted + done + 1).saturating_sub(operands.len()).max(1);
        for count in (least..=wanted.min(done + 1)).rev() {
            reached[count] = circuit.mux(operand, reached[count - 1], reached[count]);
        }
        check_gates(circuit.gates.len())?;
    }
    Ok(reached[wanted])
}
