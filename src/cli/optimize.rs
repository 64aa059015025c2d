//! `infobdd optimize`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use crate::equivalence::write_proved;
use crate::format::{CircuitFile, Content, OutputFile};
use crate::reorder::Objective;
use crate::synth::{Cost, MaxDepth, OptimizeOptions, Target, XCheck, optimize};
use crate::{Circuit, ErrorKind, Limits, Result};
use clap::Args;
use serde::Serialize;

use crate::cli::Common;
use crate::cli::args::{ReadArgs, one_of, usage};
use crate::cli::compare::status_of;
use crate::cli::console;
use crate::cli::input::InputArgs;
use crate::cli::netlist::NetlistArgs;
use crate::cli::outputs::refuse_inputs;
use crate::cli::progress::ProgressLine;
use crate::cli::stimulus::StimulusArgs;
use crate::cli::table::{Cell, write_aligned};

const EXAMPLES: &str = "\
Examples:
  infobdd optimize design.json -o smaller.json
  infobdd optimize netlist.v --liberty cells.lib -o smaller.v
  infobdd optimize design.blif --lut 6 -o smaller.blif
  infobdd optimize design.aig -o smaller.aig
  infobdd optimize design.v --objective power --probs activity.csv -o cooler.v
  infobdd optimize design.blif --max-depth none --time-limit 60 -o smallest.blif";

/// Make a circuit smaller or lower in power, and never worse
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// Write the circuit (.blif .v .aig .aag), or the netlist in its own format; may be repeated
    #[arg(short, long, value_name = "OUT")]
    out: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    netlist: NetlistArgs,
    #[command(flatten)]
    optimizing: OptimizingArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Optimising")]
pub struct OptimizingArgs {
    /// What to lower: AND gates, LUTs or area; or switched load or watts
    #[arg(long, default_value_t, value_parser = one_of(&[Objective::Size, Objective::Power], Objective::name))]
    objective: Objective,
    /// What size is meant for: the fewest AND gates, or the fewest LUTs or cells after mapping
    #[arg(long = "for", value_name = "TARGET", default_value_t, value_parser = one_of(Target::ALL, Target::name))]
    target: Target,
    /// The most AND gates on a path, or none [default: as many as the input has]
    #[arg(long, value_name = "N|none")]
    max_depth: Option<MaxDepth>,
    /// The work; time grows in proportion [default: 10, or all of --time-limit]
    #[arg(long, value_name = "N")]
    effort: Option<u32>,
    /// The same input, seed and effort give the same circuit
    #[arg(long, value_name = "N", default_value_t = OptimizeOptions::default().seed)]
    seed: u64,
    /// The threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Choose the nets that a gate is rebuilt from by chance, not by conditional entropy
    #[arg(long)]
    no_entropy: bool,
    /// Take latches as independent inputs, not with the activity that they have as the circuit runs
    #[arg(long)]
    independent_latches: bool,
    /// Let the result be x in gate-level simulation where the input is known
    #[arg(long)]
    allow_x: bool,
    #[command(flatten)]
    stimulus: StimulusArgs,
}

impl OptimizingArgs {
    pub fn options(&self, circuit: &Circuit, limits: &Limits) -> Result<OptimizeOptions> {
        let mut options = self.without_stimulus();
        options.stimulus = self.stimulus.stimulus_with_waveform(circuit, limits, !self.allow_x)?;
        Ok(options)
    }

    fn without_stimulus(&self) -> OptimizeOptions {
        OptimizeOptions {
            objective: self.objective,
            max_depth: self.max_depth.unwrap_or_default(),
            target: self.target,
            effort: self.effort,
            seed: self.seed,
            threads: self.threads.unwrap_or(0),
            by_entropy: !self.no_entropy,
            independent_latches: self.independent_latches,
            allow_x: self.allow_x,
            ..OptimizeOptions::default()
        }
    }
}

#[derive(Serialize)]
struct Summary {
    objective: &'static str,
    before: Figures,
    after: Figures,
    proved: bool,
    x_check: Option<XCheck>,
    #[serde(skip)]
    allows_x: bool,
    wrong_steps: usize,
    stopped: Option<&'static str>,
    seconds: f64,
}

#[derive(Serialize)]
struct Figures {
    ands: usize,
    depth: usize,
    switched_load: f64,
}

