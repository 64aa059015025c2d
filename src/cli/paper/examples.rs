//! The paper's five examples, which are all about one function.

use crate::format::parse_truth_table;
use crate::measure::{
    Probabilities, probabilities_bottom_up, probabilities_top_down, switched_load,
};
use crate::reorder::entropy_given;
use crate::{Bdds, Diagram, Engine, Limits, Result, Start, measure_cones};

use super::{Figure, on_cudd};

/// f = x1 | !x2 & !x3.
const TRUTH: &str = "10001111";

/// Each order with the paper's power for it, in µW.
const POWERS: [([usize; 3], f64); 6] = [
    ([0, 1, 2], 31.87),
    ([0, 2, 1], 31.87),
    ([1, 2, 0], 37.5),
    ([2, 1, 0], 37.5),
    ([1, 0, 2], 45.0),
    ([2, 0, 1], 45.0),
];

fn diagram(order: [usize; 3]) -> Result<Diagram> {
    let circuit = parse_truth_table(TRUTH)?;
    let start = Start::Order(order.into());
    Ok(Bdds::build_with(Engine::Cudd, &circuit, &start, &Limits::default())?.snapshot())
}

pub fn one_to_four() -> Result<Vec<Figure>> {
    let diagram = diagram([0, 1, 2])?;
    let inputs = Probabilities::default();
    let circuit = parse_truth_table(TRUTH)?;
    let signals = circuit.root_signals();
    let f =
        measure_cones(&circuit, &signals, &on_cudd(), &Limits::default()).swap_remove(0)?.measures;
    let figures = [
        ("1", "H(f)", f.entropy, "0.96"),
        ("1", "H(f|x1)", f.inputs[0].conditional_entropy, "0.41"),
        ("1", "H(f|x2)", f.inputs[1].conditional_entropy, "0.91"),
        ("1", "H(f|x3)", f.inputs[2].conditional_entropy, "0.91"),
        ("2", "p(f=1), top-down", probabilities_top_down(&diagram, &inputs)[0], "0.625"),
        ("2", "p(f=1), bottom-up", probabilities_bottom_up(&diagram, &inputs)[0], "0.625"),
        ("3", "p(f=1|x2=0)", f.inputs[1].p1_given_0, "0.75"),
        ("3", "p(f=1|x2=1)", f.inputs[1].p1_given_1, "0.5"),
        (
            "4",
            "H(f|x1,x2)",
            entropy_given(&diagram, 0, &[0, 1], &inputs, &Limits::default())?,
            "0.25",
        ),
    ];
    Ok(figures
        .map(|(example, quantity, value, printed)| {
            Figure::new(&format!("Example {example}"), quantity, Ok(value), printed)
        })
        .into())
}

/// The paper's µW come from a cell library that it does not give, so only ratios can be compared.
pub fn five() -> Result<Vec<Figure>> {
    let inputs = Probabilities::default();
    let first_load = switched_load(&diagram(POWERS[0].0)?, &inputs);
    let first_power = POWERS[0].1;
    let mut figures = Vec::new();
    for (order, power) in POWERS {
        let (diagram, name) =
            (diagram(order)?, order.map(|variable| format!("x{}", variable + 1)).join(" "));
        let load = switched_load(&diagram, &inputs);
        figures.extend([
            Figure::new(&name, "multiplexers", Ok(diagram.size() as f64 - 1.0), "").counted(),
            Figure::new(&name, "switched load", Ok(load), ""),
            Figure::new(
                &name,
                &format!("power against the first ({power} / {first_power} µW)"),
                Ok(load / first_load),
                &format!("{:.2}", power / first_power),
            ),
        ]);
    }
    Ok(figures)
}
