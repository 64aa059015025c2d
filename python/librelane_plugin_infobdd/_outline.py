"""The names in a structural Verilog netlist, as OpenROAD and infobdd will see them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_TOKEN = re.compile(
    r"//[^\n]*|/\*.*?\*/|`(?:define|timescale|include)(?:\\\n|[^\n])*"
    r"|`(?:ifn?def|elsif|undef|default_nettype)\s+\w+|`\w*"
    r'|(\(\*(?!\s*\)).*?\*\)|"(?:\\.|[^"\\])*"|\\\S+|[\w$\']+|\S)',
    re.DOTALL,
)
_DECLARING = {"input", "output", "inout", "wire", "tri", "reg", "logic", "supply0", "supply1"}
_PASSED = {"assign", "defparam", "parameter", "localparam", "specify"}


@dataclass
class Module:
    """Both dictionaries are in the order of the text."""

    cells: dict[str, str] = field(default_factory=dict)
    """The type of each instance."""
    wires: dict[str, range] = field(default_factory=dict)
    """The indices of each wire. A wire that is no bus has none."""


def tokens(text: str) -> Iterator[str]:
    """Without comments and directives. A list of attributes is one token."""
    return filter(None, _TOKEN.findall(text))


def modules(text: str) -> dict[str, Module]:
    """Text that is no netlist gives few names or none. infobdd reports what is wrong with it."""
    found: dict[str, Module] = {}
    module = Module()
    words: list[str] = []
    for word in tokens(text):
        if word.startswith("(*"):
            continue
        if word not in (";", "endmodule", "endspecify"):
            words.append(word)
            continue
        if words[:1] == ["module"] and len(words) > 1:
            module = found.setdefault(_name(words[1]), Module())
            _declare(module, words)
        elif words and words[0] in _DECLARING:
            _declare(module, words)
        elif words and words[0] not in _PASSED:
            module.cells.update((name, _name(words[0])) for name in instances(words[1:]))
        words = []
    return found


def occurrences(design: dict[str, Module], top: str) -> Iterator[tuple[str, str]]:
    """The top and each instance of a module below it: the prefix of its paths, and its module."""
    pending = [("", [top])] if top in design else []
    while pending:
        prefix, above = pending.pop()
        yield prefix, above[-1]
        for name, kind in design[above[-1]].cells.items():
            if kind in design and kind not in above:
                pending.append((f"{prefix}{name}/", [*above, kind]))


def _name(word: str) -> str:
    return word.removeprefix("\\")


def _declare(module: Module, words: list[str]) -> None:
    indices, wants_name, is_declaring = range(0), False, False
    for at, word in enumerate(words):
        if word in _DECLARING:
            indices, wants_name, is_declaring = range(0), True, True
        elif word == "[" and wants_name:
            ends = re.match(r"\[(-?\d+):(-?\d+)\]", "".join(words[at : at + 7]))
            if ends:
                low, high = sorted(map(int, ends.groups()))
                indices = range(low, high + 1)
        elif word == ",":
            wants_name = is_declaring
        elif word == "{":
            is_declaring = False
        elif wants_name and word != "signed" and re.match(r"[\\A-Za-z_]", word):
            module.wires.setdefault(_name(word), indices)
            wants_name = False


def instances(words: list[str]) -> Iterator[str]:
    """The names in a statement of instances, given its words after the type."""
    depth, name = 0, ""
    for word in words:
        if depth == 0 and word == "(" and re.match(r"[\\A-Za-z_]", name):
            yield _name(name)
        elif depth == 0 and word != "[":
            name = word
        depth += (word in ("(", "[")) - (word in (")", "]"))
