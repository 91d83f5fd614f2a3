"""The symbolic engine: against the contest's verdicts, Maude's answers and the explicit engine."""

import re
from pathlib import Path

from ..check import Tally, expect
from ..context import Context
from ..rewnet import FINISHED, VIOLATED
from ..samples import samples, sizes, stated
from . import mcc
from .cases import COUNTS

ENGINE = ("--engine", "symbolic")
WITHOUT_CTL = ("StateSpace", "UpperBounds", "ReachabilityCardinality")
# Examinations of large nets that take a moment even in a debug build. The benchmark has them all.
LARGE_NETS = {
    "CircadianClock-PT-000100": (*WITHOUT_CTL, "CTLFireability"),
    "GPPP-PT-C0010N0000000010": WITHOUT_CTL,
    "Parking-PT-432": WITHOUT_CTL,
}


def run(context: Context, tally: Tally) -> None:
    for row in context.table("maude/cases/expected.tsv"):
        with tally.check(row["model"]):
            model = context.file(f"maude/cases/{row['model']}")
            answer = context.rewnet.json("explore", model, *ENGINE)
            expect(answer, {key: int(row[key]) for key in COUNTS})
    for model in samples():
        check_sample(context, tally, model)
    small = mcc.examine_all(context, tally, *ENGINE, without="LTL")
    large = sum(check_large(context, tally, net) for net in LARGE_NETS)
    tally.notes.append(f"{small} verdicts on small nets and {large} on large ones")


def check_sample(context: Context, tally: Tally, model: Path) -> None:
    violated = stated(model, "violated")
    names = re.findall(r"^property (\w+):(?!\s*ltl\b)", model.read_text(), re.MULTILINE)
    for options, counts in sizes(model).items():
        with tally.check(" ".join((model.name, *options))):
            answer = context.rewnet.json("explore", model, *options, *ENGINE)
            if answer["depth"] is None:
                del counts["depth"]
            expect(answer, counts)
            if names:
                asked = [word for name in names for word in ("--property", name)]
                answer = context.rewnet.json(
                    "check", model, *options, *ENGINE, *asked, exits=[FINISHED, VIOLATED]
                )
                verdicts = {verdict["name"]: verdict["holds"] for verdict in answer["properties"]}
                expect(verdicts, {name: name not in violated.get(options, []) for name in names})


def check_large(context: Context, tally: Tally, net: str) -> int:
    """Runs both engines, as `mcc` does by default. Returns the verdicts that were compared."""
    folder = context.unpack(f"mcc-large/{net}.tgz")
    rows = [row for row in context.table("mcc-large/expected.tsv") if row["instance"] == net]
    compared = 0
    for examination in LARGE_NETS[net]:
        with tally.check(f"{net}, {examination}"):
            printed = context.rewnet.text("mcc", folder, "--examination", examination)
            answers = {words[1]: words[2] for words in map(str.split, printed.splitlines())}
            known = {row["key"]: row["value"] for row in rows if row["examination"] == examination}
            expect(answers, known)
            compared += len(known)
    return compared
