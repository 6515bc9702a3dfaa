"""The projected population: its size, its components and its ages."""

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.exhibits.model import Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    PERCENT,
    POINTS,
    TENTHS,
    Format,
    Series,
)
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.vintage.areas import REGION

MAJORITY = 18
ADULT = 20
OLD = 65


def old_age(view: View) -> int:
    """The age at which the oldest broad group starts: 65, or a younger open group's."""
    return min(OLD, int(view.youngest[-1]))


def adult_age(view: View) -> int:
    """The age at which the middle broad group starts: 18 with single ages, else 20."""
    return MAJORITY if view.yearly else ADULT


def _finest_ages(view: View, area: int) -> tuple[Array, Array]:
    """Where each of the run's ages starts, and an area's population by (year, age)."""
    by_age = view.finest_ages(area)
    return np.arange(by_age.shape[1], dtype=float) * view.settings.step, by_age


def broad_ages(view: View, area: int = REGION) -> dict[str, Array]:
    """An area's young, middle and old populations by year, under their labels."""
    ages, by_age = _finest_ages(view, area)
    adult = adult_age(view)
    old = old_age(view)
    groups = {
        f"Under {adult}": ages < adult,
        f"{adult}–{old - 1}": (ages >= adult) & (ages < old),
        f"{old} and over": ages >= old,
    }
    return {label: by_age[:, within].sum(1) for label, within in groups.items()}


def split_note(view: View) -> list[str]:
    """The warning that broad age groups need if single ages were graduated."""
    if not view.logged_areas("ages_graduated"):
        return []
    return [
        f"The division at age {adult_age(view)} rests on single years that are "
        "estimated from groups."
    ]


def median_age(view: View, area: int = REGION) -> Array:
    """An area's median age by year, interpolated within its age group.

    It is NaN where it lies in the open group.
    """
    ages, by_age = _finest_ages(view, area)
    widths = np.append(np.diff(ages), np.nan)
    cumulative = by_age.cumsum(1)
    half = by_age.sum(1) / 2
    year = np.arange(len(by_age))
    group = (cumulative >= half[:, None]).argmax(1)
    in_group = by_age[year, group]
    younger = cumulative[year, group] - in_group
    fraction = ratio(half - younger, in_group, np.nan)
    return np.asarray(ages[group] + fraction * widths[group])


def facts(view: View, area: int = REGION) -> Facts:
    """An area's population, natural increase and age structure over time."""
    population = view.population[:, area]
    young, middle, old = broad_ages(view, area).values()
    median = median_age(view, area)
    return {
        "population": view.by_year(population),
        "every_year": Series(view.settings.years, view.totals[:, area], COUNT),
        "natural": view.flows((view.births - view.deaths)[:, area]),
        "young": view.by_year(ratio(young, population), PERCENT),
        "old": view.by_year(ratio(old, population), PERCENT),
        "young_count": view.by_year(young),
        "middle_count": view.by_year(middle),
        "old_count": view.by_year(old),
        "adult_age": adult_age(view),
        "old_age": old_age(view),
        "median_age": [] if np.isnan(median).any() else [view.by_year(median, TENTHS)],
    }


def year_columns(view: View) -> list[Column]:
    """A column for the base year, and one for each later year."""
    return [*columns(view.years[:1], "Base"), *view.dated_columns(view.years[1:])]


def sex_rows(by_sex: ArrayLike, format: Format) -> list[Row]:
    """A row for each sex, from values by (period, sex)."""
    values = np.asarray(by_sex)
    return [Row(sex, format.each(values[:, n])) for n, sex in enumerate(SEXES)]


def component_rows(view: View, area: int) -> list[Row]:
    """The rows that take an area from each period's first population to its last."""
    population = view.population[:, area]
    rows = [
        Row("Population at start", COUNT.each(population[:-1])),
        Row("Births", COUNT.each(view.births[:, area])),
        Row("Deaths", COUNT.each(view.deaths[:, area])),
        Row("Net migration", COUNT.each(view.migrants[:, area])),
    ]
    if view.group_quarters[0, REGION]:
        change = np.diff(view.group_quarters[:, area])
        rows.append(Row("Change in group quarters", COUNT.each(change)))
    rows.append(Row("Population at end", COUNT.each(population[1:]), strong=True))
    return rows


