//! `infobdd optimize` on a netlist of LUTs or cells.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use crate::cells::Environment;
use crate::format::{Format, Netlist, OutputFile};
use crate::synth::{MaxArea, MaxDelay, NetlistCost, OptimizeOptions, optimize_netlist};
use crate::{Error, ErrorKind, Limits, Result};
use clap::Args;
use serde_json::{Map, Value, json};

use crate::cli::Common;
use crate::cli::args::positive;
use crate::cli::cells::PortArgs;
use crate::cli::compare::status_of;
use crate::cli::console;
use crate::cli::input::InputArgs;
use crate::cli::optimize::{change_row, comment_on, write_verdicts};
use crate::cli::progress::ProgressLine;
use crate::cli::table::write_aligned;

#[derive(Args)]
#[command(next_help_heading = "Netlists")]
pub struct NetlistArgs {
    /// Keep or make LUTs of at most K inputs, from BLIF, from Yosys's $lut cells or from gates
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(2..=6), conflicts_with = "liberty")]
    pub lut: Option<u8>,
    /// The longest path, such as 2.5ns, 110% or none; for --lut, levels [default: the input's]
    #[arg(long, value_name = "TIME|N%|none")]
    pub max_delay: Option<MaxDelay>,
    /// Standard cells that must not be added, with * and ?; may be repeated
    #[arg(long, value_name = "GLOB", requires = "liberty")]
    dont_use: Vec<String>,
    /// Instances and nets that must stay as they are, by name or path, with * and ?; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub dont_touch: Vec<String>,
    /// The most pins on a net of standard cells, unless it has more already
    #[arg(long, value_name = "N", requires = "liberty")]
    max_fanout: Option<usize>,
    /// For power, the most area of all standard cells [default: the input's]
    #[arg(long, value_name = "AREA|N%|none", requires = "liberty")]
    max_area: Option<MaxArea>,
    /// The clock frequency, for the power of standard cells
    #[arg(long, value_name = "HERTZ", default_value = format!("{:e}", Environment::default().frequency), value_parser = positive)]
    frequency: f64,
    #[command(flatten)]
    ports: PortArgs,
}

impl NetlistArgs {
    pub fn add_to(&self, options: &mut OptimizeOptions) {
        options.lut_inputs = self.lut.map(usize::from);
        options.max_delay = self.max_delay.unwrap_or_default();
        options.dont_use = self.dont_use.clone();
        options.dont_touch = self.dont_touch.clone();
        options.max_fanout = self.max_fanout;
        options.max_area = self.max_area.unwrap_or_default();
        options.environment = self.ports.environment(self.frequency);
    }
}

pub struct Run<'a> {
    pub input: &'a InputArgs,
    pub out: &'a [PathBuf],
    pub json: bool,
    pub common: &'a Common,
    pub began: Instant,
}

impl Run<'_> {
    pub fn optimize(
        &self,
        netlist: &Netlist,
        mut options: OptimizeOptions,
        limits: &Limits,
    ) -> Result<()> {
        let open = |path: &PathBuf| match Format::of_path(path) {
            Some(other) if other != netlist.format() => {
                let cause = format!(
                    "a netlist is written in its own format, which is {} and not {other}",
                    netlist.format()
                );
                Err(Error::new(ErrorKind::Usage, cause).in_file(path.display()))
            }
            _ => OutputFile::new(path),
        };
        let files = self.out.iter().map(open).collect::<Result<Vec<_>>>()?;
        let line = ProgressLine::new(self.common, "optimising");
        options.observer = Some(line.counting_observer());
        let result = self.input.located(optimize_netlist(
            netlist,
            &options,
            &self.common.interruptible(limits),
        ))?;
        drop(line);
        comment_on(result.stopped, &options);
        let written: Vec<_> =
            files.iter().map(|file| file.write(result.netlist.text().as_bytes())).collect();
        let printed = if self.json {
            self.common.print_json(&json!({
                "objective": options.objective.name(),
                "before": to_json(&result.before),
                "after": to_json(&result.after),
                "proved": result.proved,
                "x_check": result.x_check,
                "wrong_steps": result.wrong_steps,
                "stopped": result.stopped.map(status_of),
                "seconds": self.began.elapsed().as_secs_f64(),
            }))
        } else {
            console::print(|out| {
                write_figures(out, &result.before, &result.after)?;
                write_verdicts(out, result.proved, result.x_check.as_ref(), options.allow_x)
            })
        };
        written.into_iter().chain([printed]).collect()
    }
}

fn to_json(cost: &NetlistCost) -> Map<String, Value> {
    let value = |value: f64, digits| if digits == 0 { json!(value as u64) } else { json!(value) };
    cost.figures().map(|figure| (figure.key.into(), value(figure.value, figure.digits))).collect()
}

fn write_figures(out: &mut dyn Write, before: &NetlistCost, after: &NetlistCost) -> io::Result<()> {
    let rows = before
        .figures()
        .zip(after.figures())
        .map(|(old, new)| change_row(old.label, old.value, new.value, old.digits));
    write_aligned(out, &["", "before", "after", "change"], rows)
}
