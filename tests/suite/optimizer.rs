//! The optimiser, with truth tables and ABC proving each result.

use fastrand::Rng;
use infobdd::reorder::Objective;
use infobdd::synth::{MaxDepth, OptimizeOptions, Optimized, Target, optimize};
use infobdd::{Circuit, Limits, format};

use crate::common::{
    BINARY, Folder, assert_close, assert_has, corpus, example, names, or_skip, random, read, tool,
    truth,
};

fn optimized(circuit: &Circuit, change: impl FnOnce(&mut OptimizeOptions)) -> Optimized {
    let mut options = OptimizeOptions::default();
    options.effort = Some(1);
    change(&mut options);
    optimize(circuit, &options, &Limits::default()).unwrap()
}

/// AND gates and depth as ABC counts them.
fn abc_figures(folder: &Folder, file: &str) -> [f64; 2] {
    let stats = folder.abc(&format!("read {file}; strash; print_stats"));
    ["and =", "lev ="].map(|key| {
        stats.split(key).nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    })
}

#[test]
fn random_circuits_keep_their_functions_and_get_no_worse() {
    let mut saved = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(2..11);
        let circuit = if seed % 3 == 0 {
            random::machine(rng, count / 2, count.div_ceil(2))
        } else {
            random::circuit(rng, count)
        };
        let (is_power, is_unbounded) = (rng.bool(), seed % 5 == 0);
        let Optimized { circuit: result, before, after, .. } = optimized(&circuit, |options| {
            options.objective = if is_power { Objective::Power } else { Objective::Size };
            options.max_depth = if is_unbounded { MaxDepth::Unbounded } else { MaxDepth::Input };
            options.target = if rng.bool() { Target::Mapping } else { Target::Ands };
            (options.by_entropy, options.seed) = (seed % 4 != 0, seed);
            options.stimulus.probabilities = random::probabilities(rng, count / 2);
        });
        assert_eq!(truth(&result), truth(&circuit), "seed {seed}");
        assert_eq!(
            names(result.variables().chain(result.roots())),
            names(circuit.variables().chain(circuit.roots()))
        );
        assert!(is_unbounded || after.depth <= before.depth, "seed {seed}");
        assert!(if is_power {
            after.switched_load <= before.switched_load
        } else {
            after.ands <= before.ands
        });
        saved += before.ands.saturating_sub(after.ands);
    }
    assert!(saved > 150, "{saved}");
}

#[test]
fn windows_that_change_together_never_make_a_wrong_step() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let circuit = random::twins(rng, 150);
        let result = optimized(&circuit, |options| {
            options.objective = if seed % 4 == 3 { Objective::Power } else { Objective::Size };
            options.max_depth = if seed % 2 == 0 { MaxDepth::Input } else { MaxDepth::Unbounded };
            options.target = if seed % 3 == 2 { Target::Mapping } else { Target::Ands };
            (options.seed, options.threads) = (seed, 2);
        });
        for _ in 0..300 {
            let pattern: Vec<_> = circuit.variables().map(|_| rng.bool()).collect();
            assert!(result.circuit.evaluate(&pattern) == circuit.evaluate(&pattern), "seed {seed}");
        }
        assert!(result.before.ands > 1500 && result.after.ands < result.before.ands, "seed {seed}");
        assert!(result.proved && result.wrong_steps == 0, "seed {seed}");
    }
}

#[test]
fn abc_proves_real_designs_and_confirms_the_figures() {
    let (corpus, ()) = or_skip!(corpus().zip(tool("berkeley-abc")));
    let folder = Folder::new();
    for (file, flags, most) in [
        ("designs/spi.aig", "--effort=1", 0.85),
        ("blif/s1423.blif", "--max-depth=none", 0.98),
        ("blif/C6288.blif", "--seed=2", 1.0),
    ] {
        let input = format!("{corpus}/{file}");
        let effort = if flags.starts_with("--effort") { "--seed=1" } else { "--effort=1" };
        let json = folder
            .infobdd(&["optimize", &input, flags, effort, "-o", "o.aig", "-o", "o.blif", "--json"])
            .json();
        folder.assert_equivalent("", &input, "o.blif");
        assert!(json["proved"] == true && json["wrong_steps"] == 0, "{file}: {json}");
        let [before, after] = ["before", "after"]
            .map(|side| ["ands", "depth"].map(|key| json[side][key].as_f64().unwrap()));
        assert_eq!(abc_figures(&folder, "o.aig"), after, "{file}");
        assert!(
            after[0] <= most * before[0] && (flags.ends_with("none") || after[1] <= before[1]),
            "{file}: {json}"
        );
    }
}

