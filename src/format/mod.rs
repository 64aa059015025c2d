//! Reading and writing circuits, diagrams, orders and probabilities.
//!
//! Errors name the file, the line and the cause. Warnings go to the [`log`] crate.

mod activity_files;
mod aiger;
mod bench;
mod blif;
mod bounds;
mod circuit_file;
mod cnf;
mod dddmp;
mod detect;
mod dump;
pub(crate) mod elaborate;
mod expression;
mod fault_tree;
mod liberty;
mod named_nets;
mod naming;
mod netlist_file;
mod order;
mod output_file;
mod pla;
mod probabilities;
mod shape;
mod source;
mod text;
mod verilog;
mod yosys_cells;
mod yosys_json;

use std::io::Read;
use std::path::Path;

pub(crate) use activity_files::write_cell_saif;
pub use activity_files::{write_act, write_saif};
pub use aiger::{write_aiger, write_aiger_ascii};
pub use bench::MuxOrder;
pub use blif::write_blif;
pub use bounds::{MAX_FILE_BYTES, MAX_GATES, MAX_INPUTS};
pub use circuit_file::CircuitFile;
pub use dddmp::write_dddmp;
pub use dump::{DumpOptions, read_vcd};
pub(crate) use dump::{Waveform, read_dump};
pub use expression::{parse_expression, parse_truth_table};
pub use liberty::read_liberty;
pub(crate) use naming::Names;
pub use netlist_file::Netlist;
pub use order::{read_order, write_order};
pub use output_file::OutputFile;
pub use probabilities::{
    ProbabilityOptions, parse_probability, read_probabilities, read_probabilities_with,
};
pub use source::open;
pub use verilog::write_verilog;

use crate::error::named;
pub use crate::library::Library;
use crate::{Circuit, Error, Limits, Result};
use source::Source;

/// A format that circuits are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Berkeley Logic Interchange Format, flat or hierarchical.
    Blif,
    /// ISCAS `.bench`.
    Bench,
    /// Espresso's two-level format.
    Pla,
    /// AIGER up to 1.9, binary or ASCII.
    Aiger,
    /// Verilog, which Yosys reads for us.
    Verilog,
    /// BDDs as CUDD stores them, text or binary.
    Dddmp,
    /// DIMACS conjunctive normal form.
    Cnf,
    /// Fault trees in the Open-PSA model exchange format.
    OpenPsa,
    /// The JSON netlists of Yosys and nextpnr.
    YosysJson,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Blif,
        Self::Bench,
        Self::Pla,
        Self::Aiger,
        Self::Verilog,
        Self::Dddmp,
        Self::Cnf,
        Self::OpenPsa,
        Self::YosysJson,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blif => "blif",
            Self::Bench => "bench",
            Self::Pla => "pla",
            Self::Aiger => "aiger",
            Self::Verilog => "verilog",
            Self::Dddmp => "dddmp",
            Self::Cnf => "cnf",
            Self::OpenPsa => "open-psa",
            Self::YosysJson => "yosys-json",
        }
    }

    /// The format that the extension of `path` stands for, in any case and before any `.gz`.
    pub fn of_path(path: &Path) -> Option<Self> {
        Some(match extension(path).as_str() {
            "blif" | "eblif" => Self::Blif,
            "bench" => Self::Bench,
            "pla" => Self::Pla,
            "aig" | "aag" | "aiger" => Self::Aiger,
            "v" | "sv" => Self::Verilog,
            "dddmp" | "bdd" => Self::Dddmp,
            "cnf" | "dimacs" => Self::Cnf,
            "xml" | "opsa" => Self::OpenPsa,
            "json" => Self::YosysJson,
            _ => return None,
        })
    }
}

named!(Format, "format");

/// The extension of `path` in lower case. A final `.gz` does not count.
pub fn extension(path: &Path) -> String {
    source::stem_and_extension(path).1
}

/// How to read a circuit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; otherwise it is found from the content, and failing that from the extension.
    pub format: Option<Format>,
    /// The top module of Verilog, or the top model of BLIF.
    pub top: Option<String>,
    /// How a bench `MUX` is meant; otherwise low first, with a warning.
    pub bench_mux: Option<MuxOrder>,
    /// The hours for which the parts of a fault tree can fail; otherwise a year, with a warning.
    pub mission_time: Option<f64>,
    /// Their deadline and interrupt also end a run of Yosys.
    pub limits: Limits,
    /// Further files of an Open-PSA model.
    pub more_files: Vec<std::path::PathBuf>,
    /// The standard cells of a mapped netlist in Verilog or Yosys JSON.
    pub library: Option<std::sync::Arc<Library>>,
}

