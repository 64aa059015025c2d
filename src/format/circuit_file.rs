//! Writing a circuit in the format that a path's extension names.

use std::path::Path;

use super::source::Source;
use super::{
    Format, OutputFile, ReadOptions, bounds, extension, verilog, write_aiger, write_aiger_ascii,
    write_blif,
};
use crate::circuit::simulate_against;
use crate::{Circuit, Error, Result};

/// An [`OutputFile`] whose extension is `.blif`, `.v`, `.aig` or `.aag`.
#[derive(Debug)]
pub struct CircuitFile {
    file: OutputFile,
    render: fn(&Circuit) -> Rendered,
}

/// The content of a file, and what it takes to read that back.
enum Rendered {
    Plain(Format, Vec<u8>),
    /// With the spelling of each input and each output.
    Verilog((String, [Vec<String>; 2])),
}

impl CircuitFile {
    /// Checks the extension, and that `path` can be written.
    ///
    /// # Errors
    /// If either is not so.
    pub fn new(path: &Path) -> Result<Self> {
        let render: fn(&Circuit) -> Rendered = match extension(path).as_str() {
            "blif" => |circuit| Rendered::Plain(Format::Blif, write_blif(circuit).into()),
            "v" => |circuit| Rendered::Verilog(verilog::with_ports(circuit)),
            "aig" => |circuit| Rendered::Plain(Format::Aiger, write_aiger(circuit)),
            "aag" => |circuit| Rendered::Plain(Format::Aiger, write_aiger_ascii(circuit).into()),
            _ => {
                let cause = "the extension must be .blif, .v, .aig or .aag";
                return Err(Error::usage(cause).in_file(path.display()));
            }
        };
        Ok(Self { file: OutputFile::new(path)?, render })
    }

    /// Writes `circuit`, whole or not at all. The text is first read back, and simulated against it.
    ///
    /// # Errors
    /// As [`OutputFile::write`].
    pub fn write(&self, circuit: &Circuit) -> Result<()> {
        self.write_if(circuit, |read, _| simulate_against(circuit, read))
    }

    /// Writes `circuit` if `check` passes what the text reads back as, in this format.
    pub(crate) fn write_if(
        &self,
        circuit: &Circuit,
        check: impl FnOnce(&Circuit, Format) -> Result<()>,
    ) -> Result<()> {
        circuit.interface.check_whole()?;
        crate::memory::guard(|| {
            crate::memory::ensure(circuit.gates.len() + circuit.outputs.len(), 160);
            let unreadable =
                |error| Error::internal(format!("the result cannot be read back: {error}"));
            match (self.render)(circuit) {
                Rendered::Verilog((text, ports)) => {
                    check(
                        &verilog::read_back(&text, &ports).map_err(unreadable)?,
                        Format::Verilog,
                    )?;
                    self.file.write(text.as_bytes())
                }
                Rendered::Plain(format, bytes) => {
                    let source = Source::written(bytes);
                    let options = ReadOptions { format: Some(format), ..ReadOptions::default() };
                    if is_readable(circuit) {
                        check(&super::parse(&source, &options).map_err(unreadable)?, format)?;
                    }
                    self.file.write(&source.bytes)
                }
            }
        })
    }
}

/// Whether the readers' bounds admit `circuit`, with a gate taking up to three in a file.
fn is_readable(circuit: &Circuit) -> bool {
    let roots = circuit.roots().count();
    roots > 0
        && bounds::check_outputs(roots).is_ok()
        && bounds::check_inputs(circuit.variable_count()).is_ok()
        && bounds::check_gates(3 * circuit.gates.len() + roots).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_file_that_is_written_wrongly_is_not_handed_over() {
        let circuit = crate::format::parse_expression("a & b | c").unwrap();
        let folder = tempfile::tempdir().unwrap();
        let faults: [fn(&Circuit) -> Rendered; 2] = [
            |circuit| {
                Rendered::Plain(Format::Blif, write_blif(circuit).replace("11 1", "10 1").into())
            },
            |circuit| {
                let (text, ports) = verilog::with_ports(circuit);
                Rendered::Verilog((text.replace(" & ", " ^ "), ports))
            },
        ];
        for render in faults {
            let path = folder.path().join("out.v");
            let file = CircuitFile { render, ..CircuitFile::new(&path).unwrap() };
            assert_eq!(file.write(&circuit).unwrap_err().kind(), ErrorKind::Internal);
            assert!(!path.exists());
        }
    }
}
