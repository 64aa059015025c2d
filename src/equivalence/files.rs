//! The proof that a file of gates, as it reads back, computes the circuit that it was written from.

use super::ports::Matching;
use super::{Comparison, Effort, Part};
use crate::error::quoted;
use crate::format::{CircuitFile, Format};
use crate::{Circuit, Error, Limits, Result};

/// Writes `circuit` to `file` once that proof holds. It covers all that the format can express.
pub(crate) fn write_proved(file: &CircuitFile, circuit: &Circuit) -> Result<()> {
    file.write_if(circuit, |read, format| {
        let matching = Matching::new(circuit, read, true).map_err(|error| {
            Error::internal(format!("in the file as it would be written, {error}"))
        })?;
        let mut points = matching.points(circuit, read);
        points.retain(|point| format == Format::Verilog || point.part != Part::AsynchronousControl);
        let pairs: Vec<_> = points.iter().map(|point| point.signals).collect();
        let comparison =
            Comparison { by_position: true, effort: Effort::UNBOUNDED, kept_names: None };
        match comparison.first_difference([circuit, read], &matching, &pairs, &Limits::default())? {
            Ok(None) => Ok(()),
            Ok(Some((at, ..))) => Err(Error::internal(format!(
                "in the file as it would be written, the {} of {} differs",
                points[at].part.name(),
                quoted(points[at].name)
            ))),
            Err(stop) => {
                Err(Error::new(stop, "the file as it would be written could not be proved"))
            }
        }
    })
}
