"""A vintage that has been read, and its tables as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import CELLS, Array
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
        return Problem(self.settings.file_of(table), message, row, column)

    def array(self, rows: pd.DataFrame, column: str, **axes: Sequence[object]) -> Array:
        """A column by area and by the further keys named, in their order. NaN marks no row."""
        levels = {"area": self.areas.codes, **axes}
        places = [pd.Index(list(labels), dtype=object).get_indexer(rows[key]) for key, labels in levels.items()]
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
        return self.cells(rows[rows["year"] == year], table)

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
        return tuple(sorted({int(year) for table in ("totals", "population") for year in self.past(table)["year"]}))

    def totals(self, column: str) -> Array:
        """`population` or `group_quarters` by (area, census year), from totals or detail. NaN marks neither."""
        stated = self.array(self.tables["totals"], column, year=self.census_years)
        detail = self.array(self.tables[column], column, year=self.census_years, sex=SEXES, age=self.ages).sum(CELLS)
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


def latest_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Each area's rows for its last year or period; of two periods that end together, the shorter."""
    for column in ("end", "start") if "end" in rows else ("year",):
        rows = rows[rows[column] == rows.groupby("area")[column].transform("max")]
    return rows
