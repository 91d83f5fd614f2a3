"""PNML from many editors, its export, and every sample model as other systems would save it."""

import codecs
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from .. import process
from ..check import Failure, Tally, expect
from ..context import Context
from ..rewnet import FINISHED, LIMITED, REFUSED
from ..samples import samples, smallest_size

COUNTS = ("states", "edges", "dead")

# The one symmetric net among the refused samples puts a black token on a place of pairs.
CAUSES = "high-level net|timed-arc net|expected tokens of"

SAVED_AS: dict[str, Callable[[str], bytes]] = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "UTF-16LE": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "tabs": lambda text: re.sub(r"(?m)^ +| {2,}", "\t", text).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


def run(context: Context, tally: Tally) -> None:
    rows = context.table("pnml/expected.tsv")
    for row in rows:
        with tally.check(row["file"]):
            check_row(context, tally, row)
    for model in other_models(context):
        with tally.check(model.name):
            options = smallest_size(model)[0] if model.suffix == ".rwn" else ()
            answer = context.rewnet.json("explore", model, *options)
            expected = {key: answer[key] for key in (*COUNTS, "nets", "depth", "final")}
            for how, copy in copies(context, model):
                with tally.check(f"{model.name} with {how}"):
                    expect(context.rewnet.json("explore", copy, *options), expected)
            check_dot(context, model, *options)
    tally.notes.append(f"{len(rows)} PNML samples")


def other_models(context: Context) -> list[Path]:
    cases = [row["model"] for row in context.table("maude/cases/expected.tsv")]
    return samples() + [context.file(f"maude/cases/{case}") for case in cases]


def check_row(context: Context, tally: Tally, row: dict[str, str]) -> None:
    sample = context.file(f"pnml/{row['file']}")
    depth = row["outcome"].partition("depth-")[2]

    def check(path: Path) -> None:
        if row["outcome"] == "refused":
            done = process.run(context.rewnet.program, "explore", path, seconds=20)
            has_cause = re.search(rf"(?s)({CAUSES}).*:\d+:\d+", done.stderr)
            if done.returncode != REFUSED or not has_cause:
                raise Failure(f"not refused with a cause and a position\n{done.stderr[:1000]}")
            return
        options, code = (("--max-depth", depth), LIMITED) if depth else ((), FINISHED)
        answer = context.rewnet.json("explore", path, *options, exits=[code])
        expect(answer, {key: int(row[key]) for key in COUNTS if row[key] != "-"})

    check(sample)
    for how, copy in copies(context, sample):
        with tally.check(f"{row['file']} with {how}"):
            check(copy)
    if row["outcome"] != "refused":
        with tally.check(f"{row['file']}, its notes"):
            check_notes(context, sample)
        with tally.check(f"{row['file']}, exported to PNML"):
            check(context.write("net.pnml", context.rewnet.text("export", sample, "--to", "pnml")))
        check_dot(context, sample)


def check_notes(context: Context, sample: Path) -> None:
    """All that these editors save is read or known to be harmless, apart from timing."""
    done = process.run(context.rewnet.program, "export", sample, "--to", "dot", seconds=20)
    if re.search(r"is ignored|also ignored", done.stderr):
        raise Failure(f"harmless content gets a note\n{done.stderr[:1000]}")


def copies(context: Context, model: Path) -> Iterator[tuple[str, Path]]:
    """The model saved in each way, among the files that it may load."""
    try:
        text = model.read_text("utf-8-sig")
    except UnicodeDecodeError:
        text = model.read_text("latin-1")
    # Two folders deep, as a model may load a file from the folder above its own.
    above = context.directory()
    (above / model.parent.name).mkdir()
    for source, target in ((model.parent.parent, above), (model.parent, above / model.parent.name)):
        for neighbour in source.iterdir():
            if neighbour.suffix in (".maude", ".pnml") and neighbour != model:
                (target / neighbour.name).write_bytes(neighbour.read_bytes())
    copy = above / model.parent.name / model.name
    for how, save in SAVED_AS.items():
        copy.write_bytes(save(text))
        yield how, copy


def check_dot(context: Context, model: Path, *options: str) -> None:
    graph = context.write("net.dot", context.rewnet.text("export", model, "--to", "dot", *options))
    done = process.run("dot", "-Tsvg", graph, seconds=120)
    if done.returncode != 0 or "<svg" not in done.stdout:
        raise Failure(f"Graphviz refuses its DOT export\n{done.stderr[:1000]}")
