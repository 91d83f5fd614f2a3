"""`--symmetry`, against the known orbits of the FMS and the contest's unreduced answers."""

from ..check import Tally, expect
from ..context import Context
from ..rewnet import CHECKOUT, FINISHED, VIOLATED
from .fms import PUBLISHED_STATES
from .mcc import compare, folders

ORBITS = {3: 185, 5: 644, 10: 4_609, 20: 42_889, 50: 1_104_779}
# Formulas name single nodes and mostly break the symmetry, so the smaller nets will do for them.
MOST_STATES_FOR_FORMULAS = 100_000
FORMULAS = ("ReachabilityCardinality", "CTLFireability", "LTLCardinality", "QuasiLiveness")


def run(context: Context, tally: Tally) -> None:
    rewnet = context.rewnet
    for fms in (context.file("maude/fms.maude"), CHECKOUT / "models/fms.rwn"):
        for m, orbits in ORBITS.items():
            with tally.check(f"{fms.name}, M = {m}"):
                answer = rewnet.json("explore", fms, "-p", f"M={m}", "--symmetry")
                expect(answer, {"states": orbits, "represented": PUBLISHED_STATES[m], "nets": 2})

    for folder in folders(context):
        model = folder / "model.pnml"
        counts = context.file(f"mcc/{folder.name}/expected/StateSpace.txt").read_text().split()
        states = int(counts[counts.index("STATES") + 1])
        with tally.check(f"{folder.name}, states"):
            expect(rewnet.json("explore", model, "--symmetry"), {"represented": states})
        stated = {path.stem for path in folder.glob("expected/*.txt")}
        is_small = states <= MOST_STATES_FOR_FORMULAS
        for name in ["ReachabilityDeadlock", *(n for n in FORMULAS if is_small and n in stated)]:
            with tally.check(f"{folder.name}, {name}"):
                printed = rewnet.text("mcc", folder, "--examination", name, "--symmetry")
                expected = (folder / f"expected/{name}.txt").read_text()
                compare(printed.splitlines(), expected.splitlines())
        if is_small:
            with tally.check(f"{folder.name}, home state and endless runs"):
                question = ("check", model, "--home", "--ltl", "F dead", "--ctl", "AG EF dead")
                plain, reduced = (
                    rewnet.json(*question, *flag, exits=(FINISHED, VIOLATED))["properties"]
                    for flag in ((), ("--symmetry",))
                )
                for whole, own in zip(plain, reduced, strict=True):
                    expect(own, {"holds": whole["holds"]})
