//! Probabilities and entropies of a circuit's roots.

use std::mem::MaybeUninit;

use super::circuit::infobdd_circuit;
use super::options::infobdd_options;
use super::status::{given, infobdd_status, item, returning};
use crate::measure::{Measures, RootMeasures};
use crate::{Cones, Diagram, Result, measure_cones};

/// The measures of every root of a circuit.
pub struct infobdd_measures {
    roots: Vec<Result<RootMeasures>>,
}

impl infobdd_measures {
    pub(super) fn of_diagram(diagram: &Diagram, options: &infobdd_options) -> Self {
        let limits = options.limits();
        let mut measures = Measures::new(diagram, &options.reordering.probabilities);
        let measure = |root| limits.check().map(|()| measures.root(root));
        Self { roots: (0..diagram.root_count()).map(measure).collect() }
    }

    fn root(&self, root: usize) -> Result<&RootMeasures> {
        item(&self.roots, root, "root")?.as_ref().map_err(Clone::clone)
    }
}

/// The measures of one root f. Entropies are in bits.
#[repr(C)]
#[derive(Default)]
pub struct infobdd_root_measures {
    /// p(f = 1).
    pub probability: f64,
    /// H(f).
    pub entropy: f64,
    /// The switching activity, 2p(1 - p).
    pub activity: f64,
    /// The number of variables that f depends on.
    pub input_count: usize,
}

/// What one variable x tells about one root f.
#[repr(C)]
#[derive(Default)]
pub struct infobdd_input_measures {
    /// The variable x.
    pub variable: usize,
    /// p(f = 1 | x = 0).
    pub p1_given_0: f64,
    /// p(f = 1 | x = 1).
    pub p1_given_1: f64,
    /// H(f | x).
    pub conditional_entropy: f64,
    /// H(f) - H(f | x).
    pub mutual_information: f64,
}

/// Measures every root whose cone stays within the limits. Asking for another gives its error.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_measure(
    circuit: Option<&infobdd_circuit>,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_measures>>>>,
) -> infobdd_status {
    returning(out, || {
        let (circuit, options) = infobdd_options::with_circuit(options, circuit)?;
        let (signals, limits): (Vec<_>, _) =
            (circuit.roots().map(|root| root.signal).collect(), options.limits());
        let request = Cones {
            start: options.start,
            engine: options.engine,
            probabilities: options.reordering.probabilities,
            ..Cones::default()
        };
        Ok(Some(Box::new(infobdd_measures {
            roots: measure_cones(circuit, &signals, &request, &limits)
                .into_iter()
                .map(|cone| Ok(cone?.measures))
                .collect(),
        })))
    })
}

/// The measures of a root.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_measures_root(
    measures: Option<&infobdd_measures>,
    root: usize,
    out: Option<&mut MaybeUninit<infobdd_root_measures>>,
) -> infobdd_status {
    returning(out, || {
        let &RootMeasures { probability, entropy, activity, ref inputs } =
            given(measures)?.root(root)?;
        Ok(infobdd_root_measures { probability, entropy, activity, input_count: inputs.len() })
    })
}

/// The measures of a root and one variable; `input` runs below the root's `input_count`.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_measures_input(
    measures: Option<&infobdd_measures>,
    root: usize,
    input: usize,
    out: Option<&mut MaybeUninit<infobdd_input_measures>>,
) -> infobdd_status {
    returning(out, || {
        let input = item(&given(measures)?.root(root)?.inputs, input, "input")?;
        Ok(infobdd_input_measures {
            variable: input.variable,
            p1_given_0: input.p1_given_0,
            p1_given_1: input.p1_given_1,
            conditional_entropy: input.conditional_entropy,
            mutual_information: input.mutual_information,
        })
    })
}

/// Frees measures.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_measures_free(measures: Option<Box<infobdd_measures>>) {
    drop(measures);
}
