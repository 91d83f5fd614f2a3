"""Checks, and the count of those that passed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field


class Failure(Exception):
    """A check did not hold, or could not be made."""


@dataclass
class Tally:
    """What one suite found."""

    passed: int = 0
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def check(self, name: str) -> Iterator[None]:
        """One check. A `Failure` in the block is recorded, and the suite goes on."""
        try:
            yield
        except Failure as failure:
            self.failures.append(f"{name}: {failure}")
        else:
            self.passed += 1


def expect(found: Mapping[str, object], expected: Mapping[str, object]) -> None:
    """Fails unless `found` has every entry of `expected`."""
    wrong = [
        f"{key} is {found.get(key, 'missing')}, not {value}"
        for key, value in expected.items()
        if found.get(key) != value
    ]
    if wrong:
        raise Failure("; ".join(wrong))
