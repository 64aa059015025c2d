//! Designs that mix gated, divided and falling clocks, latches and asynchronous controls, against Icarus.

use fastrand::Rng;
use serde_json::Value;

use crate::common::{Folder, assert_close, assert_has, or_skip, tool};

const CYCLES: usize = 20_000;

/// Every family of storage cell, with the ports that its letters are about. `=` is a reset's value.
const FAMILIES: [(&str, &str); 15] = [
    ("DFF", "C"),
    ("DFFE", "CE"),
    ("DFF", "CR="),
    ("DFFE", "CR=E"),
    ("SDFF", "CR="),
    ("SDFFE", "CR=E"),
    ("SDFFCE", "CR=E"),
    ("DFFSR", "CSR"),
    ("DFFSRE", "CSRE"),
    ("ALDFF", "CL"),
    ("ALDFFE", "CLE"),
    ("DLATCH", "E"),
    ("DLATCH", "ER="),
    ("DLATCHSR", "ESR"),
    ("SR", "SR"),
];

/// Icarus races where data and a clock that logic makes change together. So elements on a divided
/// clock read only inputs, and each control has an input of its own.
fn design(rng: &mut Rng, families: &[(&str, &str)]) -> (String, usize) {
    let mut body = "  reg open = 0, half = 0, quarter = 0, late = 0;\n  always @* if (!tick) open <= x[0] | x[1];\n  wire gated = tick & open;\n  \
        always @(posedge tick) half <= ~half;\n  always @(negedge half) quarter <= ~quarter;\n  always @(negedge tick) late <= half ^ x[1];\n  \
        assign q[3:0] = {gated, late, quarter, half ^ late};\n".to_owned();
    let mut inputs = 2;
    let mut fresh = || {
        inputs += 1;
        format!("x[{}]", inputs - 1)
    };
    for (at, (family, ports)) in (4..).zip(families) {
        let letters: String = ports
            .chars()
            .map(|port| {
                if port == '=' { rng.choice(['0', '1']) } else { rng.choice(['N', 'P']) }.unwrap()
            })
            .collect();
        let clock = rng.choice(["tick", "tick", "gated", "half", "quarter"]).unwrap();
        let is_latch = family.starts_with("DLATCH");
        let mut pins = format!(".Q(q[{at}])");
        for port in ports.chars().filter(|&port| port != '=') {
            pins += &format!(
                ", .{port}({})",
                if port == 'C' || (is_latch && port == 'E') { clock.into() } else { fresh() }
            );
        }
        let data = if clock == "tick" && !is_latch {
            format!("{} & q[{}]", fresh(), rng.usize(1..3))
        } else {
            fresh()
        };
        pins.extend((*family != "SR").then(|| format!(", .D({data})")));
        pins.extend(ports.contains('L').then(|| format!(", .AD({})", fresh())));
        body += &format!("  \\$_{family}_{letters}_ cell{at} ({pins});\n");
    }
    (
        format!(
            "module top(input tick, input [{}:0] x, output [{}:0] q);\n{body}endmodule\n",
            inputs - 1,
            families.len() + 3
        ),
        inputs,
    )
}

/// The outputs in each half of each cycle. The inputs change while the clock is low.
fn simulate(folder: &Folder, file: &str, inputs: usize, outputs: usize) -> Vec<String> {
    let bench = format!(
        "module bench; reg tick = 0; reg [{}:0] x = 0; wire [{}:0] q; top dut(.tick(tick), .x(x), .q(q));\n\
         initial repeat ({CYCLES}) begin #1 x = {{$random, $random}} >> 8; #1 $display(\"%b\", q); tick = 1; #1 $display(\"%b\", q); tick = 0; end endmodule",
        inputs - 1,
        outputs - 1
    );
    folder
        .write("bench.v", bench)
        .yosys("read_verilog -defer +/simcells.v; write_file cells.v +/simcells.v");
    folder
        .shell(&format!("iverilog -s bench bench.v {file} cells.v && vvp -n a.out"))
        .ok()
        .out
        .lines()
        .skip(1000)
        .map(String::from)
        .collect()
}

fn net<'a>(activity: &'a Value, name: &str) -> &'a Value {
    activity["nets"].as_array().unwrap().iter().find(|net| net["name"] == name).unwrap()
}

#[test]
fn figures_and_written_verilog_agree_with_icarus() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    for seed in 0..6 {
        let (folder, mut rng) = (Folder::new(), Rng::with_seed(seed));
        let families = &FAMILIES[seed as usize % 2 * 7..][..8];
        let (text, inputs) = design(&mut rng, families);
        let outputs = families.len() + 4;
        let activity = folder.write("d.v", &text).infobdd(&["activity", "d.v", "--json"]).json();
        let halves = simulate(&folder, "d.v", inputs, outputs);
        for bit in 0..outputs {
            let values: Vec<_> =
                halves.iter().map(|half| half.as_bytes()[outputs - 1 - bit]).collect();
            let ones =
                values.iter().filter(|&&value| value == b'1').count() as f64 / values.len() as f64;
            let toggles = 2.0 * values.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64
                / values.len() as f64;
            let ours = net(&activity, &format!("q[{bit}]"));
            let is_near =
                |key: &str, theirs: f64| (ours[key].as_f64().unwrap() - theirs).abs() < 0.025;
            assert!(
                is_near("probability", ones) && is_near("toggles", toggles),
                "{ours} is not {ones}, {toggles}, in\n{text}"
            );
        }
        folder.infobdd(&["optimize", "d.v", "-o", "out.v", "--effort", "1"]).ok();
        assert!(
            simulate(&folder, "out.v", inputs, outputs) == halves,
            "{text}\n{}",
            folder.text("out.v")
        );
    }
}

