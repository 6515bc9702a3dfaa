"""A vintage that has been read, and its tables as arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array
from cohortbook.errors import Problem
from cohortbook.inputs.areas import PARTS, REGION, Areas
from cohortbook.inputs.corrections import Corrected
from cohortbook.inputs.labels import SEXES, age_labels, youngest
from cohortbook.inputs.settings import Settings
from cohortbook.inputs.settings_file import FILE, Lines


@dataclass(frozen=True, eq=False)
class Vintage:
    """Settings and corrected tables. Every kind of table is there, and is empty if the vintage lacks it."""

    folder: Path
    settings: Settings
    lines: Lines
    areas: Areas
    tables: Mapping[str, pd.DataFrame]
    corrected: Sequence[Corrected] = ()
    sheets: Mapping[str, str] = field(default_factory=dict)  # of the tables that were read from workbooks

    @property
    def files(self) -> list[str]:
        return [FILE, *sorted({self.settings.file_of(table) for table in self.settings.tables})]

    @cached_property
    def ages(self) -> tuple[str, ...]:
        """The age groups, up to the population table's most common open group."""
        labels = self.tables["population"]["age"].value_counts().sort_index()
        open_groups = labels[[str(label).endswith("+") for label in labels.index]]
        return age_labels(youngest(str(open_groups.idxmax())) if len(open_groups) else 85)

    @cached_property
    def mother_ages(self) -> tuple[str, ...]:
        return tuple(sorted(self.tables["fertility"]["age"].unique(), key=youngest))

    def has(self, table: str) -> bool:
        return not self.tables[table].empty

    def problem(self, table: str, message: str, row: int | None = None, column: str | None = None) -> Problem:
        return Problem(self.settings.file_of(table), message, row, column, sheet=self.sheets.get(table))

    def array(self, rows: pd.DataFrame, column: str, **axes: Sequence[object]) -> Array:
        """A column by area and by the further keys named, in their order. NaN marks no row."""
        levels = {"area": self.areas.codes, **axes}
        places = [places_in(labels, rows[key]) for key, labels in levels.items()]
        known = np.all([place >= 0 for place in places], axis=0)
        result = np.full([len(labels) for labels in levels.values()], np.nan)
        result[tuple(place[known] for place in places)] = rows[column].to_numpy(float)[known]
        return result

    def cells(self, rows: pd.DataFrame, column: str) -> Array:
        """A column by (area, sex, age)."""
        return self.array(rows, column, sex=SEXES, age=self.ages)

    def in_year(self, table: str, year: int) -> Array:
        """A table of persons by (area, sex, age) in one year."""
        rows = self.tables[table]
        return self._remembered((table, year), lambda: self.cells(rows[rows["year"] == year], table))

    def past(self, table: str) -> pd.DataFrame:
        """The rows dated no later than the base year."""
        rows = self.tables[table]
        return rows[rows["end" if "end" in rows else "year"] <= self.settings.base_year]

    def latest(self, table: str) -> pd.DataFrame:
        """Each area's rows for its last year or period up to the base year."""
        return latest_of(self.past(table))

    @cached_property
    def census_years(self) -> tuple[int, ...]:
        """The years up to the base year in which anyone was counted."""
        years = np.union1d(self.tables["totals"]["year"], self.tables["population"]["year"])
        return tuple(years[years <= self.settings.base_year].tolist())

    def totals(self, column: str) -> Array:
        """`population` or `group_quarters` by (area, census year), from totals or detail. NaN marks neither."""
        return self._remembered((column, None), lambda: self._add_up(column))

    def _remembered(self, key: tuple[str, int | None], make: Callable[[], Array]) -> Array:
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
        area, year = places_in(self.areas.codes, rows["area"]), places_in(self.census_years, rows["year"])
        past = year >= 0
        cell = area[past] * len(self.census_years) + year[past]
        sums = np.bincount(cell, rows[column].to_numpy(float)[past], stated.size)
        whole = np.bincount(cell, minlength=stated.size) == len(SEXES) * len(self.ages)
        detail = np.where(whole, sums, np.nan).reshape(stated.shape)
        known = np.where(np.isnan(stated), detail, stated)
        known[REGION] = np.where(np.isnan(known[REGION]), known[PARTS].sum(0), known[REGION])
        return known

    def total_at(self, column: str, area: NDArray[np.intp], year: Array) -> Array:
        """Totals at any dates: linear between an area's counts, and level beyond them."""
        counts = pd.DataFrame(self.totals(column).T, index=self.census_years)
        dates = np.union1d(self.census_years, year[~np.isnan(year)])
        line = counts.reindex(dates).interpolate("index", limit_direction="both").to_numpy()
        place = np.minimum(np.searchsorted(dates, year), len(dates) - 1)
        return np.where(np.isnan(year), np.nan, line[place, area])

    def choice(self, component: str, setting: str) -> NDArray[Any]:
        """One setting's value for each area, as objects, with the exceptions applied."""
        values = np.empty(len(self.areas), dtype=object)
        values.fill(getattr(getattr(self.settings, component), setting))
        for exception in self.settings.exceptions:
            section = getattr(exception, component)
            if setting in section.model_fields_set:
                for name in exception.areas:
                    values[self.areas.index[self.areas.find(name)]] = getattr(section, setting)
        return values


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
