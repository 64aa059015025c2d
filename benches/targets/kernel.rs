//! Sifting, measuring and building, against CUDD and ABC.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use infobdd::format::{ReadOptions, read_file};
use infobdd::measure::{Measures, Probabilities};
use infobdd::{Bdds, Limits, Start};

use crate::harness::{
    BINARY, Reference, Run, circuit_path, geometric_mean, heading, references, reorder, scratch,
    verdict,
};

/// The least time of each side, over runs that take turns so that both meet the same noise.
fn fastest<const N: usize>(rounds: usize, mut time: impl FnMut(usize) -> f64) -> [f64; N] {
    (0..rounds)
        .fold([f64::MAX; N], |least, _| std::array::from_fn(|side| least[side].min(time(side))))
}

/// The circuits that have more than 10,000 nodes in file order.
fn large() -> impl Iterator<Item = Reference> {
    references().into_iter().filter(|circuit| circuit.start == "file" && circuit.start_size > 1e4)
}

fn rounds(circuit: &Reference) -> usize {
    if circuit.start_size > 5e5 { 2 } else { 5 }
}

pub fn sift() {
    heading(&[
        "circuit",
        "start",
        "CUDD nodes",
        "CUDD ms",
        "`sift` nodes",
        "speed-up",
        "on 2 threads",
    ]);
    let mut speeds = [Vec::new(), Vec::new()];
    let mut sizes = Vec::new();
    for circuit in large() {
        let mut nodes = [0.0; 3];
        let [cudd, one, two] = fastest(rounds(&circuit), |side| {
            let flags = ["cudd-sift-converge", "sift --threads 1", "sift --threads 2"][side];
            let run = reorder(&circuit.path, &format!("--start file -m {flags}"));
            nodes[side] = run.figure("/size");
            1e3 * run.figure("/seconds/reorder")
        });
        assert_eq!(nodes[1], nodes[2]);
        let Reference { name, start_size, .. } = circuit;
        println!(
            "| {name} | {start_size} | {} | {cudd:.0} | {} | {:.1} | {:.1} |",
            nodes[0],
            nodes[1],
            cudd / one,
            cudd / two
        );
        speeds[0].push(cudd / one);
        speeds[1].push(cudd / two);
        sizes.push(nodes[1] / nodes[0]);
    }
    let [one, two] = speeds.map(|speeds| geometric_mean(&speeds));
    let size = geometric_mean(&sizes);
    verdict(
        format!("Speed-up {one:.1} on one thread and {two:.1} on two, size ratio {size:.3}"),
        two >= 15.0 && size <= 1.02,
        "at least 15 on two, and at most 1.02",
    );
}

/// The whole of `infobdd_cudd_reorder`, in a C program with a CUDD of its own.
pub fn live_manager() {
    let root = env!("CARGO_MANIFEST_DIR");
    let cudd = env!("INFOBDD_CUDD_DIR");
    let built = Path::new(BINARY).with_file_name("deps").display().to_string();
    let [program, file] = ["live_manager", "live.dddmp"].map(scratch);
    // The libraries that cudd2-sys has built are not optimised.
    let libraries = ["cudd", "mtr", "st", "epd"]
        .map(|name| format!("-I'{cudd}/{name}' '{cudd}/{name}/{name}'*.c"))
        .join(" ");
    let command = format!(
        "cc -O3 -w -DHAVE_IEEE_754 -DSIZEOF_VOID_P=8 -DSIZEOF_LONG=8 -I'{root}/include' '{root}/benches/live_manager.c' -I'{cudd}/dddmp' '{cudd}/dddmp/libdddmp.a' {libraries} -I'{cudd}/util' '{cudd}/util/libutil.a' -L'{built}' -Wl,-rpath,'{built}' -linfobdd -lm -o '{program}' && echo built"
    );
    let compiler = Run::of("sh", &["-c", &command]);
    assert!(compiler.out.contains("built"), "{}", compiler.err);
    heading(&["circuit", "CUDD nodes", "CUDD ms", "`sift` nodes", "`sift` ms", "speed-up"]);
    let mut speeds = Vec::new();
    for circuit in large() {
        let start = reorder(&circuit.path, &format!("--start file -m none -o {file}"));
        let variables = start.json().unwrap()["order"].as_array().unwrap().len().to_string();
        let mut nodes = [0.0; 2];
        let [cudd, ours] = fastest(rounds(&circuit), |side| {
            let run = Run::of(&program, &[&file, &variables, ["cudd", "sift"][side]]);
            nodes[side] = run.figure("/size");
            1e3 * run.figure("/seconds")
        });
        let speed = cudd / ours;
        println!(
            "| {} | {} | {cudd:.0} | {} | {ours:.0} | {speed:.1} |",
            circuit.name, nodes[0], nodes[1]
        );
        speeds.push(speed);
    }
    let speed = geometric_mean(&speeds);
    verdict(format!("Speed-up {speed:.1}"), speed >= 3.0, "at least 3");
}

