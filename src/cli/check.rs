//! `infobdd check`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use crate::equivalence::{CheckOptions, Part, Verdict, check};
use crate::{Circuit, ErrorKind, Result};
use clap::Args;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::cli::Common;
use crate::cli::args::ReadArgs;
use crate::cli::compare::status_of;
use crate::cli::console::{self, harmless};
use crate::cli::input::read_path;
use crate::cli::progress::ProgressLine;

const EXAMPLES: &str = "\
Examples:
  infobdd check design.aig smaller.aig
  infobdd check design.blif renamed.v --by-position --time-limit 60

Exit status: 0 equivalent, 4 different, 3 undecided within --time-limit or for a difference in what has no
model, 1 bad input or ports that do not match.";

/// Prove that two circuits are equivalent, or show where they differ
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A circuit in any format that is read; - is standard input
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The other circuit
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Pair inputs, outputs and latches by their positions, not by their names
    #[arg(long)]
    by_position: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    verdict: &'static str,
    difference: Option<Difference<'a>>,
    stopped: Option<&'static str>,
    reason: Option<&'a str>,
    seconds: f64,
}

#[derive(Serialize)]
struct Difference<'a> {
    part: &'static str,
    name: &'a str,
    values: [u8; 2],
    pattern: Map<String, Value>,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<u8> {
    let began = Instant::now();
    let limits = common.limits();
    let first = read_path(&arguments.first, &arguments.reading, &limits)?;
    let second = read_path(&arguments.second, &arguments.reading, &limits)?;
    let options = CheckOptions { by_position: arguments.by_position };
    let line = ProgressLine::new(common, "checking");
    let verdict =
        check(&first, &second, &options, &common.interruptible(&limits)).map_err(|error| {
            error.in_file(format!(
                "{} and {}",
                arguments.first.display(),
                arguments.second.display()
            ))
        })?;
    drop(line);
    let seconds = began.elapsed().as_secs_f64();
    let mut summary =
        Summary { verdict: "undecided", difference: None, stopped: None, reason: None, seconds };
    let mut status = 3;
    match &verdict {
        Verdict::Equivalent => (summary.verdict, status) = ("equivalent", 0),
        Verdict::Different(difference) => {
            (summary.verdict, status) = ("different", 4);
            summary.difference = Some(Difference::of(difference, &first));
        }
        Verdict::Incomparable(reason) => summary.reason = Some(reason),
        Verdict::Undecided(reason) => {
            summary.stopped = Some(status_of(*reason));
            status = if *reason == ErrorKind::Interrupted { 130 } else { status };
        }
    }
    if arguments.json {
        common.print_json(&summary)?;
    } else {
        console::print(|out| summary.write_text(out))?;
    }
    Ok(status)
}

impl<'a> Difference<'a> {
    fn of(difference: &'a crate::equivalence::Difference, circuit: &Circuit) -> Self {
        let is_constant = matches!(difference.part, Part::InitialValue | Part::EdgeTriggering);
        let values = circuit.variables().zip(&difference.pattern).filter(|_| !is_constant);
        Self {
            part: difference.part.name(),
            name: &difference.name,
            values: [difference.value, !difference.value].map(u8::from),
            pattern: values
                .map(|(net, &value)| (net.name.clone(), u8::from(value).into()))
                .collect(),
        }
    }
}

impl Summary<'_> {
    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(Difference { part, name, values: [first, second], pattern }) = &self.difference
        else {
            let reason = self.stopped.map(|reason| format!(" ({reason})"));
            let reason = reason.or(self.reason.map(|reason| format!(": {}", harmless(reason))));
            return writeln!(out, "{}{}", self.verdict, reason.unwrap_or_default());
        };
        let of = if *part == Part::Output.name() { "" } else { " of latch" };
        let name = harmless(name);
        writeln!(
            out,
            "different: {part}{of} `{name}` is {first} in the first and {second} in the second"
        )?;
        if !pattern.is_empty() {
            let values = pattern.iter().map(|(name, value)| format!(" {}={value}", harmless(name)));
            writeln!(out, "pattern:{}", values.collect::<String>())?;
        }
        Ok(())
    }
}
