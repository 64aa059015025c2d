//! Our reader and editor of structural Verilog, judged by Yosys under each setting of the macros.

use fastrand::Rng;

use crate::common::{Folder, Run, assert_has, example, or_skip, tool};

const SETTINGS: [&str; 4] = ["", "-DONE -DPOWER", "-DTWO", "-DONE -DTWO"];
const GATES: [(&str, &str); 6] = [
    ("INV_4", "A"),
    ("BUF_4", "A"),
    ("NAND2_2", "AB"),
    ("AND2_1", "AB"),
    ("XOR2_1", "AB"),
    ("MUX2_1", "ABS"),
];

struct Bus {
    name: String,
    /// The indices from left to right. A scalar has none.
    indices: Vec<i32>,
}

/// How much of a file depends on macros. The more does, the less may be edited.
#[derive(Clone, Copy, PartialEq)]
enum Macros {
    None,
    Power,
    All,
}

/// Writes a random module. Each statement drives a new wire from the earlier ones.
struct Writer<'a> {
    rng: &'a mut Rng,
    buses: Vec<Bus>,
    count: usize,
    macros: Macros,
}

impl Writer<'_> {
    fn one_of<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn name(&mut self) -> String {
        self.count += 1;
        self.one_of(&["n#", "_#_", "\\u.n[#] ", "n$#"]).replace('#', &self.count.to_string())
    }

    /// A bus, and its declaration without the keyword.
    fn bus(&mut self, name: String, width: i32) -> (Bus, String) {
        let (low, sign) = (self.rng.i32(0..4), self.one_of(&["", "signed "]));
        let mut indices = Vec::from_iter(low..low + width);
        if self.rng.bool() {
            indices.reverse();
        }
        let text = format!("{sign}[{}:{}] {name}", indices[0], indices[indices.len() - 1]);
        (Bus { name, indices }, text)
    }

    fn slice(&mut self, most: usize) -> String {
        let at = self.rng.usize(..self.buses.len()).max(self.rng.usize(..self.buses.len()));
        let Bus { name, indices } = &self.buses[at];
        if indices.is_empty() || (most >= indices.len() && self.rng.bool()) {
            return name.clone();
        }
        let left = self.rng.usize(..indices.len());
        match self.rng.usize(left..indices.len().min(left + most)) {
            right if right == left && most > 1 => format!("{name}[4'd{}]", indices[left]),
            right if right == left => format!("{name}[{}]", indices[left]),
            right => format!("{name}[{}:{}]", indices[left], indices[right]),
        }
    }

    fn expression(&mut self) -> String {
        let sized = ["2'sb10", "2'b10", "3 'sd 5", "4'sb1", "3'SO6", "2'h3", "1'sb1"];
        match self.rng.u8(..10) {
            0 => self.one_of(&sized).into(),
            1 => self.one_of(&["5", "'sb10", "'hA", "1_0"]).into(),
            2 => format!("{{{}, {}}}", self.slice(2), self.one_of(&sized)),
            3 => format!("{{{}, {{2{{{}}}}}}}", self.slice(3), self.slice(2)),
            _ => self.slice(9),
        }
    }

    fn gate(&mut self, output: &str) -> String {
        let (kind, pins) = GATES[self.rng.usize(..GATES.len())];
        let pins: String = pins.chars().map(|pin| format!(".{pin}({}), ", self.slice(1))).collect();
        self.cell(kind, &pins, output)
    }

    fn cell(&mut self, kind: &str, pins: &str, output: &str) -> String {
        let power = self.one_of(&[
            "\n`ifdef POWER\n  .VDD(vdd),\n`endif\n  #",
            "# `ifdef POWER , .VDD(vdd) `endif ",
            "# // Supplies.\n`ifndef POWER\n`else\n  , .VDD(vdd)\n`endif\n",
        ]);
        let power = if self.macros == Macros::None { "#" } else { power };
        let attribute = self.one_of(&["", "", "(* src = \"a.v:1, *)\" *) ", "/* `else ; */ "]);
        let pins = power.replace('#', &format!("{pins}.Y({output})"));
        format!("  {attribute}{kind} {} ({pins});\n", self.name())
    }

    fn statement(&mut self, child: Option<&str>) -> String {
        let (name, width) = (self.name(), self.rng.i32(1..7));
        let (mut bus, declared) = self.bus(name.clone(), width);
        let kind = self.rng.u8(if self.macros == Macros::All { 0..24 } else { 4..24 });
        let text = match (kind, child) {
            (7 | 8, _) => format!("  wire {declared} = {};\n", self.expression()),
            (9 | 10, _) => format!("  tri {declared};\n  assign #1 {name} = {};\n", self.expression()),
            (4..=6, Some(child)) => {
                let ([a, b], own) = ([self.expression(), self.expression()], self.name());
                let text = match self.rng.u8(..3) {
                    0 => format!("{child} #(3) {own} ({a}, {b}, {name} `ifdef POWER , vdd `endif );"),
                    1 => format!("{child} #(.P(\"x\")) {own} (.y({name}), .b({b}), .a({a}));"),
                    _ => format!("{child} {own} (.a({a}), .b({b}), .y({name})); defparam {own}.P = 1;"),
                };
                format!("  wire {declared};\n  {text}\n")
            }
            (0, _) => format!(
                "`ifdef TWO\n  wire [7:0] {name}_wide;\n`else\n  wire signed [1:0] {name}_wide;\n`endif\n  assign {name}_wide = {};\n  wire {declared} = {name}_wide;\n",
                self.expression()
            )
            .replace(" _wide", "_wide "),
            (kind, _) => {
                bus.indices.clear();
                let gate = self.gate(&name);
                match kind {
                    1 => format!(
                        "  wire {name};\n`ifdef ONE\n  assign {name} = {};\n`elsif TWO\n{gate}`else\n  assign {name} = 1'b1;\n`endif\n",
                        self.slice(1)
                    ),
                    2 => format!("  wire {name};\n`ifndef ONE\n{gate}`else\n{}`endif\n", self.gate(&name)),
                    3 => format!("  wire {name};\n`ifdef TWO (* keep *) `endif\n{gate}"),
                    11 | 12 => gate,
                    _ => format!("  wire {}{name};\n{gate}", self.one_of(&["", "signed "])),
                }
            }
        };
        self.buses.push(bus);
        text
    }
}

