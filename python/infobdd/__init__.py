"""Smaller and lower-power circuits, with a proof; and exact probabilities and orders of BDDs.

Each function is the subcommand of that name. It takes that command's files as paths and its flags
as keywords, and returns its JSON as a dictionary:

    result = infobdd.optimize("design.json", out="smaller.json", effort=20)
    print(result["before"]["luts"], result["after"]["luts"])

Other threads run during a call, and Ctrl-C ends it with KeyboardInterrupt.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from . import _answers, _native, dd, options
from ._answers import Error, FileError, InfobddWarning, InputError, LimitError, UsageError
from .options import Activity, Check, Measure, Optimize, Path, Reorder

if TYPE_CHECKING:
    from typing_extensions import Unpack

__version__ = _native.version
__all__ = [
    "Error",
    "FileError",
    "InfobddWarning",
    "InputError",
    "LimitError",
    "UsageError",
    "activity",
    "check",
    "dd",
    "measure",
    "optimize",
    "options",
    "reorder",
]


def optimize(*files: Path, **flags: Unpack[Optimize]) -> dict[str, Any]:
    """Makes a circuit or netlist smaller or lower in power, proves it, and writes it to `out`."""
    return _run("optimize", files, flags, Optimize)


def check(first: Path, second: Path, **flags: Unpack[Check]) -> dict[str, Any]:
    """Compares two circuits. The key "verdict" is "equivalent", "different" or "undecided"."""
    return _run("check", (first, second), flags, Check)


def activity(*files: Path, **flags: Unpack[Activity]) -> dict[str, Any]:
    """Gives the probability and toggle rate of every net as a sequential circuit runs."""
    return _run("activity", files, flags, Activity)


def measure(*files: Path, **flags: Unpack[Measure]) -> dict[str, Any]:
    """Gives exact probabilities, entropies and model counts. A fault tree may be several files."""
    return _run("measure", files, flags, Measure)


def reorder(*files: Path, **flags: Unpack[Reorder]) -> dict[str, Any]:
    """Finds a variable order for the BDD of a circuit."""
    return _run("reorder", files, flags, Reorder)


def _run(
    command: str, files: tuple[Path, ...], flags: Mapping[str, object], known: type
) -> dict[str, Any]:
    words = [command, "--json"]
    for keyword, value in flags.items():
        if keyword not in known.__annotations__:
            raise TypeError(f"{command}() got an unexpected keyword argument {keyword!r}")
        words.extend(_words("--" + keyword.rstrip("_").replace("_", "-"), value))
    # After `--`, and after `=` in a flag, a name that starts with a dash is still a name.
    words.extend(["--", *map(os.fsdecode, files)])
    summary: dict[str, Any] = _answers.result(_native.run(words), stacklevel=3)
    return summary


def _words(flag: str, value: object) -> Iterator[str]:
    if value is True:
        yield flag
    elif isinstance(value, Mapping):
        yield from (f"{flag}={name}={item}" for name, item in value.items())
    elif isinstance(value, (str, bytes, os.PathLike)):
        yield f"{flag}={os.fsdecode(value)}"
    elif isinstance(value, Iterable):
        for item in value:
            yield from _words(flag, item)
    elif value is not None and value is not False:
        yield f"{flag}={value}"