pub fn conditionals() {
    heading(&["circuit", "nodes", "`Cudd_CofMinterm` ms", "ours ms", "speed-up"]);
    let mut least = f64::MAX;
    for name in ["C880", "s1423", "rot"] {
        let circuit =
            read_file(circuit_path(&format!("blif/{name}.blif")), &ReadOptions::default()).unwrap();
        let bdds = Bdds::build(&circuit, &Start::File, &Limits::default()).unwrap();
        let [cudd, ours] = fastest(15, |side| {
            let began = Instant::now();
            if side == 0 {
                bdds.roots()
                    .iter()
                    .for_each(|root| drop(black_box(root.cofactor_fractions().unwrap())));
            } else {
                let (diagram, inputs) = (bdds.snapshot(), Probabilities::default());
                let mut measures = Measures::new(&diagram, &inputs);
                (0..diagram.root_count()).for_each(|root| drop(black_box(measures.root(root))));
            }
            1e3 * began.elapsed().as_secs_f64()
        });
        println!("| {name} | {} | {cudd:.0} | {ours:.1} | {:.1} |", bdds.size(), cudd / ours);
        least = least.min(cudd / ours);
    }
    verdict(format!("Least speed-up {least:.1}"), least >= 4.0, "at least 4");
}

pub fn memory() {
    heading(&["method", "peak MB"]);
    let peaks = ["cudd-sift-converge", "sift", "search"].map(|method| {
        let peak = reorder(&circuit_path("blif/C3540.blif"), &format!("--start file -m {method}"))
            .megabytes;
        println!("| `{method}` | {peak:.0} |");
        peak
    });
    let ratio = peaks[1].max(peaks[2]) / peaks[0];
    verdict(format!("Greatest ratio {ratio:.2}"), ratio <= 1.25, "at most 1.25");
}

pub fn against_abc() {
    let (mut totals, mut wins) = ([0.0; 2], 0);
    let circuits = references();
    for circuit in &circuits {
        let [abc, ours] = fastest(2, |side| {
            if side == 0 {
                let run = Run::of(
                    "berkeley-abc",
                    &["-c", &format!("read \"{}\"; strash; collapse; print_stats", circuit.path)],
                );
                assert!(run.out.contains("bdd"), "{}", run.out);
                return run.seconds;
            }
            let run = reorder(&circuit.path, "-m sift");
            assert!(run.figure("/size") > 0.0);
            run.seconds
        });
        (totals, wins) = ([totals[0] + abc, totals[1] + ours], wins + usize::from(ours < abc));
    }
    let figure = format!(
        "ABC {:.1} s, `sift` {:.1} s in total; faster on {wins} of {}",
        totals[0],
        totals[1],
        circuits.len()
    );
    verdict(figure, totals[1] < totals[0], "faster in total");
}
