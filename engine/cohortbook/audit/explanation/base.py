"""The lines of the base population, and of the totals that the projection reads."""

import numpy as np
import pandas as pd

from cohortbook.audit.explanation import estimates
from cohortbook.audit.explanation.lines import Line, Section
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, oldest, youngest

Sexes = tuple[int, ...]
BOTH_SEXES = (0, 1)
ALL_AGES = "0+"
TITLES = {"population": "Population", "group_quarters": "Group quarters"}


def span(first: str, last: str) -> str:
    """Join two ages, and those between them, into one label."""
    if first == last:
        return first
    if last.endswith("+"):
        return f"{youngest(first)}+"
    return f"{youngest(first)}-{oldest(last)}"


def who(sexes: Sexes, ages: str) -> str:
    """Name some sexes and ages."""
    if sexes == BOTH_SEXES:
        return "all ages" if ages == ALL_AGES else f"ages {ages}"
    return f"{SEXES[sexes[0]]} {ages}"


def places(labels: tuple[str, ...], ages: str) -> list[int]:
    """Return the places of the labels that overlap a span of ages."""
    return [
        n
        for n, label in enumerate(labels)
        if youngest(label) <= oldest(ages) and youngest(ages) <= oldest(label)
    ]


def rows_by_age(
    trace: Tracer, table: str, year: int, sexes: Sexes, ages: str
) -> pd.DataFrame:
    """Return the rows that overlap some ages. A region without any has its areas'."""
    labels = tuple(trace.vintage.written.tables[table]["age"].unique())
    keys = {
        "year": year,
        "sex": [SEXES[sex] for sex in sexes],
        "age": [labels[n] for n in places(labels, ages)],
    }
    rows = trace.rows(table, **keys)
    if rows.empty and trace.area == REGION:
        return trace.rows(table, area=list(trace.vintage.areas.codes[PARTS]), **keys)
    return rows


@part_of(Section.BASE)
def persons(trace: Tracer, table: str, sexes: Sexes, ages: str) -> Line:
    """The base year's `population` or `group_quarters` of some sexes and ages."""
    year = trace.settings.base_year
    cells = getattr(trace.run.assumptions.base, table)[trace.area]
    value = cells[np.ix_(sexes, places(trace.vintage.ages, ages))].sum()
    name = f"{TITLES[table]} in {year}, {who(sexes, ages)}"
    rows = rows_by_age(trace, table, year, sexes, ages)
    counted = trace.cite(name, table, table, rows)
    if counted.equals(value):
        return counted
    if table == "population" and len(rows) and _is_revised(trace):
        return _revised(trace, name, value, sexes, ages)
    stated = trace.row(f"{TITLES[table]} in {year}, total", "totals", table, year=year)
    if stated.equals(value) and (sexes, ages) == (BOTH_SEXES, ALL_AGES):
        return stated
    if table == "group_quarters" and trace.vintage.has("students"):
        students = rows_by_age(trace, "students", year, sexes, ages)
        if len(students):
            how = (
                f"in each cell, the larger of {trace.where(table, rows)} and "
                f"{trace.where('students', students)}, within the population"
            )
            return trace.fitted(name, value, how)
    if len(rows):
        how = f"divided among finer ages, in whole persons, from {counted.source}"
        return trace.fitted(name, value, how)
    how = (
        f"estimated by raking the {trace.settings.region.area_plural}' totals to the "
        f"ages of the {trace.settings.region.noun} in {trace.settings.file_of(table)}"
    )
    return trace.fitted(name, value, how, [] if np.isnan(stated.exact) else [stated])


def _is_revised(trace: Tracer) -> bool:
    """Tell whether later estimates changed the base total of the area, or of a part."""
    vintage = trace.vintage
    written = vintage.written.totals("population")[vintage.places_as_written, -1]
    changed = vintage.totals("population")[:, -1] != written
    return bool(changed.any() if trace.area == REGION else changed[trace.area])


def _revised(trace: Tracer, name: str, value: float, sexes: Sexes, ages: str) -> Line:
    """A part of the base population, controlled to the later estimate of its total."""
    year = trace.settings.base_year
    if trace.area == REGION:
        return trace.over_areas(name, value, "this figure, as revised")
    if (sexes, ages) == (BOTH_SEXES, ALL_AGES):
        return trace.let(name, estimates.population(trace, year), value)

    rows = rows_by_age(trace, "population", year, sexes, ages)
    counted = _unrevised(trace, sexes, ages)
    see = [counted, _revision(trace)]
    first = min(map(youngest, rows["age"]))
    last = max(map(oldest, rows["age"]))
    if (first, last) != (youngest(ages), oldest(ages)):
        how = "the count x the revision, divided among finer ages in whole persons"
        return trace.fitted(name, value, how, see)
    scaled = counted * _revision(trace)
    if abs(value - scaled.exact) >= len(rows):  # more than rounding each row can do
        return trace.let(name, scaled, value)
    return trace.fitted(name, value, "the count x the revision, in whole persons", see)


def _unrevised(trace: Tracer, sexes: Sexes, ages: str) -> Line:
    """The rows of the base population that overlap some ages."""
    year = trace.settings.base_year
    rows = rows_by_age(trace, "population", year, sexes, ages)
    labels = sorted(set(rows["age"]), key=youngest)
    name = f"Count for {year}, {who(sexes, span(labels[0], labels[-1]))}"
    return trace.cite(name, "population", "population", rows)


@part_of(Section.BASE)
def _revision(trace: Tracer) -> Line:
    """The later estimate of the base year's total, over the sum of its ages."""
    estimate = estimates.population(trace, trace.settings.base_year)
    formula = estimate / _unrevised(trace, BOTH_SEXES, ALL_AGES)
    see = [trace.estimation("estimates_through")]
    return trace.let("Revision of the base", formula, see=see)


@part_of(Section.BASE)
def households(trace: Tracer, sexes: Sexes, ages: str) -> Line:
    """The base population of some sexes and ages, less any group quarters."""
    everyone = persons(trace, "population", sexes, ages)
    if not trace.run.assumptions.base.group_quarters[trace.area].any():
        return everyone
    apart = persons(trace, "group_quarters", sexes, ages)
    name = f"In households in {trace.settings.base_year}, {who(sexes, ages)}"
    return trace.let(name, everyone - apart)


def base_total(trace: Tracer) -> Line:
    return persons(trace, "population", BOTH_SEXES, ALL_AGES)
