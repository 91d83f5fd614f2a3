"""Reads the modules of a Rust file, and the paths that each names. Test code is left out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# A path such as `crate::a::B`, as its segments. A module's own path starts below `crate`.
RustPath = tuple[str, ...]

TOKEN = re.compile(
    r"""
    (?P<text>
        //[^\n]* | /\*.*?\*/
        | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes)
        | [bc]?"(?:\\.|[^"\\])*"
        | b?'(?:\\.[^']*|[^'\\])'
    )
    | (?:r\#)?(?P<word>\w+) | :: | -> | \S
    """,
    re.VERBOSE | re.DOTALL,
)
DEFINERS = {"const", "enum", "fn", "static", "struct", "trait", "type", "union"}
TEST_ONLY = ["#", "[", "cfg", "(", "test", ")", "]"]
CLOSERS = {"{": "}", "(": ")", "[": "]"}


@dataclass
class Use:
    """One name that a `use` brings in. A glob has the name `*`."""

    name: str
    path: RustPath
    is_public: bool


@dataclass
class Impl:
    """An `impl` block of a type's own methods."""

    type_path: RustPath
    methods: set[str]
    # The methods that it calls on `self` or `Self`.
    calls: set[str]


@dataclass
class Module:
    path: RustPath
    file: Path
    uses: list[Use] = field(default_factory=list)
    impls: list[Impl] = field(default_factory=list)
    defined: set[str] = field(default_factory=set)
    # Each path or lone name in the code, outside `use`.
    mentions: set[RustPath] = field(default_factory=set)


def read_crate(root: Path) -> dict[RustPath, Module]:
    """Every module that is declared from this `lib.rs` or `main.rs` down."""
    modules = read_module(Module((), root), tokenize(root), root.parent)
    return {module.path: module for module in modules}


def tokenize(file: Path) -> list[str]:
    matches = TOKEN.finditer(file.read_text(encoding="utf-8"))
    return [match["word"] or match[0] for match in matches if not match["text"]]


def read_module(module: Module, tokens: list[str], folder: Path) -> Iterator[Module]:
    """Fills in the module, and yields it with all below it. Its children's files are in `folder`."""
    yield module
    at = depth = 0
    while at < len(tokens):
        token, before = tokens[at], tokens[at - 1] if at else ""
        if tokens[at : at + len(TEST_ONLY)] == TEST_ONLY:
            at = end_of_item(tokens, at + len(TEST_ONLY))
        elif token == "mod":
            name, end = tokens[at + 1], end_of_item(tokens, at)
            if tokens[at + 2] == "{":
                file, body = module.file, tokens[at + 3 : end - 1]
            else:
                file = folder / f"{name}.rs"
                file = file if file.exists() else folder / name / "mod.rs"
                body = tokenize(file)
            yield from read_module(Module((*module.path, name), file), body, folder / name)
            at = end
        elif token == "use" and tokens[at + 1] != "<":
            end = tokens.index(";", at)
            module.uses.extend(read_use(tokens[at + 1 : end], (), before in ("pub", ")")))
            at = end
        elif token.isidentifier():
            if token == "impl" and depth == 0 and before in ("", "}", ";", "]"):
                module.impls.extend(read_impl(tokens[at : end_of_item(tokens, at)]))
            path = path_at(tokens, at)
            if before in DEFINERS and depth == 0:
                module.defined.add(token)
            elif before not in (".", "::"):
                module.mentions.add(path)
            at += 2 * len(path) - 1
        else:
            depth += (token == "{") - (token == "}")
            at += 1


def path_at(tokens: list[str], at: int) -> RustPath:
    path = [tokens[at]]
    while tokens[at + 1 : at + 2] == ["::"] and tokens[at + 2].isidentifier():
        at += 2
        path.append(tokens[at])
    return tuple(path)


def end_of_group(tokens: list[str], at: int) -> int:
    """The index after the bracket that closes the one at `at`."""
    opener, depth = tokens[at], 0
    for index in range(at, len(tokens)):
        depth += (tokens[index] == opener) - (tokens[index] == CLOSERS[opener])
        if depth == 0:
            return index + 1
    raise ValueError(f"a `{opener}` is not closed")


def end_of_item(tokens: list[str], at: int) -> int:
    """The index after the `;` or the block that ends the item at `at`."""
    while at < len(tokens) and tokens[at] != "}":
        token = tokens[at]
        at = end_of_group(tokens, at) if token in CLOSERS else at + 1
        if token in (";", "{"):
            break
    return at


def read_use(tokens: list[str], prefix: RustPath, is_public: bool) -> Iterator[Use]:
    """The names of a list of trees, such as `a::{self, b as c}, d::*`."""
    at = 0
    while at < len(tokens):
        end = at
        while end < len(tokens) and tokens[end] not in (",", "{", "as"):
            end += 1
        path = prefix + tuple(token for token in tokens[at:end] if token != "::")
        if len(path) > 1 and path[-1] == "self":
            path = path[:-1]
        if tokens[end : end + 1] == ["{"]:
            start, end = end, end_of_group(tokens, end)
            yield from read_use(tokens[start + 1 : end - 1], path, is_public)
        elif tokens[end : end + 1] == ["as"]:
            yield Use(tokens[end + 1], path, is_public)
            end += 2
        else:
            yield Use(path[-1], path[:-1] if path[-1] == "*" else path, is_public)
        at = end + 1


def read_impl(tokens: list[str]) -> Iterator[Impl]:
    """The block, unless it implements a trait."""
    if "for" in tokens[: tokens.index("{")]:
        return
    at, generics = 1, 0
    while generics or tokens[at] == "<":
        generics += (tokens[at] == "<") - (tokens[at] == ">")
        at += 1
    text = " ".join(tokens)
    methods = re.findall(r"\bfn (\w+)", text)
    calls = re.findall(r"\bself \. (\w+) \(", text) + re.findall(r"\bSelf :: (\w+)", text)
    yield Impl(path_at(tokens, at), set(methods), set(calls))
