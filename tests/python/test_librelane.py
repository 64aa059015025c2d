"""The LibreLane step, run by LibreLane's own command line on a PDK made of the toy library."""

import json
import pathlib
import re
import shlex
import subprocess
import sys

import pytest
from librelane.flows import Flow

import infobdd
from librelane_plugin_infobdd import _marks, _outline

HERE = pathlib.Path(__file__).parent

# What LibreLane demands of every PDK.
PDK = {
    **dict.fromkeys(["VDD_PIN", "SCL_POWER_PINS"], "VDD"),
    **dict.fromkeys(["GND_PIN", "SCL_GROUND_PINS"], "VSS"),
    **dict.fromkeys(["RT_MIN_LAYER", "RT_MAX_LAYER", "PLACE_SITE"], "none"),
    **dict.fromkeys(["FILL_CELLS", "DECAP_CELLS", "CELL_PAD_EXCLUDE"], "none"),
    **dict.fromkeys(["CELL_LEFS", "CELL_GDS"], "/dev/null"),
    **dict.fromkeys(["CLOCK_UNCERTAINTY_CONSTRAINT", "CLOCK_TRANSITION_CONSTRAINT"], "0.1"),
    "TECH_LEFS": "nom_* /dev/null",
    "PRIMARY_GDSII_STREAMOUT_TOOL": "klayout",
    "TIME_DERATING_CONSTRAINT": "5",
    "SYNTH_TIEHI_CELL": "TIE_1/HI",
    "SYNTH_TIELO_CELL": "TIE_1/LO",
    "SYNTH_BUFFER_CELL": "BUF_1/A/Y",
    "STA_CORNERS": "nom_tt",
    "STD_CELL_LIBRARY": "toy",
    # Read by the step:
    "DEFAULT_CORNER": "nom_tt",
    "LIB": "nom_* $::env(PDK_ROOT)/../examples/toy.lib",
    "SYNTH_EXCLUDED_CELL_FILE": "$::env(PDK_ROOT)/../no_synth.cells",
    "PNR_EXCLUDED_CELL_FILE": "$::env(PDK_ROOT)/../no_pnr.cells",
    "OUTPUT_CAP_LOAD": "5",
    "MAX_FANOUT_CONSTRAINT": "10",
    "IO_DELAY_CONSTRAINT": "20",
    "SYNTH_DRIVING_CELL": "BUF_1/Y",
}
STEPS = ("Infobdd.Optimize", "Checker.NetlistAssignStatements")


def run_flow(folder, no_synth="", no_pnr="", steps=STEPS, **settings):
    """The process, and the state after the step if it ran."""
    settings_folder = folder / "pdks/toy/libs.tech/librelane"
    (settings_folder / "toy").mkdir(parents=True, exist_ok=True)
    (settings_folder / "toy/config.tcl").touch()
    lines = [f'set ::env({name}) "{value}"\n' for name, value in PDK.items()]
    (settings_folder / "config.tcl").write_text("".join(lines))
    (folder / "no_synth.cells").write_text(f"# Comments are allowed here.\n{no_synth}\n")
    (folder / "no_pnr.cells").write_text(f"{no_pnr}\n")
    config = {"meta": {"version": 2, "flow": steps}, "DESIGN_NAME": "counter", "CLOCK_PERIOD": 10}
    (folder / "config.json").write_text(json.dumps(config | settings))
    state = {"nl": str(folder / "examples/mapped.v"), "metrics": {}}
    (folder / "state.json").write_text(json.dumps(state))
    flags = "--manual-pdk --pdk toy --with-initial-state state.json --run-tag run --overwrite"
    command = [sys.executable, "-m", "librelane", "--pdk-root", folder / "pdks", *flags.split()]
    process = subprocess.run([*command, "config.json"], check=False, capture_output=True, text=True)
    states = list(folder.glob("runs/run/*-infobdd-optimize/state_out.json"))
    return process, json.loads(states[0].read_text()) if states else None


