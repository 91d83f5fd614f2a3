"""One, two and three MPI processes on this machine's loopback, against one process with no MPI."""

import json
import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import process
from ..check import Failure, Tally, expect
from ..context import Context
from ..rewnet import CHECKOUT, FINISHED, LIMITED, REFUSED, VIOLATED, Rewnet
from .fms import PUBLISHED_STATES

COUNTS = ("states", "edges", "depth", "nets", "final", "dead", "complete")
MPIRUN = (
    *("mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"),
    *("--mca", "pml", "ob1", "--mca", "btl", "self,tcp", "--mca", "mpi_yield_when_idle", "1"),
    *("--mca", "btl_tcp_if_include", "lo", "--mca", "oob_tcp_if_include", "lo"),
)
NEAREST_TWO = ("--trace", "--max-solutions", "2")
FMS = CHECKOUT / "models/fms.rwn"

Words = tuple[str | Path, ...]


def run(context: Context, tally: Tally) -> None:
    # Not a release build: this one is quick to make, and keeps its assertions.
    built = Rewnet.build("--features", "mpi") if context.is_built else context.rewnet
    on = {ranks: Rewnet(built.program, (*MPIRUN, "-n", str(ranks))) for ranks in (1, 2, 3)}
    answers(context, tally, on)
    checkpoints(context, tally, on)
    report(context, tally, on[2])
    refusals(tally, on[2])
    launchers(context, tally, built)
    endings(context, tally, on[3])


def gist(answer: dict[str, Any]) -> dict[str, Any]:
    """All that must not depend on the number of processes. Whole traces are part of it."""
    return {key: answer[key] for key in (*COUNTS, "solutions", "properties") if key in answer}


def answers(context: Context, tally: Tally, on: dict[int, Rewnet]) -> None:
    wide = context.file("mcc/SharedMemory-PT-000010/model.pnml")
    ring = context.file("maude/reversible-ring.maude")
    models: dict[str, tuple[Words, str]] = {
        "FMS": ((FMS, "-p", "M=50"), "product < 20"),
        "ring": ((ring, "-p", "L=10", "-p", "C=3"), "p(5) < 3"),
        "wide net": ((wide,), "Queue_1 + Queue_2 + Queue_3 + Ext_Mem_Acc_4_5 < 4"),
    }
    for name, (model, invariant) in models.items():
        questions: list[tuple[Words, int]] = [
            (("explore", *model), FINISHED),
            (("check", *model, "--deadlock-free", "--invariant", invariant), VIOLATED),
            (("search", *model, "--where", f"not ({invariant})", *NEAREST_TWO), FINISHED),
        ]
        for words, code in questions:
            alone = gist(context.rewnet.json(*words, exits=[code]))
            for ranks, rewnet in on.items():
                with tally.check(f"{name}, {words[0]}, {ranks} processes"):
                    expect(rewnet.json(*words, "--threads", "2", exits=[code]), alone)


def checkpoints(context: Context, tally: Tally, on: dict[int, Rewnet]) -> None:
    file = context.scratch / "cluster.checkpoint"
    explore = ("explore", FMS, "-p", "M=50")
    for first, second, last in (
        (on[2], on[3], context.rewnet),
        (context.rewnet, on[3], on[2]),
    ):
        with tally.check("a checkpoint passes between clusters of other sizes"):
            first.json(*explore, "--max-states", "900000", "--checkpoint", file, exits=[LIMITED])
            files = ("--resume", file, "--checkpoint", file)
            cut = second.json(*explore, "--max-states", "1700000", *files, exits=[LIMITED])
            expect(cut, {"states": 1_700_000, "complete": False})
            expect(last.json(*explore, "--resume", file), {"states": PUBLISHED_STATES[50]})
    with tally.check("another parameter is refused"):
        on[2].text("explore", FMS, "-p", "M=49", "--resume", file, exits=[REFUSED])


def report(context: Context, tally: Tally, rewnet: Rewnet) -> None:
    with tally.check("a report has the levels of all processes"):
        file = context.scratch / "cluster.html"
        rewnet.json("explore", FMS, "-p", "M=50", "--report", file)
        data = file.read_text().partition('id="picture-data">')[2].partition("</script>")[0]
        states = sum(json.loads(data)["levels"]["bars"])
        expect({"states": states}, {"states": PUBLISHED_STATES[50]})


