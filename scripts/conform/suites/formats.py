"""The nets of GreatSPN, Tina and LoLA, and what is written for the last two."""

import gzip
from pathlib import Path

from .. import process
from ..check import Failure, Tally, expect
from ..context import Context
from ..rewnet import FINISHED, LIMITED
from .pnml import COUNTS, SAVED_AS

# A net whose counts are not known may be large, so only this much of it is explored.
FIRST_LEVELS = ("--max-depth", "6")

# What each format may refuse to hold.
LACKS = {
    "pnml": [],
    "tina": ["reset arcs"],
    "lola": ["inhibitor arcs", "reset arcs", "capacities"],
}


def run(context: Context, tally: Tally) -> None:
    rows = context.table("formats/expected.tsv")
    for row in rows:
        with tally.check(row["file"]):
            check_row(context, tally, row)
    tally.notes.append(f"{len(rows)} samples")


def check_row(context: Context, tally: Tally, row: dict[str, str]) -> None:
    sample = context.file(f"formats/{row['file']}")
    is_known = row["states"] != "-"
    options, exits = ((), [FINISHED]) if is_known else (FIRST_LEVELS, [FINISHED, LIMITED])
    answer = context.rewnet.json("explore", sample, *options, exits=exits)
    if is_known:
        expect(answer, {key: int(row[key]) for key in COUNTS})

    def check(path: Path) -> None:
        found = context.rewnet.json("explore", path, *options, exits=exits)
        expect(found, {key: answer[key] for key in COUNTS})

    text = sample.read_text("utf-8-sig")
    copies = {how: save(text) for how, save in SAVED_AS.items()}
    for how, saved in (copies | {"gzip": gzip.compress(text.encode())}).items():
        with tally.check(f"{row['file']} with {how}, and no extension"):
            copy = context.write("net", "")
            copy.write_bytes(saved)
            check(copy)
    with tally.check(f"{row['file']}, imported"):
        check(context.write("model.rwn", f'import drawn from "{sample}"\nstart drawn\n'))
    for target, lacks in LACKS.items():
        with tally.check(f"{row['file']}, exported to {target}"):
            done = process.run(context.rewnet.program, "export", sample, "--to", target, seconds=20)
            if done.returncode == FINISHED:
                check(context.write("net", done.stdout))
            elif not any(f"cannot hold {feature}" in done.stderr for feature in lacks):
                raise Failure(f"it is neither written nor refused by name\n{done.stderr[:1000]}")
