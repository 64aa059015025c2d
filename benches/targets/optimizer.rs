//! The optimiser against ABC, from the result of ABC's `baseline` recipe.

use std::sync::LazyLock;

use crate::harness::{
    Run, at_most, circuit_path, geometric_mean, heading, median, scratch, side_by_side, table,
    verdict,
};

pub struct Baseline {
    pub name: String,
    is_design: bool,
    pub original: String,
    /// ABC's result, and the time that it took.
    pub path: String,
    seconds: f64,
}

static BASELINES: LazyLock<Vec<Baseline>> = LazyLock::new(|| {
    let baseline = |row: std::collections::HashMap<String, String>| {
        let (name, is_design) = (row["circuit"].clone(), row["kind"] == "design");
        let original = circuit_path(&if is_design {
            format!("designs/{name}.aig")
        } else {
            format!("blif/{name}.blif")
        });
        let path = scratch(&format!("{name}.aig"));
        let seconds =
            Run::abc(&format!("read \"{original}\"; baseline; write_aiger \"{path}\"")).seconds;
        Baseline { name, is_design, original, path, seconds }
    };
    table("abc-sizes").into_iter().map(baseline).collect()
});

pub fn designs() -> impl Iterator<Item = &'static Baseline> {
    BASELINES.iter().filter(|baseline| baseline.is_design)
}

pub fn size() {
    heading(&["circuit", "ABC's ANDs", "s", "ours", "s", "ratio"]);
    let (mut ratios, mut seconds, mut is_never_worse) = ([Vec::new(), Vec::new()], [0.0; 2], true);
    let mut times = Vec::new();
    for baseline in &*BASELINES {
        let run = Run::infobdd("optimize", &baseline.path, "");
        let [before, after] = ["/before/ands", "/after/ands"].map(|key| run.figure(key));
        println!(
            "| {} | {before} | {:.1} | {after} | {:.1} | {:.3} |",
            baseline.name,
            baseline.seconds,
            run.seconds,
            after / before
        );
        is_never_worse &=
            after <= before && run.figure("/after/depth") <= run.figure("/before/depth");
        ratios[usize::from(baseline.is_design)].push(after / before);
        if baseline.is_design {
            seconds = [seconds[0] + run.seconds, seconds[1] + baseline.seconds];
            times.push(run.seconds / baseline.seconds);
        }
    }
    let [control, designs] = ratios.each_ref().map(|ratios| median(ratios));
    println!("\nMedians: designs {designs:.3}, control circuits {control:.3}.");
    println!("A design takes {:.1} times as long as in ABC, in the mean.", geometric_mean(&times));
    at_most("Designs", geometric_mean(&ratios[1]), 0.94);
    at_most("Control circuits", geometric_mean(&ratios[0]), 0.85);
    verdict("None larger or deeper", is_never_worse, "that");
    at_most(
        &format!("Time of the designs, {:.0} s / {:.0} s,", seconds[0], seconds[1]),
        seconds[0] / seconds[1],
        2.0,
    );
}

pub fn against_deepsyn() {
    let ratio = |baseline: &Baseline| {
        let [abc, ours] = side_by_side(
            || {
                Run::abc(&format!(
                    "read \"{}\"; &get; &deepsyn -T 10; &put; print_stats",
                    baseline.path
                ))
                .statistics("and")[0]
            },
            || {
                Run::infobdd(
                    "optimize",
                    &baseline.path,
                    "--time-limit 10 --threads 1 --max-depth none",
                )
                .figure("/after/ands")
            },
        );
        println!("| {} | {abc} | {ours} | {:.3} |", baseline.name, ours / abc);
        ours / abc
    };
    heading(&["circuit", "`&deepsyn`", "ours", "ratio"]);
    at_most("Mean", geometric_mean(&BASELINES.iter().map(ratio).collect::<Vec<_>>()), 0.97);
}

pub fn power() {
    let ratio = |baseline: &Baseline| {
        let result = scratch("power.aig");
        Run::infobdd("optimize", &baseline.path, &format!("--objective power -o {result}"))
            .figure("/after/ands");
        let power = |path: &str, script| {
            Run::abc(&format!("read \"{path}\"; {script} print_stats -p")).statistics("power")[0]
        };
        let [abc, ours] = [power(&baseline.path, "dc2 -p; dc2 -p;"), power(&result, "")];
        println!("| {} | {abc} | {ours} | {:.3} |", baseline.name, ours / abc);
        ours / abc
    };
    heading(&["design", "ABC", "ours", "ratio"]);
    at_most("Mean", geometric_mean(&designs().map(ratio).collect::<Vec<_>>()), 0.92);
}

pub fn entropy() {
    let ratio = |baseline: &Baseline| {
        let ands = |flag| {
            Run::infobdd("optimize", &baseline.path, &format!("--threads 1 {flag}"))
                .figure("/after/ands")
        };
        let [with, without] = side_by_side(|| ands(""), || ands("--no-entropy"));
        with / without
    };
    let small = BASELINES
        .iter()
        .filter(|baseline| std::fs::metadata(&baseline.path).unwrap().len() < 15_000);
    let ratios: Vec<_> = small.map(ratio).collect();
    let [smaller, larger] = [
        ratios.iter().filter(|&&ratio| ratio < 1.0).count(),
        ratios.iter().filter(|&&ratio| ratio > 1.0).count(),
    ];
    println!(
        "ANDs with / without entropy {:.3}; of {}, {smaller} are smaller and {larger} larger.",
        geometric_mean(&ratios),
        ratios.len()
    );
}

pub fn scaling() {
    heading(&["design", "ANDs", "µs for each", "MB"]);
    let [first, second, (large, megabytes)] = ["ac97_ctrl", "usb_funct", "vga_lcd"].map(|name| {
        let run =
            Run::infobdd("optimize", &circuit_path(&format!("designs/{name}.aig")), "--effort 2");
        let each = 1e6 * run.seconds / run.figure("/before/ands");
        println!("| {name} | {} | {each:.0} | {:.0} |", run.figure("/before/ands"), run.megabytes);
        (each, run.megabytes)
    });
    at_most(
        "Time for each gate, large / middle",
        large / geometric_mean(&[first.0, second.0]),
        2.0,
    );
    at_most("GB", megabytes / 1024.0, 1.0);
}
