"""A vintage's counts as arrays, for deriving past rates from them.

Unlike the projection's arrays, these leave the region out. They have every area of the
`areas` table, whether or not it is to be projected.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array, Mask, incomplete, ratio, total
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import decimal_date
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True, eq=False)
class Observations:
    """The areas of a vintage as it was written, and their people in its base year.

    `held_apart`, if given, stands for the group quarters that its tables have.
    """

    vintage: Vintage
    held_apart: Array | None = None

    @property
    def base_year(self) -> int:
        return self.vintage.settings.base_year

    @property
    def codes(self) -> tuple[str, ...]:
        return self.vintage.areas.codes[PARTS]

    def date(self, year: int) -> float:
        """Return a year's date in the month of the base population, as a decimal."""
        return decimal_date(year, self.vintage.settings.estimation.base_month)

    @cached_property
    def projected(self) -> Mask:
        """The areas that are to be projected, and that make up the region."""
        only = self.vintage.places(self.vintage.settings.project_only)
        places = np.arange(len(self.vintage.areas))[PARTS]
        return np.isin(places, only or places)

    @cached_property
    def state_codes(self) -> NDArray[np.str_]:
        """The code of each area's state, within which rates are pooled."""
        stated = self.array(self.vintage.tables["geography"], "state")
        region = self.vintage.areas.codes[REGION]
        return np.array([region if np.isnan(n) else f"{n:02.0f}" for n in stated])

    @cached_property
    def population(self) -> Array:
        """The base population by (area, sex, group)."""
        return self._in_base_year("population")

    @cached_property
    def group_quarters(self) -> Array:
        """Those of the base population who are held apart, students included."""
        if self.held_apart is not None:
            return self.held_apart
        if not self.vintage.settings.hold_group_quarters_apart:
            return np.zeros_like(self.population)
        students = self.vintage.in_year("students", self.base_year)[PARTS]
        apart = np.fmax(np.nan_to_num(self._in_base_year("group_quarters")), students)
        return np.minimum(apart, self.population)

    def _in_base_year(self, table: str) -> Array:
        """Return persons by age and sex. A bare total takes the region's ages."""
        cells = self.vintage.in_year(table, self.base_year)
        totals = self.vintage.totals(table)[:, -1]
        shared = totals[:, None, None] * ratio(cells[REGION], total(cells[REGION]))
        return np.where(incomplete(cells)[:, None, None], shared, cells)[PARTS]

    def in_households(self, population: Array) -> Array:
        """Take the base year's group quarters out of a past population."""
        return np.maximum(population - self.group_quarters, 0)

    def array(self, rows: pd.DataFrame, column: str, **axes: Sequence[object]) -> Array:
        """Return a column by area and by the further keys named. NaN marks no row."""
        return self.vintage.array(rows, column, **axes)[PARTS]

    def covered_by(self, *tables: str) -> Mask:
        """Mark the region, and then each area, if these tables have its past rows."""
        codes = [self.vintage.past(table)["area"].unique() for table in tables]
        return np.isin(self.vintage.areas.codes, np.concatenate(codes))

    def region_sum(self, values: Array) -> Array:
        return np.asarray(values[self.projected].sum(0))

    def state_sum(self, values: Array) -> Array:
        """Give each area the sum of all the areas in its state."""
        states, state_of = np.unique(self.state_codes, return_inverse=True)
        sums = np.zeros((len(states), *values.shape[1:]))
        np.add.at(sums, state_of, values)
        return sums[state_of]

    def rows(
        self, needed: Mask, keys: Mapping[str, Sequence[object]], **columns: Array
    ) -> pd.DataFrame:
        """Return arrays, which start with the region, as the rows of a derived table.

        It has the `needed` among the region and its projected areas.
        """
        kept = needed & np.append(True, self.projected)
        codes = np.array(self.vintage.areas.codes, object)[kept].tolist()
        values = {name: column[kept] for name, column in columns.items()}
        return tidy_rows({"area": codes, **keys}, **values)


def with_region_sum(values: Array) -> Array:
    """Copy counts by area, filling any gap in the region's with the areas' sum."""
    region = np.where(np.isnan(values[REGION]), values[PARTS].sum(0), values[REGION])
    return region_first(region, values[PARTS])


def region_first(region: Array, areas: Array) -> Array:
    """Return the region's figures and the areas' as one array."""
    return np.concatenate([region[None], areas])
