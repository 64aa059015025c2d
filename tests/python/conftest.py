"""The tests of the installed Python package. `scripts/test-python.sh` installs it and runs them."""

import pathlib
import shutil

import pytest

ROOT = pathlib.Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, with a copy of the examples."""
    shutil.copytree(
        ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("build")
    )
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def block():
    """The code blocks of a page of the manual that are in some language."""

    def blocks(page, language):
        parts = (ROOT / "docs" / page).read_text().split(f"```{language}\n")[1:]
        assert parts
        return [part.split("```")[0] for part in parts]

    return blocks
