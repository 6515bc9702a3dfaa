"""Each area's students, prisoners and military who are not held apart already."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cohortbook.components.observations import Observations
from cohortbook.demography.arrays import Array
from cohortbook.demography.special_populations import (
    COLLEGE_AGES,
    ONE_SEX_EXCESS,
    WORKING_AGES,
    YOUNG_ADULT_EXCESS,
    YOUNG_ADULTS,
    excess,
    matching_other_sex,
    passes,
    usual_population,
)
from cohortbook.vintage.areas import PARTS


@dataclass(frozen=True)
class SpecialPopulations:
    """Estimated persons by (date, area, sex, group)."""

    young_adults: Array  # beyond the usual number: students, and junior ranks
    one_sex: Array  # beyond the other sex: prisoners, and the military

    @property
    def persons(self) -> Array:
        return self.young_adults + self.one_sex


def special_populations(
    observed: Observations, households: Sequence[Array]
) -> SpecialPopulations:
    """Estimate them within the household population of each date. See `eq-special`.

    An area that shows an excess at any of the dates is measured at all of them. One
    with its own migration by age has none, since that migration already holds them.
    """
    vintage = observed.vintage
    chosen = vintage.choice("group_quarters", "special_populations").astype(bool)
    chosen &= ~observed.covered_by("migrants_by_age", "migration_by_age")
    chosen = chosen[PARTS, None]

    def measured(
        people: Sequence[Array],
        usual: Sequence[Array],
        test: slice,
        ages: slice,
        factor: float,
    ) -> Array:
        pairs = list(zip(people, usual, strict=True))
        present = np.any([passes(*pair, test, factor) for pair in pairs], axis=0)
        return np.stack([excess(*pair, ages, present & chosen) for pair in pairs])

    usual = [usual_population(each, observed.state_sum(each)) for each in households]
    young = measured(households, usual, COLLEGE_AGES, YOUNG_ADULTS, YOUNG_ADULT_EXCESS)

    rest = list(np.stack(households) - young)
    matching = [matching_other_sex(each, observed.state_sum(each)) for each in rest]
    one_sex = measured(rest, matching, WORKING_AGES, WORKING_AGES, ONE_SEX_EXCESS)
    return SpecialPopulations(young, one_sex)
