"""What Maude finds in a model that rewnet has exported."""

import re
from dataclasses import dataclass
from pathlib import Path

from .check import Failure
from .context import Context
from .maude import Node, distances, search_counts, search_graph

_DEAD = "such that dead(X:System) .\n"
PLAIN_QUESTIONS = f"show search graph .\nsearch net m0 =>* X:System {_DEAD}"
CONTROLLED_QUESTIONS = f"show search graph .\nsearch $start =>* $state(X:System, P:NatList) {_DEAD}"


@dataclass
class Findings:
    counts: dict[str, int]
    """By the keys of `explore`. Maude merges two firings with one successor into one edge."""
    graph: list[Node]
    verdicts: dict[str, bool]
    """Of the properties that the export has, by their names in Maude."""


def in_maude(
    context: Context, model: Path, options: tuple[str, ...] = (), *, with_properties: bool = True
) -> Findings:
    text = context.rewnet.text("export", model, "--to", "maude", *options)
    if not with_properties:
        text = re.sub(r"(?m)^(\*\*\* The property |.* in MODEL-PROPERTIES : ).*\n", "", text)
    questions = CONTROLLED_QUESTIONS if "mod PT-CONTROL" in text else PLAIN_QUESTIONS
    output = context.maude.run(context.write(f"{model.stem}.maude", text + questions))
    properties, finals, dead = output.split("\nsearch in MODEL-EMU")
    graph = search_graph(finals)
    nets = re.findall(r"^state \d+, \w+: (.*\](?:, \d+\))?)", finals, re.MULTILINE)
    counts = search_counts(finals) | {
        "edges": sum(len(labels) for node in graph for labels in node.arcs.values()),
        "depth": max(distances(graph, through_ill_defined=True).values()),
        "nets": len(set(nets)),
        "dead": dead.count("\nSolution "),
    }
    return Findings(counts, graph, verdicts(text, properties))


def verdicts(export: str, output: str) -> dict[str, bool]:
    """Pairs the commands of an export with Maude's answers, which come in their order."""
    commands = re.findall(
        r"^red in MODEL-PROPERTIES : .*, (\S+)\) \.$"
        r"|^\*\*\* The property (\S+) holds if this has (a|no) solution",
        export,
        re.MULTILINE,
    )
    answers = re.findall(
        r"^(result Bool: true|result ModelCheckResult: counterexample|Solution 1|No solution)",
        output,
        re.MULTILINE,
    )
    if len(answers) != len(commands):
        raise Failure(f"Maude answered {len(answers)} of {len(commands)} properties")
    holds = {"": "result Bool: true", "a": "Solution 1", "no": "No solution"}
    return {
        checked or searched: answer == holds[solution]
        for (checked, searched, solution), answer in zip(commands, answers, strict=True)
    }
