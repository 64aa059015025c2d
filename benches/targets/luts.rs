//! The optimiser on FPGA netlists, against Yosys's stock scripts.

use crate::flows;
use crate::harness::{
    Run, at_most, circuit_path, geometric_mean, greatest, heading, scratch, side_by_side, verdict,
};

/// With the most that the mean ratio of LUTs may be.
const FAMILIES: [(&str, f64); 3] = [("ice40", 0.86), ("xilinx", 0.88), ("ecp5", 0.85)];

fn against_stock(designs: &[String], is_timed: bool) {
    for (family, most) in FAMILIES {
        println!("\n### {family}\n");
        heading(&["design", "stock LUTs", "ours", "ratio", "logic cells", "clock rate", "s"]);
        let [mut luts, mut cells, mut rates, mut budgets, mut scripts] = [const { Vec::new() }; 5];
        for design in designs {
            let stock = flows::stock(design, family);
            let (run, result) = flows::optimized(&stock, family, "");
            let [old, new] =
                side_by_side(|| flows::figures(&stock, family), || flows::figures(&result, family));
            let cell_ratio = old.get("logic_cells").map(|count| new["logic_cells"] / count);
            let [old_rate, new_rate] = if family == "ice40" && is_timed {
                side_by_side(|| flows::fmax(&stock), || flows::fmax(&result))
            } else {
                [None; 2]
            };
            let rate = old_rate.map(|old| new_rate.expect("the result is routed too") / old);
            let [shown_cells, shown_rate] = [cell_ratio, rate]
                .map(|ratio| ratio.map_or(String::new(), |ratio| format!("{ratio:.3}")));
            let ratio = new["luts"] / old["luts"];
            println!(
                "| {design} | {} | {} | {ratio:.3} | {shown_cells} | {shown_rate} | {:.1} |",
                old["luts"], new["luts"], run.seconds
            );
            luts.push(ratio);
            cells.extend(cell_ratio);
            rates.extend(rate);
            budgets.push(run.seconds / (5.0 + 0.005 * old["luts"]));
            scripts.extend(
                (is_timed && family == "ice40")
                    .then(|| run.seconds / flows::stock_seconds(design, family)),
            );
        }
        at_most("LUTs", geometric_mean(&luts), most);
        at_most("Longest time over 5 s and 5 ms a LUT", greatest(&budgets), 1.0);
        if !cells.is_empty() {
            at_most("Logic cells", geometric_mean(&cells), 0.90);
        }
        if !rates.is_empty() {
            verdict(
                format!("Clock rate {:.3}", geometric_mean(&rates)),
                geometric_mean(&rates) >= 0.98,
                "at least 0.98",
            );
            println!("\nTime over the stock script's {:.1}.", geometric_mean(&scripts));
        }
    }
}

pub fn fpga() {
    against_stock(&flows::designs(), true);
}

pub fn held_out() {
    against_stock(&flows::HELD_OUT.map(String::from), false);
}

pub fn epfl() {
    let best = [
        ("ctrl", 25),
        ("int2float", 18),
        ("router", 18),
        ("cavlc", 49),
        ("priority", 92),
        ("i2c", 175),
        ("arbiter", 261),
        ("max", 511),
        ("voter", 1166),
        ("mem_ctrl", 1694),
    ];
    heading(&["circuit", "best known", "our first mapping", "ours", "ratio"]);
    for (name, best) in best {
        let (source, result) = (circuit_path(&format!("aiger/{name}.aig")), scratch("epfl.blif"));
        let run = Run::infobdd(
            "optimize",
            &source,
            &format!("--lut 6 --max-delay none --time-limit 60 -o {result}"),
        );
        assert!(
            Run::abc(&format!("cec -n -T 300 -C 1000000 {source} {result}"))
                .out
                .contains("are equivalent"),
            "{name}"
        );
        let luts = run.figure("/after/luts");
        println!(
            "| {name} | {best} | {} | {luts} | {:.2} |",
            run.figure("/before/luts"),
            luts / f64::from(best)
        );
    }
}

pub fn entropy() {
    let luts = |design: &String, flags: &str| {
        Run::infobdd("optimize", &flows::stock(design, "ice40"), flags).figure("/after/luts")
    };
    for effort in ["--effort 1", "--effort 10"] {
        let ratios: Vec<_> = flows::designs()
            .iter()
            .map(|design| luts(design, effort) / luts(design, &format!("{effort} --no-entropy")))
            .collect();
        println!(
            "With `{effort}`, iCE40 LUTs by entropy over those by chance: {:.3}.",
            geometric_mean(&ratios)
        );
    }
}

/// Runs on so many copies of a stock netlist, made flat. `reading` and `writing` are Yosys's commands.
pub fn scaling_of(
    stock: &str,
    top: &str,
    [reading, writing]: [&str; 2],
    copies: [usize; 2],
    flags: &str,
    unit: &str,
) {
    heading(&[unit, "ms for each", "kB for each", "ratio"]);
    let runs = copies.map(|copies| {
        let (wrapper, flat) = (scratch("copies.v"), scratch(&format!("copies.{}", stock.rsplit('.').next().unwrap())));
        let instances: String = (0..copies).map(|copy| format!("(* keep *) {top} u{copy} ();\n")).collect();
        std::fs::write(&wrapper, format!("module copies;\n{instances}endmodule\n")).unwrap();
        let script = format!(
            "{reading} {stock}; read_verilog {wrapper}; hierarchy -top copies; \
             setattr -set port 1 {top}/i:*; setattr -set result 1 {top}/o:*; flatten; expose -input copies/a:port; expose copies/a:result; {writing} {flat}"
        );
        Run::of(&flows::yosys(), &["-q", "-p", &script]);
        let run = Run::infobdd("optimize", &flat, &format!("--effort 2 {flags}"));
        let [before, after] = ["before", "after"].map(|side| run.figure(&format!("/{side}/{unit}")));
        println!("| {before} | {:.2} | {:.1} | {:.3} |", 1e3 * run.seconds / before, 1e3 * run.megabytes / before, after / before);
        [run.seconds / before, run.megabytes / before]
    });
    at_most("Time for each, large over small", runs[1][0] / runs[0][0], 1.5);
    at_most("Memory for each, large over small", runs[1][1] / runs[0][1], 1.5);
}

pub fn scaling() {
    scaling_of(
        &flows::stock("sha256", "ice40"),
        "sha256",
        ["read_json", "write_json"],
        [2, 14],
        "",
        "luts",
    );
}