impl From<Cost> for Figures {
    fn from(Cost { ands, depth, switched_load, .. }: Cost) -> Self {
        Self { ands, depth, switched_load }
    }
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let began = Instant::now();
    let limits = common.limits();
    let input = &arguments.input;
    let sources = [
        &[input.file.as_deref()][..],
        &arguments.optimizing.stimulus.files(),
        &arguments.reading.files(),
    ]
    .concat();
    for path in &arguments.out {
        refuse_inputs(path, &sources)?;
        OutputFile::new(path)?;
    }
    let content =
        input.read_content(&arguments.reading, arguments.netlist.lut.is_some(), &limits)?;
    let has_cells = matches!(&content, Content::Netlist(netlist) if netlist.has_standard_cells());
    let is_bare = matches!(&content, Content::Netlist(netlist) if netlist.has_no_cells());
    if !has_cells && !is_bare && !arguments.reading.liberty.is_empty() {
        return input.located(Err(crate::cli::cells::unused_library()));
    }
    let circuit = match content {
        Content::Netlist(netlist) => {
            let optimizing = &arguments.optimizing;
            let needs_circuit =
                optimizing.stimulus.is_about_time() || optimizing.objective == Objective::Power;
            let mut options = if has_cells || needs_circuit {
                optimizing.options(&input.located(netlist.circuit())?, &limits)?
            } else {
                optimizing.without_stimulus()
            };
            arguments.netlist.add_to(&mut options);
            let run = crate::cli::netlist::Run {
                input,
                out: &arguments.out,
                json: arguments.json,
                common,
                began,
            };
            return run.optimize(&netlist, options, &limits);
        }
        _ if !arguments.netlist.dont_touch.is_empty() => {
            return Err(usage(
                "--dont-touch is for netlists: Yosys JSON, Verilog with --liberty, or BLIF with --lut",
            ));
        }
        Content::Circuit(circuit) if arguments.netlist.max_delay.is_none() => circuit,
        _ => {
            return Err(usage(
                "--max-delay is for netlists of LUTs or cells; --max-depth bounds AND gates",
            ));
        }
    };
    let files =
        arguments.out.iter().map(|path| CircuitFile::new(path)).collect::<Result<Vec<_>>>()?;
    let mut options = arguments.optimizing.options(&circuit, &limits)?;
    let line = ProgressLine::new(common, "optimising");
    options.observer = Some(line.observer(String::new()));
    let result = input.located(optimize(&circuit, &options, &common.interruptible(&limits)))?;
    drop(line);
    comment_on(result.stopped, &options);
    let written: Vec<_> = files.iter().map(|file| write_proved(file, &result.circuit)).collect();
    let summary = Summary {
        objective: options.objective.name(),
        before: result.before.into(),
        after: result.after.into(),
        proved: result.proved,
        x_check: result.x_check,
        allows_x: options.allow_x,
        wrong_steps: result.wrong_steps,
        stopped: result.stopped.map(status_of),
        seconds: began.elapsed().as_secs_f64(),
    };
    let printed = if arguments.json {
        common.print_json(&summary)
    } else {
        console::print(|out| summary.write_text(out))
    };
    written.into_iter().chain([printed]).collect()
}

pub fn comment_on(stopped: Option<ErrorKind>, options: &OptimizeOptions) {
    match stopped {
        Some(ErrorKind::Interrupted) => log::warn!("interrupted; this is the best circuit so far"),
        Some(_) if options.effort.is_some() => {
            log::warn!("the time limit was reached; this is the best circuit so far")
        }
        _ => {}
    }
}

impl Summary {
    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let before = &self.before;
        let after = &self.after;
        let rows = [
            change_row("AND gates", before.ands as f64, after.ands as f64, 0),
            change_row("depth", before.depth as f64, after.depth as f64, 0),
            change_row("switched load", before.switched_load, after.switched_load, 2),
        ];
        write_aligned(out, &["", "before", "after", "change"], rows)?;
        write_verdicts(out, self.proved, self.x_check.as_ref(), self.allows_x)
    }
}

/// The lines on what was proved of a result, and what was simulated.
pub fn write_verdicts(
    out: &mut dyn Write,
    proved: bool,
    x_check: Option<&XCheck>,
    allows_x: bool,
) -> io::Result<()> {
    writeln!(
        out,
        "The result is {}proved equivalent to the input.",
        if proved { "" } else { "NOT " }
    )?;
    match x_check {
        Some(check) => writeln!(out, "{check}"),
        None if allows_x => writeln!(out, "It was not checked for new x."),
        None => Ok(()),
    }
}

/// A row of the table of figures before and after.
pub fn change_row(name: &str, before: f64, after: f64, digits: usize) -> Vec<Cell> {
    let change = if before > 0.0 { 100.0 * (after / before - 1.0) } else { 0.0 };
    let values =
        [format!("{before:.digits$}"), format!("{after:.digits$}"), format!("{change:+.1}%")];
    [Cell::text(name)].into_iter().chain(values.map(Cell::Value)).collect()
}
