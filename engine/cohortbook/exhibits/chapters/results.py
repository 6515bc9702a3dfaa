"""The projected population: its size, its components and its ages."""

import numpy as np

from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.exhibits.model import Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, PERCENT, POINTS, TENTHS
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.vintage.areas import REGION

MAJORITY, ADULT, OLD = 18, 20, 65


def old_age(view: View) -> int:
    return min(OLD, int(view.youngest[-1]))


def adult_age(view: View) -> int:
    """The age of majority needs single years, since it lies inside a five-year group."""
    return MAJORITY if view.yearly else ADULT


def _finest_ages(view: View, area: int) -> tuple[Array, Array]:
    """Where each of the run's own ages starts, and an area's population by (year, those ages)."""
    by_age = (
        view.run.integerized.population[:: view.steps_each, area].sum(1).astype(float)
    )
    return np.arange(by_age.shape[1], dtype=float) * view.settings.step, by_age


def broad_ages(view: View, area: int = REGION) -> dict[str, Array]:
    """An area's young, middle and old ages, by year."""
    (ages, by_age), adult, old = (
        _finest_ages(view, area),
        adult_age(view),
        old_age(view),
    )
    young, aged = ages < adult, ages >= old
    groups = {
        f"Under {adult}": young,
        f"{adult}–{old - 1}": ~young & ~aged,
        f"{old} and over": aged,
    }
    return {label: by_age[:, chosen].sum(1) for label, chosen in groups.items()}


def split_note(view: View) -> list[str]:
    note = f"The division at age {adult_age(view)} rests on single years that are estimated from groups."
    return [note] if view.logged_areas("ages_graduated") else []


def median_age(view: View, area: int = REGION) -> Array:
    """An area's, by year, interpolated within its age group; NaN where it lies in the open group."""
    ages, by_age = _finest_ages(view, area)
    below, half = by_age.cumsum(1) - by_age, by_age.sum(1) / 2
    group, year = (by_age.cumsum(1) >= half[:, None]).argmax(1), np.arange(len(by_age))
    within = ratio(half - below[year, group], by_age[year, group], np.nan)
    widths = np.append(np.diff(ages), np.nan)
    result: Array = ages[group] + within * widths[group]
    return result


def facts(view: View, area: int = REGION) -> Facts:
    population, (young, middle, old) = (
        view.population[:, area],
        broad_ages(view, area).values(),
    )
    median = median_age(view, area)
    return {
        "population": view.by_year(population),
        "natural": view.by_period((view.births - view.deaths)[:, area]),
        "young": view.by_year(ratio(young, population), PERCENT),
        "old": view.by_year(ratio(old, population), PERCENT),
        "young_count": view.by_year(young),
        "middle_count": view.by_year(middle),
        "old_count": view.by_year(old),
        "adult_age": adult_age(view),
        "old_age": old_age(view),
        "median_age": [] if np.isnan(median).any() else [view.by_year(median, TENTHS)],
    }


def component_rows(view: View, area: int) -> list[Row]:
    rows = [
        Row("Population at start", COUNT.each(view.population[:-1, area])),
        Row("Births", COUNT.each(view.births[:, area])),
        Row("Deaths", COUNT.each(view.deaths[:, area])),
        Row("Net migration", COUNT.each(view.migrants[:, area])),
    ]
    if view.quarters[0, REGION]:
        rows.append(
            Row("Change in group quarters", COUNT.each(np.diff(view.quarters[:, area])))
        )
    return [
        *rows,
        Row("Population at end", COUNT.each(view.population[1:, area]), True),
    ]


def components_table(view: View, area: int = REGION) -> Table:
    population = view.population[:, area]
    growth = Row(
        "Change (%)",
        FINE_POINTS.each(ratio(np.diff(population), population[:-1], np.nan)),
    )
    title = view.titled("Projected population and components of change", area=area)
    return Table(
        title,
        "Component",
        columns(view.periods),
        [*component_rows(view, area), growth],
        view.area_note(area),
    )


