"""Random models must have the same states, at the same depths, in Maude and in rewnet."""

import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from random import Random

from ..check import Failure, Tally, expect
from ..context import Context, keep
from ..generate.models import random_library, random_model
from ..generate.rules import SORTS, sort_of
from ..maude import Node, Unusable, Warned, distances, search_graph
from ..process import Timeout
from ..rewnet import FINISHED, LIMITED, VIOLATED
from ..state import State, from_rewnet

MAX_TERMS = 400
MAX_DEPTH = 8
# The kind, so that ill-defined terms count towards the bound too.
COMMANDS = f"search [{MAX_TERMS}, {MAX_DEPTH}] net m0 =>* X:[System] .\nshow search graph .\n"
ATTEMPTS = 20
# With fewer models, a sort may be absent by chance.
MODELS_FOR_COVERAGE = 50


@dataclass
class Reference:
    """What Maude found, along paths of well-defined states."""

    bound: int
    """The states are known to this depth, and their successors to one less."""
    depths: dict[State, int] = field(default_factory=dict)
    applied: set[str] = field(default_factory=set)
    ill_defined: list[tuple[int, str]] = field(default_factory=list)
    """The depth of the result and the rule, for each state and rule with an ill-defined result."""
    final: int = 0


@dataclass
class Trial:
    """How the model of one seed did."""

    redrawn: list[str] = field(default_factory=list)
    reference: Reference | None = None
    failure: str | None = None


def run(context: Context, tally: Tally) -> None:
    library = context.file("maude/lib.maude").read_text()
    commands = context.write("search.maude", COMMANDS)
    redrawn: Counter[str] = Counter()
    applied: Counter[str] = Counter()
    states = ill_defined = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        trials = pool.map(partial(try_seed, context, library, commands), context.seeds)
        for seed, trial in zip(context.seeds, trials, strict=True):
            redrawn.update(trial.redrawn)
            if trial.reference:
                states += len(trial.reference.depths)
                ill_defined += bool(trial.reference.ill_defined)
                applied.update({sort_of(label) for label in trial.reference.applied})
            with tally.check(f"seed {seed}"):
                if trial.failure:
                    raise Failure(trial.failure)

    if len(context.seeds) >= MODELS_FOR_COVERAGE:
        tally.failures += [f"no {sort} rule ever applied" for sort in SORTS if not applied[sort]]
    reasons = ", ".join(f"{count} {reason}" for reason, count in sorted(redrawn.items()))
    tally.notes += [
        f"{len(context.seeds)} models, {states:,} states, {ill_defined} with ill-defined steps",
        "models where a rule applied: " + ", ".join(f"{sort} {applied[sort]}" for sort in SORTS),
        f"drawn again: {reasons or 'none'}",
    ]


def try_seed(context: Context, library: str, commands: Path, seed: int) -> Trial:
    """Draws models until Maude accepts one, and compares rewnet with it."""
    random, trial = Random(seed), Trial()
    model = context.write("model.maude", "")
    try:
        while not trial.reference:
            model.write_text(random_model(random))
            model.with_name("lib.maude").write_text(random_library(random, library))
            try:
                output = context.maude.run(model, commands, seconds=20)
                trial.reference = reference(search_graph(output))
            except (Warned, Timeout, Unusable) as reason:
                trial.redrawn.append(type(reason).__name__.lower())
                if len(trial.redrawn) == ATTEMPTS:
                    raise
        compare_states(context, model, trial.reference)
        compare_steps(context, model, trial.reference)
    except Failure as failure:
        kept = keep(model, f"rewnet-seed-{seed}-")
        trial.failure = f"{kept}\n{failure}"
    return trial


def reference(graph: list[Node]) -> Reference:
    bound = MAX_DEPTH
    if len(graph) >= MAX_TERMS:
        # The search stopped in the middle of its last level.
        bound = max(distances(graph, through_ill_defined=True).values()) - 1
    if not graph[0].state or len(graph) == 1 or bound < 1:
        raise Unusable("the first state is ill-defined, or has no successor or too many")

    found = Reference(bound)
    for number, depth in distances(graph, through_ill_defined=False).items():
        state, arcs = graph[number].state, graph[number].arcs
        if state and depth <= bound:
            found.depths[state] = depth
        if depth < bound:
            faulty: set[str] = set()
            for target, labels in arcs.items():
                (found.applied if graph[target].state else faulty).update(labels)
            found.ill_defined += [(depth + 1, label) for label in faulty]
            found.final += not arcs
    found.applied.discard("firing")
    return found


def compare_states(context: Context, model: Path, maude: Reference) -> None:
    options = ["--arrow", "*", "--max-depth", str(maude.bound), "--skip-ill-defined"]
    answer = context.rewnet.json("search", model, *options, exits=[FINISHED, LIMITED])
    solutions = answer["solutions"]
    depths = {from_rewnet(solution): solution["depth"] for solution in solutions}
    if len(depths) < len(solutions):
        raise Failure("rewnet lists a state twice")
    differences = sorted(
        [(depth, "Maude", state) for state, depth in maude.depths.items() - depths.items()]
        + [(depth, "rewnet", state) for state, depth in depths.items() - maude.depths.items()]
    )
    if differences:
        lines = [f"only {tool} has, at depth {d}: {state}" for d, tool, state in differences[:3]]
        summary = (
            f"to depth {maude.bound}, Maude has {len(maude.depths)} states, rewnet {len(depths)}"
        )
        raise Failure("\n".join([summary, *lines]))


def compare_steps(context: Context, model: Path, maude: Reference) -> None:
    """Compares what the set of states does not show: final states and ill-defined steps."""
    explore = partial(context.rewnet.json, "explore", model, "--max-depth")
    expanded = str(maude.bound - 1)
    if not maude.ill_defined:
        expect(explore(expanded, exits=[FINISHED, LIMITED]), {"final": maude.final})
        return
    skipping = explore(expanded, "--skip-ill-defined", exits=[FINISHED, LIMITED])
    expect(skipping, {"skipped": len(maude.ill_defined)})
    # Only an ill-defined result within the bound ends a run.
    report = explore(str(maude.bound), exits=[VIOLATED])["ill_defined"]
    steps, rule = len(report["trace"]), report["rule"]
    least, example = min(maude.ill_defined)
    if steps != least or (steps, rule) not in maude.ill_defined:
        raise Failure(
            f"ill-defined by {rule} at depth {steps}, but in Maude by {example} at {least}"
        )
