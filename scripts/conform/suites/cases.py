"""The sample models in both syntaxes, through both exports, and back in Maude."""

import re
from collections.abc import Mapping
from pathlib import Path

from ..check import Failure, Tally, expect
from ..context import Context
from ..maude import search_counts
from ..rewnet import CHECKOUT
from ..samples import MODELS, Options, samples, smallest_size

TWIN_FOLDERS = (MODELS, CHECKOUT / "crates/lang/tests/cases")
COUNTS = ("states", "nets", "depth", "final", "dead")


def run(context: Context, tally: Tally) -> None:
    rows = context.table("maude/cases/expected.tsv")
    for row in rows:
        expected = {key: int(row[key]) for key in COUNTS}
        model = context.file(f"maude/cases/{row['model']}")
        check_model(context, tally, model, (), expected)
        with tally.check(f"the twin of {model.name}"):
            check_model(context, tally, twin(model), (), expected)

    twins = {Path(row["model"]).stem for row in rows}
    others = [model for model in samples() if model.stem not in twins]
    for model in others:
        with tally.check(f"the answers in {model.name}"):
            options, states = smallest_size(model)
            answer = context.rewnet.json("explore", model, *options)
            expected = {key: answer[key] for key in COUNTS} | {"states": states}
            check_model(context, tally, model, options, expected)
    tally.notes.append(f"{len(rows)} cases and {len(others)} other models")


def twin(model: Path) -> Path:
    for folder in TWIN_FOLDERS:
        if (path := folder / f"{model.stem}.rwn").is_file():
            return path
    raise Failure(f"there is no {model.stem}.rwn in {' or '.join(map(str, TWIN_FOLDERS))}")


def check_model(
    context: Context, tally: Tally, model: Path, options: Options, expected: Mapping[str, int]
) -> None:
    def explore(path: Path, *options: str) -> None:
        answer = context.rewnet.json("explore", path, *options, "--stats")
        expect(answer, expected)
        expect(answer["stats"], {"interpreted": 0})

    def export(syntax: str) -> Path:
        text = context.rewnet.text("export", model, "--to", syntax, *options)
        return context.write(f"{model.stem}.{syntax}", text)

    with tally.check(model.name):
        explore(model, *options)
    # Only Maude reads an export with strategies or priorities of rules.
    has_control = re.search(r"^(strategy |rule \w+ priority )", model.read_text(), re.MULTILINE)
    for syntax in ("rwn",) if has_control else ("rwn", "maude"):
        with tally.check(f"{model.name}, exported to {syntax}"):
            explore(export(syntax))
    with tally.check(f"{model.name}, exported and run in Maude"):
        counts = search_counts(context.maude.run(export("maude")))
        expect(counts, {key: expected[key] for key in counts})
