//! A file that holds a netlist of cells, which can be edited and written again.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::elaborate::{Elaborated, elaborate};
use super::source::Source;
use super::{Format, ReadOptions, blif, detect, verilog, yosys_json};
use crate::error::{quoted, unknown_name};
use crate::library::{Catalogue, Library};
use crate::netlist::{self, Edits, Module};
use crate::{Circuit, Error, Result};

/// A design of LUTs or cells with everything that its file says, for
/// [`optimize_netlist`](crate::synth::optimize_netlist).
#[derive(Clone, Debug)]
pub struct Netlist {
    text: String,
    format: Format,
    pub(crate) modules: Vec<Module>,
    pub(crate) top: usize,
    pub(crate) library: Option<Arc<Library>>,
}

impl Netlist {
    /// Reads Yosys JSON, BLIF, or Verilog of the cells of [`ReadOptions::library`]. The file may be
    /// compressed with gzip. Any other circuit becomes BLIF.
    ///
    /// # Errors
    /// As [`read_file`](super::read_file).
    pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::read(super::open(path.as_ref())?, path.as_ref(), options)
    }

    /// The same from any stream. `path` names it in messages, and is not opened.
    ///
    /// # Errors
    /// As [`read_file`](super::read_file).
    pub fn read(stream: impl Read, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        super::with_source(stream, path.as_ref(), |source| {
            match options.format.map_or_else(|| detect::format_of(source), Ok)? {
                format if format == Format::Blif || super::is_netlist(source, format, options)? => {
                    Self::of_source(source, format, options)
                }
                _ => Self::of_circuit(&super::parse(source, options)?),
            }
        })
    }

    /// The gates of `circuit`, as BLIF.
    ///
    /// # Errors
    /// If it is too large for that.
    pub fn of_circuit(circuit: &Circuit) -> Result<Self> {
        circuit.interface.check_whole()?;
        Self::parse(super::write_blif(circuit), Format::Blif, None, None, drop)
    }

    pub(super) fn of_source(
        source: &Source,
        format: Format,
        options: &ReadOptions,
    ) -> Result<Self> {
        let text = source.text()?;
        if format == Format::Blif {
            blif::check_statements(&text, source)?;
        }
        let library = options.library.clone().filter(|_| format != Format::Blif);
        let warn = |warning| source.warn(warning);
        let netlist =
            Self::parse(text.into_owned(), format, options.top.as_deref(), library, warn)?;
        if let Some(library) = &netlist.library {
            let used = netlist::hierarchy(&netlist.modules, netlist.top);
            let warnings = library.check_instances(used.iter().map(|&at| &netlist.modules[at]))?;
            warnings.into_iter().for_each(|warning| source.warn(warning));
        }
        Ok(netlist)
    }

    fn parse(
        text: String,
        format: Format,
        top: Option<&str>,
        library: Option<Arc<Library>>,
        warn: impl Fn(Error),
    ) -> Result<Self> {
        let mut modules = match (format, &library) {
            (Format::Blif, _) => blif::cells::modules(&text),
            (Format::Verilog, Some(library)) => {
                let (modules, warnings) = verilog::cells::modules(&text, library)?;
                warnings.into_iter().for_each(warn);
                modules
            }
            _ => yosys_json::modules(&text)?,
        };
        netlist::direct_pins(&mut modules);
        library.iter().for_each(|library| library.adopt(&mut modules));
        let top = top_of(&modules, top, format)?;
        Ok(Self { text, format, modules, top, library })
    }

    /// Whether it has cells of a Liberty library.
    pub fn has_standard_cells(&self) -> bool {
        let mut cells = self.modules.iter().flat_map(|module| &module.instances);
        self.library
            .as_ref()
            .is_some_and(|library| cells.any(|cell| library.cell(&cell.kind).is_some()))
    }

    /// Whether all its instances are of modules that the file declares.
    pub(crate) fn has_no_cells(&self) -> bool {
        let names: FxHashSet<_> = self.modules.iter().map(|module| &module.name).collect();
        self.modules
            .iter()
            .flat_map(|module| &module.instances)
            .all(|cell| names.contains(&cell.kind))
    }

    pub(crate) fn catalogue(&self, module: &Module) -> Catalogue<'_> {
        Catalogue::of(module, self.library.as_deref())
    }

    /// The format of its [`text`](Self::text).
    pub fn format(&self) -> Format {
        self.format
    }

    /// What its file holds.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name of the top module.
    pub fn name(&self) -> &str {
        &self.modules[self.top].name
    }

    /// What the top module computes. Cells that cannot be modelled are cut out, with a warning.
    ///
    /// # Errors
    /// If a net is driven twice, or a stated limit is passed.
    pub fn circuit(&self) -> Result<Circuit> {
        let Elaborated { circuit, warnings, .. } = crate::memory::guard(|| self.elaborated())?;
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(circuit)
    }

    pub(crate) fn elaborated(&self) -> Result<Elaborated> {
        let flat = netlist::flattened(&self.modules, self.top, '.')?;
        let catalogue = self.catalogue(&flat);
        let unknown = || {
            flat.instances
                .iter()
                .filter(|cell| !cell.kind.starts_with('$') && catalogue.behaviour(cell).is_none())
        };
        let may_be_cells = self.format == Format::YosysJson
            && catalogue.library.is_none()
            && catalogue.family.luts.is_empty();
        if let Some(first) = unknown()
            .next()
            .filter(|_| may_be_cells && 2 * unknown().count() > flat.instances.len())
        {
            let cause = format!(
                "most cells, such as {}, are of unknown types; if they are standard cells, give their library with --liberty",
                quoted(&first.kind)
            );
            return Err(Error::input(cause).with_line(first.line));
        }
        let design = elaborate(&flat, catalogue)?;
        super::bounds::check_inputs(design.circuit.variable_count()).map(|()| design)
    }

    /// The netlist that the text reads as, once each of these modules has its edits.
    pub(crate) fn edited(&self, edits: &[(usize, &Edits)]) -> Result<Self> {
        let edits: Vec<_> = edits
            .iter()
            .filter(|edits| !edits.1.is_empty())
            .map(|&(at, edits)| (&self.modules[at], edits))
            .collect();
        let each = edits.iter().copied();
        let bodies = match (self.format, &self.library) {
            (Format::Blif, _) => {
                each.map(|(module, edits)| blif::cells::edited(&self.text, module, edits)).collect()
            }
            (Format::Verilog, Some(library)) => {
                verilog::cells::edited(&self.text, &edits, library)?
            }
            _ => each
                .map(|(module, edits)| yosys_json::edited(&self.text, module, edits))
                .collect::<Result<_>>()?,
        };
        let mut text = String::new();
        let mut done = 0;
        for ((module, _), body) in edits.iter().zip(bodies) {
            text += &self.text[done..module.span.start];
            text += &body;
            done = module.span.end;
        }
        text += &self.text[done..];
        Self::parse(text, self.format, Some(self.name()), self.library.clone(), drop)
            .map_err(|error| Error::internal(format!("the result cannot be read back: {error}")))
    }
}

fn top_of(modules: &[Module], wanted: Option<&str>, format: Format) -> Result<usize> {
    let bodies = || modules.iter().enumerate().filter(|module| !module.1.is_black_box);
    if let Some(name) = wanted {
        let found = bodies().find(|module| module.1.name == name).map(|module| module.0);
        return found
            .ok_or_else(|| unknown_name("module", name, bodies().map(|module| &*module.1.name)));
    } else if let Some((at, _)) = bodies().find(|module| module.1.attributes.is_set("top")) {
        return Ok(at);
    }
    let used: FxHashSet<_> =
        modules.iter().flat_map(|module| &module.instances).map(|cell| &*cell.kind).collect();
    match bodies().filter(|module| !used.contains(&*module.1.name)).collect::<Vec<_>>()[..] {
        [] => Err(Error::input("the file holds no top module")),
        [(at, first), (_, second), ..] if format != Format::Blif => {
            log::warn!(
                "module {} is taken as the top, which could also be {}; --top chooses",
                quoted(&first.name),
                quoted(&second.name)
            );
            Ok(at)
        }
        [(at, _), ..] => Ok(at),
    }
}
