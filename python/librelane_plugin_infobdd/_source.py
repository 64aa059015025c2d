"""The marks on modules and their instances, from the design's source.

LibreLane's `opt_clean -purge` deletes the `$scopeinfo` cells that hold these marks after flattening.
"""

import json
import pathlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import takewhile
from typing import Any

from ._outline import instances, tokens

_ATTRIBUTE = re.compile(r'(\w+)\s*(?:=\s*(?:"([^"]*)"|(?:\d*\s*\'s?[bodh])?\s*([^,\s]+)))?')


def files(netlist: str, yosys: Mapping[str, Any]) -> list[pathlib.Path]:
    """The files that the JSON's modules and cells come from, and those that synthesis was given."""
    names = set()
    for module in yosys.values():
        if "blackbox" not in module.get("attributes", {}):
            for item in [module, *module.get("cells", {}).values()]:
                places = item.get("attributes", {}).get("src", "").split("|")
                names |= {place.rpartition(":")[0] for place in places}
    config = pathlib.Path(netlist).with_name("config.json")
    if config.is_file():
        names |= set(json.loads(config.read_bytes()).get("VERILOG_FILES") or [])
    return [path for path in map(pathlib.Path, sorted(names)) if path.is_file()]


def marked_instances(
    texts: Iterable[str], is_marked: Callable[[Mapping[str, Any]], bool]
) -> set[str]:
    """The names of the instances of modules that are marked, or whose modules are."""
    words = list(_with_attributes(word for text in texts for word in tokens(text)))
    modules: dict[str, bool] = {}
    for (word, attributes), (name, _) in zip(words, words[1:]):
        if word == "module":
            modules[name] = modules.get(name, False) or is_marked({"attributes": attributes})
    names: set[str] = set()
    for at, (word, attributes) in enumerate(words):
        if word in modules and (modules[word] or is_marked({"attributes": attributes})):
            rest = (words[place][0] for place in range(at + 1, len(words)))
            names.update(instances(list(takewhile(lambda word: word != ";", rest))))
    return names


def _with_attributes(words: Iterable[str]) -> Iterator[tuple[str, dict[str, str]]]:
    attributes: dict[str, str] = {}
    for word in words:
        if word.startswith("(*"):
            found = _ATTRIBUTE.findall(word[2:-2])
            attributes.update((name, text or number or "1") for name, text, number in found)
        else:
            yield word, attributes
            attributes = {}
