"""Each area's students, prisoners and military who are not held apart already."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.observations import Observations
from cohortbook.demography.arrays import AGE, Array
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


def special_populations(observed: Observations) -> SpecialPopulations:
    """Estimate them within the base year's household population. See `eq-special`.

    An area with its own migration by age has none, since that migration already holds
    them.
    """
    vintage = observed.vintage
    chosen = vintage.choice("group_quarters", "special_populations").astype(bool)
    chosen &= ~observed.covered_by("migrants_by_age", "migration_by_age")
    chosen = chosen[PARTS, None]
    people = observed.in_households(observed.population)

    usual = usual_population(people, observed.state_sum(people))
    present = passes(people, usual, COLLEGE_AGES, YOUNG_ADULT_EXCESS)
    young = excess(people, usual, YOUNG_ADULTS, present & chosen)

    rest = people - young
    matching = matching_other_sex(rest, observed.state_sum(rest))
    present = passes(rest, matching, WORKING_AGES, ONE_SEX_EXCESS)
    one_sex = excess(rest, matching, WORKING_AGES, present & chosen)
    return SpecialPopulations(young[None], one_sex[None])


def past_special_populations(
    observed: Observations, households: Array, at_base: SpecialPopulations
) -> SpecialPopulations:
    """Measure, in the `households` of earlier dates, those that the base year has.

    Past migration by age leaves out just those whom the projection holds at their
    ages. Any others would be missing from both, and would age where they are.
    """
    usual = [usual_population(each, observed.state_sum(each)) for each in households]
    present = at_base.young_adults.sum(AGE) > 0
    young = excess(households, np.stack(usual), YOUNG_ADULTS, present)

    rest = households - young
    matching = [matching_other_sex(each, observed.state_sum(each)) for each in rest]
    present = at_base.one_sex.sum(AGE) > 0
    one_sex = excess(rest, np.stack(matching), WORKING_AGES, present)
    return SpecialPopulations(young, one_sex)
