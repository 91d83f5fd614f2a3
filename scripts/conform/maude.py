"""The real Maude, and what its searches print."""

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from . import process
from .check import Failure
from .state import State, from_maude


class Warned(Failure):
    """Maude complained about its input, so its answer is no reference."""


class Unusable(Failure):
    """Maude's search of a model gives nothing to compare."""


@dataclass(frozen=True)
class Maude:
    program: str

    @staticmethod
    def find() -> "Maude":
        program = shutil.which("maude")
        if not program:
            raise Failure("`maude` is not installed; on Debian, `apt-get install maude`")
        return Maude(program)

    def run(self, *files: Path, seconds: float = 120) -> str:
        """What Maude prints for `files`, read in turn."""
        # Maude finds a relative path through $PWD, which may be stale.
        paths = [file.resolve() for file in files]
        done = process.run(self.program, "-no-banner", "-no-wrap", *paths, seconds=seconds)
        if done.returncode != 0:
            raise Failure(f"Maude exited with {done.returncode}\n{done.stderr.strip()[:1000]}")
        if "Warning:" in done.stderr:
            raise Warned(f"Maude warns\n{done.stderr.strip()[:1000]}")
        return done.stdout


def search_counts(output: str) -> dict[str, int]:
    """The `states` and `final` states of the last search, a whole one with `=>!`."""
    # The searches for an export's properties come before it, and have solutions of their own.
    output = output.rpartition("\nsearch ")[2]
    end = re.search(r"^No (?:more solutions|solution)\.\nstates: (\d+)", output, re.MULTILINE)
    if not end:
        raise Failure("Maude finished no search")
    return {"states": int(end[1]), "final": output.count("\nSolution ")}


@dataclass
class Node:
    """A term that a search reached."""

    state: State | None
    """None if the term is ill-defined."""
    arcs: dict[int, list[str]] = field(default_factory=dict)
    """For each successor, the labels of the rules that lead there."""


def search_graph(output: str) -> list[Node]:
    """The answer to `show search graph`. The first node is the first state."""
    nodes: list[Node] = []
    for line in output.splitlines():
        if term := re.fullmatch(r"state \d+, \S+: (.*)", line):
            nodes.append(Node(from_maude(term[1])))
        elif arc := re.match(r"arc \d+ ===> state (\d+)", line):
            nodes[-1].arcs[int(arc[1])] = re.findall(r"\blabel ([\w-]+)", line)
    if not nodes:
        raise Failure("Maude showed no search graph")
    return nodes


def distances(graph: list[Node], *, through_ill_defined: bool) -> dict[int, int]:
    depths, queue = {0: 0}, [0]
    for source in queue:
        for target in graph[source].arcs:
            if target not in depths and (through_ill_defined or graph[target].state):
                depths[target] = depths[source] + 1
                queue.append(target)
    return depths