#[test]
fn small_designs_have_exact_figures() {
    or_skip!(tool("yosys"));
    let cases: [(&str, &[&str], [f64; 2]); 6] = [
        (
            "reg [1:0] n = 0; reg on = 0; always @* if (!c) on = n != 2; wire g = c & on; always @(posedge g) n <= n + 1; assign y = n[1] & !g;",
            &[],
            [1.0, 0.0],
        ),
        (
            "reg h; reg [2:0] s; always @(posedge c or posedge r) if (r) h <= 0; else h <= !h; always @(posedge h or posedge r) if (r) s <= 1; else s <= {s, s[2]}; assign y = s[0];",
            &["--reset", "r"],
            [1.0 / 3.0, 1.0 / 3.0],
        ),
        (
            "reg a = 0, b = 0; always @(posedge c) a <= !b; always @(negedge c) b <= a; assign y = a ^ b;",
            &[],
            [0.5, 2.0],
        ),
        (
            "reg a = 0, b = 0; always @* if (!c) a = !b; always @* if (c) b = a; assign y = b;",
            &[],
            [0.5, 1.0],
        ),
        (
            "reg a = 0; wire g = r & c; always @(posedge g) a <= !a; assign y = a;",
            &["--prob", "r=0.25"],
            [0.5, 0.25],
        ),
        // It resets itself on reaching 3.
        (
            "reg [1:0] n = 0; wire z = &n; always @(posedge c or posedge z) if (z) n <= 0; else n <= n + 1; assign y = n[1];",
            &[],
            [1.0 / 3.0, 2.0 / 3.0],
        ),
    ];
    let folder = Folder::new();
    for (body, flags, [probability, toggles]) in cases {
        let activity = folder
            .write("d.v", format!("module top(input r, c, output y); {body} endmodule"))
            .infobdd(&[&["activity", "d.v", "--json"], flags].concat())
            .json();
        let y = net(&activity, "y");
        assert_eq!(y["exact"], true, "{body}");
        assert_close(y["probability"].as_f64().unwrap(), probability, 1e-9);
        assert_close(y["toggles"].as_f64().unwrap(), toggles, 1e-9);
    }
    let run = folder
        .write("d.v", "module top(input e, output reg y = 0); always @* if (e) y = !y; endmodule")
        .infobdd(&["activity", "d.v", "--json"]);
    assert_has(&run.err, "does not always settle");
    assert_eq!(net(&run.json(), "y")["exact"], false);
}

#[test]
fn pads_black_boxes_odd_names_and_limits_in_verilog() {
    or_skip!(tool("yosys"));
    let folder = Folder::new();
    let measure = |text: &str| folder.write("d.v", text).infobdd(&["activity", "d.v", "--json"]);
    let run = measure(
        "module top(input e, a, b, inout p, output y); assign p = e ? a & b : 1'bz; assign y = p; endmodule",
    );
    assert_has(&run.err, "pad(s), such as `p`");
    assert_eq!(net(&run.json(), "y")["probability"], 0.375);
    folder.infobdd(&["optimize", "d.v", "-o", "x.v"]).fails(1, "would lack the pad `p`");
    let run = measure(
        "(* blackbox *) module box(input a, output b); endmodule module top(input a, output y); wire t; box u(a, t); assign y = t & a; endmodule",
    );
    assert_has(&run.err, "`box` is a black box");
    assert_eq!(net(&run.json(), "y")["probability"], 0.25);
    let run = measure(
        "module top(input c, \\p<q , \\p>q , output reg [2:0] n = 0, output y); assign y = \\p<q | \\p>q ; always @(posedge c) n <= n + 3; endmodule",
    );
    assert_eq!(run.err, "");
    let activity = run.json();
    assert_eq!(
        [&net(&activity, "y")["probability"], &net(&activity, "p>q")["probability"]],
        [0.75, 0.5]
    );
    measure("module top(input c, input [15:0] a, output reg [3:0] q); reg [3:0] m[0:65535]; always @(posedge c) begin m[a] <= a; q <= m[a]; end endmodule").fails(1, "100000 inputs and latches");
    let levels: String = (0..30)
        .map(|at| {
            format!(
                "module m{at}(input a, output y); wire t; m{0} u(a, t); m{0} v(t, y); endmodule\n",
                at + 1
            )
        })
        .collect();
    measure(&(levels + "module m30(input a, output y); assign y = !a; endmodule"))
        .fails(1, "10000000 gates");
}