def refusals(tally: Tally, rewnet: Rewnet) -> None:
    for command, *options in (["structure"], ["check", "--home"], ["explore", "--symmetry"]):
        with tally.check(f"{command} {' '.join(options)} is refused"):
            done = process.run(*rewnet.launcher, rewnet.program, command, FMS, *options, seconds=60)
            found = {"exit": done.returncode, "said": done.stderr.count("several processes")}
            expect({**found, "output": done.stdout}, {"exit": REFUSED, "said": 1, "output": ""})


def launchers(context: Context, tally: Tally, rewnet: Rewnet) -> None:
    """Other launchers are played by the variables that they set."""
    file = context.scratch / "launcher.checkpoint"
    explore = (rewnet.program, "explore", FMS, "-p", "M=3", "--checkpoint", file)
    # A process that finds no others then starts no daemon, and opens no port.
    env = ("env", "OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self")
    for variable, cause in (("SLURM_STEP_NUM_TASKS", "no MPI plugin"), ("PMI_SIZE", "MPI sees 1")):
        with tally.check(f"copies that only {variable} tells of are refused"):
            done = process.run(*env, f"{variable}=2", *explore, seconds=60)
            found = {"exit": done.returncode, "said": cause in done.stderr, "saved": file.exists()}
            expect(found, {"exit": REFUSED, "said": True, "saved": False})
    two = (*MPIRUN, "-n", "2")
    with tally.check("independent copies each give the answer"):
        copies = Rewnet(rewnet.program, two).text("explore", FMS, "-p", "M=3", "--independent")
        expect({"answers": copies.count("complete in")}, {"answers": 2})
    with tally.check("mpirun's count wins over that of the step that it runs in"):
        inside = Rewnet(rewnet.program, ("env", "SLURM_STEP_NUM_TASKS=3", *two))
        expect(inside.json("explore", FMS, "-p", "M=3"), {"states": 350, "ranks": 2})


@contextmanager
def running(rewnet: Rewnet, *words: str | Path) -> Iterator[tuple[subprocess.Popen[str], int]]:
    """A job that has begun its search, and the process id of one of its ranks."""
    command = (*rewnet.launcher, rewnet.program, *words, "--json", "--progress-every", "100ms")
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as job:
        try:
            if not any("search: level" in line for line in job.stderr or ()):
                raise Failure("the job did not start")
            tasks = Path(f"/proc/{job.pid}/task").glob("*/children")
            yield job, max(int(pid) for task in tasks for pid in task.read_text().split())
        except subprocess.TimeoutExpired:
            raise Failure("the job hangs") from None
        finally:
            job.terminate()


def endings(context: Context, tally: Tally, rewnet: Rewnet) -> None:
    endless = ("explore", FMS, "-p", "M=1000")
    with tally.check("a process that is killed ends the job"):
        with running(rewnet, *endless) as (job, rank):
            os.kill(rank, signal.SIGKILL)
            output, _ = job.communicate(timeout=30)
        expect(
            {"failed": job.returncode != 0, "count": "states" in output},
            {"failed": True, "count": False},
        )
    for receiver in ("one process", "mpirun"):
        with tally.check(f"SIGUSR1 to {receiver} stops all, with a checkpoint"):
            file = context.scratch / f"{receiver}.checkpoint"
            with running(rewnet, *endless, "--checkpoint", file) as (job, rank):
                os.kill(job.pid if receiver == "mpirun" else rank, signal.SIGUSR1)
                output, _ = job.communicate(timeout=60)
            expect({"exit": job.returncode, "saved": file.exists()}, {"exit": 130, "saved": True})
            expect(json.loads(output), {"complete": False})
    for option, value, kind in (("--timeout", "1s", "time"), ("--max-memory", "80M", "memory")):
        with tally.check(f"{option} stops all processes"):
            expect(rewnet.json(*endless, option, value, exits=[LIMITED])["limit"], {"kind": kind})
