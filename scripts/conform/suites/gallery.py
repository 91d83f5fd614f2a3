"""The counts and verdicts that the sample models state must be Maude's, and rewnet's."""

import re
from pathlib import Path

from ..check import Failure, Tally, expect
from ..context import Context
from ..export import in_maude
from ..rewnet import FINISHED, VIOLATED
from .cases import MODELS

# Maude takes minutes for the larger sizes.
MAX_STATES = 1500
# Maude searches again for each property.
MAX_STATES_FOR_PROPERTIES = 150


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
                    check_in_maude(context, model, options, counts, violated.get(options, []))
            if re.search(r"^property ", model.read_text(), re.MULTILINE):
                with tally.check(f"the verdicts of {name}"):
                    check_verdicts(context, model, options, violated.get(options, []))
    tally.notes.append(f"{len(models)} models, {states:,} states in Maude")


def stated(model: Path, keyword: str) -> dict[tuple[str, ...], list[str]]:
    """The words of each comment `# KEYWORD OPTIONS: WORDS`, by its options."""
    lines = re.findall(rf"^# {keyword}(.*?):(.*)", model.read_text(), re.MULTILINE)
    return {tuple(options.split()): words.split() for options, words in lines}


def check_in_maude(
    context: Context,
    model: Path,
    options: tuple[str, ...],
    counts: dict[str, int],
    violated: list[str],
) -> None:
    is_small = counts["states"] <= MAX_STATES_FOR_PROPERTIES
    maude = in_maude(context, model, options, with_properties=is_small)
    expect(maude.counts, counts)
    # Maude's names have `-` for `_`, and a number after a name that is taken.
    failing = {name.replace("_", "-") for name in violated}
    expected = {name: re.sub(r"-\d+$", "", name) not in failing for name in maude.verdicts}
    expect(maude.verdicts, expected)


def check_verdicts(
    context: Context, model: Path, options: tuple[str, ...], violated: list[str]
) -> None:
    answer = context.rewnet.json(
        "check", model, *options, exits=[VIOLATED if violated else FINISHED]
    )
    verdicts = {verdict["name"]: verdict["holds"] for verdict in answer["properties"]}
    expect(verdicts, dict.fromkeys(verdicts, True) | dict.fromkeys(violated, False))
