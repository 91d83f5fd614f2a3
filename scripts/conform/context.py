"""What every suite is given."""

import csv
import shutil
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .check import Failure
from .maude import Maude
from .rewnet import Rewnet


@dataclass(frozen=True)
class Context:
    folder: Path
    maude: Maude
    rewnet: Rewnet
    # Whether that is our own build, which has no MPI.
    is_built: bool
    # Whether long suites run whole.
    is_whole: bool
    scratch: Path
    seeds: range

    def file(self, name: str) -> Path:
        """A file of the reference material, which must exist."""
        path = self.folder / name
        if not path.is_file():
            raise Failure(f"there is no file {path}")
        return path

    def table(self, name: str) -> list[dict[str, str]]:
        """The rows of a tab-separated file of the reference material."""
        rows = list(csv.DictReader(self.file(name).read_text().splitlines(), delimiter="\t"))
        if not rows:
            raise Failure(f"{name} has no rows")
        return rows

    def directory(self) -> Path:
        """A new directory that lasts as long as the run."""
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def unpack(self, name: str) -> Path:
        """A new directory with the files of an archive of the reference material, side by side."""
        folder = self.directory()
        with tarfile.open(self.file(name)) as archive:
            for member in archive:
                if content := archive.extractfile(member):
                    (folder / Path(member.name).name).write_bytes(content.read())
        return folder

    def write(self, name: str, text: str) -> Path:
        """Writes a file, alone in a new directory."""
        path = self.directory() / name
        path.write_text(text)
        return path


def keep(model: Path, prefix: str) -> Path:
    """A copy of a model, among the files beside it, that outlasts the run."""
    kept = tempfile.mkdtemp(prefix=prefix)
    shutil.copytree(model.parent, kept, dirs_exist_ok=True)
    return Path(kept, model.name)


def edit(text: str, old: str, new: str) -> str:
    """Replaces the one `old` in a reference file, so that no edit can miss unnoticed."""
    if text.count(old) != 1:
        raise Failure(f"expected `{old}` once in the file, and found it {text.count(old)} times")
    return text.replace(old, new)
