"""Fresh virtual environments, with nothing else on the path: no Rust, compiler or Yosys."""

import json
import os
import pathlib
import subprocess
import zipfile

import pytest

INSTALLS = pathlib.Path(os.environ["INFOBDD_INSTALLS"])
[WHEEL] = INSTALLS.glob("infobdd-*.whl")


@pytest.fixture(params=["from-wheel", "from-git"])
def run(request):
    path = {"PATH": str(INSTALLS / request.param / "bin")}
    return lambda *words: subprocess.run(
        words, env=path, check=False, capture_output=True, text=True
    )


def test_the_command_optimises_a_netlist(run):
    cells = ["--liberty", "examples/toy.lib"]
    done = run("infobdd", "optimize", "examples/mapped.v", *cells, "-o", "out.v", "--json")
    result = json.loads(done.stdout)
    assert result["after"]["area"] < result["before"]["area"]
    assert run("infobdd", "check", "examples/mapped.v", "out.v", *cells).stdout == "equivalent\n"


def test_the_command_has_the_exit_statuses_of_the_binary(run):
    missing = run("infobdd", "measure", "missing.blif")
    assert missing.returncode == 1
    assert "missing.blif" in missing.stderr and "Traceback" not in missing.stderr
    assert run("infobdd", "measure", "--no-such-flag").returncode == 2
    assert run("infobdd", "reorder", "examples/adder.blif", "--max-nodes", "3").returncode == 3


def test_the_module_needs_no_other_package(run):
    program = "import infobdd; print(infobdd.measure(expr='a & b')['outputs'][0]['probability'])"
    assert run("python", "-c", program).stdout == "0.25\n"


def test_the_platform_tag_is_the_one_that_auditwheel_finds():
    *_, python, abi, platforms = WHEEL.stem.split("-")
    assert (python, abi) == ("cp39", "abi3")
    shown = subprocess.check_output(["auditwheel", "show", WHEEL], text=True)
    tag = " ".join(shown.split()).split('is consistent with the following platform tag: "')[1]
    assert tag.startswith("manylinux_")
    assert tag.split('"')[0] in platforms.split(".")


def test_the_wheel_has_its_types_and_both_licences():
    names = {pathlib.PurePath(name).name for name in zipfile.ZipFile(WHEEL).namelist()}
    assert {"py.typed", "_native.pyi", "LICENSE", "LICENSE-CUDD"} <= names
