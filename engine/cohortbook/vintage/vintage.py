"""A vintage that has been read, and its tables as arrays."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.graduation import fold
from cohortbook.errors import Problem
from cohortbook.vintage.areas import PARTS, REGION, Areas
from cohortbook.vintage.corrections import Corrected
from cohortbook.vintage.reading.settings_file import FILE, Lines
from cohortbook.vintage.schema.labels import (
    SEXES,
    STEP,
    age_labels,
    ages_like,
    youngest,
)
from cohortbook.vintage.schema.settings import Settings


@dataclass(frozen=True, eq=False)
class Vintage:
    """Settings and corrected tables. Every kind of table is there, and is empty if the vintage lacks it."""

    folder: Path
    settings: Settings
    lines: Lines
    areas: Areas
    tables: Mapping[str, pd.DataFrame]
    corrected: Sequence[Corrected] = ()
    sheets: Mapping[str, str] = field(
        default_factory=dict
    )  # of the tables that were read from workbooks

    @property
    def files(self) -> list[str]:
        return [FILE, *self.settings.files]

    def under(self, series: str) -> "Vintage":
        """This vintage with a scenario's changes to its settings."""
        if series not in self.settings.scenarios:
            return self
        changed = copy(self)
        # What is worked out from the tables holds for every series.
        vars(changed).update(_arrays=self._arrays, _latest=self._latest)
        object.__setattr__(changed, "settings", self.settings.under(series))
        return changed

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The tables' five-year age groups, up to the population table's most common open group."""
        return age_labels(
            youngest(ages_like(self.tables["population"]["age"].tolist())[-1])
        )

    @cached_property
    def ages(self) -> tuple[str, ...]:
        """The projection's ages, which may be finer than `groups` and go further."""
        return age_labels(
            self.settings.open_age or youngest(self.groups[-1]), self.settings.step
        )

    @cached_property
    def group_of(self) -> NDArray[np.intp]:
        """The place among `groups` of each of `ages`."""
        return np.minimum(
            [youngest(age) // STEP for age in self.ages], len(self.groups) - 1
        )

    def ages_in(self, table: str) -> tuple[str, ...]:
        return tuple(sorted(self.tables[table]["age"].unique(), key=youngest))

    @cached_property
    def mother_groups(self) -> tuple[str, ...]:
        return self.ages_in("fertility")

    @cached_property
    def mother_ages(self) -> tuple[str, ...]:
        """Those of `ages` that lie in `mother_groups`."""
        return tuple(
            age
            for age, n in zip(self.ages, self.group_of, strict=True)
            if self.groups[n] in self.mother_groups
        )

    def has(self, table: str) -> bool:
        return not self.tables[table].empty

    def problem(
        self,
        table: str,
        message: str,
        row: int | None = None,
        column: str | None = None,
    ) -> Problem:
        return Problem(
            self.settings.file_of(table),
            message,
            row,
            column,
            sheet=self.sheets.get(table),
        )

    def array(self, rows: pd.DataFrame, column: str, **axes: Sequence[object]) -> Array:
        """A column by area and by the further keys named, in their order. NaN marks no row."""
        return spread_out(rows, column, area=self.areas.codes, **axes)

    def cells(self, rows: pd.DataFrame, column: str) -> Array:
        """A column by (area, sex, group)."""
        return self.array(rows, column, sex=SEXES, age=self.groups)

    def in_year(self, table: str, year: int) -> Array:
        """A table of persons by (area, sex, group) in one year. Single years of age are added up."""

        def grouped() -> Array:
            rows = self.tables[table]
            cells = self.cells(rows[rows["year"] == year], table)
            if table == "population" and (rows["age"] == "0").any():
                return np.where(
                    np.isnan(cells),
                    fold(self.single_years(year), STEP, len(self.groups)),
                    cells,
                )
            return cells

        return self._remembered((table, year), grouped)

    def single_years(self, year: int) -> Array:
        """The population by (area, sex, single year of age). An area that has only groups has NaN."""
        rows, ages = self.tables["population"], age_labels(youngest(self.groups[-1]), 1)
        make = partial(
            self.array, rows[rows["year"] == year], "population", sex=SEXES, age=ages
        )
        return self._remembered(("single_years", year), make)

    def past(self, table: str) -> pd.DataFrame:
        """The rows dated no later than the base year."""
        rows = self.tables[table]
        return rows[rows["end" if "end" in rows else "year"] <= self.settings.base_year]

    def latest(self, table: str) -> pd.DataFrame:
        """Each area's rows for its last year or period up to the base year."""
        if table not in self._latest:
            self._latest[table] = latest_of(self.past(table))
        return self._latest[table].copy()

    @cached_property
    def _latest(self) -> dict[str, pd.DataFrame]:
        return {}

    @cached_property
    def census_years(self) -> tuple[int, ...]:
        """The years up to the base year in which anyone was counted."""
        years = np.union1d(
            self.tables["totals"]["year"], self.tables["population"]["year"]
        )
        return tuple(years[years <= self.settings.base_year].tolist())

    def totals(self, column: str) -> Array:
        """`population` or `group_quarters` by (area, census year), from totals or detail. NaN marks neither."""
        return self._remembered((column, None), lambda: self._add_up(column))

    def _remembered(
        self, key: tuple[str, int | None], make: Callable[[], Array]
    ) -> Array:
        """The checks and the projection ask for the same large arrays many times. Each gets its own copy."""
        if key not in self._arrays:
            self._arrays[key] = make()
        return self._arrays[key].copy()

    @cached_property
    def _arrays(self) -> dict[tuple[str, int | None], Array]:
        return {}

    def _add_up(self, column: str) -> Array:
        stated = self.array(self.tables["totals"], column, year=self.census_years)
        rows = self.tables[column]
        area, year = (
            places_in(self.areas.codes, rows["area"]),
            places_in(self.census_years, rows["year"]),
        )
        past = year >= 0
        cell = area[past] * len(self.census_years) + year[past]
        sums = np.bincount(cell, rows[column].to_numpy(float)[past], stated.size)
        full = len(SEXES) * np.array([len(self.groups), youngest(self.groups[-1]) + 1])
        whole = np.isin(np.bincount(cell, minlength=stated.size), full)
        detail = np.where(whole, sums, np.nan).reshape(stated.shape)
        known = np.where(np.isnan(stated), detail, stated)
        known[REGION] = np.where(
            np.isnan(known[REGION]), known[PARTS].sum(0), known[REGION]
        )
        return known

    def total_at(self, column: str, area: NDArray[np.intp], year: Array) -> Array:
        """Totals at any dates: linear between an area's counts, and level beyond them."""
        counts, years = self.totals(column), np.array(self.census_years, float)
        known, places = ~np.isnan(counts), np.arange(len(years))
        # For each area and count, the nearest count on either side that it has, or else the one on the other side.
        before = np.maximum.accumulate(np.where(known, places, -1), axis=1)
        after = np.minimum.accumulate(
            np.where(known, places, len(years))[:, ::-1], axis=1
        )[:, ::-1]
        date = np.clip(year, years[0], years[-1])
        low = before[area, np.searchsorted(years, date, "right") - 1]
        high = after[area, np.minimum(np.searchsorted(years, date), len(years) - 1)]
        low, high = (
            np.where(low < 0, high, low) % len(years),
            np.where(high == len(years), low, high) % len(years),
        )
        slope = ratio(counts[area, high] - counts[area, low], years[high] - years[low])
        return np.asarray(slope * (date - years[low]) + counts[area, low])

    def choice(self, component: str, setting: str) -> NDArray[Any]:
        """One setting's value for each area, as objects, with the exceptions applied."""
        values = np.empty(len(self.areas), dtype=object)
        values.fill(getattr(getattr(self.settings, component), setting))
        for exception in self.settings.exceptions:
            section = getattr(exception, component)
            if setting in section.model_fields_set:
                for place in self.places(exception.areas):
                    values[place] = getattr(section, setting)
        return values

    def places(self, names: Sequence[str]) -> list[int]:
        """The places on the area axis of areas that a setting names."""
        return [self.areas.index[self.areas.find(name)] for name in names]


def spread_out(rows: pd.DataFrame, column: str, **axes: Sequence[object]) -> Array:
    """A column by the keys named, in their order. NaN marks no row."""
    places = [places_in(labels, rows[key]) for key, labels in axes.items()]
    known = np.all([place >= 0 for place in places], axis=0)
    result = np.full([len(labels) for labels in axes.values()], np.nan)
    result[tuple(place[known] for place in places)] = rows[column].to_numpy(float)[
        known
    ]
    return result


def places_in(labels: Sequence[object], keys: "pd.Series[Any]") -> NDArray[np.intp]:
    """The place of each key among the labels; -1 where it has none."""
    codes, distinct = pd.factorize(keys.to_numpy(), use_na_sentinel=False)
    place = {label: n for n, label in enumerate(labels)}
    return np.array([place.get(key, -1) for key in distinct.tolist()], np.intp)[codes]


def latest_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Each area's rows for its last year or period; of two periods that end together, the shorter."""
    for column in ("end", "start") if "end" in rows else ("year",):
        rows = rows[rows[column] == rows.groupby("area")[column].transform("max")]
    return rows
