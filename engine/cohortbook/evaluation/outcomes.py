"""Outcomes: what happened after a vintage's base year, from public files."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array, incomplete
from cohortbook.errors import CohortbookError
from cohortbook.evaluation.record import Observed, in_tables, years_in_tables
from cohortbook.evaluation.scores import Trial
from cohortbook.evaluation.trials import later_trials
from cohortbook.projection.run import Run
from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.counties import CELL_COUNT, CELL_SHAPE, five_year_cells
from cohortbook.sources.crosswalk import last_redrawn, read_changes
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.sources.readers.recognise import Source, collect
from cohortbook.sources.selection import Extract, best_figures
from cohortbook.sources.states import STATES, UNITED_STATES
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.vintage import Vintage

Figures = Callable[[int, str], Array]  # by area, for a year and a basis
_KINDS = {CENSUS: "census", BASE: "estimates base", JULY: "estimate"}
_ANY_YEAR = 9999


class Outcomes:
    """The populations of a vintage's counties in any year that some files give.

    A county that was redrawn between the base year and that year has none.
    """

    def __init__(self, vintage: Vintage, sources: Sequence[Source]) -> None:
        self._codes = vintage.areas.codes[PARTS]
        self._base_year = vintage.settings.base_year
        self._changes = read_changes(None)
        states = {code[:2] for code in self._codes}
        place = (
            STATES.get(states.pop(), UNITED_STATES)
            if len(states) == 1
            else UNITED_STATES
        )
        self._files = AvailableFiles(sources, place, _ANY_YEAR)

    @property
    def years(self) -> set[int]:
        """The years in which some file has a total for one of the counties."""
        years: set[int] = set()
        for _, rows in self._files.of("totals"):
            years.update(rows["year"][rows["area"].isin(self._codes)].tolist())
        return years

    def observed(self, year: int) -> Observed | None:
        """Return a year's count or estimates base, or else its estimate."""
        for basis in (CENSUS, BASE):
            totals = self._totals(year, basis)
            if np.isnan(totals).all():
                continue
            # Each edition revises the base a little, so a county's total comes from the
            # file that gives its ages.
            cells = self._cells(year, basis)
            totals = np.where(incomplete(cells), totals, cells.sum(CELLS))
            totals = np.where(np.isnan(totals), self._totals(year, BASE), totals)
            cells = np.where(np.isnan(cells), self._cells(year, BASE), cells)
            return Observed(year, _KINDS[basis], totals, cells)
        totals = self._in_base_month(self._totals, year)
        if np.isnan(totals).all():
            return None
        return Observed(
            year, _KINDS[JULY], totals, self._in_base_month(self._cells, year)
        )

    def in_july(self, year: int) -> Array:
        """Return a year's estimated totals as they were published, by county."""
        return self._totals(year, JULY)

    def _in_base_month(self, figures: Figures, year: int) -> Array:
        """Return July's estimates or, for a base in a census year, April's.

        April lies a quarter of the way back to the July before.
        """
        july = figures(year, JULY)
        if self._base_year % DECADE:
            return july
        april = july + (figures(year - 1, JULY) - july) / 4
        return np.where(np.isnan(april), july, april)

    def _totals(self, year: int, basis: str) -> Array:
        def extract(rows: pd.DataFrame) -> pd.DataFrame:
            rows = rows[rows["year"] == year]
            return rows[rows["basis"] == basis].set_index("area")[["population"]]

        return self._select("totals", year, extract, 1)[:, 0]

    def _cells(self, year: int, basis: str) -> Array:
        extract = partial(five_year_cells, year=year, basis=basis)
        return self._select("ages", year, extract, CELL_COUNT).reshape(-1, *CELL_SHAPE)

    def _select(self, kind: str, year: int, extract: Extract, width: int) -> Array:
        values, _ = best_figures(
            self._codes, (extract(rows) for _, rows in self._files.of(kind)), width
        )
        since, until = sorted((self._base_year, year))
        redrawn = last_redrawn(self._changes, until)
        values[[redrawn.get(code, 0) > since for code in self._codes]] = np.nan
        return values


def score(runs: Mapping[str, Run], paths: Sequence[Path]) -> list[Trial]:
    """Score runs on these files or, failing them, on the first vintage's tables."""
    vintage = next(iter(runs.values())).vintage
    files = collect(paths)
    outcomes = Outcomes(vintage, files.sources)

    def record(year: int) -> Observed | None:
        return outcomes.observed(year) or in_tables(vintage, year)

    if trials := later_trials(runs, record, outcomes.years | years_in_tables(vintage)):
        return trials
    settings = vintage.settings
    where = "The files and the vintage have" if paths else "The vintage has"
    message = (
        f"{where} no population for its {settings.region.area_plural} after "
        f"{settings.base_year} and up to {settings.end_year}, so there is nothing to "
        f"score it on. {_files_to_get(vintage)}"
    )
    passed_over = [f"  Passed over {name}: {why}." for name, why in files.passed_over]
    raise CohortbookError("\n".join([message, *passed_over]))


def _files_to_get(vintage: Vintage) -> str:
    base_year = vintage.settings.base_year
    codes = vintage.areas.codes[PARTS]
    states = {code[:2] for code in codes}
    own = f"add rows dated after {base_year} to the table totals or population"
    if not states <= set(STATES) or any(len(code) != 5 for code in codes):
        return f"To score it, {own}."
    if base_year < 2010:
        files = (
            "co-est00int-tot.csv for totals, and table P12 of the 2010 census for ages"
        )
    else:
        state = states.pop() if len(states) == 1 else "all"
        files = (
            f"co-estYEAR-alldata.csv for totals, and cc-estYEAR-agesex-{state}.csv "
            f"for ages, of a vintage after {base_year}"
        )
    return f"After --from, give the Census Bureau's {files}; or {own}."
