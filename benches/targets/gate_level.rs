//! Each design's own test bench on its optimised netlists, in Icarus with x, and what that guard costs
//! against the build that `INFOBDD_EARLIER` names.

use std::sync::Mutex;

use crate::harness::{
    BINARY, Run, at_most, geometric_mean, heading, scratch, side_by_side, verdict,
};
use crate::{cells, flows};

/// The designs with a test bench that the other sections lack. No parameter was chosen on them.
const FURTHER: [&str; 4] = ["gearbox66", "wordalign", "fifosync", "picosoc"];
/// The designs that also get random runs from power-up, with their resets.
const RESETS: [(&str, &str, u8); 3] =
    [("serv", "i_rst", 1), ("spimemio", "resetn", 0), ("picorv32", "resetn", 0)];
/// Each target and objective.
const SETTINGS: [(&str, &str); 6] = [
    ("ice40", "size"),
    ("ecp5", "size"),
    ("sky130hd", "size"),
    ("sg13g2", "size"),
    ("sky130hd", "power"),
    ("sg13g2", "power"),
];
/// Each seed has its effort. The first is the default, and is compared with the earlier build.
const EFFORTS: [u32; 3] = [10, 2, 1];

#[derive(Default)]
struct Outcome {
    /// The results that were simulated, and how many of them showed something else than the stock netlist.
    simulated: usize,
    failed: usize,
    /// LUTs or logic area, and seconds, as ratios to the earlier build's.
    ratios: Option<[f64; 2]>,
}

fn measure(design: &str, (target, objective): (&str, &str)) -> Outcome {
    let first_seed: u32 = std::env::var("INFOBDD_SEED").map_or(101, |seed| seed.parse().unwrap());
    let stock = flows::stock(design, target);
    let is_cells = stock.ends_with(".v");
    let result = scratch(&format!("{objective}.{}", stock.rsplit('/').next().unwrap()));
    let expected = flows::bench_output(design, &stock, target);
    let reset = RESETS.iter().find(|reset| is_cells && reset.0 == design);
    let library = if is_cells { cells::flags(target) } else { String::new() };
    let run = |program: &str, seed: u32, effort: u32| {
        let flags = format!(
            "{library} --objective {objective} --seed {seed} --effort {effort} --threads 1"
        );
        let arguments = ["optimize", &stock, "-o", &result, "-q", "--json"];
        Run::of(program, &Vec::from_iter(arguments.into_iter().chain(flags.split_whitespace())))
    };
    let mut outcome = Outcome::default();
    for (seed, effort) in (first_seed..).zip(EFFORTS) {
        let earlier = std::env::var("INFOBDD_EARLIER")
            .ok()
            .filter(|_| seed == first_seed && objective == "size");
        let earlier = earlier.map(|program| run(&program, seed, effort));
        let ours = run(BINARY, seed, effort);
        assert_eq!(
            (ours.figure("/wrong_steps"), &ours.json().unwrap()["proved"]),
            (0.0, &true.into())
        );
        if let Some(earlier) = earlier {
            let size =
                |run: &Run| run.figure(if is_cells { "/after/logic_area" } else { "/after/luts" });
            outcome.ratios = Some([size(&ours) / size(&earlier), ours.seconds / earlier.seconds]);
        }
        let mut verdicts = Vec::new();
        verdicts.extend(
            expected.as_ref().map(|_| flows::bench_output(design, &result, target) == expected),
        );
        verdicts.extend(
            reset.map(|reset| flows::spoilt_runs([&stock, &result], target, reset.1, reset.2) == 0),
        );
        outcome.simulated += usize::from(!verdicts.is_empty());
        if verdicts.contains(&false) {
            eprintln!("{design} on {target}, for {objective} with seed {seed}, has a new x");
            outcome.failed += 1;
        }
    }
    outcome
}

pub fn test_benches() {
    heading(&[
        "design",
        "results simulated",
        "failed",
        "iCE40",
        "ECP5",
        "sky130hd",
        "sg13g2",
        "time",
    ]);
    let (mut failed, mut all) = (0, Vec::new());
    let all_designs = flows::designs().join(" ") + " " + &FURTHER.join(" ");
    for design in std::env::var("INFOBDD_DESIGNS").unwrap_or(all_designs).split_whitespace() {
        if !flows::has_test_bench(design) && RESETS.iter().all(|reset| reset.0 != design) {
            continue;
        }
        // Two settings of one target must not make its stock netlist at the same time.
        let stock = |targets: &[(&str, &str)]| {
            targets.iter().for_each(|setting| drop(flows::stock(design, setting.0)))
        };
        side_by_side(|| stock(&SETTINGS[..2]), || stock(&SETTINGS[2..4]));
        let pending = Mutex::new(Vec::from_iter(SETTINGS.into_iter().enumerate()));
        let work = || {
            let next = std::iter::from_fn(|| pending.lock().unwrap().pop());
            Vec::from_iter(next.map(|(at, setting)| (at, measure(design, setting))))
        };
        let mut outcomes: Vec<_> = side_by_side(work, work).into_iter().flatten().collect();
        outcomes.sort_by_key(|outcome| outcome.0);
        let sum = |figure: fn(&Outcome) -> usize| {
            outcomes.iter().map(|outcome| figure(&outcome.1)).sum::<usize>()
        };
        let ratios: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.1.ratios).collect();
        let time = (!ratios.is_empty())
            .then(|| geometric_mean(&Vec::from_iter(ratios.iter().map(|pair| pair[1]))));
        let figures: String = ratios
            .iter()
            .map(|pair| pair[0])
            .chain(time)
            .map(|ratio| format!(" {ratio:.3} |"))
            .collect();
        println!(
            "| {design} | {} | {} |{figures}",
            sum(|outcome| outcome.simulated),
            sum(|outcome| outcome.failed)
        );
        failed += sum(|outcome| outcome.failed);
        all.extend(ratios);
    }
    verdict(format!("Results with a new x: {failed}"), failed == 0, "none");
    for (at, (what, most)) in
        [("Size", 1.03), ("Time", 1.25)].into_iter().enumerate().filter(|_| !all.is_empty())
    {
        at_most(what, geometric_mean(&Vec::from_iter(all.iter().map(|pair| pair[at]))), most);
    }
}
