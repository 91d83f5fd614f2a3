"""Random formulas on random finite models must get the verdicts of Maude's model checker."""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from ..check import Failure, Tally
from ..context import Context, keep
from ..generate.formulas import random_checker, random_formula
from ..generate.models import random_library, random_model
from ..maude import Node, Unusable, Warned, distances, search_graph
from ..process import Timeout
from ..rewnet import FINISHED, VIOLATED
from ..state import from_maude

MIN_STATES = 3
MAX_STATES = 150
MAX_DEPTH = 16
GRAPH = f"search [{MAX_STATES}, {MAX_DEPTH}] net m0 =>* X:[System] .\nshow search graph .\n"
FORMULAS = 12
ATTEMPTS = 100


@dataclass
class Trial:
    """How the model of one seed did."""

    states: int = 0
    verdicts: list[bool] = field(default_factory=list)
    failure: str | None = None


def run(context: Context, tally: Tally) -> None:
    library = context.file("maude/lib.maude").read_text()
    search = context.write("search.maude", GRAPH)
    states, verdicts = 0, []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        trials = pool.map(partial(try_seed, context, library, search), context.seeds)
        for seed, trial in zip(context.seeds, trials, strict=True):
            states += trial.states
            verdicts += trial.verdicts
            with tally.check(f"seed {seed}"):
                if trial.failure:
                    raise Failure(trial.failure)
    tally.notes.append(
        f"{len(context.seeds)} models, {states:,} states, "
        f"{len(verdicts):,} formulas, of which {sum(verdicts):,} hold"
    )


def try_seed(context: Context, library: str, search: Path, seed: int) -> Trial:
    random, trial = Random(seed), Trial()
    model = context.write("model.maude", "")
    try:
        graph, formulas, trial.verdicts = draw(context, random, library, search, model)
        trial.states = len(graph)
        answers = context.rewnet.json("run", model, exits=[FINISHED, VIOLATED])["commands"]
        for formula, holds, answer in zip(formulas, trial.verdicts, answers, strict=True):
            if answer["holds"] != holds:
                raise Failure(f"`{formula}` is {holds} in Maude, and {answer['holds']} in rewnet")
            if not holds:
                follow(graph, formula, answer["counterexample"])
    except Failure as failure:
        kept = keep(model, f"rewnet-ltl-seed-{seed}-")
        trial.failure = f"{kept}\n{failure}"
    return trial


def draw(
    context: Context, random: Random, library: str, search: Path, model: Path
) -> tuple[list[Node], list[str], list[bool]]:
    """Writes models until Maude decides one, and gives its graph, formulas and verdicts."""
    for _ in range(ATTEMPTS):
        text = random_model(random)
        model.write_text(text)
        model.with_name("lib.maude").write_text(random_library(random, library))
        try:
            graph = finite(search_graph(context.maude.run(model, search, seconds=5)))
            formulas = [str(random_formula(random, random.randint(1, 3))) for _ in range(FORMULAS)]
            commands = [f"red modelCheck(net m0, {formula}) .\n" for formula in formulas]
            model.write_text(text + random_checker(random) + "".join(commands))
            output = context.maude.run(model, seconds=20)
        except (Warned, Timeout, Unusable):
            continue
        results = re.findall(r"^result \S+: (true|counterexample)", output, re.MULTILINE)
        if len(results) != FORMULAS:
            raise Failure(f"Maude gave {len(results)} verdicts for {FORMULAS} formulas")
        return graph, formulas, [result == "true" for result in results]
    raise Failure(f"none of {ATTEMPTS} models was usable")


def finite(graph: list[Node]) -> list[Node]:
    depth = max(distances(graph, through_ill_defined=True).values())
    if not MIN_STATES <= len(graph) < MAX_STATES or depth >= MAX_DEPTH:
        raise Unusable("it has too few states, or too many")
    if not all(node.state for node in graph):
        raise Unusable("it reaches an ill-defined state")
    return graph


def follow(graph: list[Node], formula: str, lasso: dict[str, Any]) -> None:
    """Fails unless a counterexample is a path of Maude's graph, from its first state."""
    numbers = {node.state: number for number, node in enumerate(graph)}
    steps = lasso["prefix"] + lasso["cycle"]
    path = [numbers.get(from_maude(step["state"]), -1) for step in steps + lasso["cycle"][:1]]
    if path[0] != 0 or -1 in path:
        raise Failure(f"the counterexample to `{formula}` starts or goes astray")
    for step, source, target in zip(steps, path[:-1], path[1:], strict=True):
        arcs = graph[source].arcs or {source: ["deadlock"]}
        if step["label"].removeprefix("'") not in arcs.get(target, []):
            raise Failure(f"in the counterexample to `{formula}`, Maude has no step {step}")
