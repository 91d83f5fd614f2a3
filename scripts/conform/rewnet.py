"""rewnet, through its command line."""

import json
import subprocess
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import process
from .check import Failure

CHECKOUT = Path(__file__).resolve().parents[2]

FINISHED, VIOLATED, REFUSED, LIMITED = 0, 1, 2, 3


@dataclass(frozen=True)
class Rewnet:
    program: Path
    # The words before the program, such as those of `mpirun`.
    launcher: tuple[str, ...] = ()

    @staticmethod
    def at(program: Path) -> "Rewnet":
        if not program.is_file():
            raise Failure(f"--rewnet: there is no file {program}")
        return Rewnet(program.resolve())

    @staticmethod
    def build(*flags: str) -> "Rewnet":
        """Builds the program, wherever cargo has been told to put it."""
        command = ["cargo", "build", *flags, "--package", "rewnet", "--bin", "rewnet"]
        command += ["--message-format", "json-render-diagnostics"]
        try:
            output = subprocess.check_output(command, cwd=CHECKOUT, text=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise Failure(f"cannot build rewnet: {error}") from None
        programs = [json.loads(line).get("executable") for line in output.splitlines()]
        return Rewnet(Path([program for program in programs if program][-1]))

    def text(self, *arguments: str | Path, exits: Container[int] = (FINISHED,)) -> str:
        """The standard output of a run, which must end with one of `exits`."""
        done = process.run(*self.launcher, self.program, *arguments, seconds=120)
        if done.returncode not in exits:
            said = (done.stderr + done.stdout).strip()[:1000]
            raise Failure(f"rewnet {arguments[0]} exited with {done.returncode}\n{said}")
        return done.stdout

    def json(self, *arguments: str | Path, exits: Container[int] = (FINISHED,)) -> dict[str, Any]:
        """The object that a run prints with `--json`."""
        try:
            answer = json.loads(self.text(*arguments, "--json", exits=exits))
        except json.JSONDecodeError as error:
            raise Failure(f"rewnet {arguments[0]} printed no JSON: {error}") from None
        if not isinstance(answer, dict):
            raise Failure(f"rewnet {arguments[0]} printed no JSON object")
        return answer
