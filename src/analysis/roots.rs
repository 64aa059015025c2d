//! The measures of each root of one BDD, for a circuit that may have more variables.

use std::cell::LazyCell;

use super::cones::Record;
use super::{Cone, Cones, entropy_given};
use crate::diagram::Levelled;
use crate::measure::{Traversal, count_models_over};
use crate::{Diagram, Limits};

/// `variables` has the circuit's variable for each of the BDD's, ascending, among `variable_count`.
pub(super) fn measure_roots(
    diagram: &impl Levelled,
    variables: &[usize],
    variable_count: usize,
    request: &Cones,
    limits: &Limits,
    record: Record,
) {
    let inputs = request.probabilities.of(variables);
    let given: Vec<_> =
        request.given.iter().flat_map(|variable| variables.binary_search(variable)).collect();
    let mut traversal = Traversal::new(diagram, &inputs);
    let models = request.count_models.then(|| count_models_over(diagram, variable_count));
    let mut models = models.into_iter().flatten();
    // Conditioning on a set moves its variables, which only our own diagrams can do.
    let copy = LazyCell::new(|| Diagram::copy_of(diagram));
    let mut held = 0;
    for root in 0..diagram.roots().len() {
        let models = models.next();
        let cone = limits.check().and_then(|()| {
            let mut measures =
                if request.skip_inputs { traversal.summary(root) } else { traversal.root(root) };
            held += measures.inputs.len();
            if held > 4096 {
                crate::memory::ensure(std::mem::take(&mut held), 256);
            }
            for input in &mut measures.inputs {
                input.variable = variables[input.variable];
            }
            let entropy_given = if given.is_empty() {
                measures.entropy.to_f64()
            } else {
                entropy_given(&copy, root, &given, &inputs, limits)?
            };
            Ok(Cone { measures, entropy_given, models })
        });
        record(root, cone);
    }
}