def components_table(view: View, area: int = REGION) -> Table:
    """An area's population and components of change, by period."""
    population = view.population[:, area]
    growth = ratio(np.diff(population), population[:-1], np.nan)
    rows = [*component_rows(view, area), Row("Change (%)", FINE_POINTS.each(growth))]
    if view.short_first:
        yearly = (1 + growth) ** (1 / view.lengths) - 1
        rows.append(Row("Change a year (%)", FINE_POINTS.each(yearly)))
    title = view.titled("Projected population and components of change", area=area)
    return Table(title, "Component", view.period_columns(), rows, view.area_note(area))


def components_by_sex_table(view: View, area: int = REGION) -> Table:
    """An area's components of change and rates of increase, by period and sex."""
    integerized = view.integerized
    population = view.cells[:, area].sum(-1)
    births = integerized.newborn[:, area]
    deaths = integerized.deaths[:, area]
    counts = {
        "Births": births,
        "Deaths": deaths,
        "Natural increase": births - deaths,
        "Net migrants": integerized.migrants[:, area].sum(-1),
    }
    if view.group_quarters[0, REGION]:
        group_quarters = integerized.group_quarters[:, area].sum(-1)
        counts["Change in group quarters"] = np.diff(group_quarters, axis=0)
    counts["Population at end"] = population[1:]
    increases = {
        "Natural increase (%)": births - deaths,
        "Total increase (%)": np.diff(population, axis=0),
    }

    rows = []
    for label, by_sex in counts.items():
        rows.append(Row(label, COUNT.each(by_sex.sum(1)), strong=True))
        rows += sex_rows(by_sex, COUNT)
    start = population[:-1]
    for label, by_sex in increases.items():
        both_sexes = ratio(by_sex.sum(1), start.sum(1), np.nan)
        rows.append(Row(label, FINE_POINTS.each(both_sexes), strong=True))
        rows += sex_rows(ratio(by_sex, start, np.nan), FINE_POINTS)
    notes = [
        "Percentages are of the population at the start of the period.",
        "Both sexes together balance exactly; either alone may be out by rounding.",
    ]
    title = view.titled("Births, deaths and natural increase by sex", area=area)
    return Table(title, "Measure", view.period_columns(), rows, notes)


def ages_table(view: View, area: int = REGION) -> Table:
    """An area's broad age groups, median age, dependency ratio and sex ratio."""
    population = view.population[:, area]
    groups = broad_ages(view, area)
    young, middle, old = groups.values()
    shares = {label: ratio(groups[label], population, np.nan) for label in groups}
    by_sex = view.cells[:, area].sum(-1)
    sex_ratio = ratio(by_sex[:, MALE], by_sex[:, FEMALE], np.nan)
    rows = [
        Row("Population"),
        *(Row(label, COUNT.each(people)) for label, people in groups.items()),
        Row("All ages", COUNT.each(population), strong=True),
        Row("Percent of the population"),
        *(Row(label, POINTS.each(share)) for label, share in shares.items()),
        Row("Summary measures"),
        Row("Median age", TENTHS.each(median_age(view, area))),
        Row("Dependency ratio", POINTS.each(ratio(young + old, middle, np.nan))),
        Row("Males per 100 females", POINTS.each(sex_ratio)),
    ]
    notes = [
        "The dependency ratio is the youngest and oldest groups together, per 100 of "
        "the middle group.",
        *split_note(view),
        *view.area_note(area),
    ]
    title = view.titled("Population by broad age group", area=area)
    return Table(title, "Age", year_columns(view), rows, notes)


def distribution_table(view: View) -> Table:
    """The region's percent distribution by age, in each year."""
    rows = _distribution_rows(view, view.cells[:, REGION].sum(1))
    title = view.titled("Percent distribution of the population by age")
    return Table(title, "Age", year_columns(view), rows, view.region_note())


def distribution_by_sex_table(view: View) -> Table:
    """The region's percent distribution by age, for each sex and year."""
    rows = _distribution_rows(view, view.cells[:, REGION].swapaxes(0, 1))
    title = view.titled("Percent distribution of each sex by age")
    return Table(title, "Age", crossed(SEXES, view.years), rows, view.region_note())


def _distribution_rows(view: View, by_age: Array) -> list[Row]:
    shares = ratio(by_age, by_age.sum(-1, keepdims=True), np.nan)
    return view.age_rows(shares, FINE_POINTS, shares.sum(-1))
