//! `-report`: the measures of a module's nets, with no change to its logic.

use crate::figure::figure;
use crate::synth::cells::{Edit, Logic, Net, Refusals, UNDEFINED};
use crate::{Cones, Limits, measure_cones};

pub(super) fn edits(logic: &Logic, limits: &Limits) -> Vec<Edit> {
    let functions = logic.functions();
    let mut refused = Refusals::default();
    let mut edits = Vec::new();
    let mut nets = Vec::new();
    let mut signals = Vec::new();
    for (net, wire) in logic.wires.iter().enumerate() {
        match functions.values[net] {
            _ if net == UNDEFINED as usize || !(wire.is_public || wire.is_observed) => {}
            Ok(signal) => {
                nets.push(net);
                signals.push(signal);
            }
            Err(reason) => refused.add(reason, [net]),
        }
    }
    let request = Cones { probabilities: functions.probabilities, ..Cones::default() };
    for (net, cone) in
        nets.into_iter().zip(measure_cones(&functions.circuit, &signals, &request, limits))
    {
        let measures = match cone {
            Ok(cone) => cone.measures,
            Err(error) => {
                refused.add(error, [net]);
                continue;
            }
        };
        let figures = [measures.probability, measures.entropy, measures.activity];
        edits.push(Edit::Measure(net as Net, figures));
        let wire = &logic.wires[net];
        if wire.driver.is_some() {
            let [probability, entropy, activity] = figures.map(figure);
            edits.push(Edit::Log(format!(
                "{}: probability {probability}, entropy {entropy}, activity {activity}",
                wire.name
            )));
            for input in measures.inputs.iter().filter(|_| wire.is_observed) {
                let name = functions.circuit.variable_name(input.variable);
                let entropy = figure(input.conditional_entropy);
                let information = figure(input.mutual_information);
                edits.push(Edit::Log(format!(
                    "  given {name}: entropy {entropy}, mutual information {information}"
                )));
            }
        }
    }
    edits.extend(refused.warnings(logic, "not measuring"));
    edits
}
