//! `infobdd measure`.

pub(super) mod json;
mod results;
mod tables;

use crate::{Circuit, Cones, Limits, Net, Result, Subject, measure_cones_widely};
use clap::Args;

use crate::cli::Common;
use crate::cli::args::{EngineArgs, ProbabilityArgs, ReadArgs, StartArgs, StyleArgs};
use crate::cli::console::{self, some_of};
use crate::cli::input::InputArgs;
use crate::cli::progress::ProgressLine;
use results::{Measurement, Signal, Skipped};

const EXAMPLES: &str = "\
This takes each latch as an independent input. For the power of a sequential design, use `activity`.

Examples:
  infobdd measure --truth 10001111 --given x1,x2
  infobdd measure adder.blif --output cout --prob cin=0.1 --json
  infobdd measure design.v --nets --probs activity.csv --csv
  infobdd measure plant.xml --mission-time 720
  infobdd measure features.cnf";

/// Exact probabilities, entropies, model counts and importance of each output
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// Measure only this output or next-state net; may be repeated
    #[arg(long, value_name = "NAME")]
    output: Vec<String>,
    /// Also give H(f | all these inputs)
    #[arg(long, value_name = "A,B")]
    given: Vec<String>,
    /// Also give the probability, entropy and activity of every named net; CSV then has only these
    #[arg(long)]
    nets: bool,
    /// Rank the inputs by their importance, as is the default for a fault tree
    #[arg(long)]
    importance: bool,
    #[command(flatten)]
    probabilities: ProbabilityArgs,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    start: StartArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let limits = common.limits();
    let circuit = arguments.input.read(&arguments.reading, &limits)?;
    let line = ProgressLine::new(common, "measuring");
    let measurement = arguments.input.located(measure(arguments, &circuit, &limits))?;
    drop(line);
    if let Some(first) = measurement.skipped.first() {
        if measurement.outputs.is_empty() && measurement.nets.as_ref().is_none_or(Vec::is_empty) {
            return arguments.input.located(Err(first.error.clone()));
        }
        let names = some_of(measurement.skipped.iter().map(|skipped| skipped.name));
        log::warn!(
            "not measured, because {}: {names}; --max-nodes and --time-limit set the limits",
            first.error
        );
    }
    match arguments.style {
        StyleArgs { json: true, .. } => common.print_json(&measurement.json()),
        StyleArgs { csv: true, .. } => console::print(|out| measurement.write_csv(out)),
        _ => console::print(|out| measurement.write_text(out)),
    }
}

fn measure<'a>(
    arguments: &Arguments,
    circuit: &'a Circuit,
    limits: &Limits,
) -> Result<Measurement<'a>> {
    let mut request = Cones {
        start: arguments.start.start(circuit)?,
        engine: arguments.engine.engine,
        probabilities: arguments.probabilities.probabilities(circuit)?,
        count_models: arguments.style.json || matches!(circuit.subject(), Subject::Formula { .. }),
        ..Cones::default()
    };
    for list in &arguments.given {
        match circuit.find_variable(list) {
            // A name may hold a comma.
            Ok(variable) => request.given.push(variable),
            Err(_) => request.given.extend(
                list.split(',')
                    .map(|name| circuit.find_variable(name.trim()))
                    .collect::<Result<Vec<_>>>()?,
            ),
        }
    }
    let roots = match &arguments.output[..] {
        [] => circuit.roots().collect(),
        names => names.iter().map(|name| circuit.find_root(name)).collect::<Result<Vec<_>>>()?,
    };
    let mut skipped = Vec::new();
    let mut measure_all = |nets: Vec<&'a Net>, request: &Cones, limits: &Limits| {
        let signals: Vec<_> = nets.iter().map(|net| net.signal).collect();
        let results =
            nets.into_iter().zip(measure_cones_widely(circuit, &signals, request, limits));
        let described = results.filter_map(|(net, cone)| {
            let cone = cone.map_err(|error| skipped.push(Skipped { name: &net.name, error }));
            Some(Signal { name: &net.name, cone: cone.ok()? })
        });
        described.collect()
    };
    // The outputs leave the nets half of any time limit.
    let time_left = limits
        .deadline
        .filter(|_| arguments.nets)
        .map(|deadline| deadline.saturating_duration_since(std::time::Instant::now()));
    let outputs = measure_all(
        roots,
        &request,
        &time_left.map_or(limits.clone(), |left| limits.with_time_limit(left / 2)),
    );
    (request.skip_inputs, request.count_models) = (true, false);
    let nets =
        arguments.nets.then(|| measure_all(circuit.nets().iter().collect(), &request, limits));
    let given = request.given.iter().map(|&variable| circuit.variable_name(variable)).collect();
    let with_importance = arguments.importance || circuit.subject() == Subject::FaultTree;
    let probabilities = request.probabilities;
    Ok(Measurement { circuit, probabilities, with_importance, given, outputs, nets, skipped })
}
