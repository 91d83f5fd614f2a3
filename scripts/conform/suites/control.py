"""Random models with priorities and strategies must have the same counts and verdicts in Maude."""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random

from ..check import Failure, Tally, expect
from ..context import Context
from ..export import in_maude
from ..generate.control import random_model
from ..rewnet import FINISHED, LIMITED, VIOLATED

# Maude finds these steps by reflection, which is slow.
MAX_STATES = 300
MIN_STATES = 6
SEEDS_PER_MODEL = 8
ATTEMPTS = 50
# The export leaves ill-defined steps out.
SKIP = "--skip-ill-defined"
# Not the edges, since Maude merges two firings with one successor.
COMPARED = ("states", "final", "dead", "depth", "nets")


@dataclass
class Trial:
    """How the model of one seed did."""

    states: int = 0
    has_atomic_step: bool = False
    failure: str | None = None


def run(context: Context, tally: Tally) -> None:
    seeds = context.seeds[::SEEDS_PER_MODEL]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        trials = list(pool.map(partial(try_seed, context), seeds))
    for seed, trial in zip(seeds, trials, strict=True):
        with tally.check(f"seed {seed}"):
            if trial.failure:
                raise Failure(trial.failure)
    states = sum(trial.states for trial in trials)
    atomic = sum(trial.has_atomic_step for trial in trials)
    tally.notes.append(f"{len(seeds)} models, {states:,} states, {atomic} with an atomic step")


def try_seed(context: Context, seed: int) -> Trial:
    model, trial = context.write("model.rwn", ""), Trial()
    try:
        counts = draw(context, Random(seed), model)
        maude = in_maude(context, model)
        expect(counts, {key: maude.counts[key] for key in COMPARED})
        answer = context.rewnet.json("check", model, SKIP, exits=[FINISHED, VIOLATED])
        expect(maude.verdicts, {own["name"]: own["holds"] for own in answer["properties"]})
        labels = [label for node in maude.graph for arc in node.arcs.values() for label in arc]
        trial.has_atomic_step = any(re.match(r"s\d", label) for label in labels)
        trial.states = maude.counts["states"]
    except Failure as failure:
        trial.failure = f"{failure}\n{model.read_text()}"
    return trial


def draw(context: Context, random: Random, model: Path) -> dict[str, object]:
    """Writes a model of a fitting size whose atomic blocks end, and gives rewnet's counts."""
    for _ in range(ATTEMPTS):
        model.write_text(random_model(random))
        try:
            options = [SKIP, "--max-states", str(MAX_STATES), "--threads", "1"]
            counts = context.rewnet.json("explore", model, *options, exits=[FINISHED, LIMITED])
        except Failure as failure:
            if "atomic" not in str(failure):
                raise
            continue
        if counts["complete"] and counts["states"] >= MIN_STATES:
            return counts
    raise Failure(f"none of {ATTEMPTS} models was of use")
