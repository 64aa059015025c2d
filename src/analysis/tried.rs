//! Measuring cones that have few variables and no small BDD, by trying every pattern.

use super::cones::{Cone, Cones, Record};
use crate::Limits;
use crate::chance::Chance;
use crate::circuit::{Circuit, ConeWalker, Graph, Signal};
use crate::measure::{Cofactors, Models, Probabilities, RootMeasures, Wide};
use crate::simulate::{MAX_TRIED_VARIABLES, Tally, Trial};

/// Whether the cone of `signal` can be tried within `max_work`.
pub(super) fn can_try(
    walker: &mut ConeWalker,
    circuit: &Circuit,
    signal: Signal,
    max_work: u64,
) -> bool {
    let cone = walker.cone([signal]);
    let variables = variables_of(circuit, &cone).len();
    variables <= MAX_TRIED_VARIABLES && Trial::work(variables, cone.len()) <= max_work
}

fn variables_of(circuit: &Circuit, cone: &[usize]) -> Vec<usize> {
    cone.iter().filter_map(|&gate| circuit.variable_of_gate(gate)).collect()
}

/// Fills in the results of the signals at `positions`, each of which [can be tried](can_try).
pub(super) fn measure(
    circuit: &Circuit,
    signals: &[Signal],
    mut positions: Vec<usize>,
    request: &Cones,
    limits: &Limits,
    record: Record,
) {
    let mut walker = ConeWalker::new(circuit);
    let mut supports = vec![Vec::new(); signals.len()];
    positions.iter().for_each(|&position| {
        supports[position] = variables_of(circuit, &walker.cone([signals[position]]))
    });
    positions.sort_by_key(|&position| std::cmp::Reverse(supports[position].len()));
    while let Some(&widest) = positions.first() {
        let is_within = |position: &mut usize| {
            supports[*position].iter().all(|variable| supports[widest].contains(variable))
        };
        let group: Vec<_> = positions.extract_if(.., is_within).collect();
        let extract =
            walker.extract(&group.iter().map(|&position| signals[position]).collect::<Vec<_>>());
        let given: Vec<_> = (0..extract.variables.len())
            .filter(|&at| request.given.contains(&extract.variables[at]))
            .collect();
        let graph = &Graph::of(&extract.circuit);
        let probabilities = &request.probabilities.of(&extract.variables);
        let trial = Trial {
            graph,
            probabilities,
            given: &given,
            with_inputs: !request.skip_inputs,
            limits,
        };
        let Some(tallies) = trial.run() else { continue };
        // Counting takes a second trial unless every pattern was as likely as the next.
        let count = extract.variables.len();
        let fair = &Probabilities::default();
        let is_biased = (0..count).any(|variable| probabilities.get(variable) != 0.5);
        let counting = Trial { probabilities: fair, given: &[], with_inputs: false, ..trial };
        let counts = (request.count_models && is_biased).then(|| counting.run()).flatten();
        for (root, position) in group.into_iter().enumerate() {
            let tried = tallies.as_ref().and_then(|tallies| {
                let share = counts.as_ref().map_or(Ok(tallies), Result::as_ref)?[root].probability;
                let models = (share * (count as f64).exp2()).round() as u64;
                let models = request
                    .count_models
                    .then(|| Models::new(models, count, circuit.variable_count()));
                Ok(Cone { models, ..cone(&tallies[root], &extract.variables, request) })
            });
            record(position, tried.map_err(Clone::clone));
        }
    }
}

fn cone(tally: &Tally, variables: &[usize], request: &Cones) -> Cone<Wide> {
    let chance = |one: f64| Chance { one: one.min(1.0), zero: (1.0 - one).max(0.0) };
    let is_read = |(at, _): &(usize, _)| tally.support >> at & 1 == 1 && !request.skip_inputs;
    let inputs = variables.iter().enumerate().filter(is_read).map(|(at, &variable)| {
        let [low, high] = tally.conditionals[at];
        (variable, Cofactors { given: [low, high].map(chance), difference: high - low })
    });
    let measures = RootMeasures::new(chance(tally.probability), inputs, &request.probabilities);
    Cone {
        entropy_given: tally.entropy_given.min(measures.entropy.to_f64()),
        measures,
        models: None,
    }
}
