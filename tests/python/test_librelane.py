"""The LibreLane step, run by LibreLane's own command line on a PDK made of the toy library."""

import json
import pathlib
import re
import subprocess
import sys

import pytest
from librelane.flows import Flow

import infobdd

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


def run_flow(folder, no_synth="", no_pnr="", **settings):
    """The process, and the state after the step if it ran."""
    settings_folder = folder / "pdks/toy/libs.tech/librelane"
    (settings_folder / "toy").mkdir(parents=True, exist_ok=True)
    (settings_folder / "toy/config.tcl").touch()
    lines = [f'set ::env({name}) "{value}"\n' for name, value in PDK.items()]
    (settings_folder / "config.tcl").write_text("".join(lines))
    (folder / "no_synth.cells").write_text(f"# Comments are allowed here.\n{no_synth}\n")
    (folder / "no_pnr.cells").write_text(f"{no_pnr}\n")
    steps = ["Infobdd.Optimize", "Checker.NetlistAssignStatements"]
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
    assert "AOI21_1" in cells
    for way in [{"no_synth": "AOI21_1"}, {"no_pnr": "AOI*"}, {"EXTRA_EXCLUDED_CELLS": ["AOI21_1"]}]:
        assert "AOI21_1" not in optimised(folder, **way)[0]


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


@pytest.mark.parametrize("flow", ["Classic", "Chip"])
def test_the_lines_of_the_manual_put_the_step_after_synthesis(block, flow):
    [lines] = block("flows.md", "json")
    substitutions = json.loads(lines)["meta"]["substituting_steps"]
    steps = [step.id for step in Flow.factory.get(flow).Substitute(substitutions).Steps]
    assert steps[steps.index("Yosys.Synthesis") + 1] == "Infobdd.Optimize"
