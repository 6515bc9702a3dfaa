"""The lines of the national rates that areas follow."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from cohortbook.audit.explanation import base, outlook
from cohortbook.audit.explanation.life_table import survival_ratio
from cohortbook.audit.explanation.lines import Line, Quantity, Section, added, times
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.demography.oldest_ages import OLDEST
from cohortbook.vintage.schema.labels import SEXES, STEP, period_label, youngest


@part_of(Section.FERTILITY)
def fertility(trace: Tracer, start: int, end: int, group: int) -> Line:
    """The nation's mean birth rate from `start` to the year before `end`."""
    age = trace.vintage.groups[group]

    def in_year(year: int) -> Line:
        table, rows = _rows(trace, "fertility", year)
        name = f"National birth rate, {year}, {age}"
        return trace.cite(name, table, "asfr", having(rows, age=age))

    listed = having(trace.vintage.tables["national_fertility"], age=age)["year"]
    name = f"National birth rate, {period_label(start, end)}, {age}"
    return trace.let(name, _during(sorted(listed), start, end, in_year))


@part_of(Section.LIFE_TABLE)
def survival(
    trace: Tracer, start: int, end: int, sex: int, age: int, grouped: bool = False
) -> Line:
    """The nation's mean survival in some years, by the age reached.

    `age` is among the projection's ages, or if `grouped` among the five-year groups.
    """
    national = trace.run.assumptions.national
    assert national is not None
    series = national.group_survival if grouped else national.survival
    labels = trace.vintage.groups if grouped else trace.vintage.ages
    single_year = labels[age].isdecimal() and age < OLDEST
    cell = f"{SEXES[sex]} {labels[age]}"
    listed = series.years.astype(int).tolist()

    def in_year(year: int) -> Line:
        name = f"National survival, {year}, {cell}"
        engine = series.values[listed.index(year), sex, age]
        if single_year and _has_single_age(trace, year, labels[age]):
            rate = partial(_death_rate, trace, year, sex)
            formula = survival_ratio(trace, rate, age, len(labels), width=1)
            return trace.let(name, formula, engine)
        first = max(youngest(labels[age]) - STEP, 0)
        ages = base.span(str(first), labels[age])
        what = "person-years at this age over those a step younger"
        return _from_life_table(trace, name, engine, what, year, sex, ages)

    name = f"National survival, {period_label(start, end)}, {cell}"
    engine = series.during([start], [end])[0, sex, age]
    return trace.checked(name, _during(listed, start, end, in_year), engine)


@part_of(Section.LIFE_TABLE)
def group_death_rate(trace: Tracer, start: int, end: int, sex: int, group: int) -> Line:
    """The nation's mean death rate of an age group in some years."""
    national = trace.run.assumptions.national
    assert national is not None
    series = national.group_death_rate
    listed = series.years.astype(int).tolist()
    cell = trace.cell(sex, group)

    def in_year(year: int) -> Line:
        name = f"National death rate, {year}, {cell}"
        engine = series.values[listed.index(year), sex, group]
        what = "the group's deaths / person-years"
        ages = trace.vintage.groups[group]
        return _from_life_table(trace, name, engine, what, year, sex, ages)

    name = f"National death rate, {period_label(start, end)}, {cell}"
    engine = series.during([start], [end])[0, sex, group]
    return trace.checked(name, _during(listed, start, end, in_year), engine)


def _has_single_age(trace: Tracer, year: int, age: str) -> bool:
    """Tell whether `_death_rate` can give the nation's rate at an age."""
    if outlook.is_followed(trace, "mortality"):
        return True
    _, rows = _rows(trace, "mortality", year)
    return age in set(rows["age"])


def _death_rate(trace: Tracer, year: int, sex: int, age: int) -> Line:
    if outlook.is_followed(trace, "mortality"):
        return outlook.death_rate(trace.unnamed, year, sex, age)
    table, rows = _rows(trace, "mortality", year)
    rows = having(rows, sex=SEXES[sex], age=str(age))
    name = f"National death rate, {year}, {SEXES[sex]} {age}"
    return trace.cite(name, table, "death_rate", rows)


def _from_life_table(
    trace: Tracer, name: str, value: float, what: str, year: int, sex: int, ages: str
) -> Line:
    """State a figure that is read at some `ages` of the nation's life table."""
    how = f"{what}, in the single-year life table of"
    if outlook.is_followed(trace, "mortality"):
        see = [outlook.improvement(trace.unnamed, year, sex)]
        return trace.fitted(
            name, value, f"{how} the standard rates after this fall", see
        )
    table, rows = _rows(trace, "mortality", year)
    rows = having(rows, sex=SEXES[sex])
    used = rows.iloc[base.places(tuple(rows["age"]), ages)]
    return trace.fitted(name, value, f"{how} {trace.where(table, used)}")


def _rows(trace: Tracer, subject: str, year: int) -> tuple[str, pd.DataFrame]:
    """Return the table and the rows that give one year's `fertility` or `mortality`."""
    table = f"national_{subject}"
    keys = {"year": year}
    if joined := trace.vintage.outlooks.get(table):
        table = f"standard_{subject}"
        if joined.made and year > (joined.last_observed or 0):
            table = f"{subject}_outlook"
            keys["made"] = joined.made
    return table, trace.rows(table, **keys)


def _during(
    listed: list[int], start: int, end: int, in_year: Callable[[int], Line]
) -> Quantity:
    """The mean over some years of a series that is linear between the `listed` ones."""
    terms = []
    for year, unit in zip(listed, np.eye(len(listed)), strict=True):
        weight = float(np.interp(range(start, end), listed, unit).mean())
        if weight:
            terms.append(times(in_year(year), weight))
    return added(terms)