#[test]
fn threads_and_vector_width_change_nothing() {
    let (input, folder) = (format!("{}/designs/systemcdes.aig", or_skip!(corpus())), Folder::new());
    let script = |name, threads| {
        format!("\"$0\" optimize '{input}' --effort 1 --threads {threads} -o {name}")
    };
    folder
        .shell(&format!(
            "{}; INFOBDD_VECTORS=portable {}; cmp one.aig three.aig",
            script("one.aig", 1),
            script("three.aig", 3)
        ))
        .ok();
}

#[test]
fn the_switched_load_of_a_small_circuit_is_exact() {
    // Each input drives one pin, the inner gate one, and the outer one the output.
    let result = optimized(&format::parse_expression("(a & b) & c").unwrap(), |options| {
        options.stimulus.probabilities.set(2, 0.1).unwrap();
        options.objective = Objective::Power;
    });
    assert_close(result.before.switched_load, 0.5 + 0.5 + 0.18 + 0.375 + 0.04875, 1e-12);
    assert_close(result.after.switched_load, 0.5 + 0.5 + 0.18 + 0.095 + 0.04875, 1e-12);
}

#[test]
fn a_bound_below_the_depth_is_met_or_reported() {
    let (folder, chain) = (Folder::new(), "((((((a & b) & c) & d) & e) & f) & g) & h");
    let json = folder.infobdd(&["optimize", "--expr", chain, "--max-depth", "3", "--json"]).json();
    assert_eq!(
        [&json["before"]["depth"], &json["after"]["depth"], &json["after"]["ands"]],
        [7, 3, 7]
    );
    folder
        .infobdd(&["optimize", "--expr", chain, "--max-depth", "2", "-o", "o.aig"])
        .fails(3, "no circuit of depth 2");
    assert!(!folder.path("o.aig").exists());
    folder.infobdd(&["optimize", "--expr", chain, "-o", "o.svg"]).fails(2, "the extension must be");
}

#[test]
fn a_time_limit_and_an_interrupt_leave_the_best_so_far() {
    let (corpus, ()) = or_skip!(corpus().zip(tool("berkeley-abc")));
    let (input, folder) = (format!("{corpus}/designs/i2c.aig"), Folder::new());
    let json = folder
        .infobdd(&["optimize", &input, "--time-limit", "0.5", "-o", "timed.aig", "--json"])
        .json();
    assert_eq!(json["stopped"], "time-limit");
    let script = format!(
        "set -m; \"$0\" optimize '{input}' --effort 9999 -vv -o stopped.aig 2>log & \
         until grep -q 'round 0' log; do sleep 0.05; done; kill -INT $!; wait $!"
    );
    folder.shell(&script).ok();
    assert_has(&folder.text("log"), "interrupted; this is the best circuit so far");
    for file in ["timed.aig", "stopped.aig"] {
        folder.assert_equivalent("", &input, file);
    }
    assert!(abc_figures(&folder, "stopped.aig")[0] < 1166.0);
}

#[test]
fn the_abc_command_improves_and_keeps_names() {
    or_skip!(tool("berkeley-abc"));
    let (folder, input) = (Folder::new(), example("adder.blif"));
    let log = folder.abc(&format!("load_plugin {BINARY} Infobdd; read {input}; strash; &get -n; infobdd_opt -effort 2; &put; write_blif o.blif"));
    assert_has(&log, "infobdd_opt: ");
    folder.assert_equivalent("", &input, "o.blif");
    assert!(abc_figures(&folder, "o.blif")[0] < abc_figures(&folder, &input)[0]);
    assert_eq!(names(read(folder.path("o.blif")).variables()), names(read(&input).variables()));
}
