"""The counts and verdicts that the sample models state must be Maude's, and rewnet's."""

import re
from pathlib import Path

from ..check import Failure, Tally, expect
from ..context import Context
from ..export import in_maude
from ..rewnet import FINISHED, VIOLATED
from ..samples import Options, samples, sizes, stated

# Maude takes minutes for the larger sizes.
MAX_STATES = 1500
# Maude searches again for each property.
MAX_STATES_FOR_PROPERTIES = 150


def run(context: Context, tally: Tally) -> None:
    models, states = samples(), 0
    for model in models:
        violated = stated(model, "violated")
        expected = sizes(model)
        with tally.check(f"the comments of {model.name}"):
            if not expected or violated.keys() - expected.keys():
                raise Failure("there is no `# expect` line, or none for a `# violated` line")
        for options, counts in expected.items():
            name = " ".join((model.name, *options))
            if counts["states"] <= MAX_STATES:
                states += counts["states"]
                with tally.check(f"{name} in Maude"):
                    check_in_maude(context, model, options, counts, violated.get(options, []))
            if re.search(r"^property ", model.read_text(), re.MULTILINE):
                with tally.check(f"the verdicts of {name}"):
                    check_verdicts(context, model, options, violated.get(options, []))
    tally.notes.append(f"{len(models)} models, {states:,} states in Maude")


def check_in_maude(
    context: Context,
    model: Path,
    options: Options,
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


def check_verdicts(context: Context, model: Path, options: Options, violated: list[str]) -> None:
    answer = context.rewnet.json(
        "check", model, *options, exits=[VIOLATED if violated else FINISHED]
    )
    verdicts = {verdict["name"]: verdict["holds"] for verdict in answer["properties"]}
    expect(verdicts, dict.fromkeys(verdicts, True) | dict.fromkeys(violated, False))
