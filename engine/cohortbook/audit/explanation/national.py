"""The lines of the national rates that areas follow."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cohortbook.audit.explanation import base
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
        table, rows = _rows(trace, "mortality", year)
        rows = having(rows, sex=SEXES[sex])

        def death_rate(n: int) -> Line:
            name = f"National death rate, {year}, {SEXES[sex]} {n}"
            return trace.cite(name, table, "death_rate", having(rows, age=str(n)))

        if single_year and labels[age] in set(rows["age"]):
            formula = survival_ratio(trace, death_rate, age, len(labels), width=1)
            return trace.let(name, formula, engine)
        first = max(youngest(labels[age]) - STEP, 0)
        in_file = tuple(rows["age"])
        used = rows.iloc[base.places(in_file, base.span(str(first), labels[age]))]
        how = (
            "person-years at this age over those a step younger, in the single-year "
            f"life table of {trace.where(table, used)}"
        )
        return trace.fitted(name, engine, how)

    name = f"National survival, {period_label(start, end)}, {cell}"
    engine = series.during([start], [end])[0, sex, age]
    return trace.checked(name, _during(listed, start, end, in_year), engine)


def _rows(trace: Tracer, subject: str, year: int) -> tuple[str, pd.DataFrame]:
    """Return the table and the rows that give one year's `fertility` or `mortality`."""
    table = f"national_{subject}"
    keys = {"year": year}
    if outlook := trace.vintage.outlooks.get(table):
        table = f"standard_{subject}"
        if outlook.made and year > (outlook.last_observed or 0):
            table = f"{subject}_outlook"
            keys["made"] = outlook.made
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