fn module(rng: &mut Rng, name: &str, macros: Macros, child: Option<&str>) -> String {
    let mut writer = Writer { rng, buses: Vec::new(), count: 0, macros };
    let [a, b, y] = [("a", 4), ("b", 3), ("y", if child.is_some() { 8 } else { 3 })]
        .map(|(name, width)| writer.bus(name.into(), width));
    let mut text = if writer.rng.bool() {
        format!(
            "module {name} #(parameter P = 0) (input {}, input wire {}, output {}\n`ifdef POWER\n  , input vdd\n`endif\n);\n",
            a.1, b.1, y.1
        )
    } else {
        format!(
            "module {name}(a, b, y `ifdef POWER , vdd `endif );\n  parameter P = 0;\n  input {};\n  input {};\n  output {};\n`ifdef POWER\n  input vdd;\n`endif\n",
            a.1, b.1, y.1
        )
    };
    writer.buses.extend([a.0, b.0]);
    let mut pending = y.0.indices;
    while let Some(index) = pending.pop() {
        // A sum makes the highest bit of each wire, where extension shows, reach an output.
        let mut sum = writer.slice(1);
        for _ in 0..3 {
            text += &writer.statement(child);
            let Bus { name, indices } = writer.buses.last().unwrap();
            let top = indices.first().map_or(name.clone(), |index| format!("{name}[{index}]"));
            let pins = format!(".A({sum}), .B({top}), ");
            sum = writer.name();
            text += &writer.cell("XOR2_1", &pins, &sum);
        }
        text += &writer.cell("INV_4", &format!(".A({sum}), "), &format!("y[{index}]"));
    }
    // These are the first names that the optimiser would choose.
    let last = "`ifdef TWO\n  wire infobdd_n0, infobdd_0, infobdd_1;\n`endif\n";
    text += if child.is_some() {
        last
    } else {
        writer.one_of(&[last, "  specify (a *> y) = 1; endspecify\n"])
    };
    text + "endmodule\n"
}

/// `text` without its conditionals, none of which has a second branch.
fn without_conditionals(text: &str) -> String {
    text.split("`ifdef").map(|part| part.rsplit("`endif").next().unwrap()).collect()
}

