"""What happened after a vintage's base year, from public files."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.building.counties import CELL_SHAPE, five_year_cells
from cohortbook.building.crosswalk import read_changes
from cohortbook.building.hindsight import redrawn
from cohortbook.demography.arrays import CELLS, Array, incomplete
from cohortbook.errors import CohortbookError
from cohortbook.evaluation.record import Observed, in_tables, years_in_tables
from cohortbook.evaluation.scores import Trial
from cohortbook.evaluation.trials import later_trials
from cohortbook.projection.run import Run
from cohortbook.sources.downloads import LATEST_VINTAGE
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.sources.readers.recognise import Source, collect
from cohortbook.sources.states import NATION, STATES
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.vintage import Vintage

Figures = Callable[[int, str], Array]  # by area, for a year and a basis
_BASES = {CENSUS: "census", BASE: "estimates base", JULY: "estimate"}


class LaterFiles:
    """Figures for a vintage's counties. One that was redrawn between the base year and a date has none for it."""

    def __init__(self, vintage: Vintage, sources: Sequence[Source]) -> None:
        self._codes, self._base = (
            pd.Index(vintage.areas.codes[PARTS]),
            vintage.settings.base_year,
        )
        self._changes = read_changes(None)
        ranked = sorted(
            sources,
            key=lambda source: (-source.reading.standing, -source.reading.edition),
        )
        self._frames: dict[str, list[pd.DataFrame]] = {"totals": [], "ages": []}
        for source in ranked:
            for kind in self._frames.keys() & source.reading.frames.keys():
                rows = source.reading.frames[kind]
                if len(rows := rows[rows["area"].isin(self._codes)]):
                    self._frames[kind].append(rows)

    @property
    def years(self) -> set[int]:
        return {
            int(year)
            for rows in self._frames["totals"]
            for year in rows["year"].unique()
        }

    def observed(self, year: int) -> Observed | None:
        """A count if there is one, and otherwise an estimate, for the month of the base date where it can be had."""
        for basis in (CENSUS, BASE):
            totals, cells = self._totals(year, basis), self._cells(year, basis)
            if not np.isnan(totals).all():
                # Each edition revises the base a little, so a county's total comes from the file that gives its ages.
                totals = np.where(incomplete(cells), totals, cells.sum(CELLS))
                cells = np.where(np.isnan(cells), self._cells(year, BASE), cells)
                return Observed(
                    year,
                    _BASES[basis],
                    np.where(np.isnan(totals), self._totals(year, BASE), totals),
                    cells,
                )
        totals, cells = (
            self._in_month(figures, year) for figures in (self._totals, self._cells)
        )
        return (
            None
            if np.isnan(totals).all()
            else Observed(year, _BASES[JULY], totals, cells)
        )

    def _in_month(self, figures: Figures, year: int) -> Array:
        """A census year's base is in April, a quarter of the way back from July to the July before."""
        july = figures(year, JULY)
        april = july + (figures(year - 1, JULY) - july) / 4
        return july if self._base % DECADE else np.where(np.isnan(april), july, april)

    def _totals(self, year: int, basis: str) -> Array:
        def shape(rows: pd.DataFrame) -> pd.DataFrame:
            return rows[rows["basis"] == basis].set_index("area")[["population"]]

        return self._first("totals", year, shape, 1)[:, 0]

    def _cells(self, year: int, basis: str) -> Array:
        values = self._first(
            "ages",
            year,
            lambda rows: five_year_cells(rows, year, basis),
            int(np.prod(CELL_SHAPE)),
        )
        return values.reshape(-1, *CELL_SHAPE)

    def _first(
        self,
        kind: str,
        year: int,
        shape: Callable[[pd.DataFrame], pd.DataFrame],
        width: int,
    ) -> Array:
        values = np.full((len(self._codes), width), np.nan)
        for rows in self._frames[kind]:
            if len(rows := rows[rows["year"] == year]) and len(figures := shape(rows)):
                values = np.where(
                    np.isnan(values),
                    figures.reindex(self._codes).to_numpy(float),
                    values,
                )
        values[
            self._codes.isin(redrawn(self._changes, *sorted((self._base, year))))
        ] = np.nan
        return values


def score(runs: Mapping[str, Run], paths: Sequence[Path]) -> list[Trial]:
    """Trials on these files, and for years that they lack on the first vintage's own tables."""
    vintage, files = next(iter(runs.values())).vintage, collect(paths)
    later = LaterFiles(vintage, files.sources)
    trials = later_trials(
        runs,
        lambda year: later.observed(year) or in_tables(vintage, year),
        later.years | years_in_tables(vintage),
    )
    if not trials:
        where = "The files and the vintage have" if paths else "The vintage has"
        settings, lines = (
            vintage.settings,
            [f"  Passed over {name}: {why}." for name, why in files.passed_over],
        )
        message = (
            f"{where} no population for its {settings.region.area_plural} after {settings.base_year} and up to "
            f"{settings.end_year}, so there is nothing to score it on. {_files_to_get(vintage)}"
        )
        raise CohortbookError("\n".join([message, *lines]))
    return trials


def _files_to_get(vintage: Vintage) -> str:
    base, states = (
        vintage.settings.base_year,
        {code[:2] for code in vintage.areas.codes[PARTS]},
    )
    own = f"add rows dated after {base} to the table totals or population"
    if not states <= set(STATES) or any(
        len(code) != 5 for code in vintage.areas.codes[PARTS]
    ):
        return f"To score it, {own}."
    state = states.pop() if len(states) == 1 else NATION
    if base >= LATEST_VINTAGE:
        return f"After --from, give the Census Bureau's co-est{base + 1}-alldata.csv or a later one; or {own}."
    if base < 2010:
        totals, ages = "co-est00int-tot.csv", "table P12 of the 2010 census"
    else:
        edition = LATEST_VINTAGE
        totals, ages = (
            f"co-est{edition}-alldata.csv",
            f"cc-est{edition}-agesex-{state.replace(NATION, 'all')}.csv",
        )
    return f"After --from, give the Census Bureau's {totals} for totals, and {ages} for ages; or {own}."
