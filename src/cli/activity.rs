//! `infobdd activity`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use crate::activity::{Activity, NetActivity, Options, estimate};
use crate::cells::CellReport;
use crate::report::figure;
use crate::{Result, format};
use clap::Args;
use serde::Serialize;

use crate::cli::Common;
use crate::cli::args::{ReadArgs, StyleArgs, TechnologyArgs, usage};
use crate::cli::cells::{PortArgs, Power};
use crate::cli::console::{self, some_of};
use crate::cli::input::InputArgs;
use crate::cli::outputs::writable;
use crate::cli::progress::ProgressLine;
use crate::cli::stimulus::StimulusArgs;
use crate::cli::table::{Cell, write_aligned, write_csv};

const EXAMPLES: &str = "\
This follows the latches from their initial state. `measure` takes them as independent inputs.

Examples:
  infobdd activity design.v --reset rst_n=0
  infobdd activity design.blif --vcd run.vcd -o design.act -o design.saif
  infobdd activity netlist.v --liberty cells.lib --frequency 1e8 -o netlist.saif
  infobdd activity design.aig --probs inputs.csv --json";

const SHOWN_NETS: usize = 15;

/// The probability and toggle rate of every net as a sequential circuit runs
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// Write an activity file for VPR (.act) or backward SAIF (.saif); may be repeated
    #[arg(short, long, value_name = "OUT")]
    out: Vec<PathBuf>,
    /// The cycles of each simulated run [default: until the mean error is 0.002, within reason]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cycles: Option<u64>,
    /// The same seed gives the same figures
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// The threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Simulate even what could be exact
    #[arg(long)]
    only_simulate: bool,
    #[command(flatten)]
    stimulus: StimulusArgs,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    technology: TechnologyArgs,
    #[command(flatten)]
    ports: PortArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    nets: Vec<Row<'a>>,
    totals: Totals,
    #[serde(skip_serializing_if = "Option::is_none")]
    power_watts: Option<Power>,
    unsettled: Vec<&'a str>,
    runs: usize,
    cycles: u64,
    seconds: f64,
}

#[derive(Serialize)]
struct Row<'a> {
    name: &'a str,
    probability: f64,
    toggles: f64,
    entropy: f64,
    exact: bool,
    error: f64,
    settled: bool,
    load: usize,
}

#[derive(Serialize)]
struct Totals {
    nets: usize,
    exact: usize,
    toggles: f64,
    entropy: f64,
    switched_load: f64,
    power_microwatts: f64,
    mean_error: f64,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let limits = common.limits();
    let input = &arguments.input;
    let technology = arguments.technology.technology();
    let sources =
        [&[input.file.as_deref()][..], &arguments.stimulus.files(), &arguments.reading.files()]
            .concat();
    let open = |path: &PathBuf| match format::extension(path).as_str() {
        kind @ ("act" | "saif") => Ok((kind == "saif", writable(path, &sources)?)),
        _ => Err(usage("cannot tell what to write; the extension must be .act or .saif")
            .in_file(path.display())),
    };
    let files = arguments.out.iter().map(open).collect::<Result<Vec<_>>>()?;
    let (circuit, netlist) = input.read_with_cells(&arguments.reading, &limits)?;
    let options = Options {
        stimulus: arguments.stimulus.stimulus(&circuit, &limits)?,
        cycles: arguments.cycles,
        seed: arguments.seed,
        threads: arguments.threads.unwrap_or(0),
        only_simulate: arguments.only_simulate,
        ..Options::default()
    };
    let line = ProgressLine::new(common, "simulating");
    let began = Instant::now();
    let activity = input.located(estimate(&circuit, &options, &common.interruptible(&limits)))?;
    drop(line);
    let environment = arguments.ports.environment(technology.frequency);
    let cells = input.located(
        netlist.map(|netlist| CellReport::new(&netlist, &activity, &environment)).transpose(),
    )?;
    let power = cells.as_ref().map(Power::of);
    let mut summary = Summary::new(
        &activity,
        power
            .as_ref()
            .map_or(technology.microwatts(activity.switched_load), |power| 1e6 * power.total),
        began.elapsed().as_secs_f64(),
    );
    summary.power_watts = power;
    if !summary.unsettled.is_empty() {
        let names = some_of(summary.unsettled.iter().copied());
        log::warn!(
            "not settled after {} cycles: {names}; --cycles or --time-limit runs longer",
            activity.cycles
        );
    }
    let text = |is_saif| {
        if is_saif {
            cells.as_ref().map_or_else(
                || format::write_saif(&activity, circuit.name(), technology.frequency),
                CellReport::saif,
            )
        } else {
            format::write_act(&activity)
        }
    };
    let written: Vec<_> =
        files.iter().map(|(is_saif, file)| file.write(text(*is_saif).as_bytes())).collect();
    let printed = match arguments.style {
        StyleArgs { json: true, .. } => common.print_json(&summary),
        StyleArgs { csv: true, .. } => console::print(|out| {
            write_csv(out, &Row::HEADINGS, summary.nets.iter().map(Row::cells))
        }),
        _ => console::print(|out| summary.write_text(out, &activity)),
    };
    written.into_iter().chain([printed]).collect()
}