fn infobdd(folder: &Folder, arguments: &str) -> Run {
    folder.shell(&format!("\"$0\" {arguments} --liberty '{}'", example("toy.lib")))
}

/// Has Yosys write `FILE.N.blif` for each setting.
fn flatten(folder: &Folder, file: &str) {
    let library = std::fs::read_to_string(example("toy.lib")).unwrap();
    folder.write(
        "powered.lib",
        library.replace("    area :", "pin (VDD) { direction : input; } area :"),
    );
    let scripts = SETTINGS.iter().enumerate().map(|(at, setting)| {
        format!(
            "design -reset; read_liberty powered.lib; read_verilog {setting} {file}; hierarchy -check -top top; flatten; aigmap; opt_clean -purge; write_blif {file}.{at}.blif"
        )
    });
    folder.yosys(&Vec::from_iter(scripts).join("; "));
}

/// Optimises `text` into `out.v`, which Yosys must find the same under each setting.
#[track_caller]
fn optimised(folder: &Folder, text: &str) -> String {
    folder.write("in.v", text);
    infobdd(folder, "optimize in.v -o out.v --top top --effort 1 --max-delay none").ok();
    ["in.v", "out.v"].iter().for_each(|file| flatten(folder, file));
    let out = folder.text("out.v");
    assert_eq!(infobdd(folder, "check in.v in.v.0.blif --top top").status, Some(0), "{text}");
    for (at, setting) in SETTINGS.iter().enumerate() {
        let run = folder.shell(&format!("\"$0\" check in.v.{at}.blif out.v.{at}.blif"));
        assert_eq!(run.status, Some(0), "{setting}\n{text}\n{out}\n{}{}", run.out, run.err);
    }
    out
}

#[test]
fn random_files_read_as_in_yosys_and_hold_under_all_macros() {
    or_skip!(tool("yosys"));
    let mut new_cells = 0;
    for seed in 0..8 {
        let (folder, mut rng) = (Folder::new(), Rng::with_seed(seed));
        let macros = [Macros::None, Macros::Power, Macros::All, Macros::All][seed as usize % 4];
        let mut modules =
            [module(&mut rng, "part", macros, None), module(&mut rng, "top", macros, Some("part"))];
        rng.shuffle(&mut modules);
        let text = match modules.concat() {
            text if macros == Macros::None => without_conditionals(&text),
            text => format!(
                "`timescale 1ns / 1ps\n`ifndef GUARD\n`define GUARD \\\n  1\n{text}`endif\n"
            ),
        };
        let out = optimised(&folder, &text);
        let is_cell = |word: &&str| word.starts_with(char::is_uppercase) && word.contains('_');
        let cells = out.split_whitespace().filter(is_cell).count();
        assert!(macros == Macros::None || out.matches(".VDD(vdd)").count() == cells, "{out}");
        new_cells += out.matches("infobdd_").count() - text.matches("infobdd_").count();
    }
    assert!(new_cells > 8, "{new_cells}");
}

/// A module in which two cells can become one, with `more` at its end.
fn wasteful(more: &str) -> String {
    format!(
        "module top(input a, b, output y, z);\n  wire t;\n  AND2_1 g0 (.A(a), .B(b), .Y(t));\n  INV_4 g1 (.A(t), .Y(y));\n{more}\nendmodule\n"
    )
}

#[test]
fn what_a_branch_or_skipped_text_relies_on_stays() {
    or_skip!(tool("yosys"));
    let folder = Folder::new();
    let tied = "assign z = 1'b0;";
    for more in [
        "`ifdef ONE\n assign z = t;\n`else\n assign z = 1'b0;\n`endif",
        "`ifdef ONE INV_1 `else BUF_4 `endif g2 (.A(t), .Y(z));",
        "BUF_4 g2 (.Y(z), .A(`ifdef ONE t `else 1'b0 `endif ));",
        &format!("{tied}\n`ifdef NEVER\n `include \"checks.v\"\n`endif"),
        &format!(
            "{tied}\nendmodule\nmodule other;\n`ifdef NEVER\n initial $display(top.t);\n`endif"
        ),
        &format!("{tied}\n`ifdef ONE\nendmodule\nmodule other;\n`endif"),
    ] {
        assert_has(&optimised(&folder, &wasteful(more)), "AND2_1 g0 (.A(a), .B(b), .Y(t));");
    }
    assert!(!optimised(&folder, &wasteful(tied)).contains("g0"));
}

