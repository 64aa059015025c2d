//! The numbers of a model: constants, arithmetic and laws of failure.

use super::xml::Element;
use crate::Result;

/// 1 − e^−x, which keeps its digits for a small x.
pub(super) fn failed(exposure: f64) -> f64 {
    -(-exposure).exp_m1()
}

/// The value of `element`, given those of its children. A `bin` or `case` gives two. A distribution
/// stands for its mean, and truth is 1.
pub(super) fn evaluate(element: &Element, arguments: &[f64]) -> Result<f64> {
    let all = || arguments.iter().copied();
    Ok(match (&*element.name, arguments) {
        ("float" | "int", []) => element.parsed("value", "a number")?,
        ("bool", []) => f64::from(element.truth()?),
        ("pi", []) => std::f64::consts::PI,
        ("exponential" | "GLM" | "Weibull" | "periodic-test", _)
            if all().any(|argument| argument < 0.0) =>
        {
            return Err(element.error("has a negative rate or time"));
        }
        ("exponential", [rate, time]) => failed(rate * time),
        ("GLM", [on_demand, rate, repair, _]) if rate + repair == 0.0 => *on_demand,
        ("GLM", [on_demand, rate, repair, time]) => {
            let exposure = (rate + repair) * time;
            on_demand * (-exposure).exp() + rate / (rate + repair) * failed(exposure)
        }
        ("Weibull", [scale, shape, delay, time]) => {
            failed(((time - delay).max(0.0) / scale).powf(*shape))
        }
        ("lognormal-deviate", [mean, _, _]) | ("normal-deviate", [mean, _]) => *mean,
        ("periodic-test", _) => super::periodic_test::unavailability(arguments)
            .ok_or_else(|| element.error("needs 4, 5 or 11 arguments, each within its range"))?,
        ("lognormal-deviate", [location, scale]) => (location + scale * scale / 2.0).exp(),
        ("histogram", [start, bins @ ..]) if !bins.is_empty() && bins.len().is_multiple_of(2) => {
            let lowers = std::iter::once(start).chain(bins.iter().step_by(2));
            let parts = || lowers.clone().zip(bins.chunks(2));
            if parts().any(|(lower, bin)| bin[0] <= *lower || bin[1] < 0.0) {
                return Err(element.error("needs rising bounds, and weights of 0 or more"));
            }
            parts().map(|(lower, bin)| lower.midpoint(bin[0]) * bin[1]).sum::<f64>()
                / parts().map(|(_, bin)| bin[1]).sum::<f64>()
        }
        ("ite" | "switch", [cases @ .., otherwise])
            if cases.len().is_multiple_of(2) && (element.name == "switch" || cases.len() == 2) =>
        {
            cases.chunks(2).find(|case| case[0] != 0.0).map_or(*otherwise, |case| case[1])
        }
        ("not", [x]) => f64::from(*x == 0.0),
        ("and", [_, ..]) => f64::from(all().all(|x| x != 0.0)),
        ("or", [_, ..]) => f64::from(all().any(|x| x != 0.0)),
        ("eq", [a, b]) => f64::from(a == b),
        ("df", [a, b]) => f64::from(a != b),
        ("lt", [a, b]) => f64::from(a < b),
        ("gt", [a, b]) => f64::from(a > b),
        ("leq", [a, b]) => f64::from(a <= b),
        ("geq", [a, b]) => f64::from(a >= b),
        ("mod", [a, b]) => a.trunc() % b.trunc(),
        ("ceil", [x]) => x.ceil(),
        ("floor", [x]) => x.floor(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("tan", [x]) => x.tan(),
        ("asin", [x]) => x.asin(),
        ("acos", [x]) => x.acos(),
        ("atan", [x]) => x.atan(),
        ("sinh", [x]) => x.sinh(),
        ("cosh", [x]) => x.cosh(),
        ("tanh", [x]) => x.tanh(),
        ("uniform-deviate", [least, most]) => least.midpoint(*most),
        ("gamma-deviate", [shape, scale]) => shape * scale,
        ("beta-deviate", [alpha, beta]) => alpha / (alpha + beta),
        ("neg", [x]) => -x,
        ("abs", [x]) => x.abs(),
        ("exp", [x]) => x.exp(),
        ("log", [x]) => x.ln(),
        ("log10", [x]) => x.log10(),
        ("sqrt", [x]) => x.sqrt(),
        ("pow", [base, power]) => base.powf(*power),
        ("add", [_, ..]) => all().sum(),
        ("mul", [_, ..]) => all().product(),
        ("sub", [first, rest @ ..]) => first - rest.iter().sum::<f64>(),
        ("div", [first, rest @ ..]) => first / rest.iter().product::<f64>(),
        ("min", [first, ..]) => all().fold(*first, f64::min),
        ("max", [first, ..]) => all().fold(*first, f64::max),
        ("mean", [_, ..]) => all().sum::<f64>() / arguments.len() as f64,
        _ => {
            return Err(element.error(format!(
                "with {} argument(s) is not a supported expression",
                arguments.len()
            )));
        }
    })
}