def optimised(folder, **settings):
    """The types of the result's cells, and the step's summary."""
    process, state = run_flow(folder, **settings)
    assert process.returncode == 0, process.stdout + process.stderr
    netlist = pathlib.Path(state["nl"])
    verdict = infobdd.check("examples/mapped.v", netlist, liberty="examples/toy.lib")["verdict"]
    assert verdict == "equivalent"
    summary = json.loads(netlist.with_name("summary.json").read_text())
    cells = re.findall(r"^\s*([A-Z0-9]+_\d) ", netlist.read_text(), re.MULTILINE)
    assert state["metrics"]["design__instance__count"] == len(cells)
    assert state["metrics"]["design__instance__area"] == summary["after"]["area"]
    return set(cells), summary


def test_the_netlist_shrinks_and_no_excluded_cell_is_added(folder):
    cells, summary = optimised(folder)
    assert summary["after"]["area"] < summary["before"]["area"]
    added = min(cells - {"NAND2_1", "NAND2_2", "AND2_1", "INV_4", "MUX2_1", "DFFR_1"})
    for way in [
        {"no_synth": added},
        {"no_pnr": added[:3] + "*"},
        {"EXTRA_EXCLUDED_CELLS": [added]},
    ]:
        assert added not in optimised(folder, **way)[0]


def test_the_clock_period_bounds_the_delay_and_sets_the_power(folder):
    _, slow = optimised(folder, CLOCK_PERIOD=100)
    _, fast = optimised(folder, CLOCK_PERIOD=0.1)
    assert fast["after"]["delay_ns"] <= fast["before"]["delay_ns"]
    assert fast["before"]["power_microwatts"] > 100 * slow["before"]["power_microwatts"]


def test_an_error_of_ours_ends_the_flow_with_its_message(folder):
    process, state = run_flow(folder, INFOBDD_MAX_DELAY="0.001ns")
    assert process.returncode != 0 and state is None
    assert "delay" in process.stdout + process.stderr
    assert "Traceback" not in process.stdout + process.stderr


def _buffers(netlist):
    return set(re.findall(r"BUF_4 \\?(\S+)", netlist.read_text()))


def _by_pin(group):
    return "\n".join(f'timing () {{ related_pin : "{pin}"{group[2]}' for pin in group[1].split())


def test_what_is_marked_outlasts_librelanes_own_synthesis(folder, monkeypatch):
    wrapper = shlex.join([sys.executable, str(HERE.parent / "current-yosys/run_script.py")])
    (folder / "yosys").write_text(f'#!/bin/sh\nexec {wrapper} "$@"\n')
    (folder / "yosys").chmod(0o755)
    monkeypatch.setenv("_LLN_OVERRIDE_YOSYS", str(folder / "yosys"))
    # ABC needs a timing group for each input pin.
    library = folder / "examples/toy.lib"
    group = r'timing \(\) \{\s*related_pin : "([^"]*)"(.*?\n      \})'
    library.write_text(re.sub(group, _by_pin, library.read_text(), flags=re.DOTALL))
    checkers = ["YosysUnmappedCells", "YosysSynthChecks", "NetlistAssignStatements"]
    process, state = run_flow(
        folder,
        steps=["Yosys.Synthesis", "Infobdd.Optimize", *(f"Checker.{name}" for name in checkers)],
        DESIGN_NAME="top",
        VERILOG_FILES=[str(HERE / "marked.v")],
        RSZ_DONT_TOUCH_RX=r"\mby_r",
        RSZ_DONT_TOUCH_LIST=["by_l*"],
        INFOBDD_EFFORT=1,
    )
    assert process.returncode == 0, process.stdout + process.stderr
    [before] = folder.glob("runs/run/*-yosys-synthesis/top.nl.v")
    after = pathlib.Path(state["nl"])
    assert infobdd.check(before, after, liberty="examples/toy.lib")["verdict"] == "equivalent"
    marked = {"delay1", "delay2", "by_rx", "by_list", "by_net", "inner", "flat.b", "by_instance.b"}
    free = {"free", "unmarked.b"}
    assert marked | free <= _buffers(before)
    assert not free & _buffers(after)
    assert marked <= _buffers(after)