#[test]
fn a_netlist_without_assign_gains_none() {
    or_skip!(tool("yosys"));
    let text = "module top(input a, b, output y, z);\n  wire m, n, unused;\n  wire [1:0] v;\n  BUF_4 g0 (.A(a), .Y(m));\n  wire w = m;\n  \
        BUF_4 g1 (.A(b), .Y(n));\n  BUF_4 g2 (.A(n), .Y(v[1]));\n  part p (.a(v[1]), .y(y));\n  part q (w, z);\nendmodule\n\
        module part(input a, output y); INV_1 g (.A(a), .Y(y)); endmodule\n";
    let out = optimised(&Folder::new(), text);
    assert!(!out.contains("assign") && !out.contains("g2"), "{out}");
}

#[test]
fn new_cells_get_the_supplies_that_their_type_has() {
    let folder = Folder::new();
    let library = std::fs::read_to_string(example("toy.lib")).unwrap();
    let library = library.replace("    area :", "pg_pin (VDD) { } area :");
    folder.write(
        "l.lib",
        library
            .replace("cell (INV_4) {", "cell (INV_4) { pg_pin (VPB) { }")
            .replace("cell (AND2_1) {", "cell (AND2_1) { pg_pin (VPB) { }"),
    );
    let text = wasteful("assign z = a;").replace("  wire t;", "  wire t;\n  supply1 P1;");
    let plain = text.replace("(.A", "(.VDD(P1), .VPB(P1), .A");
    let conditional = text.replace("(.A", "(`ifdef POWER .VDD(P1), .VPB(P1), `endif .A");
    for (text, pins) in [
        (wasteful("`ifndef ONE wire v; BUF_1 g2 (.VDD(v), .A(1'b0), .Y(z)); `endif"), "(.A"),
        (plain, "(.VDD(P1),.A"),
        (format!("`define POWER\n{conditional}"), "(`ifdefPOWER.VDD(P1),`endif.A"),
        (conditional, "(`ifdefPOWER.VDD(P1),`endif.A"),
    ] {
        folder
            .write("in.v", text)
            .shell("\"$0\" optimize in.v -o out.v --liberty l.lib --effort 1")
            .ok();
        let out = String::from_iter(folder.text("out.v").split_whitespace());
        assert_has(&out, &format!("NAND2_1\\infobdd_0{pins}"));
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    let folder = Folder::new();
    for (more, message) in [
        ("parameter W = 2; wire [W:0] v;", "in.v:5: a width or index depends on `W`"),
        ("localparam P = 1; assign z = P;", "in.v:5: a connection depends on parameter `P`"),
        ("assign z = {P{a}}; parameter P = 1;", "in.v:5: expected `}`"),
        ("assign z = P; parameter P = 1;", "in.v:5: a connection depends on parameter `P`"),
        ("if (1) assign z = a;", "in.v:5: expected a cell, and found `if`"),
        ("defparam g9.P = 1;", "in.v:5: the `defparam` of `g9.P` names no instance"),
        ("assign z = a; wire signed a;", "in.v:5: `a` is declared signed after its use"),
        ("`ifndef ONE", "in.v:5: this conditional has no `endif"),
        ("`ifdef ;", "in.v:5: `ifdef needs the name of a macro"),
    ] {
        infobdd(folder.write("in.v", wasteful(more)), "measure in.v").fails(1, message);
    }
}

#[test]
fn a_model_of_a_cell_gets_one_warning_and_a_stub_none() {
    let folder = Folder::new();
    let warnings = |body: &str| {
        let models = ["INV_4", "BUF_1"]
            .map(|name| format!("module {name}(A, Y); input A; output Y; {body} endmodule\n"));
        let text = wasteful("assign z = a;") + &models.concat();
        infobdd(folder.write("in.v", text), "measure in.v").ok().err
    };
    for body in ["not (Y, A);", "assign Y = A;", "wire Y = ~A;"] {
        let err = warnings(body);
        assert_has(&err, "7: module `INV_4` has the name of a library's cell");
        assert_eq!(err.matches("the library's cell holds").count(), 1);
    }
    assert!(!warnings("specify (A => Y) = 1; endspecify").contains("holds"));
}
