"""A run as the exhibits see it: printed labels, totals, lists of areas and source notes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.migration.path import MigrationRates
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.graduation import fold
from cohortbook.exhibits.model import Cell, Row
from cohortbook.exhibits.numbers import COUNT, Format, Series, dashed, listed, words
from cohortbook.projection.integerizing import Integerized
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, age_labels, youngest
from cohortbook.vintage.schema.settings import Region

Facts = dict[str, object]
SEXES = ("Male", "Female")
MOST_NAMED = 12


@dataclass(frozen=True)
class AreaList:
    """Some areas, and perhaps the region, as a sentence names them. It is false when there are none."""

    region: Region
    names: Sequence[str]
    others: Sequence[str]
    with_region: bool

    def __bool__(self) -> bool:
        return bool(self.names) or self.with_region

    @property
    def count(self) -> int:
        return len(self.names)

    @property
    def everywhere(self) -> bool:
        return not self.others

    @property
    def counted(self) -> str:
        return f"{words(self.count)} {self.region.area_noun if self.count == 1 else self.region.area_plural}"

    @property
    def in_full(self) -> str:
        return self._with_region(self._named(self.names))

    def __str__(self) -> str:
        if self.count > 1 and self.everywhere:
            return self._with_region(f"every {self.region.area_noun}")
        if self.count <= MOST_NAMED:
            return self.in_full
        if len(self.others) <= MOST_NAMED // 2:
            return self._with_region(
                f"every {self.region.area_noun} except {self._named(self.others)}"
            )
        return self._with_region(self.counted)

    def _with_region(self, areas: str) -> str:
        whole = f"the {self.region.noun} as a whole" if self.with_region else ""
        return " and ".join(filter(None, [whole, areas]))

    def _named(self, names: Sequence[str]) -> str:
        suffix = f" {self.region.area_noun}".casefold()
        if len(names) > 1 and all(name.casefold().endswith(suffix) for name in names):
            return f"{listed([name[: -len(suffix)] for name in names])} {self.region.area_plural}"
        return listed(names)


class View:
    """Stocks are by (year, area) and flows by (period, area), in whole persons.

    Years, periods and ages are five years apart whatever the run's step, so that no table grows with it. The arrays of
    `run` keep the run's own steps and ages.
    """

    step = STEP

    def __init__(self, run: Run) -> None:
        self.run, self.vintage, self.settings = run, run.vintage, run.vintage.settings
        self.region, self.names = self.settings.region, run.vintage.areas.names
        self.area_heading = (
            self.region.area_noun[:1].upper() + self.region.area_noun[1:]
        )
        self.steps_each = (
            STEP // self.settings.step
        )  # the run's steps in a period, and its ages in a group
        self.yearly, self.single = self.steps_each > 1, len(self.names[PARTS]) == 1
        self.years = self.settings.years[:: self.steps_each]
        self.periods = [dashed(period) for period in self.settings.five_year_periods]
        self.span = f"{self.years[0]}–{self.years[-1]}"
        self.groups = age_labels(youngest(run.vintage.ages[-1]))
        self.ages = [dashed(age) for age in self.groups]
        self.youngest = np.array([youngest(age) for age in self.groups])
        self.mothers = [
            n
            for n, group in enumerate(self.groups)
            if group in run.vintage.mother_groups
        ]
        self.projected = projected_areas(run.vintage)
        # The area whose inputs are those of the whole.
        self.home = 1 if self.single and not self.projected[REGION] else REGION
        self.integerized = whole = self._folded(run.integerized)
        self.cells: Array = whole.population.astype(float)
        self.population: Array = self.cells.sum(CELLS)
        self.quarters: Array = whole.group_quarters.sum(CELLS).astype(float)
        self.births: Array = whole.births.sum(-1).astype(float)
        self.deaths: Array = whole.deaths.sum(-1).astype(float)
        self.migrants: Array = whole.migrants.sum(CELLS).astype(float)
        expected = np.stack([step.expected for step in run.steps])
        self.expected: Array = self.mean_of_periods(self.in_groups(expected))
        self.migration_rate = self.compounded(
            ratio(run.integerized.migrants.sum(CELLS), expected.sum(CELLS), np.nan)
        )
        people = run.integerized.population.sum(CELLS)
        self.person_years: Array = self.in_periods(
            self.settings.step * (people[:-1] + people[1:]) / 2
        )

    def _folded(self, whole: Integerized) -> Integerized:
        stocks = (
            self.in_groups(stock[:: self.steps_each])
            for stock in (whole.household, whole.group_quarters)
        )
        flows = (
            self.in_groups(whole.births),
            whole.newborn,
            whole.deaths,
            self.in_groups(whole.migrants),
        )
        return Integerized(*stocks, *map(self.in_periods, flows))

    def in_groups(self, values: NDArray[Any]) -> NDArray[Any]:
        """Add up the run's ages, on the last axis."""
        return fold(values, self.steps_each, len(self.groups))

    def in_periods(self, values: NDArray[Any]) -> NDArray[Any]:
        """Add up the run's steps, on the first axis."""
        return np.asarray(values.reshape(-1, self.steps_each, *values.shape[1:]).sum(1))

    def mean_of_periods(self, values: Array) -> Array:
        return np.asarray(self.in_periods(values) / self.steps_each)

    def compounded(self, rates: Array) -> Array:
        """Rates by step, as rates by period."""
        return (
            np.prod(1 + rates.reshape(-1, self.steps_each, *rates.shape[1:]), 1) - 1
            if self.yearly
            else rates
        )

    @cached_property
    def path(self) -> MigrationRates:
        """The stages of the migration path, by period."""
        rates = self.run.assumptions.migration
        return replace(
            rates,
            trend=self.compounded(rates.trend),
            unbounded=self.compounded(rates.unbounded),
            bounded=self.compounded(rates.bounded),
            rate=self.compounded(rates.rate),
            overridden=rates.overridden[:: self.steps_each],
        )

    @cached_property
    def asked_rate(self) -> Array:
        """By (step, area): the net migration rate that the assumptions ask for, before any control."""
        rates = self.run.assumptions.migration
        asked = np.stack(
            [
                ratio(step.net, step.expected.sum(CELLS), np.nan)
                for step in self.run.steps
            ]
        )
        return np.where(rates.on_path & (rates.shift == 0), rates.rate, asked)

    @cached_property
    def series(self) -> list["View"]:
        """Every series, this one first."""
        return [self, *map(View, self.run.others)]

    @property
    def by_area(self) -> str:
        """The end of a title, for a table with a row for each area."""
        return "" if self.single else f" by {self.region.area_noun}"

    def titled(self, subject: str, when: object = None, area: int = REGION) -> str:
        return f"{subject}: {self.names[area]}, {when or self.span}"

    def by_period(self, values: ArrayLike, format: Format = COUNT) -> Series:
        return Series(self.periods, values, format)

    def by_year(self, values: ArrayLike, format: Format = COUNT) -> Series:
        return Series(self.years, values, format)

    def areas(self, chosen: Mask) -> AreaList:
        """The region counts only where it is projected itself."""
        names = np.array(self.names[PARTS], dtype=object)
        with_region = bool(chosen[REGION] and self.projected[REGION])
        return AreaList(
            self.region,
            list(names[chosen[PARTS]]),
            list(names[~chosen[PARTS]]),
            with_region,
        )

    def parts(self, chosen: Mask) -> AreaList:
        return self.areas(chosen & (np.arange(len(chosen)) != REGION))

    def using(self, component: str, setting: str, value: object) -> AreaList:
        return self.areas(
            np.asarray(self.vintage.choice(component, setting) == value, dtype=bool)
        )

    def logged(self, rule: str) -> pd.DataFrame:
        log = self.run.adjustments
        return log[log["rule"] == rule]

    def logged_areas(self, rule: str) -> AreaList:
        return self.areas(
            np.isin(self.vintage.areas.codes, list(self.logged(rule)["area"].unique()))
        )

    def area_rows(
        self, cells: Iterable[Sequence[Cell]], shown: ArrayLike = True
    ) -> list[Row]:
        """A row for each area, under the region's, unless that would only repeat its one area's."""
        areas = zip(self.names, self.vintage.areas.codes, cells, strict=True)
        rows = [
            Row(name, row, n == REGION, code)
            for n, (name, code, row) in enumerate(areas)
        ]
        rows = list(compress(rows, np.broadcast_to(shown, len(rows))))
        repeats = self.single and len({tuple(map(str, row.cells)) for row in rows}) == 1
        return rows[-1:] if repeats else rows

    def age_rows(
        self, values: Array, format: Format, total: ArrayLike | None = None
    ) -> list[Row]:
        """A row for each age, the last axis. The other axes make the columns."""
        rows = [
            Row(age, format.each(values[..., n])) for n, age in enumerate(self.ages)
        ]
        return (
            rows
            if total is None
            else [*rows, Row("All ages", format.each(total), strong=True)]
        )

    def sources(self, *tables: str) -> list[str]:
        """Notes that credit input tables, and that say which of them are estimated or corrected."""
        entries = [
            self.settings.tables[name]
            for name in tables
            if name in self.settings.tables
        ]
        notes = (
            [
                f"Source: {' '.join(dict.fromkeys(sentence(entry.source) for entry in entries))}"
            ]
            if entries
            else []
        )
        notes += dict.fromkeys(
            f"Estimated: {sentence(entry.estimated)}"
            for entry in entries
            if entry.estimated
        )
        if any(item.table in tables for item in self.vintage.corrected):
            notes.append(
                "Includes the corrections that are listed with the data sources."
            )
        return notes

    def estimate_note(self, area: int | None = None) -> list[str]:
        """The warning that goes beside results which rest on an estimated age structure."""
        estimated, year = self.run.assumptions.base.estimated, self.years[0]
        if area is not None:
            note = f"Ages and sexes in {year} are estimated, not counted, and every later figure rests on them."
            return [note] if estimated[area] else []
        note = f"The figures for {self.parts(estimated)} rest on ages and sexes in {year} that are estimated, not counted."
        return [note] if estimated.any() else []

    def area_note(self, area: int) -> list[str]:
        return self.region_note() if area == REGION else self.estimate_note(area)

    def region_note(self) -> list[str]:
        """The region's own results rest on such estimates only where it is the sum of its areas."""
        return [] if self.projected[REGION] else self.estimate_note()


def sentence(text: str) -> str:
    return text if text.rstrip("\"')”’").endswith((".", "?", "!")) else f"{text}."


def with_region_sum(values: Array) -> Array:
    """Counts by area, where the region's, if it has none, is the sum of its areas'."""
    filled = values.copy()
    filled[REGION] = np.where(
        np.isnan(values[REGION]), values[PARTS].sum(0), values[REGION]
    )
    return filled


def periods_of(rows: pd.DataFrame) -> list[str]:
    """The periods that some rows cover, in order of time."""
    return list(
        rows.sort_values(["end", "start"], ascending=[True, False])["period"].unique()
    )


def span_of(periods: Sequence[str]) -> str:
    return f"{min(period[:4] for period in periods)}–{max(period[-4:] for period in periods)}"
