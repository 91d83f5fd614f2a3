"""Runs one program to its end."""

import subprocess
from pathlib import Path

from .check import Failure


class Timeout(Failure):
    """A program took too long, and was ended."""


def run(*command: str | Path, seconds: float) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Timeout(f"{Path(command[0]).name} did not end in {seconds} s") from None
    except OSError as error:
        raise Failure(f"cannot start {command[0]}: {error.strerror}") from None
