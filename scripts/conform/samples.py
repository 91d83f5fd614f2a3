"""The sample models, and the answers that their comments state."""

import re
from pathlib import Path

from .check import Failure
from .rewnet import CHECKOUT

MODELS = CHECKOUT / "models"

Options = tuple[str, ...]


def samples() -> list[Path]:
    return sorted(MODELS.glob("*.rwn"))


def stated(model: Path, keyword: str) -> dict[Options, list[str]]:
    """The words of each comment `# KEYWORD OPTIONS: WORDS`, by its options."""
    lines = re.findall(rf"^# {keyword}(.*?):(.*)", model.read_text(), re.MULTILINE)
    return {tuple(options.split()): words.split() for options, words in lines}


def sizes(model: Path) -> dict[Options, dict[str, int]]:
    """The counts of each `# expect` line, by its options."""
    return {
        options: {key: int(count) for key, count in (word.split("=") for word in words)}
        for options, words in stated(model, "expect").items()
    }


def smallest_size(model: Path) -> tuple[Options, int]:
    """The options of the `# expect` line with the fewest states, and its states."""
    states = {options: counts["states"] for options, counts in sizes(model).items()}
    if not states:
        raise Failure("no `# expect` line gives its states")
    return min(states.items(), key=lambda size: size[1])