impl Row<'_> {
    const HEADINGS: [&'static str; 8] =
        ["net", "probability", "toggles", "entropy", "exact", "error", "settled", "load"];

    fn cells(&self) -> Vec<Cell> {
        let [probability, toggles, entropy, error] =
            [self.probability, self.toggles, self.entropy, self.error].map(Cell::Figure);
        vec![
            Cell::text(self.name),
            probability,
            toggles,
            entropy,
            Cell::text(self.exact),
            error,
            Cell::text(self.settled),
            Cell::Count(self.load),
        ]
    }
}

impl<'a> Summary<'a> {
    fn new(activity: &'a Activity, power_microwatts: f64, seconds: f64) -> Self {
        let (nets, &Activity { switched_load, runs, cycles, .. }) = (&activity.nets, activity);
        let row = |net: &'a NetActivity| {
            let &NetActivity {
                ref name,
                probability,
                toggles,
                entropy,
                exact,
                error,
                settled,
                load,
                ..
            } = net;
            Row { name, probability, toggles, entropy, exact, error, settled, load }
        };
        let sum = |figure: fn(&NetActivity) -> f64| {
            nets.iter().map(figure).fold(0.0, |sum, term| sum + term)
        };
        let totals = Totals {
            nets: nets.len(),
            exact: nets.iter().filter(|net| net.exact).count(),
            toggles: sum(|net| net.toggles),
            entropy: sum(|net| net.entropy),
            switched_load,
            power_microwatts,
            mean_error: sum(|net| net.error) / nets.len() as f64,
        };
        let unsettled = nets.iter().filter(|net| !net.settled).map(|net| &*net.name).collect();
        Self {
            nets: nets.iter().map(row).collect(),
            totals,
            power_watts: None,
            unsettled,
            runs,
            cycles,
            seconds,
        }
    }

    fn write_text(&self, out: &mut dyn Write, activity: &Activity) -> io::Result<()> {
        let Totals { nets, exact, toggles, switched_load, power_microwatts, mean_error, .. } =
            self.totals;
        let simulated = (self.runs > 0).then(|| {
            (
                "simulated",
                format!(
                    "{} runs of {} cycles, mean error {}",
                    self.runs,
                    self.cycles,
                    figure(mean_error)
                ),
            )
        });
        let totals = [
            (
                "nets",
                format!("{nets}, of which {exact} exact and {} not settled", self.unsettled.len()),
            ),
            ("toggles", format!("{} per cycle", figure(toggles))),
            match &self.power_watts {
                Some(power) => ("power", power.text()),
                None => (
                    "switched load",
                    format!("{} ({} µW)", figure(switched_load), figure(power_microwatts)),
                ),
            },
        ];
        write_aligned(
            out,
            &[],
            totals
                .into_iter()
                .chain(simulated)
                .map(|(name, value)| vec![Cell::text(name), Cell::Text(value)]),
        )?;
        writeln!(out)?;
        let row = |net: &NetActivity| {
            let error =
                if net.exact { Cell::Value("exact".into()) } else { Cell::Figure(net.error) };
            vec![
                Cell::text(&net.name),
                Cell::Figure(net.probability),
                Cell::Figure(net.toggles),
                error,
                Cell::Count(net.load),
                Cell::Figure(net.switched_load()),
            ]
        };
        let headings = ["net", "probability", "toggles", "error", "load", "switched load"];
        write_aligned(
            out,
            &headings,
            activity.by_switched_load().into_iter().take(SHOWN_NETS).map(row),
        )
    }
}
