//! The command line: arguments in, tables and files out. Not part of the library's interface.

mod abc;
mod activity;
mod args;
mod cells;
mod check;
mod common;
mod compare;
mod console;
mod input;
mod measure;
mod netlist;
mod optimize;
mod outputs;
mod paper;
mod progress;
mod reorder;
mod report;
mod stimulus;
#[allow(unsafe_code)]
mod system;
mod table;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{Error, ErrorKind, Result};
use common::Common;
#[cfg(feature = "python")]
pub(crate) use measure::json::{Input, Number};
pub use system::Allocator;

const EXAMPLES: &str = "\
Examples:
  infobdd optimize design.json -o smaller.json
  infobdd optimize netlist.v --liberty cells.lib -o smaller.v
  infobdd check design.aig smaller.aig
  infobdd activity design.v --reset rst -o design.saif
  infobdd measure --expr 'x1 | !x2 & !x3'
  infobdd reorder design.blif -o design.ord -o muxes.v
  infobdd compare *.blif --methods search,cudd-sift
  infobdd report design.aig -o design.html

Exit status: 0 done, 1 bad input, 2 bad usage, 3 a limit was reached with no result,
4 the circuits differ.";

/// Smaller and lower-power netlists, with a proof; exact probabilities and variable orders of BDDs
#[derive(Parser)]
#[command(name = "infobdd", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Optimize(optimize::Arguments),
    Check(check::Arguments),
    Activity(activity::Arguments),
    Measure(measure::Arguments),
    Reorder(reorder::Arguments),
    Compare(compare::Arguments),
    Report(report::Arguments),
    Paper(paper::Arguments),
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  infobdd completions bash > ~/.local/share/bash-completion/completions/infobdd"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or that of a subcommand
    #[command(after_help = "Example:\n  infobdd man reorder | man -l -")]
    Man {
        /// The subcommand
        #[arg(value_parser = ["optimize", "check", "activity", "measure", "reorder", "compare", "report", "paper"])]
        subcommand: Option<String>,
    },
}

/// Runs the command line as the whole of this process, and returns its exit status.
pub fn main(arguments: Vec<OsString>) -> u8 {
    system::prepare();
    console::start_logging();
    let result = match &arguments[..] {
        [_, first, rest @ ..] if first == "-abc" => abc::serve(rest).map(|()| 0),
        _ => {
            let Cli { command, common } = Cli::parse_from(arguments);
            console::set_verbosity(&common);
            run(command, &common)
        }
    };
    result.unwrap_or_else(|error| {
        log::error!("{error}{}", hint(&error));
        match error.kind() {
            ErrorKind::Usage => 2,
            ErrorKind::Interrupted => 130,
            kind if kind.is_limit() => 3,
            _ => 1,
        }
    })
}

/// Runs a subcommand inside another program, and returns the JSON that it would print.
#[cfg(feature = "python")]
pub(crate) fn run_embedded(
    arguments: Vec<OsString>,
    interrupt: std::sync::Arc<std::sync::atomic::AtomicBool>,
) -> Result<String> {
    let words = ["infobdd".into()].into_iter().chain(arguments);
    let Cli { command, mut common } = Cli::try_parse_from(words).map_err(|error| {
        // The first paragraph has the cause, and the others speak of `--help`.
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        args::usage(cause.trim_start_matches("error: "))
    })?;
    common.embedding = Some(common::Embedding { interrupt, json: Default::default() });
    let status = run(command, &common);
    if common.quiet {
        crate::plugin::warnings::take();
    }
    status.map(|_| common.embedding.map(|embedding| embedding.json.take()).unwrap_or_default())
}

fn run(command: Command, common: &Common) -> Result<u8> {
    let done = match command {
        Command::Check(arguments) => return check::run(&arguments, common),
        Command::Optimize(arguments) => optimize::run(&arguments, common),
        Command::Activity(arguments) => activity::run(&arguments, common),
        Command::Measure(arguments) => measure::run(&arguments, common),
        Command::Reorder(arguments) => reorder::run(&arguments, common),
        Command::Compare(arguments) => compare::run(&arguments, common),
        Command::Report(arguments) => report::run(&arguments, common),
        Command::Paper(arguments) => paper::run(&arguments, common),
        Command::Completions { shell } => {
            // The generator panics on a failed write, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "infobdd", &mut script);
            console::print(|out| out.write_all(&script))
        }
        Command::Man { subcommand } => {
            let mut whole = Cli::command().disable_help_subcommand(true);
            whole.build();
            let page =
                subcommand.and_then(|name| whole.find_subcommand(name).cloned()).unwrap_or(whole);
            console::print(|out| clap_mangen::Man::new(page).render(out))
        }
    };
    done.map(|()| 0)
}

fn hint(error: &Error) -> &'static str {
    match error.kind() {
        ErrorKind::NodeLimit => {
            "\nhint: raise --max-nodes, or take single cones with `measure --output NAME`; some functions, such as multipliers, have no small BDD in any order"
        }
        ErrorKind::TimeLimit => {
            "\nhint: raise --time-limit, or take single cones with `measure --output NAME`; some functions, such as multipliers, have no small BDD in any order"
        }
        ErrorKind::OutOfMemory => {
            "\nhint: lower --max-nodes, so that the work stops while memory lasts"
        }
        _ => "",
    }
}