/// Reads the circuit in a file, which may be compressed with gzip.
///
/// # Errors
/// If the file cannot be read, is malformed, has no outputs or passes a stated limit.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Circuit> {
    read(open(path.as_ref())?, path.as_ref(), options)
}

/// Reads a circuit from any stream. `path` names it in messages, and is not opened.
///
/// # Errors
/// As [`read_file`].
pub fn read(stream: impl Read, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Circuit> {
    with_source(stream, path.as_ref(), |source| parse(source, options))
}

fn with_source<T>(
    stream: impl Read,
    path: &Path,
    parse: impl FnOnce(&Source) -> Result<T>,
) -> Result<T> {
    // Names, cells and gates take many times the room of their text.
    with_growth(stream, path, 24, parse)
}

/// `parse` may take `growth` times the room of the text before it checks for memory itself.
fn with_growth<T>(
    stream: impl Read,
    path: &Path,
    growth: usize,
    parse: impl FnOnce(&Source) -> Result<T>,
) -> Result<T> {
    crate::memory::guard(|| {
        let source = Source::read(stream, path)?;
        crate::memory::ensure(source.bytes.len(), growth);
        source.located(parse(&source))
    })
}

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// Gates.
    Circuit(Box<Circuit>),
    /// LUTs or cells.
    Netlist(Box<Netlist>),
}

/// Reads Yosys JSON and Verilog of standard cells as a [`Netlist`], and anything else as a [`Circuit`].
///
/// # Errors
/// As [`read_file`].
pub fn read_content(
    stream: impl Read,
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Content> {
    with_source(stream, path.as_ref(), |source| {
        match options.format.map_or_else(|| detect::format_of(source), Ok)? {
            format if is_netlist(source, format, options)? => {
                Ok(Content::Netlist(Netlist::of_source(source, format, options)?.into()))
            }
            _ => Ok(Content::Circuit(parse(source, options)?.into())),
        }
    })
}

fn is_netlist(source: &Source, format: Format, options: &ReadOptions) -> Result<bool> {
    Ok(match (format, &options.library) {
        _ if !options.more_files.is_empty() => false,
        (Format::Verilog, Some(library)) => {
            let text = source.text()?;
            let has_only_wires = |(modules, _): (Vec<crate::netlist::Module>, _)| {
                modules.iter().any(|module| !module.is_black_box)
                    && modules.iter().all(|module| module.instances.is_empty())
            };
            verilog::cells::names_a_cell(&text, library)
                || verilog::cells::modules(&text, library).is_ok_and(has_only_wires)
        }
        _ => format == Format::YosysJson,
    })
}

fn parse(source: &Source, options: &ReadOptions) -> Result<Circuit> {
    let format = options.format.map_or_else(|| detect::format_of(source), Ok)?;
    if options.top.is_some()
        && !matches!(format, Format::Blif | Format::Verilog | Format::YosysJson)
    {
        return Err(Error::usage(format!("a top module was named, but {format} has no modules")));
    }
    if let Some(path) = options.more_files.first().filter(|_| format != Format::OpenPsa) {
        return Err(Error::usage(format!(
            "{} was given too, but only a fault tree can be several files",
            path.display()
        )));
    }
    if options.mission_time.is_some() && format != Format::OpenPsa {
        return Err(Error::usage(format!(
            "a mission time was given, but {format} is no fault tree"
        )));
    }
    let circuit = match format {
        Format::Blif => blif::read(&source.text()?, source, options.top.as_deref()),
        Format::Bench => bench::read(&source.text()?, source, options.bench_mux),
        Format::Pla => pla::read(&source.text()?, source),
        Format::Aiger => aiger::read(source),
        Format::Verilog if !is_netlist(source, format, options)? => verilog::read(source, options),
        Format::Dddmp => dddmp::read(source),
        Format::Cnf => cnf::read(&source.text()?, source),
        Format::OpenPsa => fault_tree::read(&source.text()?, source, options),
        Format::Verilog | Format::YosysJson => {
            Netlist::of_source(source, format, options)?.elaborated().map(|elaborated| {
                elaborated.warnings.into_iter().for_each(|warning| source.warn(warning));
                elaborated.circuit
            })
        }
    }?;
    if circuit.roots().next().is_none() {
        return Err(Error::input("the circuit has no outputs and no latches"));
    }
    Ok(circuit)
}
