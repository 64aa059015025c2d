"""The keywords of each function: the command line's flags, with `_` in place of `-`.

`infobdd SUBCOMMAND --help` describes them. A flag that may be repeated takes one value or a
sequence, and a switch takes a bool. `None` leaves a flag out.
"""

# The annotations are evaluated at run time, also by Python 3.9, which has no `X | Y`.
import os
from collections.abc import Mapping, Sequence
from typing import Literal, Optional, TypedDict, Union

Path = Union[str, os.PathLike[str]]
Paths = Union[Path, Sequence[Path]]
Names = Union[str, Sequence[str]]
#: A number, or text such as "2.5ns", "110%" or "none".
Quantity = Union[float, str]


class _Reading(TypedDict, total=False):
    format: Optional[str]
    top: Optional[str]
    bench_mux: Optional[str]
    mission_time: Optional[float]
    liberty: Optional[Paths]
    max_nodes: Optional[int]
    time_limit: Optional[float]
    quiet: bool


class _Input(_Reading, total=False):
    expr: Optional[str]
    truth: Optional[str]
    prob: Optional[Mapping[str, Quantity]]
    probs: Optional[Path]
    probs_column: Union[int, str, None]


class _Run(_Input, total=False):
    out: Optional[Paths]
    seed: Optional[int]
    threads: Optional[int]
    vcd: Optional[Path]
    vcd_scope: Optional[str]
    reset: Optional[Names]
    clock: Optional[Names]
    frequency: Optional[float]


class _Ports(TypedDict, total=False):
    load: Optional[Quantity]
    driving_cell: Optional[str]


class _Technology(TypedDict, total=False):
    vdd: Optional[float]
    capacitance: Optional[float]


class _Start(TypedDict, total=False):
    start: Optional[Literal["auto", "file"]]
    order: Optional[Path]
    engine: Optional[Literal["native", "cudd"]]


class Optimize(_Run, _Ports, total=False):
    """The flags of `infobdd optimize`. `for_` is `--for`."""

    objective: Optional[Literal["size", "power"]]
    for_: Optional[Literal["ands", "mapping"]]
    effort: Optional[int]
    lut: Optional[int]
    max_depth: Union[int, str, None]
    max_delay: Optional[Quantity]
    max_area: Optional[Quantity]
    max_fanout: Optional[int]
    dont_use: Optional[Names]
    dont_touch: Optional[Names]
    allow_x: bool
    no_entropy: bool
    independent_latches: bool


class Check(_Reading, total=False):
    """The flags of `infobdd check`."""

    by_position: bool


class Activity(_Run, _Ports, _Technology, total=False):
    """The flags of `infobdd activity`."""

    cycles: Optional[int]
    only_simulate: bool


class Measure(_Input, _Start, total=False):
    """The flags of `infobdd measure`."""

    output: Optional[Names]
    given: Optional[Names]
    nets: bool
    importance: bool


class Reorder(_Run, _Start, _Technology, total=False):
    """The flags of `infobdd reorder`."""

    method: Optional[str]
    objective: Optional[Literal["size", "power", "path"]]
    effort: Optional[int]
    no_entropy_starts: bool
    sequential: bool
