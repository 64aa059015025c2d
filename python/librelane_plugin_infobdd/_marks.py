"""What the designer wants to stay: by attributes in the source, and by the flow's variables."""

import re
import tkinter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from . import _source
from ._outline import Module, occurrences

_MARKS = {"keep", "dont_touch", "syn_keep", "syn_preserve", "syn_noprune", "preserve", "mark_debug"}
_GENERATED = re.compile(r"_\d+_")


def marked(
    design: dict[str, Module],
    top: str,
    yosys: Mapping[str, Any],
    sources: Iterable[str],
    warn: Callable[[str], None],
) -> Iterator[str]:
    """The paths of what is marked in `yosys`, the modules of the JSON that has `design` too.

    `sources` are the texts that it was synthesised from.
    """
    if _is_marked(yosys.get(top, {})):
        yield "*"
        return
    scopes = _source.marked_instances(sources, _is_marked)
    names: dict[str, list[str]] = {}
    for prefix, kind in occurrences(design, top):
        if kind not in yosys:
            warn(f"The JSON beside the netlist lacks module '{kind}', whose marks are unknown.")
        elif kind not in names:
            names[kind] = [
                *_cells(design[kind], yosys[kind].get("cells", {}), yosys, scopes),
                *_wires(design[kind], yosys[kind].get("netnames", {})),
            ]
        yield from (prefix + name for name in names.get(kind, []))


def matching(design: dict[str, Module], top: str, expression: str) -> Iterator[str]:
    """The paths of the nets and instances in which Tcl's `regexp` finds `expression`."""
    paths: list[tuple[str, str]] = []
    for prefix, kind in occurrences(design, top):
        module = design[kind]
        names = [(name, "") for name, own in module.cells.items() if own not in design]
        for name, indices in module.wires.items():
            names += [(name, f"[{index}]") for index in indices] or [(name, "")]
        for name, index in names:
            # OpenROAD escapes the brackets that are part of a name, and users may or may not.
            escaped = re.sub(r"[][]", r"\\\g<0>", prefix + name)
            path = prefix + name + index
            paths += [(path, spelling) for spelling in {path, escaped + index}]
    tcl = tkinter.Tcl()
    try:
        found = tcl.call("lsearch", "-all", "-regexp", [path[1] for path in paths], expression)
    except tkinter.TclError as error:
        raise ValueError(f"RSZ_DONT_TOUCH_RX: {error}") from None
    yield from (paths[int(at)][0] for at in tcl.splitlist(found))


def unescaped(pattern: str) -> str:
    """A name or pattern for OpenROAD, as infobdd takes it."""
    return re.sub(r"\\+(.)", r"\1", pattern)


def _is_true(value: object) -> bool:
    # Yosys writes a number as bits, and adds a space to a string that looks like bits.
    text = str(value).strip().lower()
    return text not in ("false", "no", "off") and not re.fullmatch("[0xz]+", text)


def _is_marked(item: Mapping[str, Any], prefix: str = "") -> bool:
    marks = {prefix + mark for mark in _MARKS}
    attributes = item.get("attributes", {})
    return any(name.lower() in marks and _is_true(value) for name, value in attributes.items())


def _path(name: str, cell: Mapping[str, Any]) -> str:
    """Where a cell was before flattening, with dots between the parts."""
    name = cell.get("attributes", {}).get("hdlname", name)
    return re.sub(r"\$flatten|\\", "", name).strip().replace(" ", ".")


def _cells(
    module: Module, cells: Mapping[str, Any], yosys: Mapping[str, Any], scopes: set[str]
) -> list[str]:
    prefixes = tuple(
        _path(name, cell) + "."
        for name, cell in cells.items()
        if cell["type"] == "$scopeinfo"
        and any(_is_marked(cell, prefix) for prefix in ["", "cell_", "module_"])
    )
    kinds = {name: cell["type"] for name, cell in cells.items() if cell["type"] != "$scopeinfo"}
    names = [
        name
        for name, kind in kinds.items()
        if _is_marked(cells[name])
        or _is_marked(yosys.get(kind, {}))
        or _path(name, cells[name]).startswith(prefixes)
        or not scopes.isdisjoint(re.sub(r"\[-?\d+\]", "", _path(name, cells[name])).split(".")[:-1])
    ]
    return _written(names, kinds, module.cells)


def _wires(module: Module, nets: Mapping[str, Any]) -> list[str]:
    names = [name for name, net in nets.items() if _is_marked(net)]
    widths = {name: len(net["bits"]) for name, net in nets.items() if net["bits"]}
    return _written(names, widths, {name: len(bits) or 1 for name, bits in module.wires.items()})


def _written(
    names: list[str], in_json: Mapping[str, object], in_text: Mapping[str, object]
) -> list[str]:
    """What `write_verilog` calls `names`. The mappings give each name's type or width.

    It numbers the names that start with `$`, and both files have them in the same order. Where the
    orders disagree, every numbered name of the same type or width counts.
    """
    hidden = [name for name in in_json if name.startswith("$") and name not in in_text]
    numbered = [name for name in in_text if _GENERATED.fullmatch(name) and name not in in_json]
    wanted = set(names)
    if [in_json[name] for name in hidden] == [in_text[name] for name in numbered]:
        renamed = [new for old, new in zip(hidden, numbered) if old in wanted]
    else:
        sorts = {in_json[name] for name in hidden if name in wanted}
        renamed = [name for name in numbered if in_text[name] in sorts]
    # The JSON keeps the backslash of a name that starts with a digit or a dollar sign.
    own = (name.removeprefix("\\") for name in names)
    return [name for name in own if name in in_text] + renamed
