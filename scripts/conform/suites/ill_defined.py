"""Models that reach an ill-defined state."""

from ..check import Failure, Tally, expect
from ..context import Context
from ..rewnet import VIOLATED

# The rule, words of the cause, the length of a shortest trace, and the states without that step.
MODELS = {
    "empty-net.maude": ("fuse", "empty", 1, 1),
    "duplicate-transition.maude": ("clash", "t(1) twice", 3, 3),
}


def run(context: Context, tally: Tally) -> None:
    for name, (rule, cause, steps, states) in MODELS.items():
        model = context.file(f"maude/ill-defined/{name}")
        with tally.check(name):
            report = context.rewnet.json("explore", model, exits=[VIOLATED]).get("ill_defined", {})
            found = {"rule": report.get("rule"), "steps": len(report.get("trace", []))}
            expect(found, {"rule": rule, "steps": steps})
            if cause not in report["cause"]:
                raise Failure(f"the cause `{report['cause']}` does not say `{cause}`")
        with tally.check(f"{name} with --skip-ill-defined"):
            answer = context.rewnet.json("explore", model, "--skip-ill-defined")
            expect(answer, {"states": states, "skipped": 1, "complete": True})
