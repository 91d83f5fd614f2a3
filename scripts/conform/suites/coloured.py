"""The coloured nets of the Model Checking Contest, against its agreed verdicts."""

from collections import defaultdict

from ..check import Failure, Tally, expect
from ..context import Context
from .mcc import compare

# Unless the whole suite is asked for, nets with more states get only their states counted.
MOST_QUICK_STATES = 5_000
# Their colours are all alike, so there are at least so many renamings.
SYMMETRIC = {"SharedMemory-COL-000005": 120, "DatabaseWithMutex-COL-02": 4}
# The table says FALSE. But `E(_ U (EG AF f or _))` holds at once if some run keeps `f` for ever,
# and here `f` holds wherever Initialize or SearchForks is enabled. After Initialize, one of two
# philosophers can eat for ever while the other thinks, and so may always search for forks.
CORRECTED = {"PhilosophersDyn-COL-10-CTLFireability-13": "TRUE"}


def run(context: Context, tally: Tally) -> None:
    expected: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    states = {}
    for row in context.table("mcc-coloured/expected.tsv"):
        kind = "STATE_SPACE" if row["examination"] == "StateSpace" else "FORMULA"
        value = CORRECTED.get(row["key"], row["value"])
        expected[row["instance"]][row["examination"]].append(f"{kind} {row['key']} {value}")
        if row["key"] == "STATES":
            states[row["instance"]] = int(row["value"])
    verdicts = 0
    for instance, examinations in expected.items():
        folder = context.unpack(f"mcc-coloured/{instance}.tgz")
        is_whole = context.is_whole or states[instance] <= MOST_QUICK_STATES
        for examination in examinations if is_whole else ["StateSpace"]:
            with tally.check(f"{instance}, {examination}"):
                printed = context.rewnet.text("mcc", folder, "--examination", examination)
                verdicts += compare(
                    agreed(printed, examinations[examination]), examinations[examination]
                )
        if instance in SYMMETRIC:
            with tally.check(f"{instance} under symmetry"):
                answer = context.rewnet.json("explore", folder / "model.pnml", "--symmetry")
                expect(answer, {"represented": states[instance]})
                if answer["symmetry"]["order"] < SYMMETRIC[instance]:
                    raise Failure(f"it found only {answer['symmetry']['order']} renamings")
    tally.notes.append(f"{verdicts} verdicts on {len(expected)} nets")


def agreed(printed: str, expected: list[str]) -> list[str]:
    """The printed lines, but for questions on which the contest's tools did not agree."""
    questions = {line.split()[1] for line in expected}
    return [line for line in printed.splitlines() if questions.intersection(line.split()[1:2])]
