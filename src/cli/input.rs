//! The circuit that a subcommand works on.

use std::path::{Path, PathBuf};

use crate::format::{self, Content, Netlist, ReadOptions};
use crate::{Circuit, Limits, Result};
use clap::Args;

use crate::cli::args::ReadArgs;

#[derive(Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("input").required(true).args(["file", "expr", "truth"]))]
pub struct InputArgs {
    /// BLIF, bench, PLA, AIGER, Verilog, Yosys JSON, DDDMP, DIMACS CNF or Open-PSA XML, plain or gzip; - is standard input
    pub file: Option<PathBuf>,
    /// The other files of a fault tree
    #[arg(value_name = "MORE.xml")]
    more: Vec<PathBuf>,
    /// A formula in place of FILE, such as 'x1 | !x2 & !x3'
    #[arg(long, value_name = "TEXT")]
    expr: Option<String>,
    /// A truth table in place of FILE; x1 is the most significant bit of the position
    #[arg(long, value_name = "BITS")]
    truth: Option<String>,
}

impl InputArgs {
    pub fn read(&self, reading: &ReadArgs, limits: &Limits) -> Result<Circuit> {
        self.located(match (&self.file, &self.expr) {
            (Some(path), _) => read_with(path, &self.options(reading, limits)?),
            (None, Some(text)) => format::parse_expression(text),
            (None, None) => format::parse_truth_table(self.truth.as_deref().unwrap_or_default()),
        })
    }

    fn options(&self, reading: &ReadArgs, limits: &Limits) -> Result<ReadOptions> {
        let mut options = reading.options(limits)?;
        options.more_files = self.more.clone();
        Ok(options)
    }

    /// As a netlist if the file holds one, or if `as_luts` asks for that.
    pub fn read_content(
        &self,
        reading: &ReadArgs,
        as_luts: bool,
        limits: &Limits,
    ) -> Result<Content> {
        let Some(path) = &self.file else {
            let circuit = self.read(reading, limits)?;
            return Ok(if as_luts {
                Content::Netlist(Netlist::of_circuit(&circuit)?.into())
            } else {
                Content::Circuit(circuit.into())
            });
        };
        let options = self.options(reading, limits)?;
        if as_luts && self.more.is_empty() {
            return Ok(Content::Netlist(Netlist::read(open(path)?, shown(path), &options)?.into()));
        }
        format::read_content(open(path)?, shown(path), &options)
    }

    /// The circuit, and its netlist if that has standard cells.
    pub fn read_with_cells(
        &self,
        reading: &ReadArgs,
        limits: &Limits,
    ) -> Result<(Circuit, Option<Box<Netlist>>)> {
        if reading.liberty.is_empty() {
            return Ok((self.read(reading, limits)?, None));
        }
        match self.read_content(reading, false, limits)? {
            Content::Netlist(netlist) if netlist.has_standard_cells() => {
                Ok((self.located(netlist.circuit())?, Some(netlist)))
            }
            _ => self.located(Err(crate::cli::cells::unused_library())),
        }
    }

    /// Names the input in an error that names no file yet.
    pub fn located<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| match (&self.file, &self.expr) {
            (Some(path), _) => error.in_file(shown(path).display()),
            (None, Some(_)) => error.in_file("--expr"),
            (None, None) => error.in_file("--truth"),
        })
    }
}

fn shown(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("stdin") } else { path }
}

fn open(path: &Path) -> Result<Box<dyn std::io::Read>> {
    Ok(if path == Path::new("-") {
        Box::new(std::io::stdin().lock())
    } else {
        Box::new(format::open(path)?)
    })
}

impl ReadArgs {
    pub fn files(&self) -> Vec<Option<&Path>> {
        self.liberty.iter().map(|path| Some(path.as_path())).collect()
    }

    fn options(&self, limits: &Limits) -> Result<ReadOptions> {
        if !self.liberty.is_empty() && self.library.get().is_none() {
            let library = format::read_liberty(&self.liberty)?;
            self.library.get_or_init(|| library.into());
        }
        Ok(ReadOptions {
            format: self.format,
            top: self.top.clone(),
            limits: limits.clone(),
            bench_mux: self.bench_mux,
            mission_time: self.mission_time,
            library: self.library.get().cloned(),
            ..ReadOptions::default()
        })
    }
}

pub fn read_path(path: &Path, reading: &ReadArgs, limits: &Limits) -> Result<Circuit> {
    read_with(path, &reading.options(limits)?)
}

fn read_with(path: &Path, options: &ReadOptions) -> Result<Circuit> {
    let circuit = format::read(open(path)?, shown(path), options)?;
    log::info!(
        "{}: {} variables and {} roots",
        shown(path).display(),
        circuit.variable_count(),
        circuit.roots().count()
    );
    Ok(circuit)
}
