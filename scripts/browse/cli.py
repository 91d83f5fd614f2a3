"""Runs each case, and saves its page as pictures if asked to."""

import argparse
import shutil
import tempfile
from pathlib import Path

from conform.check import Failure
from conform.rewnet import Rewnet

from .cases import CASES
from .chromium import Tab, chromium
from .visit import Visit

BRIGHTNESS = r"getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] > 128"
OVERFLOW = "document.documentElement.scrollWidth > innerWidth"


def check_looks(tab: Tab, name: str, screenshots: Path | None) -> None:
    for scheme in ("dark", "light"):
        tab.prefer(scheme)
        if tab.evaluate(BRIGHTNESS) != (scheme == "light"):
            raise Failure(f"the page is not {scheme}")
        if screenshots:
            tab.screenshot(screenshots / f"{name}-{scheme}.png")
    tab.resize(390, 800)
    if screenshots:
        tab.screenshot(screenshots / f"{name}-phone.png")
    if tab.evaluate(OVERFLOW):
        raise Failure("the page is wider than a phone")
    if tab.complaints:
        raise Failure("; ".join(tab.complaints))


def main() -> int:
    parser = argparse.ArgumentParser(description="Clicks through reports in headless Chromium.")
    parser.add_argument("--rewnet", type=Path, help="the program [default: build it]")
    parser.add_argument("--chromium", default="chromium", help="the browser")
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER", help="save each page there")
    args = parser.parse_args()
    if not shutil.which(args.chromium):
        parser.error(f"{args.chromium} is not installed")
    rewnet = Rewnet.at(args.rewnet) if args.rewnet else Rewnet.build()
    if args.screenshots:
        args.screenshots.mkdir(parents=True, exist_ok=True)
    failures = 0
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        chromium(args.chromium, Path(scratch, "profile")) as tab,
    ):
        for case in CASES:
            tab.complaints.clear()
            try:
                case(Visit(rewnet, tab, Path(scratch)))
                check_looks(tab, case.__name__, args.screenshots)
                print(f"ok      {case.__name__}")
            except (Failure, RuntimeError) as failure:
                failures += 1
                print(f"FAILED  {case.__name__}: {failure}", *tab.complaints)
    return 1 if failures else 0
