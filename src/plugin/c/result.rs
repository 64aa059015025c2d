//! Reordering, and reading back the order and the multiplexers.

use std::mem::MaybeUninit;

use super::circuit::infobdd_circuit;
use super::options::infobdd_options;
use super::status::{given, infobdd_status, item, returning};
use crate::measure::{Probabilities, average_path_length, switched_load};
use crate::reorder::reorder;
use crate::{Bdds, Circuit, Diagram, Error, synth};

/// A reordered BDD of a circuit's roots.
pub struct infobdd_result {
    multiplexers: Circuit,
    diagram: Diagram,
    probabilities: Probabilities,
    initial_size: usize,
}

/// The figures of a result.
#[repr(C)]
#[derive(Default)]
pub struct infobdd_summary {
    /// The nodes before reordering, the constant included.
    pub initial_size: usize,
    /// The same after it. There is one multiplexer fewer.
    pub size: usize,
    /// The sum of load times activity over the signals of the multiplexer circuit.
    pub switched_load: f64,
    /// The expected number of multiplexers on a root's path, summed over the roots.
    pub average_path_length: f64,
}

/// Twice the number of a node, plus 1 if it is inverted. Node 0 is the constant 1.
pub type infobdd_edge = u32;

/// One multiplexer. It reads only nodes with lower numbers.
#[repr(C)]
#[derive(Default)]
pub struct infobdd_node {
    /// The variable that selects.
    pub variable: usize,
    /// The value where that is 1.
    pub high: infobdd_edge,
    /// The value where it is 0.
    pub low: infobdd_edge,
}

/// Builds the BDD of all roots and reorders it.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_reorder(
    circuit: Option<&infobdd_circuit>,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_result>>>>,
) -> infobdd_status {
    returning(out, || {
        let (circuit, mut options) = infobdd_options::with_circuit(options, circuit)?;
        options.reordering.check_for(circuit)?;
        let limits = options.limits();
        options.settle_probabilities(circuit, &limits)?;
        let mut bdds = Bdds::build_with(options.engine, circuit, &options.start, &limits)?;
        let initial_size = reorder(&mut bdds, &options.reordering, &limits)?.initial_size;
        let diagram = bdds.snapshot();
        let probabilities = options.reordering.probabilities;
        Ok(Some(Box::new(infobdd_result {
            multiplexers: synth::multiplexers(circuit, &diagram)?,
            diagram,
            probabilities,
            initial_size,
        })))
    })
}

/// The sizes, the switched load and the path length.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_result_summary(
    result: Option<&infobdd_result>,
    out: Option<&mut MaybeUninit<infobdd_summary>>,
) -> infobdd_status {
    returning(out, || {
        let infobdd_result { diagram, probabilities, initial_size, .. } = given(result)?;
        Ok(infobdd_summary {
            initial_size: *initial_size,
            size: diagram.size(),
            switched_load: switched_load(diagram, probabilities),
            average_path_length: average_path_length(diagram, probabilities),
        })
    })
}

/// Every variable, top first, in an array that lasts as long as the result; NULL for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_result_order(result: Option<&infobdd_result>) -> *const usize {
    result.map(|result| result.diagram.order().as_ptr()).unwrap_or_default()
}

/// A multiplexer; `node` runs from 1 to below the size.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_result_node(
    result: Option<&infobdd_result>,
    node: usize,
    out: Option<&mut MaybeUninit<infobdd_node>>,
) -> infobdd_status {
    returning(out, || {
        let diagram = &given(result)?.diagram;
        let node = if node == 0 {
            Err(Error::usage("node 0 is the constant"))
        } else {
            item(&diagram.nodes, node, "node")
        }?;
        Ok(infobdd_node { variable: diagram.variable_of(node), high: node.high, low: node.low })
    })
}

/// What drives a root.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_result_root(
    result: Option<&infobdd_result>,
    root: usize,
    out: Option<&mut MaybeUninit<infobdd_edge>>,
) -> infobdd_status {
    returning(out, || item(&given(result)?.diagram.roots, root, "root").copied())
}

/// Makes the multiplexer circuit, with the ports and latches of the original.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_result_circuit(
    result: Option<&infobdd_result>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_circuit>>>>,
) -> infobdd_status {
    returning(out, || Ok(Some(infobdd_circuit::new(given(result)?.multiplexers.clone()))))
}

/// Frees a result.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_result_free(result: Option<Box<infobdd_result>>) {
    drop(result);
}
