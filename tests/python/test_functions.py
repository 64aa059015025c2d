"""The five subcommands as functions."""

import json
import os
import pathlib
import re
import signal
import subprocess
import sys
import threading
import time
from decimal import Decimal

import pytest

import infobdd

ADDER = "examples/adder.blif"


def without_times(result):
    return {key: value for key, value in result.items() if key != "seconds"}


@pytest.mark.parametrize(
    "command, files, keywords, flags",
    [
        ("optimize", [ADDER], {"effort": 1, "for_": "mapping"}, "--effort 1 --for mapping"),
        ("check", [ADDER, ADDER], {"by_position": True}, "--by-position"),
        ("activity", ["examples/counter.blif"], {"reset": ["clear"]}, "--reset clear"),
        ("measure", [ADDER], {"prob": {"cin": 0.1}, "nets": False}, "--prob cin=0.1"),
        ("reorder", [ADDER], {"method": "info", "seed": None}, "--method info"),
    ],
)
def test_a_result_is_the_json_of_the_command(command, files, keywords, flags, recwarn):
    printed = subprocess.check_output(["infobdd", command, *files, "--json", *flags.split()])
    result = getattr(infobdd, command)(*map(pathlib.Path, files), **keywords)
    assert list(result) == list(json.loads(printed))
    assert without_times(result) == without_times(json.loads(printed))


@pytest.mark.parametrize("command", ["optimize", "check", "activity", "measure", "reorder"])
def test_the_keywords_are_the_flags_of_the_command(command):
    text = subprocess.check_output(["infobdd", command, "--help"], text=True)
    flags = set(re.findall(r"^ {2,6}(?:-\w, )?--([a-z-]+)", text, re.MULTILINE))
    keywords = getattr(infobdd.options, command.capitalize()).__annotations__
    printing = {"help", "json", "csv", "verbose"}
    assert {keyword.rstrip("_").replace("_", "-") for keyword in keywords} == flags - printing


def test_a_type_checker_finds_a_wrong_keyword():
    def complaints(call):
        command = [
            sys.executable,
            "-m",
            "mypy",
            "--strict",
            "-c",
            f"import infobdd; infobdd.{call}",
        ]
        return subprocess.run(command, check=False, capture_output=True, text=True).stdout

    assert "no issues" in complaints("optimize('a.v', effort=3, liberty=['a.lib'])")
    assert '"effort"' in complaints("optimize('a.v', effort='much')")


def test_names_stay_names():
    os.rename(ADDER, "--help")
    infobdd.optimize("--help", out=["-a b.aig", pathlib.Path("é.blif")], effort=1)
    assert infobdd.check("-a b.aig", "é.blif")["verdict"] == "equivalent"


def test_a_difference_is_a_result():
    for name, gate in [("a.bench", "AND"), ("b.bench", "OR")]:
        pathlib.Path(name).write_text(f"INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = {gate}(a, b)\n")
    result = infobdd.check("a.bench", "b.bench")
    assert (result["verdict"], result["difference"]["name"]) == ("different", "y")


def test_errors_have_a_class_and_our_message():
    pathlib.Path("bad.bench").write_text("INPUT(a)\nOUTPUT(y)\ny = NOD(a)\n")
    with pytest.raises(infobdd.InputError, match=r"bad\.bench:3.*NOD"):
        infobdd.measure("bad.bench")
    with pytest.raises(infobdd.FileError, match=r"missing\.blif"):
        infobdd.measure("missing.blif")
    with pytest.raises(infobdd.UsageError, match="effort"):
        infobdd.optimize(ADDER, effort=-1)
    with pytest.raises(infobdd.LimitError, match="nodes"):
        infobdd.reorder(ADDER, max_nodes=3)
    with pytest.raises(TypeError, match="help"):
        infobdd.measure(ADDER, help=True)


def test_warnings_point_at_the_caller_and_nothing_is_printed(capfd):
    with pytest.warns(infobdd.InfobddWarning, match="8760") as caught:
        infobdd.measure("examples/cooling.xml")
    assert caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")


def test_a_tiny_probability_does_not_become_zero():
    [output] = infobdd.measure(expr="&".join(f"x{i}" for i in range(1100)))["outputs"]
    assert abs(output["probability"] / Decimal(2) ** -1100 - 1) < 1e-12


def test_other_threads_run_during_a_call():
    results = []
    worker = threading.Thread(target=lambda: results.append(infobdd.optimize(ADDER, time_limit=1)))
    worker.start()
    turns = 0
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert results[0]["proved"]
    assert turns > 20


@pytest.mark.parametrize("function", [infobdd.optimize, infobdd.reorder])
def test_ctrl_c_ends_a_call_that_would_take_a_day(function):
    # This has too many inputs for `reorder` to prove an order best, and stop.
    bits = range(40)
    gates = [
        f"t{i} = AND(x{i}, x{(7 * i + 3) % 40})\ny{i} = XOR(t{i}, x{(i + 1) % 40})" for i in bits
    ]
    ports = [f"INPUT(x{i})\nOUTPUT(y{i})" for i in bits]
    pathlib.Path("ring.bench").write_text("\n".join(ports + gates) + "\n")
    # A background job starts with SIGINT ignored, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        function("ring.bench", time_limit=86400)
    assert infobdd.measure(expr="a")["outputs"][0]["probability"] == 0.5


def test_the_examples_of_the_manual_run(block, capsys):
    for program in block("python.md", "python"):
        exec(program, {})  # noqa: S102
    assert capsys.readouterr().out.splitlines() == ["9 -> 6", "0.7", "511 -> 17"]
