//! `infobdd compare`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::measure::{average_path_length, switched_load};
use crate::reorder::{Method, Objective, Options, Outcome, reorder};
use crate::{Bdds, Circuit, Engine, Error, ErrorKind, Limits, Result, Start};
use clap::Args;
use serde::Serialize;

use crate::cli::Common;
use crate::cli::args::{OrderingArgs, ReadArgs, StyleArgs, one_of};
use crate::cli::console::{self, harmless};
use crate::cli::input::read_path;
use crate::cli::progress::ProgressLine;
use crate::cli::table::{Cell, write_aligned, write_csv};

const EXAMPLES: &str = "\
Examples:
  infobdd compare *.blif
  infobdd compare a.blif b.aig --methods search,cudd-annealing --start file --time-limit 30 --csv";

/// Run several methods on several files, and tabulate sizes and times
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The circuits
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The methods, each run from the same start
    #[arg(long, value_name = "M,M", value_delimiter = ',', default_value = "cudd-sift,cudd-sift-converge,sift,search", value_parser = one_of(Method::ALL, Method::name))]
    methods: Vec<Method>,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    ordering: OrderingArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Default, Serialize)]
struct Entry {
    file: String,
    method: &'static str,
    status: &'static str,
    initial_size: Option<usize>,
    size: Option<usize>,
    switched_load: Option<f64>,
    average_path_length: Option<f64>,
    seconds: Option<f64>,
    error: Option<String>,
}

/// The word for a cell that has no result, or only the best so far.
pub fn status_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::TimeLimit => "time-limit",
        ErrorKind::NodeLimit => "node-limit",
        ErrorKind::Interrupted => "interrupted",
        ErrorKind::OutOfMemory => "out-of-memory",
        ErrorKind::TooLarge | ErrorKind::Usage => "refused",
        _ => "error",
    }
}

/// Runs methods on one circuit, each on a build of its own and under fresh limits.
pub struct Trials<'a, F> {
    engine: Engine,
    circuit: &'a Circuit,
    start: Start,
    limits: F,
    failed_build: Option<Error>,
}

impl<'a, F: Fn() -> Limits> Trials<'a, F> {
    pub fn new(engine: Engine, circuit: &'a Circuit, start: Start, limits: F) -> Self {
        Self { engine, circuit, start, limits, failed_build: None }
    }

    pub fn run(&mut self, mut options: Options, common: &Common) -> Result<(Outcome, Bdds<'a>)> {
        options.check_for(self.circuit)?;
        self.failed_build.clone().map_or(Ok(()), Err)?;
        let prefix = format!("{:.20}: ", harmless(self.circuit.name()));
        let line = ProgressLine::new(common, &format!("{prefix}building"));
        options.observer = Some(line.observer(prefix));
        let mut bdds = Bdds::build_with(self.engine, self.circuit, &self.start, &(self.limits)())
            .inspect_err(|error| self.failed_build = Some(error.clone()))?;
        Ok((reorder(&mut bdds, &options, &(self.limits)())?, bdds))
    }
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let mut entries = Vec::new();
    let mut unread = 0;
    for path in &arguments.files {
        let results = compare(path, arguments, common).unwrap_or_else(|error| {
            log::error!("{error}");
            unread += usize::from(!error.kind().is_limit());
            arguments.methods.iter().map(|_| Entry::failed(&error)).collect()
        });
        let named = |(entry, method): (Entry, &Method)| Entry {
            file: path.display().to_string(),
            method: method.name(),
            ..entry
        };
        entries.extend(results.into_iter().zip(&arguments.methods).map(named));
    }
    match arguments.style {
        StyleArgs { json: true, .. } => {
            common.print_json(&serde_json::json!({ "results": entries }))
        }
        StyleArgs { csv: true, .. } => {
            console::print(|out| write_csv(out, &Entry::HEADINGS, entries.iter().map(Entry::cells)))
        }
        _ => console::print(|out| write_text(out, &entries, arguments)),
    }?;
    if unread > 0 {
        return Err(Error::new(
            ErrorKind::Input,
            format!("{unread} of {} files could not be used", arguments.files.len()),
        ));
    }
    Ok(())
}

fn compare(path: &Path, arguments: &Arguments, common: &Common) -> Result<Vec<Entry>> {
    let circuit = read_path(path, &arguments.reading, &common.limits())?;
    let inputs = arguments.ordering.probabilities(&circuit, &common.limits())?;
    let mut trials =
        Trials::new(Engine::Native, &circuit, arguments.ordering.start.start(&circuit)?, || {
            arguments.ordering.search.within(&common.limits())
        });
    let entry = |&method: &Method| {
        let mut options = arguments.ordering.search.capped_options(method);
        options.probabilities = inputs.clone();
        let (outcome, diagram) = match trials.run(options, common) {
            Ok((outcome, bdds)) => (outcome, bdds.snapshot()),
            Err(error) => {
                log::warn!("{}: {method}: {error}", path.display());
                return Entry::failed(&error);
            }
        };
        Entry {
            status: outcome.stopped.map_or("ok", status_of),
            initial_size: Some(outcome.initial_size),
            size: Some(outcome.size),
            switched_load: Some(switched_load(&diagram, &inputs)),
            average_path_length: Some(average_path_length(&diagram, &inputs)),
            seconds: Some(outcome.seconds),
            ..Entry::default()
        }
    };
    Ok(arguments.methods.iter().map(entry).collect())
}

impl Entry {
    const HEADINGS: [&str; 9] = [
        "file",
        "method",
        "status",
        "initial_size",
        "size",
        "switched_load",
        "average_path_length",
        "seconds",
        "error",
    ];

    fn failed(error: &Error) -> Self {
        Self { status: status_of(error.kind()), error: Some(error.to_string()), ..Self::default() }
    }

    fn cells(&self) -> Vec<Cell> {
        let counts =
            [self.initial_size, self.size].map(|count| count.map_or_else(Cell::empty, Cell::Count));
        let figures = [self.switched_load, self.average_path_length, self.seconds]
            .map(|value| value.map_or_else(Cell::empty, Cell::Figure));
        let words = [&*self.file, self.method, self.status].map(Cell::text);
        words
            .into_iter()
            .chain(counts)
            .chain(figures)
            .chain([Cell::text(self.error.as_deref().unwrap_or_default())])
            .collect()
    }
}

/// A row for each file, with each method's objective and seconds.
fn write_text(out: &mut dyn Write, entries: &[Entry], arguments: &Arguments) -> io::Result<()> {
    let headings: Vec<_> = ["file", "start size"]
        .into_iter()
        .chain(arguments.methods.iter().flat_map(|method| [method.name(), "s"]))
        .collect();
    let rows = entries.chunks(arguments.methods.len()).map(|row| {
        let start =
            row.iter().find_map(|entry| entry.initial_size).map_or_else(Cell::empty, Cell::Count);
        let results = row.iter().flat_map(|entry| {
            let result = match arguments.ordering.search.objective {
                Objective::Power => entry.switched_load.map(Cell::Figure),
                Objective::Path => entry.average_path_length.map(Cell::Figure),
                _ => entry.size.map(Cell::Count),
            };
            [
                result.unwrap_or_else(|| Cell::Value(entry.status.into())),
                entry.seconds.map_or_else(Cell::empty, Cell::seconds),
            ]
        });
        [Cell::text(&row[0].file), start].into_iter().chain(results).collect()
    });
    write_aligned(out, &headings, rows)
}
