"""Whether each area's sex ratio, college ages and size stay near the base year's."""

import numpy as np

from cohortbook.demography.arrays import AGE, FEMALE, MALE, SEX, Array, ratio
from cohortbook.evaluation.flags import kinds
from cohortbook.evaluation.flags.bounds import Bounds
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE, STEP

COLLEGE_AGE = 20  # where the age group starts


def sex_ratio(run: Run) -> Bounds:
    """Bound the end year's males per 100 females by the base year's.

    A ratio R of M males to F females has a standard error of R sqrt(1/M + 1/F).
    """
    settings = run.vintage.settings
    limits = settings.flags
    persons = run.integerized
    ends = [0, -1]
    by_sex = (persons.household[ends] + persons.group_quarters[ends]).sum(AGE)
    first, last = 100 * ratio(by_sex[..., MALE], by_sex[..., FEMALE], np.nan)
    standard_error = first * np.sqrt(ratio(1, by_sex[-1], np.nan).sum(-1))

    drift = np.full(len(first), float(limits.area_sex_ratio_drift))
    if len(drift[PARTS]) > 1:
        drift[REGION] = limits.region_sex_ratio_drift
    margin = drift + limits.standard_errors * standard_error
    return Bounds(
        kind=kinds.SEX_RATIO,
        period=settings.end_year,
        value=last,
        low=first - margin,
        high=first + margin,
        reference_period=settings.base_year,
        reference=first,
    )


def college(run: Run) -> Bounds:
    """Bound the fewest aged 20-24 in the first ten years, where that age stands out."""
    settings = run.vintage.settings
    limits = settings.flags
    students = _age_group(run, COLLEGE_AGE)
    younger = _age_group(run, COLLEGE_AGE - DECADE)[0]
    older = _age_group(run, COLLEGE_AGE + DECADE)[0]
    has_college = students[0] > limits.college_excess * (younger + older) / 2

    chance = limits.standard_errors * np.sqrt(students[0])
    return Bounds(
        kind=kinds.COLLEGE,
        period=np.take(settings.years, students.argmin(0)),
        value=np.where(has_college, students.min(0), np.nan),
        low=(1 - limits.college_fall) * students[0] - chance,
        high=np.full(len(chance), np.nan),
        reference_period=settings.base_year,
        reference=students[0],
    )


def size(run: Run) -> Bounds:
    """Bound each population by its base, in the year that it lies furthest from it."""
    settings = run.vintage.settings
    totals = run.integerized.totals.astype(float)
    base = totals[0]
    distance = np.abs(np.log(np.maximum(totals, 1) / np.maximum(base, 1)))
    furthest = distance.argmax(0)
    return Bounds(
        kind=kinds.SIZE,
        period=np.take(settings.years, furthest),
        value=totals[furthest, np.arange(len(base))],
        low=base / settings.flags.size_factor,
        high=base * settings.flags.size_factor,
        reference_period=settings.base_year,
        reference=base,
    )


def _age_group(run: Run, youngest: int) -> Array:
    """One five-year age group by (year, area), in the base year and the next ten."""
    step = run.vintage.settings.step
    years = slice(DECADE // step + 1)
    ages = slice(youngest // step, (youngest + STEP) // step)
    household = run.integerized.household[years, ..., ages]
    group_quarters = run.integerized.group_quarters[years, ..., ages]
    return np.asarray((household + group_quarters).sum((SEX, AGE)), float)
