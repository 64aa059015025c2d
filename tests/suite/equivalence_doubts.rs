//! `check` on pairs that differ only where a circuit of gates has no model.

use crate::common::{Folder, assert_has, example, or_skip, tool};

/// Checks `text` against itself, and then against a copy with `old` replaced by `new`.
#[track_caller]
fn assert_told_apart(name: &str, text: &str, [old, new]: [&str; 2], status: i32, message: &str) {
    assert_has(text, old);
    let folder = Folder::new();
    folder.write(&format!("a.{name}"), text).write(&format!("b.{name}"), text.replace(old, new));
    let flags =
        if name == "cells.v" { format!("--liberty {}", example("toy.lib")) } else { String::new() };
    folder.shell(&format!("\"$0\" check a.{name} a.{name} {flags}")).ok();
    for files in [format!("a.{name} b.{name}"), format!("b.{name} a.{name}")] {
        let run = folder.shell(&format!("\"$0\" check {files} {flags}"));
        assert_eq!(run.status, Some(status), "{}{}", run.out, run.err);
        assert_has(&run.out, message);
    }
}

#[test]
fn cells_that_are_cut_out_must_agree_in_type_and_parameters() {
    let cells = "(* blackbox *) module ram(input D, output Q); endmodule
        (* blackbox *) module rom(input D, output Q); endmodule
        module top(input a, output y); wire n; INV_1 g(.A(a), .Y(n)); ram #(.SIZE(4)) u(.D(n), .Q(y)); endmodule";
    assert_told_apart("cells.v", cells, ["SIZE(4)", "SIZE(5)"], 3, "its parameter `SIZE`");
    assert_told_apart("cells.v", cells, ["ram #", "rom #"], 3, "`rom`");
    let blif = ".model top\n.inputs a\n.outputs y\n.subckt ram D=a Q=y\n.cname u\n.param SIZE 100\n.end\n\
        .model ram\n.inputs D\n.outputs Q\n.blackbox\n.end\n.model rom\n.inputs D\n.outputs Q\n.blackbox\n.end\n";
    assert_told_apart("blif", blif, ["SIZE 100", "SIZE 101"], 3, "its parameter `SIZE`");
    assert_told_apart("blif", blif, [".subckt ram", ".subckt rom"], 3, "`rom`");
}

#[test]
fn a_reversed_bus_is_not_the_same_port() {
    let text = "module top(input [1:0] a, output y); INV_1 g(.A(a[0]), .Y(y)); endmodule";
    assert_told_apart("cells.v", text, ["[1:0]", "[0:1]"], 3, "indices of port `a`");
}

#[test]
fn the_gates_on_a_loop_are_compared() {
    let latch = "module top(input s, r, output q); wire n;
        NAND2_1 g(.A(s), .B(n), .Y(q)); NAND2_1 h(.A(r), .B(q), .Y(n)); endmodule";
    assert_told_apart("cells.v", latch, ["NAND2_1 h", "NOR2_1 h"], 3, "`NOR2_1`");
    assert_told_apart("cells.v", latch, [".A(r)", ".A(s)"], 4, "different");
}

#[test]
fn resets_floating_outputs_and_black_boxes_of_verilog_are_compared() {
    or_skip!(tool("yosys"));
    let register = "module top(input c, r, d, output reg q); always @(posedge c, posedge r) if (r) q <= 0; else q <= d; endmodule";
    assert_told_apart("v", register, [", posedge r", ""], 4, "asynchronous control");
    let driver = "module top(input a, e, output y); assign y = e ? a : 1'bz; endmodule";
    assert_told_apart("v", driver, ["1'bz", "1'b0"], 3, "tri-state driver of `y`");
    assert_told_apart("v", driver, ["e ? a", "a ? e"], 3, "has another signal");
    let folder = Folder::new();
    folder
        .write("in.v", driver)
        .infobdd(&["optimize", "in.v", "-o", "out.v"])
        .fails(1, "tri-state");
    let boxed = "(* blackbox *) module ram #(parameter N = 1) (input D, output Q); endmodule
        module top(input a, output y); ram #(.N(4)) u(.D(a), .Q(y)); endmodule";
    assert_told_apart("v", boxed, ["N(4)", "N(5)"], 3, "its parameter `N`");
}

#[test]
fn taps_and_fillers_make_no_difference() {
    let folder = Folder::new();
    let text = "module top(inout vdd, vss, input a, output y); INV_1 g(.A(a), .Y(y)); endmodule";
    let filled =
        text.replace("endmodule", "TAP_1 t(.VPWR(vdd), .VGND(vss)); FILL_1 f(); endmodule");
    folder.write("a.v", text).write("b.v", filled);
    folder.infobdd(&["check", "a.v", "b.v", "--liberty", &example("toy.lib")]).ok();
}
