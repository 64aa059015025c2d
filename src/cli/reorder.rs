//! `infobdd reorder`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use crate::measure::{average_path_length, switched_load};
use crate::reorder::{Method, Options, Outcome, reorder};
use crate::report::figure;
use crate::{Bdds, ErrorKind, Result};
use clap::Args;
use serde::Serialize;

use crate::cli::Common;
use crate::cli::args::{EngineArgs, MethodArgs, OrderingArgs, ReadArgs, TechnologyArgs};
use crate::cli::compare::status_of;
use crate::cli::console;
use crate::cli::input::InputArgs;
use crate::cli::outputs::Output;
use crate::cli::progress::ProgressLine;
use crate::cli::table::{Cell, write_aligned};

const EXAMPLES: &str = "\
Examples:
  infobdd reorder design.blif -o design.ord
  infobdd reorder design.aig --time-limit 10 -o muxes.v -o muxes.dddmp
  infobdd reorder design.blif --objective power --probs activity.csv -o muxes.blif
  infobdd reorder --truth 10001111 --method info --engine cudd -o f.svg";

/// Find a variable order; write it, the BDD, its multiplexer circuit or a picture
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// Write an order (.ord), a circuit (.blif .v .aig .aag), the BDD (.dddmp) or a picture (.dot .svg); may be repeated
    #[arg(short, long, value_name = "OUT")]
    out: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    ordering: OrderingArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    technology: TechnologyArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    method: &'static str,
    objective: &'static str,
    initial_size: usize,
    size: usize,
    order: Vec<&'a str>,
    switched_load: f64,
    power_microwatts: f64,
    average_path_length: f64,
    stopped: Option<&'static str>,
    seconds: Seconds,
}

#[derive(Serialize)]
struct Seconds {
    read: f64,
    build: f64,
    reorder: f64,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let began = Instant::now();
    let limits = arguments.ordering.search.within(&common.limits());
    let input = &arguments.input;
    let mut options = arguments.ordering.search.options(arguments.method.method)?;
    let sources = arguments.ordering.files(input.file.as_deref());
    let outputs =
        arguments.out.iter().map(|path| Output::new(path, &sources)).collect::<Result<Vec<_>>>()?;
    let circuit = input.read(&arguments.reading, &limits)?;
    let start = arguments.ordering.start.start(&circuit)?;
    options.probabilities = arguments.ordering.probabilities(&circuit, &limits)?;
    input.located(options.check_for(&circuit))?;
    let read = began.elapsed().as_secs_f64();

    let line = ProgressLine::new(common, "building");
    let mut bdds =
        input.located(Bdds::build_with(arguments.engine.engine, &circuit, &start, &limits))?;
    let build = began.elapsed().as_secs_f64() - read;
    log::info!("built in {build:.3} s");
    options.observer = Some(line.observer(String::new()));
    let outcome = input.located(reorder(&mut bdds, &options, &common.interruptible(&limits)))?;
    drop(line);
    comment_on(&outcome, &options);

    let diagram = bdds.diagram();
    let inputs = &options.probabilities;
    // One file that fails should not cost the others, or the result of a long search.
    let written: Vec<_> =
        outputs.iter().map(|output| output.write(&circuit, diagram, inputs)).collect();
    let load = switched_load(diagram, inputs);
    let summary = Summary {
        method: options.method.name(),
        objective: options.objective.name(),
        initial_size: outcome.initial_size,
        size: outcome.size,
        order: diagram.order().iter().map(|&variable| circuit.variable_name(variable)).collect(),
        switched_load: load,
        power_microwatts: arguments.technology.technology().microwatts(load),
        average_path_length: average_path_length(diagram, inputs),
        stopped: outcome.stopped.map(status_of),
        seconds: Seconds { read, build, reorder: outcome.seconds },
    };
    let printed = if arguments.json {
        common.print_json(&summary)
    } else {
        console::print(|out| summary.write_text(out))
    };
    written.into_iter().chain([printed]).collect()
}

pub fn comment_on(outcome: &Outcome, options: &Options) {
    let Outcome { initial_size, size, .. } = outcome;
    if size > initial_size
        && !matches!(options.method, Method::Search | Method::Sift | Method::Exact)
    {
        log::warn!(
            "the result of `{}` is larger than the start: {size} nodes against {initial_size}; `search` never is",
            options.method
        );
    }
    match outcome.stopped {
        Some(ErrorKind::Interrupted) => log::warn!("interrupted; this is the best order so far"),
        Some(_) if options.method != Method::Search || options.effort.is_some() => {
            log::warn!("the time limit was reached; this is the best order so far")
        }
        _ => {}
    }
}

impl Summary<'_> {
    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Seconds { read, build, reorder } = self.seconds;
        let rows = [
            ("method", format!("{}, for {}", self.method, self.objective)),
            ("size", format!("{} nodes, from {}", self.size, self.initial_size)),
            (
                "switched load",
                format!("{} ({} µW)", figure(self.switched_load), figure(self.power_microwatts)),
            ),
            ("average path length", figure(self.average_path_length)),
            ("seconds", format!("{read:.3} read, {build:.3} build, {reorder:.3} reorder")),
            ("order", self.order.join(" ")),
        ];
        write_aligned(out, &[], rows.map(|(name, value)| vec![Cell::text(name), Cell::Text(value)]))
    }
}