def test_a_missing_json_gets_a_warning_and_a_macro_stays(folder):
    cell = re.search(r"^\s*NAND2_1 (\w+)", (folder / "examples/mapped.v").read_text(), re.MULTILINE)
    views = {"gds": ["/dev/null"], "lef": ["/dev/null"]}
    macros = {"NAND2_1": {**views, "instances": {cell[1]: {}}}}
    process, state = run_flow(folder, MACROS=macros, INFOBDD_ALLOW_X=True, INFOBDD_EFFORT=1)
    assert process.returncode == 0, process.stdout + process.stderr
    assert "mapped.v.json' is missing" in (folder / "runs/run/warning.log").read_text()
    assert cell[0] in pathlib.Path(state["nl"]).read_text()


def test_marks_are_found_under_the_names_that_yosys_writes(folder):
    (folder / "in.v").write_text("""
        module inner(input a, output y); BUF_4 b (.A(a), .Y(y)); endmodule
        (* dont_touch *) module marked(input a, output y); BUF_4 b (.A(a), .Y(y)); endmodule
        module top(input a, output [11:0] y);
          (* keep *) inner by_cell (a, y[0]);
          inner by_cell2 (a, y[1]);
          marked by_module (a, y[2]);
          (* keep = 0 *) INV_1 hide1 (.A(a), .Y(y[3]));
          (* KEEP = "TRUE" *) INV_1 hide2 (.A(y[3]), .Y(hide5));
          (* keep = "0" *) INV_1 hide3 (.A(hide5), .Y(hide4));
          INV_1 last (.A(hide4), .Y(y[4]));
        endmodule""")
    script = (
        "read_liberty -lib examples/toy.lib; read_verilog in.v; hierarchy -top top; flatten;"
        " setattr -set keep 1 w:hide4; rename -hide top/hide*; opt_clean;"
        " write_verilog -noattr out.v; write_json out.json"
    )
    subprocess.run(
        [sys.executable, HERE.parent / "current-yosys/yosys.py", "-p", script], check=True
    )
    text = (folder / "out.v").read_text()
    [cell] = re.findall(r"INV_1 (\w+) \(\s*\.A\(y\[3\]\)", text)
    [net] = re.findall(r"INV_1 last \(\s*\.A\((\w+)\)", text)
    modules = json.loads((folder / "out.json").read_text())["modules"]
    found = _marks.marked(_outline.modules(text), "top", modules, [], pytest.fail)
    assert set(found) == {"by_cell.b", "by_module.b", cell, net}


def test_the_regular_expression_is_tcls_and_sees_openroads_names():
    design = _outline.modules(r"""
        module part(input [1:0] a); wire \n[0] ; INV_1 g (.A(a[0]), .Y(\n[0] )); endmodule
        module top(a); input [1:0] a; part #(1) u (.a(a)); endmodule""")
    for expression, paths in [
        ("$^", set()),
        (r"^a\[[[:digit:]]", {"a[0]", "a[1]"}),
        (r"n\\\[|u/g", {"u/n[0]", "u/g"}),
    ]:
        assert set(_marks.matching(design, "top", expression)) == paths
    with pytest.raises(ValueError, match="RSZ_DONT_TOUCH_RX"):
        list(_marks.matching(design, "top", "("))


@pytest.mark.parametrize("flow", ["Classic", "Chip"])
def test_the_lines_of_the_manual_put_the_step_after_synthesis(block, flow):
    [lines] = block("flows.md", "json")
    substitutions = json.loads(lines)["meta"]["substituting_steps"]
    steps = [step.id for step in Flow.factory.get(flow).Substitute(substitutions).Steps]
    assert steps[steps.index("Yosys.Synthesis") + 1] == "Infobdd.Optimize"
