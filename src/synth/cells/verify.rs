//! Checking the edits themselves, by making them on a copy of the module.

use super::logic::Functions;
use super::{Cell, Edit, Function, Logic, Net};
use crate::circuit::simulate_against;
use crate::circuit::{Circuit, Signal, cells};
use crate::{Error, Result};

impl Logic {
    /// Fails if simulation tells a root after `edits` from what it is in `functions`.
    pub(super) fn simulate_edits(&self, functions: &Functions, edits: &[Edit]) -> Result<()> {
        let roots: Vec<_> = self.roots().filter(|&root| functions.values[root].is_ok()).collect();
        let mut before = functions.circuit.clone();
        for &root in &roots {
            before.add_output(
                &self.wires[root].name,
                functions.values[root].unwrap_or(Signal::FALSE),
            );
        }
        simulate_against(&before, &self.after(edits, functions, &roots, &before)?)
    }

    /// What drives `roots` after `edits`, between the ports of `like`.
    fn after(
        &self,
        edits: &[Edit],
        functions: &Functions,
        roots: &[usize],
        like: &Circuit,
    ) -> Result<Circuit> {
        let edited = self.edited(edits)?;
        let new = edited.functions();
        let was_variable = |net: Net| functions.variables.binary_search(&net).ok();
        let is_dangling = |net: usize| {
            net > super::UNDEFINED as usize
                && edited.wires[net].driver.is_none()
                && was_variable(net as Net).is_none()
        };
        let cone = edited.cone(self.roots(), |_| false);
        if self.roots().chain(cone.iter().flat_map(|&net| edited.inputs(net))).any(is_dangling) {
            return Err(Error::internal("the new cells read a net that nothing drives"));
        }
        let signal = |&root: &usize| {
            new.values[root]
                .map_err(|reason| Error::internal(format!("of the new logic, {reason}")))
        };
        let signals = roots.iter().map(signal).collect::<Result<Vec<_>>>()?;
        Ok(like.with_logic(|result, variables| {
            let variable = |&net: &Net| was_variable(net).map_or(Signal::FALSE, |at| variables[at]);
            new.circuit.add_in_ands(
                result,
                &Vec::from_iter(new.variables.iter().map(variable)),
                &signals,
            )
        }))
    }

    fn edited(&self, edits: &[Edit]) -> Result<Self> {
        let mut logic = self.clone();
        for edit in edits {
            let (kind, inputs, output) = match edit {
                Edit::Add { kind, inputs, output } => (*kind, inputs.clone(), output),
                Edit::Connect { from, to } => ("$_BUF_", vec![*from], to),
                Edit::Remove(net) => {
                    logic.wire(*net).driver = None;
                    continue;
                }
                Edit::Measure(..) | Edit::Log(_) | Edit::Warn(_) => continue,
            };
            let (_, build) = (cells::gate(kind).filter(|gate| gate.0.len() == inputs.len()))
                .ok_or_else(|| Error::internal("a new cell is no gate"))?;
            logic.wire(inputs.iter().copied().max().unwrap_or(0));
            let cell = Cell { inputs, function: Function::Gate(build) };
            if logic.wire(*output).driver.replace(cell).is_some() {
                return Err(Error::internal("a net would have two drivers"));
            }
        }
        Ok(logic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrong_edits_are_caught() {
        let (mut logic, [a, b, inner, y, new]) = (Logic::default(), [3, 4, 5, 6, 7]);
        let gate = |kind, inputs: &[Net]| {
            let function = Function::Gate(cells::gate(kind).unwrap().1);
            Some(Cell { inputs: inputs.into(), function })
        };
        logic.wire(inner).driver = gate("$_AND_", &[a, b]);
        logic.wire(y).driver = gate("$_NOT_", &[inner]);
        logic.wire(y).is_observed = true;
        let functions = logic.functions();
        let is_accepted = |kind, inputs: [Net; 2]| {
            let add = Edit::Add { kind, inputs: inputs.into(), output: new };
            let edits =
                [Edit::Remove(inner), Edit::Remove(y), add, Edit::Connect { from: new, to: y }];
            logic.simulate_edits(&functions, &edits).is_ok()
        };
        assert!(is_accepted("$_NAND_", [a, b]));
        assert!(!is_accepted("$_NOR_", [a, b]), "another function");
        assert!(!is_accepted("$_NAND_", [a, inner]), "a removed cell");
        assert!(!is_accepted("$_NAND_", [a, new]), "a loop");
    }
}
