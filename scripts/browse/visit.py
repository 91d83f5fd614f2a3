"""A report in the browser: opening it, and reading its net."""

from dataclasses import dataclass
from pathlib import Path

from conform.rewnet import FINISHED, Rewnet

from .chromium import Tab

TITLE = "element.querySelector('title').textContent"
# A count is drawn as dots or as a number.
TOKENS = (
    "element.querySelectorAll('.tokens circle').length"
    " || +element.querySelector('.tokens').textContent"
)


@dataclass
class Visit:
    rewnet: Rewnet
    tab: Tab
    scratch: Path

    def model(self, text: str, name: str = "model.rwn") -> Path:
        (self.scratch / name).write_text(text)
        return self.scratch / name

    def open(self, *words: str | Path, code: int = FINISHED) -> str:
        """Opens the report of a command, and gives its output."""
        page = self.scratch / "report.html"
        output = self.rewnet.text(*words, "--report", page, exits=[code])
        self.tab.open(page)
        return output

    def marking(self) -> dict[str, int]:
        """As the picture of the trace has it."""
        places = self.tab.each("#traces .place:not(.absent)", f"[{TITLE}, {TOKENS}]")
        return {title.rpartition(": ")[0]: count for title, count in places if count}

    def transitions(self, kind: str, section: str = "traces") -> list[str]:
        return sorted(self.tab.each(f"#{section} .transition{kind}", TITLE))
