"""Each county's population by age and sex five and ten years before the base year."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES, CELL_SHAPE, five_year_cells
from cohortbook.building.figures import Picker, Provenance
from cohortbook.building.past_totals import PastTotals
from cohortbook.demography.arrays import AGE, CELLS, Array, ratio, total
from cohortbook.demography.cohorts import age_forward
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.vintage.schema.labels import STEP

MALE_SHARE = 0.512
# Two censuses cannot see migration that alternates in sign from one age group to the next. This weight on second
# differences removes such ripples, and keeps over nine tenths of any wave that is three age groups long or longer.
SMOOTHING = 0.09


@dataclass(frozen=True)
class PastAges:
    """Populations by (county, sex, age), five years apart and ending with the base."""

    populations: tuple[Array, ...]
    years_lived: Array  # (county, period)
    observed: bool  # whether the first comes from a file
    provenance: Provenance

    @property
    def steps(self) -> int:
        return len(self.populations) - 1

    def exposure(self, back: int = 0) -> Array:
        """Years lived in the last period, or in the one `back` periods before it."""
        return _scaled(
            self.populations[-1 - back] + self.populations[-2 - back],
            self.years_lived[:, -1 - back],
        )


def newborn(births: Array) -> Array:
    return np.stack([MALE_SHARE * births, (1 - MALE_SHARE) * births], axis=-1)


def survivors(population: Array, births: Array, survival: Array) -> Array:
    return survival * age_forward(population, newborn(births))


def past_ages(
    picker: Picker, totals: PastTotals, births: Array, survival: Array
) -> PastAges:
    """`births` are by (county, period), and `survival` is the nation's."""
    base = picker.counties.population
    for steps in (2, 1):
        first, provenance = from_files(picker, picker.counties.year - steps * STEP)
        if not np.isnan(first[picker.counties.chosen]).any():
            first = _scaled(
                np.where(np.isnan(first), base, first), totals.population[:, -1 - steps]
            )
            middle = [
                _scaled(
                    _midway(first, base, births.sum(0), survival),
                    totals.population[:, -2],
                )
            ] * (steps - 1)
            return PastAges(
                (first, *middle, base), totals.years_lived, True, provenance
            )
    first = _scaled(_same_shares(base, survival), totals.population[:, -2])
    return PastAges((first, base), totals.years_lived, False, Provenance())


def from_files(picker: Picker, year: int) -> tuple[Array, Provenance]:
    def shape(basis: str, rows: pd.DataFrame) -> pd.DataFrame:
        return five_year_cells(rows, year, basis)

    order = (
        (JULY, CENSUS, BASE) if JULY in picker.counties.bases else (CENSUS, BASE, JULY)
    )
    figures = picker.pick(
        "ages", [partial(shape, basis) for basis in order], int(np.prod(CELL_SHAPE))
    )
    return figures.values.reshape(-1, *CELL_SHAPE), figures.provenance


def _scaled(cells: Array, totals: Array) -> Array:
    return cells * ratio(
        np.where(np.isnan(totals), cells.sum(CELLS), totals)[:, None, None],
        total(cells),
    )


def _midway(first: Array, last: Array, births: Array, survival: Array) -> Array:
    """Each county's mean share of each age group, applied to the cohorts of the whole.

    A cohort that is large everywhere, like the baby boom, moves on; a county's own bulge, like a college's, stays put.
    """
    start, end = first.sum(0), last.sum(0)
    unmoved = survivors(start, births[-2], survival)
    residual = end - survivors(unmoved, births[-1], survival)
    whole = np.maximum(
        unmoved
        + np.stack(
            [steady_migrants(*pair) for pair in zip(residual, survival, strict=True)]
        ),
        0,
    )
    return whole * (ratio(first, start) + ratio(last, end)) / 2


def steady_migrants(residual: Array, survival: Array) -> Array:
    """The net migrants by age who, coming in each of two steps, would leave this residual after the second."""
    same = np.eye(len(AGES))
    two_steps = same + (survival * age_forward(same, np.zeros(len(AGES)))).T
    ripples = SMOOTHING * np.diff(same, 2, axis=0)
    wanted = np.concatenate([residual, np.zeros(len(ripples))])
    migrants: Array = np.linalg.lstsq(np.vstack([two_steps, ripples]), wanted)[0]
    return migrants


def _same_shares(base: Array, survival: Array) -> Array:
    """The population five years earlier, if each county then had the share of each age group that it has now."""
    whole = base.sum(0)
    before = (whole / survival)[:, 1:]
    oldest = before[:, -1:] * ratio(
        whole[:, -2:], whole[:, -2:].sum(AGE, keepdims=True)
    )
    earlier: Array = np.concatenate([before[:, :-1], oldest], axis=AGE)
    return ratio(base, whole) * earlier
