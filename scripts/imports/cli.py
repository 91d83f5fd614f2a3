"""Tests the check itself, and then runs it on a checkout."""

import argparse
from pathlib import Path

from . import selftest
from .rules import breaches

DESCRIPTION = """
Checks that each crate imports only the crates that it may, that no reader in `lang` imports another
reader or a writer, and that no files import each other in a circle, except a module and the files
below it. Test code is exempt. Of method calls it sees only those on `self` and `Self`.
"""


def main() -> int:
    parser = argparse.ArgumentParser(description=DESCRIPTION)
    parser.add_argument("checkout", nargs="?", type=Path, default=Path(__file__).parents[2])
    checkout = parser.parse_args().checkout
    problems = list(selftest.failures()) or list(breaches(checkout))
    for problem in problems:
        print(f"error: {problem}")
    if not problems:
        print("All imports are as the architecture says.")
    return 1 if problems else 0
