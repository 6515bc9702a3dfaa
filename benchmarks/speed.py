"""How long publishing takes, beside its targets. It prints a Markdown table.

python benchmarks/speed.py ../shared/public-data
"""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from measuring import Cost, cohortbook, median
from playwright.sync_api import sync_playwright
from tenfold import write_tenfold

from cohortbook import bundle
from cohortbook.projection.run import run
from cohortbook.publish.release.cache import VARIABLE
from cohortbook.publish.render.quarto import find_quarto
from cohortbook.vintage.loading import load

Line = tuple[
    str, str, str, bool | None
]  # the case, its target, what was measured, and whether that meets it
CASES = ("render", "quarto", "preview", "profiles", "tenfold", "nation", "help")
_SHOWN = "number => document.querySelector('header')?.textContent.includes(`Save ${number}.`)"


class Bench:
    def __init__(self, scratch: Path, runs: int, public: Path | None) -> None:
        self._scratch, self._runs, self._public, self._numbers = (
            scratch,
            runs,
            public,
            count(),
        )
        self._ohio = Path(
            shutil.copytree(bundle.VINTAGES / "ohio-2000", scratch / "ohio-2000")
        )
        self._cold = self._repeated(lambda: self._render(self._ohio))

    def _repeated(self, measure: Callable[[], Cost]) -> Cost:
        return median([measure() for _ in range(self._runs)])

    def _new(self) -> Path:
        return self._scratch / str(next(self._numbers))

    def _render(self, vintage: Path, *options: str, cache: Path | None = None) -> Cost:
        """With a new and empty cache, unless one is given."""
        environment = {**os.environ, VARIABLE: str(cache or self._new())}
        return cohortbook(
            "render",
            vintage,
            "--out",
            self._scratch / "release",
            *options,
            env=environment,
        )

    def _correct(self) -> None:
        """Add a birth to one county, and to the state's total."""
        path = self._ohio / "births.csv"
        rows = [
            line.split(",") for line in path.read_text(encoding="utf-8").splitlines()
        ]
        for row in rows:
            if row[0] in ("Ohio", "Adams", "Adams County") and row[1] == "1995-2000":
                row[2] = str(int(row[2]) + 1)
        path.write_text("".join(f"{','.join(row)}\n" for row in rows), encoding="utf-8")

    def render(self) -> Iterator[Line]:
        cold, cache = self._cold, self._new()
        yield (
            "Cold render",
            "10 s and 1 GB",
            str(cold),
            cold.seconds <= 10 and cold.megabytes <= 1000,
        )

        def corrected() -> Cost:
            self._correct()
            return self._render(self._ohio, cache=cache)

        self._render(self._ohio, cache=cache)
        share = (seconds := self._repeated(corrected).seconds) / cold.seconds
        measured = f"{seconds:.2f} s, {share:.0%} of cold"
        yield (
            "After one county's input is corrected",
            "half the cold time",
            measured,
            share <= 0.5,
        )
        seconds = self._repeated(lambda: self._render(self._ohio, cache=cache)).seconds
        yield "Nothing changed", "1 s", f"{seconds:.2f} s", seconds <= 1

    def quarto(self) -> Iterator[Line]:
        case = ("Against `--renderer quarto`", "at least 4× faster")
        if find_quarto() is None:
            yield *case, "Quarto is not installed", None
            return
        times = (
            seconds := self._render(self._ohio, "--renderer", "quarto").seconds
        ) / self._cold.seconds
        yield *case, f"{times:.1f}× (Quarto: {seconds:.1f} s)", times >= 4

    def preview(self) -> Iterator[Line]:
        case = ("`preview`, from saving a file to the refreshed page", "2 s")
        if (chromium := shutil.which("chromium")) is None:
            yield *case, "Chromium is not installed", None
            return
        vintage = Path(shutil.copytree(self._ohio, self._new()))
        text, times = (vintage / "vintage.yml").read_text(encoding="utf-8"), []
        command = [sys.executable, "-m", "cohortbook", "preview", str(vintage)]
        with (
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
            sync_playwright() as driver,
        ):
            try:
                assert server.stdout
                page = driver.chromium.launch(executable_path=chromium).new_page()
                page.goto(server.stdout.readline().split()[1])
                for n in range(self._runs):
                    time.sleep(1)
                    start = time.perf_counter()
                    with page.expect_navigation():
                        edited = text.replace(
                            "publication:\n", f"publication:\n  publisher: Save {n}.\n"
                        )
                        (vintage / "vintage.yml").write_text(edited, encoding="utf-8")
                    page.wait_for_function(_SHOWN, arg=n)
                    times.append(time.perf_counter() - start)
            finally:
                server.terminate()
        yield *case, f"{statistics.median(times):.2f} s", statistics.median(times) <= 2

    def profiles(self) -> Iterator[Line]:
        cost = self._render(self._ohio, "--profiles")
        yield (
            "All 88 profiles, with the monograph",
            "40 s",
            str(cost),
            cost.seconds <= 40,
        )

    def tenfold(self) -> Iterator[Line]:
        cost = self._render(write_tenfold("ohio-2000", self._new()))
        longer, larger = (
            cost.seconds / self._cold.seconds,
            cost.megabytes / self._cold.megabytes,
        )
        measured = f"{longer:.1f}× and {larger:.1f}× ({cost})"
        yield (
            "Ten times the counties",
            "12× the time, 10× the memory",
            measured,
            longer <= 12 and larger <= 10,
        )

    def nation(self) -> Iterator[Line]:
        case = ("The engine alone, every US county, 30 years", "0.2 s")
        if self._public is None:
            yield *case, "no public files were named", None
            return
        folder, times = self._new(), []
        cohortbook(
            "new", folder, "--state", "US", "--base-year", 2010, "--from", self._public
        )
        for _ in range(self._runs):
            vintage, start = load(folder), time.perf_counter()
            run(vintage)
            times.append(time.perf_counter() - start)
        yield (
            *case,
            f"{statistics.median(times):.2f} s",
            statistics.median(times) <= 0.2,
        )
        cost = self._repeated(
            lambda: cohortbook("project", folder, "--out", self._scratch / "nation")
        )
        yield "`project`, every US county", "5 s", str(cost), cost.seconds <= 5

    def help(self) -> Iterator[Line]:
        seconds = self._repeated(lambda: cohortbook("--help")).seconds
        yield "`--help`", "0.3 s", f"{seconds:.2f} s", seconds <= 0.3


def main() -> None:
    parser = argparse.ArgumentParser(description="Time publishing, beside its targets.")
    parser.add_argument(
        "public",
        type=Path,
        nargs="?",
        help="a folder of public files that cover the nation to 2010",
    )
    parser.add_argument(
        "--runs", type=int, default=3, help="of each short case, whose median is given"
    )
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    options = parser.parse_args()
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n"
    )
    print("| `ohio-2000`, PDF and HTML | Target | Measured | Met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), options.runs, options.public)
        for name in options.only:
            for *cells, met in getattr(bench, name)():
                print(
                    f"| {' | '.join(cells)} | {'–' if met is None else 'yes' if met else 'no'} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
