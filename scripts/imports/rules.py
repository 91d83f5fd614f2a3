"""What may import what. Each rule yields a line for each breach."""

import tomllib
from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

from .graph import Crate, Graph
from .source import RustPath, read_crate

# The crates that each crate may import, tests aside. `docs/architecture.md` says why.
ALLOWED = {
    "rewnet": "report analysis encode symbolic symmetry moves lang model engine markov limits",
    "report": "lang model limits",
    "analysis": "encode symbolic symmetry moves model engine markov limits",
    "encode": "symmetry moves model engine limits",
    "symbolic": "symmetry moves model limits",
    "symmetry": "moves model limits",
    "moves": "model limits",
    "lang": "model limits",
    "model": "limits",
    "engine": "limits",
    "markov": "limits",
    "limits": "",
}

# Every other folder of `lang` is a format. All in it but its writer counts as its reader.
SHARED_FOLDERS = {"syntax", "source", "coloured"}
WRITERS = {"write", "export"}


def breaches(checkout: Path) -> Iterator[str]:
    manifests = sorted(checkout.glob("crates/*/Cargo.toml"))
    if not manifests:
        yield f"{checkout} has no crates"
    for manifest in manifests:
        yield from forbidden_crates(manifest)
    for manifest in [*manifests, *checkout.glob("benches/Cargo.toml")]:
        source = manifest.parent / "src"
        for pattern in ("lib.rs", "main.rs", "bin/*.rs", "bin/*/main.rs"):
            for root in sorted(source.glob(pattern)):
                graph = Crate(read_crate(root)).graph()
                lines = list(circles(graph))
                if manifest.parent.name == "lang":
                    lines += entangled_readers(graph, source)
                yield from (f"{root.parent.relative_to(checkout)}: {line}" for line in lines)


def forbidden_crates(manifest: Path) -> Iterator[str]:
    crate, tables = manifest.parent.name, tomllib.loads(manifest.read_text(encoding="utf-8"))
    if crate not in ALLOWED:
        yield f"the crate {crate} has no row in the table of scripts/imports/rules.py"
        return
    for table in [tables, *tables.get("target", {}).values()]:
        dependencies = table.get("dependencies", {}) | table.get("build-dependencies", {})
        for key, details in dependencies.items():
            package = details.get("package", key) if isinstance(details, dict) else key
            imported = package.removeprefix("rewnet-")
            if package.startswith("rewnet") and imported not in ALLOWED[crate].split():
                yield f"the crate {crate} may not import {imported}"


def circles(graph: Graph) -> Iterator[str]:
    """A circle is allowed only if one of its files is a module that holds all the others."""
    reported: set[RustPath] = set()
    for source, targets in sorted(graph.items()):
        for target in sorted(targets):
            common = common_module(source, target)
            if common in (source, target) or {source, target} <= reported:
                continue
            below = {file for file in graph if file != common and file[: len(common)] == common}
            way_back = shortest_path(graph, target, source.__eq__, below.__contains__)
            if way_back:
                reported.update(way_back)
                yield f"a circle: {spelt(graph, [source, *way_back])}"


def entangled_readers(graph: Graph, source: Path) -> Iterator[str]:
    """A reader imports no other format and no writer, not even by way of shared files."""

    def format_of(file: RustPath) -> str | None:
        is_format = file and file[0] not in SHARED_FOLDERS and (source / file[0]).is_dir()
        return file[0] if is_format else None

    def is_shared(file: RustPath) -> bool:
        # The root picks a reader for a file, so it imports them all.
        return bool(file) and format_of(file) is None

    for reader in sorted(graph):
        if format_of(reader) is None or WRITERS & set(reader):
            continue
        forbidden = {
            file
            for file in graph
            if WRITERS & set(file) or format_of(file) not in (None, format_of(reader))
        }
        if path := shortest_path(graph, reader, forbidden.__contains__, is_shared):
            yield f"a reader imports another reader or a writer: {spelt(graph, path)}"


def common_module(first: RustPath, second: RustPath) -> RustPath:
    while second[: len(first)] != first:
        first = first[:-1]
    return first


def shortest_path(
    graph: Graph,
    start: RustPath,
    is_goal: Callable[[RustPath], bool],
    may_pass: Callable[[RustPath], bool],
) -> list[RustPath] | None:
    paths, seen = deque([[start]]), {start}
    while paths:
        path = paths.popleft()
        for file in sorted(graph[path[-1]].keys() - seen):
            if is_goal(file):
                return [*path, file]
            if may_pass(file):
                seen.add(file)
                paths.append([*path, file])
    return None


def spelt(graph: Graph, path: list[RustPath]) -> str:
    """`a -> b (B) -> c/d (D)`, with a name that each file takes from the next."""
    steps = (f" -> {'/'.join(file)} ({graph[before][file]})" for before, file in pairwise(path))
    return "/".join(path[0]) + "".join(steps)
