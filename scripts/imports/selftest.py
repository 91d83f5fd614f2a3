"""Small checkouts whose breaches are known, to show that the check finds them and no others."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from .rules import breaches


@dataclass
class Case:
    name: str
    # The sources of one crate, `lang`.
    files: dict[str, str]
    # The end of each line that the check must give.
    expected: list[str]
    manifest: str = ""


def siblings(name: str, a: str, b: str, expected: list[str]) -> Case:
    files = {
        "lib.rs": "mod a; mod b; pub use a::{A, make as made}; pub use b::*;",
        "a.rs": f"pub struct A; pub fn make() {{}} {a}",
        "b.rs": f"pub struct B; {b}",
    }
    return Case(name, files, expected)


def formats(name: str, reader: str, shared: str, expected: list[str]) -> Case:
    files = {
        "lib.rs": "mod maude; mod pnml; mod syntax;",
        "maude/mod.rs": "pub fn read() {}",
        "pnml/mod.rs": f"mod write; pub use write::write; pub struct Net; {reader}",
        "pnml/write.rs": "use super::Net; pub fn write() {}",
        "syntax/mod.rs": f"pub struct Term; {shared}",
    }
    return Case(name, files, expected)


CIRCLE = ["a circle: a -> b (B) -> a (A)"]
CASES = [
    Case("a crate from below", {}, [], "[dependencies]\nrewnet-model = '1'"),
    Case("a crate for tests", {}, [], "[dev-dependencies]\nrewnet-moves = '1'"),
    Case("a crate beside", {}, ["lang may not import moves"], "[dependencies]\nrewnet-moves = '1'"),
    Case(
        "a renamed crate on one system",
        {},
        ["lang may not import engine"],
        "[target.'cfg(unix)'.dependencies]\nsets = { package = 'rewnet-engine' }",
    ),
    siblings("one way", "use crate::B;", "", []),
    siblings("both ways", "use crate::b::B;", "use super::a::A;", CIRCLE),
    siblings("re-exports", "use crate::{B};", "use super::A;", CIRCLE),
    siblings("a glob", "use crate::*; fn f(_: B) {}", "use super::A;", CIRCLE),
    siblings("inline", "fn f(_: crate::B) {}", "use crate::a::{self}; fn f(_: a::A) {}", CIRCLE),
    siblings("an alias", "use crate::B;", "fn f() { crate::made() }", ["(B) -> a (make)"]),
    siblings("text", "use crate::B;", '// crate::A\nconst C: _ = (\'"\', "crate::A");', []),
    siblings("tests", "use crate::B;", "#[cfg(test)] mod tests { use crate::A; }", []),
    siblings(
        "a method from another file",
        "impl A { fn f(&self) { self.g() } }",
        "impl crate::A { fn g(&self) {} }",
        ["a circle: a -> b (g()) -> a (A)"],
    ),
    Case(
        "a module and its children",
        {
            "lib.rs": "mod a; mod b; use a::A; struct Root;",
            "a.rs": "use super::{Root, b::B}; pub struct A;",
            "b.rs": "use super::Root; pub struct B;",
        },
        [],
    ),
    Case(
        "a module with the name of a function",
        {
            "lib.rs": "mod a; mod b; pub use a::a;",
            "a/mod.rs": "pub mod child; use crate::b::B; pub fn a() {}",
            "a/child.rs": "pub struct Child;",
            "b.rs": "use crate::a::child::Child; pub struct B;",
        },
        [],
    ),
    Case(
        "a long circle through a child",
        {
            "lib.rs": "mod a; mod b;",
            "a/mod.rs": "mod child; use child::Child; pub struct A;",
            "a/child.rs": "use crate::b::B; pub struct Child;",
            "b.rs": "use crate::a::A; pub struct B;",
        },
        ["a circle: a/child -> b (B) -> a (A) -> a/child (Child)"],
    ),
    formats("a reader and the syntax", "use crate::syntax::Term;", "", []),
    formats("two readers", "use crate::maude::read;", "", ["pnml -> maude (read)"]),
    formats("a reader and a writer", "fn f() { write() }", "", ["pnml -> pnml/write (write)"]),
    formats(
        "two readers by way of the syntax",
        "use crate::syntax::Term;",
        "use crate::maude::read;",
        ["pnml -> syntax (Term) -> maude (read)"],
    ),
]


def failures() -> Iterator[str]:
    for case in CASES:
        with TemporaryDirectory() as checkout:
            crate = Path(checkout, "crates/lang")
            for name, text in {"lib.rs": "", **case.files}.items():
                file = crate / "src" / name
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(text)
            (crate / "Cargo.toml").write_text(case.manifest)
            found = list(breaches(Path(checkout)))
        if len(found) != len(case.expected) or not all(map(str.endswith, found, case.expected)):
            yield f"self-test `{case.name}`: expected {case.expected}, found {found}"
