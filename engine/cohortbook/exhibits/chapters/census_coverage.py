"""The part of a residual by age and sex that is taken for coverage (`eq-coverage`)."""

import numpy as np

from cohortbook.components.migration.patterns import kept_of_sex_gap
from cohortbook.demography.arrays import FEMALE, MALE
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters.coverage import PATTERN_TABLES, derived_for
from cohortbook.exhibits.numbers import COUNT, HUNDREDTHS, RATE, dashed
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import youngest


def facts(view: View) -> Facts:
    """The settings, and the residuals that they set aside. Empty if neither acts."""
    pooled = choices.passage(view, "migration", "pool_sexes", True)
    oldest = choices.other_than(view, "migration", "coverage_age", None)
    blended = view.vintage.chooses("migration", "pattern", "blended")
    if not (blended and (pooled or oldest)):
        return {}
    gap = view.run.assumptions.patterns.sex_gap
    return {
        "pooled": pooled,
        "limited": pooled
        and choices.other_than(view, "migration", "coverage_limit", None),
        "gap": RATE(gap),
        "kept": HUNDREDTHS(kept_of_sex_gap(view.vintage, gap)[REGION]),
        "oldest": oldest,
        "residual": _residual_facts(view),
    }


def _residual_facts(view: View) -> Facts:
    """The region's residual by sex, and at the oldest ages, if ages were counted."""
    derivation = view.vintage.derivation
    cohorts = derivation.cohorts if derivation else None
    is_derived = derived_for(view, *PATTERN_TABLES)[REGION]
    if not (cohorts and is_derived and cohorts.past.ages.counted_years):
        return {}
    migrants = cohorts.past.observed.region_sum(cohorts.migrants.sum(0))
    first_age = view.settings.migration.coverage_age
    ages = np.array([youngest(group) for group in view.vintage.groups])
    old = [] if first_age is None else [COUNT(migrants[:, ages >= first_age].sum())]
    return {
        "period": dashed(cohorts.period),
        "males": COUNT(migrants[MALE].sum()),
        "females": COUNT(migrants[FEMALE].sum()),
        "old": old,
    }
