//! The equivalence checker against ABC's `cec`, and the optimiser's results as `cec` judges them.

use crate::harness::{Run, at_most, circuit_path, heading, scratch, side_by_side, verdict};
use crate::optimizer::designs;

fn cec(first: &str, second: &str) -> Run {
    Run::abc(&format!("cec -n -T 600 -C 10000000 \"{first}\" \"{second}\""))
}

fn is_proved(run: &Run) -> bool {
    run.out.contains("Networks are equivalent")
}

pub fn check() {
    heading(&["design", "`cec`, s", "`check`, s"]);
    let mut totals = [0.0; 2];
    for design in designs() {
        let abc = cec(&design.original, &design.path);
        let ours =
            Run::infobdd("check", &design.original, &format!("{} --by-position", design.path));
        assert!(is_proved(&abc) && ours.json().unwrap()["verdict"] == "equivalent");
        println!("| {} | {:.2} | {:.2} |", design.name, abc.seconds, ours.seconds);
        totals = [totals[0] + abc.seconds, totals[1] + ours.seconds];
    }
    at_most("Total time, ours / ABC's", totals[1] / totals[0], 2.0);
}

/// Most have more gates than one window takes.
const CIRCUITS: [&str; 14] = [
    "designs/i2c.aig",
    "designs/sasc.aig",
    "designs/spi.aig",
    "designs/ss_pcm.aig",
    "designs/systemcdes.aig",
    "aiger/i2c.aig",
    "aiger/max.aig",
    "aiger/priority.aig",
    "blif/C2670.blif",
    "blif/C3540.blif",
    "blif/C5315.blif",
    "blif/C7552.blif",
    "blif/i10.blif",
    "blif/s5378.blif",
];
const GOALS: [&str; 3] = ["", "--for mapping", "--objective power"];
const SEEDS: usize = 8;

pub fn soundness() {
    // The runs, those that `cec` does not prove, and the steps dropped as wrong.
    let runs = |half: usize| {
        let mut counts = [0.0; 3];
        for name in CIRCUITS.iter().skip(half).step_by(2) {
            let (input, output) =
                (scratch(&format!("in{half}.aig")), scratch(&format!("out{half}.aig")));
            Run::abc(&format!("read \"{}\"; strash; write_aiger \"{input}\"", circuit_path(name)));
            let depth = Run::infobdd("optimize", &input, "--effort 0").figure("/before/depth");
            let bounds =
                ["".into(), "--max-depth none".into(), format!("--max-depth {}", depth + 2.0)];
            for (goal, bound) in GOALS.iter().flat_map(|goal| bounds.iter().map(move |b| (goal, b)))
            {
                for run in 0..SEEDS {
                    let (seed, effort) = (counts[0], [1, 1, 1, 3][run % 4]);
                    let flags = format!(
                        "{goal} {bound} --seed {seed} --effort {effort} --threads 1 -o {output}"
                    );
                    counts[2] += Run::infobdd("optimize", &input, &flags).figure("/wrong_steps");
                    counts[1] += f64::from(!is_proved(&cec(&input, &output)));
                    counts[0] += 1.0;
                }
            }
        }
        counts
    };
    let [first, second] = side_by_side(|| runs(0), || runs(1));
    let [runs, unproved, dropped] = [0, 1, 2].map(|at| first[at] + second[at]);
    verdict(
        format!(
            "Of {runs} runs, `cec` did not prove {unproved}; {dropped} steps were dropped as wrong"
        ),
        runs >= 1000.0 && unproved + dropped == 0.0,
        "none, of at least 1,000",
    );
}
