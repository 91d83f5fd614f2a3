"""The counts that the sample models state must be Maude's, and their verdicts rewnet's."""

import re
from pathlib import Path

from ..check import Failure, Tally, expect
from ..context import Context
from ..maude import search_counts, search_graph
from ..rewnet import FINISHED, VIOLATED
from .cases import MODELS
from .differential import distances

# Maude takes minutes for the larger sizes.
MAX_STATES = 1500
QUESTIONS = "show search graph .\nsearch net m0 =>* X:System such that dead(X:System) .\n"


def run(context: Context, tally: Tally) -> None:
    models, states = sorted(MODELS.glob("*.rwn")), 0
    for model in models:
        violated = stated(model, "violated")
        sizes = stated(model, "expect")
        with tally.check(f"the comments of {model.name}"):
            if not sizes or violated.keys() - sizes.keys():
                raise Failure("there is no `# expect` line, or none for a `# violated` line")
        for options, words in sizes.items():
            counts = {key: int(count) for key, count in (word.split("=") for word in words)}
            name = " ".join((model.name, *options))
            if counts["states"] <= MAX_STATES:
                states += counts["states"]
                with tally.check(f"{name} in Maude"):
                    expect(counts_in_maude(context, model, options), counts)
            if re.search(r"^property ", model.read_text(), re.MULTILINE):
                with tally.check(f"the verdicts of {name}"):
                    check_verdicts(context, model, options, violated.get(options, []))
    tally.notes.append(f"{len(models)} models, {states:,} states in Maude")


def stated(model: Path, keyword: str) -> dict[tuple[str, ...], list[str]]:
    """The words of each comment `# KEYWORD OPTIONS: WORDS`, by its options."""
    lines = re.findall(rf"^# {keyword}(.*?):(.*)", model.read_text(), re.MULTILINE)
    return {tuple(options.split()): words.split() for options, words in lines}


def counts_in_maude(context: Context, model: Path, options: tuple[str, ...]) -> dict[str, int]:
    text = context.rewnet.text("export", model, "--to", "maude", *options)
    output = context.maude.run(context.write(f"{model.stem}.maude", text + QUESTIONS))
    finals, _, dead = output.rpartition("\nsearch in ")
    graph = search_graph(finals)
    return search_counts(finals) | {
        # Maude merges two firings with one successor, which no sample model has.
        "edges": sum(len(labels) for node in graph for labels in node.arcs.values()),
        "depth": max(distances(graph, through_ill_defined=True).values()),
        "nets": len(
            set(re.findall(r"^state \d+, System: (.*\](?:, \d+\))?)", finals, re.MULTILINE))
        ),
        "dead": dead.count("\nSolution "),
    }


def check_verdicts(
    context: Context, model: Path, options: tuple[str, ...], violated: list[str]
) -> None:
    answer = context.rewnet.json(
        "check", model, *options, exits=[VIOLATED if violated else FINISHED]
    )
    verdicts = {verdict["name"]: verdict["holds"] for verdict in answer["properties"]}
    expect(verdicts, dict.fromkeys(verdicts, True) | dict.fromkeys(violated, False))
