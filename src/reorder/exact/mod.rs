//! Provably best orders.

mod bounds;
mod functions;
mod subsets;

use super::{Method, Options};
use crate::sifting::Budget;
use crate::sifting::{Kernel, Workspace};
use crate::{Diagram, Error, ErrorKind, Limits, Result};
use functions::Functions;

/// The most inputs that `exact` takes in one independent part of a circuit.
pub const MAX_EXACT_INPUTS: usize = 40;
const MAX_CUDD_INPUTS: usize = 24;

pub(super) fn check_inputs(method: Method, connected: usize) -> Result<()> {
    let most = if method == Method::Exact { MAX_EXACT_INPUTS } else { MAX_CUDD_INPUTS };
    if connected <= most {
        return Ok(());
    }
    let cause = format!(
        "method `{method}` takes at most {most} connected inputs, and this circuit has {connected}; use `search`"
    );
    Err(Error::new(ErrorKind::TooLarge, cause))
}

/// The better `start` is, the tighter the bound.
pub(super) fn exact(start: &Diagram, options: &Options, limits: &Limits) -> Result<Diagram> {
    let mut parts = start.independent_parts();
    check_inputs(Method::Exact, parts.iter().map(|part| part.variables.len()).max().unwrap_or(0))?;
    let mut space = Workspace::default();
    let budget = Budget::unbounded(limits);
    for part in &mut parts {
        let inputs = options.probabilities.of(&part.variables);
        let mut kernel = Kernel::new(&part.diagram, options.objective, &inputs);
        if !optimise(&mut kernel, &mut space, budget) {
            limits.check()?;
            let cause = format!(
                "proving the best order passed the limit of {} nodes; `search` finds {} nodes without a proof",
                limits.nodes(),
                start.size()
            );
            return Err(Error::new(ErrorKind::NodeLimit, cause));
        }
        part.diagram = kernel.to_diagram();
    }
    Ok(start.stacked(&parts))
}

/// Puts the variables, which all have nodes, in their best order. Returns false, and changes nothing, if the budget or the
/// node limit does not suffice.
pub(super) fn optimise(kernel: &mut Kernel, space: &mut Workspace, budget: Budget) -> bool {
    let diagram = kernel.to_diagram();
    let (mut functions, roots, cost) = Functions::of(&diagram, kernel.objective(), kernel.inputs());
    let Ok(better) =
        subsets::best_order(&mut functions, roots, cost - kernel.tolerance(), space, budget)
    else {
        return false;
    };
    for (level, position) in better.into_iter().flatten().enumerate() {
        kernel.jump(space, kernel.level_of(diagram.order()[position]), level);
    }
    true
}
