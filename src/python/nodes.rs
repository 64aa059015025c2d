//! BDDs that Python has copied out of a manager of the package `dd`.

use pyo3::prelude::*;
use serde::Serialize;
use serde_json::json;

use super::{Answer, answer};
use crate::cli::{Input, Number};
use crate::diagram::{Diagram, Edge, Node};
use crate::measure::{InputMeasures, Measures, Probabilities, Wide};
use crate::plugin::Options;
use crate::reorder::{Outcome, live};
use crate::{Error, ErrorKind, Limits, Result};

/// `_Copy` of `python/infobdd/dd.py`.
#[derive(FromPyObject)]
pub(super) struct Copy {
    /// The variable of each level.
    names: Vec<String>,
    /// The level, low edge and high edge of each node but the constant.
    nodes: Vec<(u32, Edge, Edge)>,
    roots: Vec<Edge>,
}

impl Copy {
    fn diagram(&self) -> Result<Diagram> {
        let inner = self.nodes.iter().map(|&(level, low, high)| Node { low, high, level });
        let nodes = Vec::from_iter([Node::CONSTANT].into_iter().chain(inner));
        Diagram::from_foreign_nodes(&nodes, &self.roots, (0..self.names.len()).collect())
    }
}

fn probabilities(given: Vec<(usize, f64)>) -> Result<Probabilities> {
    let mut probabilities = Probabilities::default();
    given.into_iter().try_for_each(|(variable, value)| probabilities.set(variable, value))?;
    Ok(probabilities)
}

#[derive(Serialize)]
struct Root<'a> {
    probability: Number,
    entropy: Number,
    activity: Number,
    inputs: Vec<Input<'a>>,
}

/// The measures of each root.
#[pyfunction]
pub(super) fn measure_nodes(
    python: Python,
    copy: Copy,
    given: Vec<(usize, f64)>,
) -> PyResult<Answer> {
    answer(python, |interrupt| {
        let limits = Limits { interrupt: Some(interrupt), ..Limits::default() };
        let diagram = copy.diagram()?;
        let inputs = probabilities(given)?;
        let mut measures = Measures::new(&diagram, &inputs);
        let measure = |root| {
            limits.check()?;
            let root = measures.wide_root(root);
            let named = |input: &InputMeasures<Wide>| Input::of(&copy.names[input.variable], input);
            Ok(Root {
                probability: Number(root.probability),
                entropy: Number(root.entropy),
                activity: Number(root.activity),
                inputs: root.inputs.iter().map(named).collect(),
            })
        };
        let roots = (0..diagram.root_count()).map(measure).collect::<Result<Vec<_>>>()?;
        serde_json::to_string(&roots).map_err(internal)
    })
}

/// Reorders `host` for the roots that were copied from it. `options` are those of the C interface.
#[pyfunction]
pub(super) fn reorder_nodes(
    python: Python,
    copy: Copy,
    given: Vec<(usize, f64)>,
    options: Vec<(String, String)>,
    host: Py<PyAny>,
) -> PyResult<Answer> {
    answer(python, |interrupt| {
        let mut settings = Options::default();
        options.iter().try_for_each(|(key, value)| settings.set(key, value))?;
        settings.reordering.probabilities = probabilities(given)?;
        let limits = Limits { interrupt: Some(interrupt), ..settings.limits() };
        let outcome = live::reorder(&Host(host), &copy.diagram()?, &settings.reordering, &limits)?;
        let Outcome { initial_size, size, seconds, .. } = outcome;
        Ok(json!({"initial_size": initial_size, "size": size, "seconds": seconds}).to_string())
    })
}

/// `_Host` of `python/infobdd/dd.py`.
struct Host(Py<PyAny>);

impl Host {
    fn count(&self, method: &str) -> Result<usize> {
        Python::attach(|python| self.0.call_method0(python, method)?.extract(python))
            .map_err(internal::<PyErr>)
    }
}

impl live::Host for Host {
    fn node_count(&self) -> Result<usize> {
        self.count("node_count")
    }

    fn compound_nodes(&self) -> Result<usize> {
        self.count("compound_nodes")
    }

    fn shuffle(&self, order: &[usize]) -> Result<()> {
        let has_moved: PyResult<bool> = Python::attach(|python| {
            self.0.call_method1(python, "shuffle", (order,))?.is_truthy(python)
        });
        has_moved.map_err(internal)?.then_some(()).ok_or_else(|| {
            Error::usage("the manager has groups of variables, which the new order would break")
        })
    }
}

fn internal<E: ToString>(cause: E) -> Error {
    Error::new(ErrorKind::Internal, cause.to_string())
}
