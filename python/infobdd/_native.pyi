from collections.abc import Sequence
from typing import Protocol

from typing_extensions import TypeAlias

# The JSON of a result, the warnings, and the kind and message of an error.
Answer: TypeAlias = tuple[str, list[str], tuple[str, str] | None]

class Copy(Protocol):
    names: list[str]
    nodes: list[tuple[int, int, int]]
    roots: list[int]

class Host(Protocol):
    def node_count(self) -> int: ...
    def compound_nodes(self) -> int: ...
    def shuffle(self, order: list[int]) -> bool: ...

version: str

def main(arguments: Sequence[str]) -> int: ...
def run(arguments: Sequence[str]) -> Answer: ...
def measure_nodes(copy: Copy, probabilities: Sequence[tuple[int, float]]) -> Answer: ...
def reorder_nodes(
    copy: Copy,
    probabilities: Sequence[tuple[int, float]],
    options: Sequence[tuple[str, str]],
    host: Host,
) -> Answer: ...
