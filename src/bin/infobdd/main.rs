//! The command line: arguments in, tables and files out.

mod abc;
mod activity;
mod args;
mod cells;
mod check;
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
mod system;
mod table;

use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand};
use infobdd::{Error, ErrorKind, Limits, Result};

const EXAMPLES: &str = "\
Examples:
  infobdd optimize design.aig -o smaller.aig
  infobdd check design.aig smaller.aig
  infobdd activity design.v --reset rst -o design.saif
  infobdd measure --expr 'x1 | !x2 & !x3'
  infobdd reorder design.blif -o design.ord -o muxes.v
  infobdd compare *.blif --methods search,cudd-sift
  infobdd report design.aig -o design.html

Exit status: 0 done, 1 bad input, 2 bad usage, 3 a limit was reached with no result,
4 the circuits differ.";

/// Signal probabilities, information measures and variable orders of circuits, on BDDs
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

#[derive(Args)]
#[command(next_help_heading = "Limits and logging")]
struct Common {
    /// The most BDD nodes alive at once
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT_MAX_NODES as u64, value_parser = clap::value_parser!(u64).range(1..))]
    max_nodes: u64,
    /// Wall-clock seconds for the whole run; in compare and paper, for each method
    #[arg(long, global = true, value_name = "SECONDS", value_parser = args::seconds)]
    time_limit: Option<Duration>,
    /// Log more; repeat for more still
    #[arg(short, long, global = true, action = clap::ArgAction::Count, conflicts_with = "quiet")]
    verbose: u8,
    /// Log errors only, and show no progress
    #[arg(short, long, global = true)]
    quiet: bool,
}

impl Common {
    /// The limits of work that starts now.
    fn limits(&self) -> Limits {
        self.limits_or(Duration::MAX)
    }

    fn limits_or(&self, default_time: Duration) -> Limits {
        Limits::default()
            .with_max_nodes(self.max_nodes as usize)
            .with_time_limit(self.time_limit.unwrap_or(default_time))
    }
}

fn main() -> ExitCode {
    system::prepare();
    console::start_logging();
    let result = if std::env::args_os().nth(1).is_some_and(|first| first == "-abc") {
        abc::serve().map(|()| ExitCode::SUCCESS)
    } else {
        run(Cli::parse())
    };
    let error = match result {
        Ok(status) => return status,
        Err(error) => error,
    };
    log::error!("{error}{}", hint(&error));
    ExitCode::from(match error.kind() {
        ErrorKind::Usage => 2,
        ErrorKind::Interrupted => 130,
        kind if kind.is_limit() => 3,
        _ => 1,
    })
}

fn run(Cli { command, common }: Cli) -> Result<ExitCode> {
    console::set_verbosity(&common);
    let done = match command {
        Command::Check(arguments) => return check::run(&arguments, &common),
        Command::Optimize(arguments) => optimize::run(&arguments, &common),
        Command::Activity(arguments) => activity::run(&arguments, &common),
        Command::Measure(arguments) => measure::run(&arguments, &common),
        Command::Reorder(arguments) => reorder::run(&arguments, &common),
        Command::Compare(arguments) => compare::run(&arguments, &common),
        Command::Report(arguments) => report::run(&arguments, &common),
        Command::Paper(arguments) => paper::run(&arguments, &common),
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
    done.map(|()| ExitCode::SUCCESS)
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