def components_by_sex_table(view: View, area: int = REGION) -> Table:
    whole, population = view.integerized, view.cells[:, area].sum(-1)
    births, deaths = whole.newborn[:, area], whole.deaths[:, area]
    counts = {
        "Births": births,
        "Deaths": deaths,
        "Natural increase": births - deaths,
        "Net migrants": whole.migrants[:, area].sum(-1),
        "Change in group quarters": np.diff(
            whole.group_quarters[:, area].sum(-1), axis=0
        ),
        "Population at end": population[1:],
    }
    if not view.quarters[0, REGION]:
        del counts["Change in group quarters"]
    rows = []
    for label, by_sex in counts.items():
        rows.append(Row(label, COUNT.each(by_sex.sum(1)), True))
        rows += [Row(sex, COUNT.each(by_sex[:, n])) for n, sex in enumerate(SEXES)]
    start = population[:-1]
    for label, change in (
        ("Natural increase (%)", births - deaths),
        ("Total increase (%)", np.diff(population, axis=0)),
    ):
        rows.append(
            Row(
                label,
                FINE_POINTS.each(ratio(change.sum(1), start.sum(1), np.nan)),
                True,
            )
        )
        rows += [
            Row(sex, FINE_POINTS.each(ratio(change, start, np.nan)[:, n]))
            for n, sex in enumerate(SEXES)
        ]
    notes = [
        "Percentages are of the population at the start of the period.",
        "Both sexes together balance exactly; either alone may be out by rounding.",
    ]
    return Table(
        view.titled("Births, deaths and natural increase by sex", area=area),
        "Measure",
        columns(view.periods),
        rows,
        notes,
    )


def ages_table(view: View, area: int = REGION) -> Table:
    groups, population = broad_ages(view, area), view.population[:, area]
    young, middle, old = groups.values()
    by_sex = view.cells[:, area].sum(-1)
    rows = [
        Row("Population"),
        *(Row(label, COUNT.each(people)) for label, people in groups.items()),
        Row("All ages", COUNT.each(population), True),
        Row("Percent of the population"),
        *(
            Row(label, POINTS.each(ratio(people, population, np.nan)))
            for label, people in groups.items()
        ),
        Row("Summary measures"),
        Row("Median age", TENTHS.each(median_age(view, area))),
        Row("Dependency ratio", POINTS.each(ratio(young + old, middle, np.nan))),
        Row(
            "Males per 100 females",
            POINTS.each(ratio(by_sex[:, MALE], by_sex[:, FEMALE], np.nan)),
        ),
    ]
    note = "The dependency ratio is the youngest and oldest groups together, per 100 of the middle group."
    return Table(
        view.titled("Population by broad age group", area=area),
        "Age",
        year_columns(view),
        rows,
        [note, *split_note(view), *view.area_note(area)],
    )


def year_columns(view: View) -> list[Column]:
    return [*columns(view.years[:1], "Base"), *columns(view.years[1:], "Projected")]


def distribution_table(view: View) -> Table:
    by_age = view.cells[:, REGION].sum(1)
    shares = ratio(by_age, by_age.sum(-1, keepdims=True), np.nan)
    rows = view.age_rows(shares, FINE_POINTS, shares.sum(-1))
    title = view.titled("Percent distribution of the population by age")
    return Table(title, "Age", year_columns(view), rows, view.region_note())


def distribution_by_sex_table(view: View) -> Table:
    cells = view.cells[:, REGION].swapaxes(0, 1)
    shares = ratio(cells, cells.sum(-1, keepdims=True), np.nan)
    rows = view.age_rows(shares, FINE_POINTS, shares.sum(-1))
    title = view.titled("Percent distribution of each sex by age")
    return Table(title, "Age", crossed(SEXES, view.years), rows, view.region_note())
