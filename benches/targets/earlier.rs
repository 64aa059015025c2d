//! This build against an earlier one, whose binary `INFOBDD_EARLIER` names.

use std::path::Path;

use fastrand::Rng;
use infobdd::format::{ReadOptions, read_file, write_blif};

use crate::harness::{
    BINARY, Run, at_most, circuit_path, geometric_mean, greatest, heading, references, reorder,
    scratch, verdict,
};

/// The earlier build's run and this one's.
fn both(path: &str, flags: &str) -> Option<[Run; 2]> {
    let earlier = std::env::var("INFOBDD_EARLIER").ok()?;
    let arguments: Vec<_> =
        ["reorder", path, "-q", "--json"].into_iter().chain(flags.split(' ')).collect();
    let first = Run::of(&earlier, &arguments);
    // What the earlier one cannot build is not compared.
    let second = first.json().map(|_| Run::of(BINARY, &arguments));
    Some([first, second?])
}

#[derive(Default)]
struct Totals {
    ratios: Vec<f64>,
    seconds: [f64; 2],
}

impl Totals {
    fn add(&mut self, [earlier, ours]: &[Run; 2]) {
        self.ratios.push(ours.figure("/size") / earlier.figure("/size"));
        self.seconds = [self.seconds[0] + ours.seconds, self.seconds[1] + earlier.seconds];
    }

    fn judge(&self, most: f64) {
        if self.ratios.is_empty() {
            return println!("Nothing to compare with: set INFOBDD_EARLIER.");
        }
        at_most(&format!("Mean size of {}", self.ratios.len()), geometric_mean(&self.ratios), most);
        at_most(
            &format!("Time, {:.1} s / {:.1} s,", self.seconds[0], self.seconds[1]),
            self.seconds[0] / self.seconds[1],
            1.0,
        );
    }
}

pub fn sifted() {
    let mut totals = Totals::default();
    for circuit in references() {
        both(&circuit.path, "-m sift").iter().for_each(|runs| totals.add(runs));
    }
    totals.judge(1.0);
    let large = reorder(&circuit_path("blif/s38417.blif"), "-m sift");
    let size = large.figure("/size");
    verdict(format!("s38417 {size} nodes in {:.1} s", large.seconds), size <= 274e3, "274,000");
}

/// The half of the large circuits on which none of the search's constants was chosen.
const HELD_OUT: [&str; 12] = [
    "designs/aes_core.aig",
    "designs/systemcdes.aig",
    "designs/tv80.aig",
    "aiger/mem_ctrl.aig",
    "aiger/max.aig",
    "bench/s4863.bench",
    "blif/C1908.blif",
    "blif/C499.blif",
    "fault-trees/edf9203.xml",
    "fault-trees/jbd9601.xml",
    "cnf/automotive01.dimacs",
    "cnf/financial_services.dimacs",
];
/// Those that also run with their inputs and latches declared in a random order.
const SHUFFLED: [&str; 3] = ["designs/tv80.aig", "blif/C499.blif", "fault-trees/edf9203.xml"];

/// The circuit as BLIF, which every release reads.
fn as_blif(file: &str, rng: Option<&mut Rng>) -> String {
    let text = write_blif(&read_file(circuit_path(file), &ReadOptions::default()).unwrap());
    let mut lines: Vec<_> = text.replace("\\\n", " ").lines().map(String::from).collect();
    let mut name = Path::new(file).file_stem().unwrap().display().to_string();
    if let Some(rng) = rng {
        name += "-shuffled";
        let inputs = lines.iter_mut().find(|line| line.starts_with(".inputs")).unwrap();
        let mut words: Vec<_> = inputs.split_whitespace().collect();
        rng.shuffle(&mut words[1..]);
        *inputs = words.join(" ");
        for latches in lines.split_mut(|line| !line.starts_with(".latch")) {
            rng.shuffle(latches);
        }
    }
    let path = scratch(&format!("{name}.blif"));
    std::fs::write(&path, lines.join("\n") + "\n").unwrap();
    path
}

/// Each circuit has a seed of its own, counted from `INFOBDD_SEED`.
pub fn held_out() {
    let first_seed = std::env::var("INFOBDD_SEED").map_or(101, |seed| seed.parse().unwrap());
    let mut rng = Rng::with_seed(first_seed);
    let shuffled = SHUFFLED.map(|file| as_blif(file, Some(&mut rng)));
    let paths = HELD_OUT.map(|file| as_blif(file, None)).into_iter().chain(shuffled);
    heading(&["circuit", "earlier nodes", "s", "nodes", "s", "ratio"]);
    let mut totals = Totals::default();
    for (seed, path) in (first_seed..).zip(paths) {
        let Some(runs) = both(&path, &format!("--seed {seed} --effort 10 --time-limit 90")) else {
            continue;
        };
        let [earlier, ours] = runs.each_ref().map(|run| run.figure("/size"));
        if earlier > 5000.0 {
            totals.add(&runs);
        }
        let name = Path::new(&path).file_stem().unwrap().display();
        let cells = runs.map(|run| format!("{} | {:.1}", run.figure("/size"), run.seconds));
        println!("| {name} | {} | {:.3} |", cells.join(" | "), ours / earlier);
    }
    totals.judge(0.93);
    at_most("Worst size", greatest(&totals.ratios), 1.03);
}

/// The default method on the circuits of `search`.
pub fn searched() {
    let mut totals = Totals::default();
    for circuit in references() {
        both(&circuit.path, "--seed 1").iter().for_each(|runs| totals.add(runs));
    }
    totals.judge(1.0);
}
