//! Writing a circuit in the format that a path's extension names.

use std::path::Path;

use super::source::Source;
use super::{
    Format, OutputFile, ReadOptions, bounds, extension, write_aiger, write_aiger_ascii, write_blif,
    write_verilog,
};
use crate::circuit::simulate_against;
use crate::{Circuit, Error, Result};

/// An [`OutputFile`] whose extension is `.blif`, `.v`, `.aig` or `.aag`.
#[derive(Debug)]
pub struct CircuitFile {
    file: OutputFile,
    render: fn(&Circuit) -> Vec<u8>,
    /// The format to read it back in. Verilog would need Yosys for that.
    format: Option<Format>,
}

impl CircuitFile {
    /// Checks the extension, and that `path` can be written.
    ///
    /// # Errors
    /// If either is not so.
    pub fn new(path: &Path) -> Result<Self> {
        let render: fn(&Circuit) -> Vec<u8> = match extension(path).as_str() {
            "blif" => |circuit| write_blif(circuit).into(),
            "v" => |circuit| write_verilog(circuit).into(),
            "aig" => write_aiger,
            "aag" => |circuit| write_aiger_ascii(circuit).into(),
            _ => {
                let cause = "the extension must be .blif, .v, .aig or .aag";
                return Err(Error::usage(cause).in_file(path.display()));
            }
        };
        let format = Format::of_path(path).filter(|&format| format != Format::Verilog);
        Ok(Self { file: OutputFile::new(path)?, render, format })
    }

    /// Writes `circuit`, whole or not at all. BLIF and AIGER are first read back, and simulated
    /// against it.
    ///
    /// # Errors
    /// As [`OutputFile::write`].
    pub fn write(&self, circuit: &Circuit) -> Result<()> {
        circuit.interface.check_whole()?;
        crate::memory::guard(|| {
            crate::memory::ensure(circuit.gates.len() + circuit.outputs.len(), 160);
            let bytes = (self.render)(circuit);
            match self.format.filter(|_| is_readable(circuit)) {
                Some(format) => self.file.write(&read_back(circuit, bytes, format)?),
                None => self.file.write(&bytes),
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

/// `bytes`, if they read as `circuit`.
fn read_back(circuit: &Circuit, bytes: Vec<u8>, format: Format) -> Result<Vec<u8>> {
    let source = Source::written(bytes);
    let options = ReadOptions { format: Some(format), ..ReadOptions::default() };
    let read = super::parse(&source, &options)
        .map_err(|error| Error::internal(format!("the result cannot be read back: {error}")))?;
    simulate_against(circuit, &read)?;
    Ok(source.bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_file_that_is_written_wrongly_is_not_handed_over() {
        let circuit = crate::format::parse_expression("a & b | c").unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.blif");
        let mut file = CircuitFile::new(&path).unwrap();
        file.render = |circuit| write_blif(circuit).replace("11 1", "10 1").into();
        assert_eq!(file.write(&circuit).unwrap_err().kind(), ErrorKind::Internal);
        assert!(!path.exists());
    }
}
