"""Launching a state in any fifth year from 1990, and what then happened."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
from earlier_counts import MERGED_STATES, earlier_counts

from cohortbook.demography.arrays import Array
from cohortbook.evaluation.baselines import Forecast
from cohortbook.evaluation.outcomes import Outcomes
from cohortbook.evaluation.scores import Trial
from cohortbook.evaluation.trials import later_trials
from cohortbook.projection.run import Run
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import Collection, Source, collect
from cohortbook.sources.request import Request, usual_end
from cohortbook.sources.states import STATES, UNITED_STATES
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.vintage import Vintage

METHODS = ("recommended", "ohio", "scripps", "lancaster")
LAUNCHES = tuple(range(1990, 2025, STEP))
LAST_OUTCOME = 2025
LAST_NATIONAL_OUTCOME = 2010  # the files have only some states after it
# Connecticut has later files too, but for planning regions in place of its counties.
TEN_STATES = ("12", "13", "19", "21", "31", "35", "39", "41", "42", "46")
# These launches need no file but the agencies' own, as a user's would not.
FROM_PUBLIC_FILES = (2010, 2020)
SMALLEST = 500  # persons at the launch; smaller counties are not scored

Result = TypeVar("Result")


@dataclass(frozen=True)
class Files:
    """The shared files: the agencies' up to 2010, all theirs, and the back-test's."""

    to_2010: list[Source]
    public: list[Source]
    compiled: list[Source]

    def for_launch(self, year: int) -> Collection:
        sources = self.to_2010 if year <= 2010 else self.public
        compiled = [] if year in FROM_PUBLIC_FILES else self.compiled
        return Collection([*sources, *compiled])

    def for_outcomes(self, year: int) -> list[Source]:
        compiled = [] if year in FROM_PUBLIC_FILES else self.compiled
        return [*self.public, *compiled]


@cache
def read_files(shared: Path) -> Files:
    to_2010 = collect([shared / "public-data" / "census-to-2010"])
    public = collect([shared / "public-data"])
    compiled = earlier_counts(shared / "backtest-data", to_2010)
    return Files(to_2010.sources, public.sources, compiled)


def outcome_year(launch: int) -> int:
    """The year in which a launch is scored: ten years on, or the last on record."""
    return min(launch + DECADE, LAST_OUTCOME)


def states_with_outcomes(launch: int) -> list[str]:
    """List every state on which a launch can be scored."""
    if outcome_year(launch) > LAST_NATIONAL_OUTCOME:
        return list(TEN_STATES)
    return [code for code in UNITED_STATES.members if code not in MERGED_STATES]


def unsaved(request: Request, files: Collection) -> Vintage:
    """Build a vintage as `new` does, and read it from a folder that is not kept."""
    with tempfile.TemporaryDirectory() as folder:
        build(Path(folder), request, files)
        return load(folder)


def built(files: Files, state: str, year: int, method: str) -> Vintage:
    """Build one state from the files up to a year.

    Only under `recommended` do the first years not depend on the horizon.
    """
    is_damped = method == "recommended"
    end_year = outcome_year(year) if is_damped else usual_end(year, method)
    request = Request(STATES[state], year, end_year, method)
    return unsaved(request, files.for_launch(year))


def trials(files: Files, runs: Mapping[str, Run]) -> dict[int, Trial]:
    """Score runs of one state and launch, by the horizon of five or ten years."""
    vintage = next(iter(runs.values())).vintage
    year = vintage.settings.base_year
    record = Outcomes(vintage, files.for_outcomes(year)).observed
    years = range(year + STEP, outcome_year(year) + 1, STEP)
    return {
        trial.year - year: _without_smallest(trial)
        for trial in later_trials(runs, record, years)
    }


def _without_smallest(trial: Trial) -> Trial:
    totals = np.where(trial.size >= SMALLEST, trial.actual.totals, np.nan)
    return replace(trial, actual=Forecast(totals, trial.actual.ages))


def birth_errors(files: Files, run: Run) -> Array:
    """Each county's error in the births of the last five years scored, or NaN.

    The births on record are those of the five years that end in July.
    """
    settings = run.vintage.settings
    last = outcome_year(settings.base_year)
    steps = slice(settings.years.index(last - STEP), settings.years.index(last))
    projected = np.sum([step.newborn.sum(-1) for step in run.steps[steps]], axis=0)

    codes = run.vintage.areas.codes[PARTS]
    rows = _yearly_births(files.public).query(f"{last - STEP} < year <= {last}")
    actual = rows.groupby("area")["births"].sum(min_count=STEP).reindex(codes)
    return np.asarray(projected[PARTS] / actual.where(actual > 0) - 1)


def _yearly_births(sources: Iterable[Source]) -> pd.DataFrame:
    """Return the births of each whole year to July, from the newest file with it."""
    newest_last = sorted(sources, key=lambda source: source.reading.edition)
    frames = [source.reading.frames.get("components") for source in newest_last]
    rows = pd.concat(frame for frame in frames if frame is not None)
    whole_years = rows[rows["end"] - rows["start"] == 1]
    return whole_years.drop_duplicates(["area", "year"], keep="last")


def on_two_cores(work: Callable[..., Result], cases: Iterable[tuple]) -> list[Result]:
    """Call `work` with the arguments of each case."""
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(work, *zip(*cases, strict=True)))


def print_table(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(na_rep='')}", flush=True)
