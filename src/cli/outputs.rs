//! The files that `-o` asks for, each in the format of its extension.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::format::{self, OutputFile};
use crate::measure::Probabilities;
use crate::{Circuit, Diagram, Result, report, synth};

use crate::cli::args::usage;

type Render = fn(&Circuit, &Diagram, &Probabilities) -> Result<Vec<u8>>;

const FORMATS: [(&[&str], Render); 8] = [
    (&["ord", "order"], |circuit, diagram, _| {
        Ok(format::write_order(circuit, diagram.order()).into())
    }),
    (&["blif"], |circuit, diagram, _| {
        Ok(format::write_blif(&synth::multiplexers(circuit, diagram)?).into())
    }),
    (&["v"], |circuit, diagram, _| {
        Ok(format::write_verilog(&synth::multiplexers(circuit, diagram)?).into())
    }),
    (&["aig"], |circuit, diagram, _| {
        Ok(format::write_aiger(&synth::multiplexers(circuit, diagram)?))
    }),
    (&["aag"], |circuit, diagram, _| {
        Ok(format::write_aiger_ascii(&synth::multiplexers(circuit, diagram)?).into())
    }),
    (&["dddmp", "bdd"], |circuit, diagram, _| Ok(format::write_dddmp(circuit, diagram)?.into())),
    (&["dot", "gv"], |circuit, diagram, inputs| Ok(report::dot(circuit, diagram, inputs)?.into())),
    (&["svg"], |circuit, diagram, inputs| Ok(report::svg(circuit, diagram, inputs)?.into())),
];

pub struct Output {
    file: OutputFile,
    render: Render,
}

impl Output {
    pub fn new(path: &Path, inputs: &[Option<&Path>]) -> Result<Self> {
        let extension = &*format::extension(path);
        let &(_, render) =
            FORMATS.iter().find(|format| format.0.contains(&extension)).ok_or_else(|| {
                let known = FORMATS.map(|format| format.0[0]).join(", .");
                usage(format!("cannot tell what to write; the extension must be one of .{known}"))
                    .in_file(path.display())
            })?;
        Ok(Self { file: writable(path, inputs)?, render })
    }

    pub fn write(
        &self,
        circuit: &Circuit,
        diagram: &Diagram,
        inputs: &Probabilities,
    ) -> Result<()> {
        self.file.write(&(self.render)(circuit, diagram, inputs)?)
    }
}

/// Checks that `path` can be written, and that this would not replace one of `inputs`.
pub fn writable(path: &Path, inputs: &[Option<&Path>]) -> Result<OutputFile> {
    refuse_inputs(path, inputs).and_then(|()| OutputFile::new(path))
}

pub fn refuse_inputs(path: &Path, inputs: &[Option<&Path>]) -> Result<()> {
    let identity = |path: &Path| {
        path.metadata()
            .ok()
            .filter(std::fs::Metadata::is_file)
            .map(|metadata| (metadata.dev(), metadata.ino()))
    };
    if identity(path)
        .is_some_and(|output| inputs.iter().flatten().any(|input| identity(input) == Some(output)))
    {
        return Err(usage("this is also an input, which would be lost; choose another name")
            .in_file(path.display()));
    }
    Ok(())
}
