"""`rewnet run` must answer the paper's commands, and others, as Maude does."""

import re
from pathlib import Path

from ..check import Failure, Tally, expect
from ..context import Context, edit
from ..rewnet import FINISHED, VIOLATED

# Each with the M that the paper has for it, and its number of solutions.
PAPER = (
    ("search in FMS-EMU : net m0 =>! X:System .", 50, 0),
    ("search in FMS-EMU : net m0 =>* X:System such that dead(X:System) .", 50, 6),
    ("search net  1 . p(8) + 10 . p(3) + 10 . p(4) =>1 X:System .", 10, 1),
)
SMALL = 2
CHECKER = """load model-checker
mod FMS-CHECK is
 including FMS-EMU . including MODEL-CHECKER .
 subsort System < State .
 op marked : Nat -> Prop .
 var N : Net . var S : BagP . var J : Nat .
 eq N S |= marked(J) = S[p(J)] > 0 .
endm
"""
IDLE = "(t(9) |-> [1 . p(9), 1 . p(10), nilP]) 1 . p(9)"
SEARCHES = (
    "search net m0 =>+ N S such that N S == net m0 .",
    "search net m0 =>1 N:Net S:BagP .",
    "search [, 3] net m0 =>* N B:BagP + K:NzNat . P:Place .",
    "search [, 2] net m0 =>+ (T:Tran |-> [1 . p(J), O:BagP, nilP], N) S s.t. S[p(J)] > 0 .",
    "search [, 4] net m0 =>* N S such that K:NzNat . P:Place + B:BagP := S /\\ K:NzNat > 1 .",
    "search net m0 =>* X:System such that X:System |= marked(6) /\\ X:System |= marked(8) .",
    f"search [5, 1] {IDLE} =>! X:System .",
    f"search {IDLE} =>+ {IDLE} .",
    f"search {IDLE} =>* {IDLE} .",
)
TERMS = ("M * 3", "1 - M", "m0", "net", "net m0", "net[t(0)]", "net[t(9)]", "dead(net m0)")
VIOLATIONS = ("net m0, [] marked(0)", "net m0, <> marked(7)", f"{IDLE}, [] marked(9)")


def run(context: Context, tally: Tally) -> None:
    fms = context.file("maude/fms.maude")
    for command, m, count in PAPER:
        with tally.check(f"M = {m}: {command}"):
            output = context.rewnet.text("run", fms, "-p", f"M={m}", "-e", f"Maude> {command}")
            found = {"solutions": len(solutions(output)), "end": ending(output)}
            end = "No more solutions." if count else "No solution."
            expect(found, {"solutions": count, "end": end})

    text = edit(fms.read_text(), "eq M = 50 .", f"eq M = {SMALL} .")
    model = context.write(fms.name, text + CHECKER)
    model.with_name("lib.maude").write_text(context.file("maude/lib.maude").read_text())
    for command in (*(paper[0] for paper in PAPER), *SEARCHES):
        with tally.check(command):
            compare_search(context, model, command)
    for term in TERMS:
        with tally.check(f"red {term}"):
            ours = result(context.rewnet.text("run", model, "-e", f"red {term}"))
            theirs = result(maude(context, model, f"red {term} ."))
            expect({"sort": ours[0]}, {"sort": theirs[0]})
            expect({"term": read_back(context, model, [ours[1]])}, {"term": [theirs[1]]})
    for arguments in VIOLATIONS:
        with tally.check(command := f"red modelCheck({arguments})"):
            sort, term = result(context.rewnet.text("run", model, "-e", command, exits=[VIOLATED]))
            read = result(maude(context, model, f"red {term} ."))
            expect({"sort": sort}, {"sort": read[0]})


def maude(context: Context, model: Path, commands: str) -> str:
    return context.maude.run(model, context.write("commands.maude", commands + "\n"))


def solutions(output: str) -> list[dict[str, str]]:
    parts = output.split("\nSolution ")[1:]
    return [dict(re.findall(r"^(\S+) --> (.*)", part, re.MULTILINE)) for part in parts]


def ending(output: str) -> str | None:
    end = re.search(r"^No (more solutions|solution)\.", output, re.MULTILINE)
    return end[0] if end else None


def result(output: str) -> tuple[str, str]:
    found = re.search(r"^result (\S+): (.*(?:\n .*)*)", output, re.MULTILINE)
    if not found:
        raise Failure(f"there is no result in\n{output[:1000]}")
    return found[1], found[2]


def read_back(context: Context, model: Path, terms: list[str]) -> list[str]:
    """The terms as Maude prints them."""
    output = maude(context, model, "\n".join(f"red {term} ." for term in terms))
    return re.findall(r"^result \S+: (.*)", output, re.MULTILINE)


def compare_search(context: Context, model: Path, command: str) -> None:
    """Compares the substitutions, once Maude has read rewnet's terms, and the states visited."""
    ours = context.rewnet.text("run", model, "-e", command, exits=[FINISHED])
    theirs = maude(context, model, command)
    terms = sorted({term for solution in solutions(ours) for term in solution.values()})
    spelt = dict(zip(terms, read_back(context, model, terms), strict=True))

    def facts(output: str, spelling: dict[str, str]) -> dict[str, object]:
        found = [
            sorted((name, spelling.get(term, term)) for name, term in solution.items())
            for solution in solutions(output)
        ]
        states = re.findall(r"^states: (\d+)", output, re.MULTILINE)[-1:]
        return {"solutions": sorted(found), "end": ending(output), "states": states}

    expect(facts(ours, spelt), facts(theirs, {}))
