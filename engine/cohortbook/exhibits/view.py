"""A run as the exhibits see it: five-year totals, printed labels and source notes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.migration.path import MigrationRates
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.migration_path import per_step
from cohortbook.exhibits import credits
from cohortbook.exhibits.credits import sentence as sentence
from cohortbook.exhibits.model import Cell, Column, Row, columns
from cohortbook.exhibits.numbers import (
    COUNT,
    Format,
    Series,
    YearlyMeans,
    dashed,
    duration,
    words,
)
from cohortbook.projection.run import Run
from cohortbook.projection.tabulation import Tabulation
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, youngest
from cohortbook.vintage.schema.settings import Region
from cohortbook.words import listed

Facts = dict[str, object]  # what a chapter can print, by name
SEXES = ("Male", "Female")
MOST_NAMED = 12  # areas in one sentence


@dataclass(frozen=True)
class AreaList:
    """Some areas, and perhaps the region, as a sentence names them. False if empty.

    A long list prints as "every county except ..." or as a count.
    """

    region: Region
    names: Sequence[str]
    others: Sequence[str]  # the areas that are left out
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
        """The number of areas with its noun, such as "three counties"."""
        noun = self.region.area_noun if self.count == 1 else self.region.area_plural
        return f"{words(self.count)} {noun}"

    @property
    def in_full(self) -> str:
        """Every name, however many there are."""
        return self._with_region(self._named(self.names))

    def __str__(self) -> str:
        every = f"every {self.region.area_noun}"
        if self.count > 1 and self.everywhere:
            return self._with_region(every)
        if self.count <= MOST_NAMED:
            return self.in_full
        if len(self.others) <= MOST_NAMED // 2:
            return self._with_region(f"{every} except {self._named(self.others)}")
        return self._with_region(self.counted)

    def _with_region(self, areas: str) -> str:
        if not self.with_region:
            return areas
        region = f"the {self.region.noun} as a whole"
        return f"{region} and {areas}" if areas else region

    def _named(self, names: Sequence[str]) -> str:
        """List names, with their shared noun said once: "Lee and Pike counties"."""
        suffix = f" {self.region.area_noun}".casefold()
        if len(names) > 1 and all(name.casefold().endswith(suffix) for name in names):
            bare = [name[: -len(suffix)] for name in names]
            return f"{listed(bare)} {self.region.area_plural}"
        return listed(names)


class View:
    """A run's results in whole persons, summed to five-year periods and age groups.

    Stocks are by (year, area) and flows by (period, area). Years and ages are five
    years apart whatever the run's step, except that the first period may be short.
    Migration rates are per five years even then. The arrays of `run` keep the run's own
    steps and ages, and `fives` regroups them.
    """

    step = STEP

    def __init__(self, run: Run) -> None:
        self.run = run
        self.vintage = run.vintage
        self.settings = run.vintage.settings

        self.region = self.settings.region
        self.names = self.vintage.areas.names
        noun = self.region.area_noun
        self.area_heading = noun[:1].upper() + noun[1:]
        self.single = len(self.names[PARTS]) == 1
        self.projected = projected_areas(self.vintage)
        # The area whose inputs stand for the region's.
        self.representative = (
            1 if self.single and not self.projected[REGION] else REGION
        )

        self.fives = fives = Tabulation.in_fives(run)
        self.yearly = self.settings.step == 1
        self.years = fives.years
        self.periods = [dashed(period) for period in fives.periods]
        self.span = f"{self.years[0]}–{self.years[-1]}"
        self.lengths = fives.lengths  # of the periods, in years
        self.middles: Array = np.array(self.years[:-1]) + self.lengths / 2
        self.short_first = bool(self.lengths[0] < STEP)
        # The years after the base year and up to this one are estimates.
        self.last_observed = min(self.settings.last_observed, self.years[-1])
        self.has_estimates = self.last_observed > self.years[0]

        self.groups = fives.ages
        self.ages = [dashed(group) for group in self.groups]
        self.youngest = np.array([youngest(group) for group in self.groups])
        self.mothers = fives.mothers

        self.integerized = persons = fives.integerized
        self.cells: Array = persons.population.astype(float)
        self.population: Array = self.cells.sum(CELLS)
        self.group_quarters: Array = persons.group_quarters.sum(CELLS).astype(float)
        self.births: Array = persons.births.sum(-1).astype(float)
        self.deaths: Array = persons.deaths.sum(-1).astype(float)
        self.migrants: Array = persons.migrants.sum(CELLS).astype(float)
        self.person_years = fives.person_years
        self.totals = run.integerized.totals  # by (each of the run's years, area)

        # The survivors of each step, and their mean in each period.
        expected = [step.expected for step in run.steps]
        step_counts = fives.step_counts[:, None, None, None]
        self.expected: Array = fives.by_age_reached(expected) / step_counts
        survivors = [cells.sum(CELLS) for cells in expected]
        step_rates = ratio(run.integerized.migrants.sum(CELLS), survivors, np.nan)
        self.migration_rate = self.compounded(step_rates)

    def finest_ages(self, area: int) -> Array:
        """An area's population of both sexes by (year, age), at the run's own ages."""
        results = self.run.integerized
        cells = results.household[:, area] + results.group_quarters[:, area]
        return np.asarray(self.fives.in_years(cells).sum(1), float)

    def compounded(self, rates: Array) -> Array:
        """Turn rates by (step, area) into rates per five years, by (period, area).

        A short first period has the rate that five such years would give.
        """
        by_period = self.fives.compounded(rates)
        if self.short_first:
            first = per_step(by_period[0], float(self.lengths[0]), STEP)
            return np.stack([first, *by_period[1:]])
        return by_period

    @cached_property
    def path(self) -> MigrationRates:
        """The stages of the migration path, by period."""
        rates = self.run.assumptions.migration
        return replace(
            rates,
            trend=self.compounded(rates.trend),
            unbounded=self.compounded(rates.unbounded),
            bounded=self.compounded(rates.bounded),
            limited=self.compounded(rates.limited),
            rate=self.compounded(rates.rate),
            overridden=self.fives.in_periods(rates.overridden) > 0,
        )

    @cached_property
    def target_rate(self) -> Array:
        """The target net migration rate, before any control, by (step, area)."""
        rates = self.run.assumptions.migration
        implied = [ratio(step.net, step.survivors, np.nan) for step in self.run.steps]
        by_path = np.array(
            [
                rates.on_path & (step.immigrants == 0) & (not step.estimated)
                for step in self.run.steps
            ]
        )
        return np.where(by_path & (rates.shift == 0), rates.rate, implied)

    @cached_property
    def series(self) -> list["View"]:
        """A view of every series, this one first."""
        return [self, *map(View, self.run.others)]

    @property
    def rate_period(self) -> str:
        """What rates are "per": a period, or five years if the first is shorter."""
        return duration(STEP) if self.short_first else "period"

    @property
    def by_area(self) -> str:
        """The words " by county" for a title, or nothing if there is one area."""
        return "" if self.single else f" by {self.region.area_noun}"

    def titled(self, subject: str, when: object = None, area: int = REGION) -> str:
        """A title with its place and time, such as "Births: Ohio, 2000–2030"."""
        return f"{subject}: {self.names[area]}, {when or self.span}"

    def by_period(self, values: ArrayLike, format: Format = COUNT) -> Series:
        return Series(self.periods, values, format)

    def flows(self, counts: Array) -> Series:
        """Events by period, for prose. If the first is short, they print as yearly."""
        if self.short_first:
            return YearlyMeans(self.periods, counts, self.lengths)
        return self.by_period(counts)

    def rates(self, rates: Array, format: Format) -> Series:
        """Rates per five years, for prose. They say so if the first period is short."""
        if self.short_first:
            format = replace(format, suffix=f"{format.suffix} per {duration(STEP)}")
        return self.by_period(rates, format)

    def dated_columns(self, labels: Sequence[object]) -> list[Column]:
        """Columns for the periods or their last years, as estimated or projected."""
        return [
            Column(str(label), "Projected" if end > self.last_observed else "Estimated")
            for label, end in zip(labels, self.years[1:], strict=True)
        ]

    def period_columns(self) -> list[Column]:
        """A column for each period, with headings above them if some are estimates."""
        if self.years[1] > self.last_observed:
            return columns(self.periods)
        return self.dated_columns(self.periods)

    def by_year(self, values: ArrayLike, format: Format = COUNT) -> Series:
        return Series(self.years, values, format)

    def areas(self, chosen: Mask) -> AreaList:
        """List the chosen areas, and the region if it is chosen and is projected."""
        with_region = bool(chosen[REGION] and self.projected[REGION])
        return replace(self.parts(chosen), with_region=with_region)

    def parts(self, chosen: Mask) -> AreaList:
        """List the chosen areas, leaving out the region."""
        names = list(compress(self.names[PARTS], chosen[PARTS]))
        others = list(compress(self.names[PARTS], ~chosen[PARTS]))
        return AreaList(self.region, names, others, with_region=False)

    def using(self, component: str, setting: str, value: object) -> AreaList:
        """List the areas in which a setting has a value."""
        chosen = self.vintage.choice(component, setting) == value
        return self.areas(np.asarray(chosen, dtype=bool))

    @cached_property
    def log(self) -> pd.DataFrame:
        """The run's log of adjustments, as its data file has it."""
        return Tabulation.as_published(self.run).adjustments

    def logged(self, rule: str) -> pd.DataFrame:
        """The rows of the log that one rule wrote."""
        return self.log[self.log["rule"] == rule]

    def logged_areas(self, rule: str) -> AreaList:
        """List the areas that a rule adjusted."""
        adjusted = list(self.logged(rule)["area"].unique())
        return self.areas(np.isin(self.vintage.areas.codes, adjusted))

    def area_rows(
        self, cells: Iterable[Sequence[Cell]], shown: ArrayLike = True
    ) -> list[Row]:
        """Make a row for the region and for each area, where `shown` is true.

        The region's row is left out if it would only repeat that of its one area.
        """
        areas = zip(self.names, self.vintage.areas.codes, cells, strict=True)
        rows = [
            Row(name, row, strong=area == REGION, code=code)
            for area, (name, code, row) in enumerate(areas)
        ]
        rows = list(compress(rows, np.broadcast_to(shown, len(rows))))
        if self.single and len({tuple(map(str, row.cells)) for row in rows}) == 1:
            return rows[-1:]
        return rows

    def age_rows(
        self, values: Array, format: Format, total: ArrayLike | None = None
    ) -> list[Row]:
        """Make a row for each age, the last axis. The other axes are the columns."""
        rows = [
            Row(age, format.each(values[..., n])) for n, age in enumerate(self.ages)
        ]
        if total is not None:
            rows.append(Row("All ages", format.each(total), strong=True))
        return rows

    def sources(self, *tables: str) -> list[str]:
        """Notes that credit tables, and say if any is estimated or corrected."""
        return credits.source_notes(self.vintage, tables)

    def estimate_note(self, area: int | None = None) -> list[str]:
        """A note that an area's base ages are estimated, or that names all such areas.

        The list is empty where the ages were counted.
        """
        estimated = self.run.assumptions.base.estimated
        if area is None and estimated.any():
            return [
                f"The figures for {self.parts(estimated)} rest on ages and sexes in "
                f"{self.years[0]} that are estimated, not counted."
            ]
        if area is not None and estimated[area]:
            return [
                f"Ages and sexes in {self.years[0]} are estimated, not counted, "
                "and every later figure rests on them."
            ]
        return []

    def area_note(self, area: int) -> list[str]:
        """The note on estimated ages for the results of one area, or of the region."""
        return self.region_note() if area == REGION else self.estimate_note(area)

    def region_note(self) -> list[str]:
        """A note for the region's results, if they sum areas with estimated ages."""
        return [] if self.projected[REGION] else self.estimate_note()


def periods_of(rows: pd.DataFrame) -> list[str]:
    """The periods that some rows cover, by their ends, and the shorter first."""
    in_order = rows.sort_values(["end", "start"], ascending=[True, False])
    return list(in_order["period"].unique())


def span_of(periods: Sequence[str]) -> str:
    """The years that some periods cover, such as "1990–2000"."""
    first = min(period[:4] for period in periods)
    last = max(period[-4:] for period in periods)
    return f"{first}–{last}"
