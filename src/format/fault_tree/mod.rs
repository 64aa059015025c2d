//! Fault trees in the Open-PSA model exchange format.

mod common_cause;
mod expression;
mod model;
mod periodic_test;
mod xml;

use super::ReadOptions;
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
    has_met_unit: bool,
    /// By common-cause group, the failure of each member.
    members: rustc_hash::FxHashMap<usize, Vec<Signal>>,
}

pub(super) fn read(text: &str, source: &Source, options: &ReadOptions) -> Result<Circuit> {
    let mission_time = options.mission_time;
    if mission_time.is_some_and(|hours| !(0.0..=f64::MAX).contains(&hours)) {
        return Err(Error::usage("the mission time must be a number of hours, 0 or more"));
    }
    let parse =
        |text: &str, source: &Source| xml::parse(text, &source.path.display().to_string().into());
    let mut roots = vec![parse(text, source)?];
    for path in &options.more_files {
        roots.push(super::with_source(super::open(path)?, path, |source| {
            parse(&source.text()?, source)
        })?);
    }
    let root = &roots[0];
    let model = &Model::of(&roots)?;
    let (order, is_used) = model.sorted()?;
    let name = root.attribute("name").filter(|name| !name.is_empty());
    let mut circuit = Circuit::new(name.map_or_else(|| source.stem(), str::to_owned));
    circuit.subject = Subject::FaultTree;
    let mut signals = vec![Signal::FALSE; order.len()];
    for (signal, definition) in signals.iter_mut().zip(&model.definitions) {
        if definition.kind == Kind::BasicEvent {
            *signal = circuit.add_input(&definition.name);
            check_inputs(circuit.variable_count())
                .map_err(|error| definition.element.locate(error))?;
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
        has_met_unit: false,
        members: Default::default(),
    };
    for number in order {
        let definition = &model.definitions[number];
        reader.define(number, definition).map_err(|error| definition.element.locate(error))?;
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
        self.note_unit(definition.element);
        match definition.kind {
            Kind::Group => return self.define_group(number, definition),
            Kind::Member(group, place) => {
                self.signals[number] = self.members[&group][place];
                self.circuit.nets.push(Net::new(&definition.name, self.signals[number]));
                return Ok(());
            }
            _ => {}
        }
        match (definition.kind, definition.body()?) {
            (Kind::HouseEvent, None) => {}
            (Kind::BasicEvent, None) => {
                let cause = format!(
                    "basic event {} has no probability; it is 1/2 unless one is given",
                    name()
                );
                self.source.warn(definition.element.locate(Error::input(cause)));
            }
            (_, None) | (Kind::Group | Kind::Member(..), _) => {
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

    fn define_group(&mut self, number: usize, definition: &Definition) -> Result<()> {
        let group = definition.element;
        let mut inner = |part: &Element| match &part.children[..] {
            [only] => self.value(only, definition),
            _ => Err(part.wrong_count("one value")),
        };
        let total = inner(common_cause::part(group, "distribution")?)?;
        let factors = common_cause::factors(group).map(inner).collect::<Result<Vec<_>>>()?;
        let mut failures = vec![Vec::new(); common_cause::members(group)?.len()];
        (0.0..=1.0).contains(&total).then_some(()).ok_or_else(|| {
            group.error(format!("has the probability {total}, which is not between 0 and 1"))
        })?;
        for (set, share) in common_cause::sets(group, &factors)? {
            let names: Vec<_> = set
                .iter()
                .map(|member| &*self.model.definitions[number + 1 + member].name)
                .collect();
            self.circuit.probabilities.set(self.circuit.variable_count(), share * total)?;
            let event = self.circuit.add_input(format!("[{}]", names.join(" ")));
            check_inputs(self.circuit.variable_count())?;
            set.into_iter().for_each(|member| failures[member].push(event));
        }
        self.members
            .insert(number, failures.iter().map(|events| self.circuit.or_all(events)).collect());
        Ok(())
    }

    /// The format does not say how to convert units, and SCRAM converts none.
    fn note_unit(&mut self, element: &Element) {
        if let Some(unit @ ("years" | "years-1" | "fit")) = element.attribute("unit")
            && !std::mem::replace(&mut self.has_met_unit, true)
        {
            self.source.warn(element.error(format!("has the unit `{unit}`; as in SCRAM, no value is converted, so rates and times must fit each other")));
        }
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
        self.note_unit(element);
        let warn = |cause: &str| self.source.warn(element.locate(Error::input(cause)));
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
        } else if (element.name.ends_with("-deviate") || element.name == "histogram")
            && !std::mem::replace(&mut self.has_met_distribution, true)
        {
            warn("each distribution is taken at its mean");
        }
        let is_pair = |child: &Element| {
            matches!(
                (&*element.name, &*child.name, child.children.len()),
                ("histogram", "bin", 2) | ("switch", "case", 2)
            )
        };
        let arguments = element
            .children
            .iter()
            .flat_map(|child| {
                if is_pair(child) { &child.children[..] } else { std::slice::from_ref(child) }
            })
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
