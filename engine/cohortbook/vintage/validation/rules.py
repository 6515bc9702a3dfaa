"""Faults that only show across rows and tables. Any of them stops a run."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS
from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.labels import SEXES, STEP
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation.age_rules import age_faults, missing_rows, open_group
from cohortbook.vintage.validation.count_rules import count_faults
from cohortbook.vintage.validation.setting_rules import method_faults, setting_faults
from cohortbook.vintage.vintage import Vintage


def find_faults(vintage: Vintage, damage: Damage) -> list[Problem]:
    """Apply each rule whose tables are sound, and add to `damage` those that fail: a missing row upsets every sum."""
    faults = list(setting_faults(vintage, damage))

    def passes(found: Iterable[Problem], table: str) -> bool:
        if found := list(found):
            faults.extend(found)
            damage.unsound.add(table)
        return not found

    grouped = passes(open_group(vintage, "population"), "population") and vintage.has(
        "population"
    )
    for name, kind in TABLES.items():
        if "age" in kind.keys and not grouped:
            damage.unsound |= {name} if vintage.has(name) else set()
        elif (
            "age" in kind.keys
            and passes(age_faults(vintage, name), name)
            and name not in damage.incomplete
        ):
            passes(missing_rows(vintage, name), name)
    if damage.spares("fertility", "standard_fertility"):
        passes(_fertility_gaps(vintage), "fertility")
    faults += _within_rows(vintage)
    faults += count_faults(vintage, damage)
    if grouped:
        faults += method_faults(vintage, damage)
    if not damage.spares("areas", "base_year"):
        return faults
    if damage.spares("population", "totals") and passes(
        _base_population(vintage), "population"
    ):
        if damage.spares("group_quarters", "hold_group_quarters_apart"):
            passes(_base_quarters(vintage), "group_quarters")
        for name in filter(damage.spares, ("population", "group_quarters")):
            faults += _sums(vintage, name)
    if "population" not in damage.incomplete:
        faults += _within_population(vintage)
    return faults


def _fertility_gaps(vintage: Vintage) -> Iterator[Problem]:
    """Other tables have a fixed set of ages. This one sets its own, so an age that every area lacks shows only so."""
    places = [vintage.groups.index(age) for age in vintage.mother_groups]
    if places and (
        gaps := [
            vintage.groups[n] for n in range(places[0], places[-1]) if n not in places
        ]
    ):
        message = f"no area has a row for {some(gaps)}. Add each, with 0 where there are no births."
        yield vintage.problem("fertility", message, column="age")


def _within_rows(vintage: Vintage) -> Iterator[Problem]:
    for name, part, whole in (
        ("totals", "group_quarters", "population"),
        ("cohort_deaths", "deaths", "cohort"),
    ):
        rows = vintage.tables[name]
        for row in (
            rows[rows[part] > rows[whole]].head(MOST_PROBLEMS).to_dict("records")
        ):
            message = f"{row[part]:,.0f} is more than the {whole} of {row[whole]:,.0f}. Correct one of them."
            yield vintage.problem(name, message, row["row"], part)
    rows = vintage.tables["cohort_deaths"]
    for row in rows[rows["end"] - rows["start"] != STEP]["row"].nsmallest(1):
        yield vintage.problem(
            "cohort_deaths",
            f"the period must be {STEP} years long. Regroup it.",
            row,
            "period",
        )


def _base_population(vintage: Vintage) -> Iterator[Problem]:
    year, names = vintage.settings.base_year, np.array(vintage.areas.names)
    lacking = np.isnan(vintage.in_year("population", year).sum(CELLS))
    if lacking[REGION] and lacking[PARTS].any():
        message = f"there are no rows for {year} for {some(names[lacking])}. Add the region's, or every area's."
        yield vintage.problem("population", message, column="year")
    elif (uncounted := np.isnan(vintage.totals("population")[:, -1])).any():
        message = f"there is no population in {year} for {some(names[uncounted])}. Add a total, or rows by age."
        yield vintage.problem(
            "totals" if vintage.has("totals") else "population", message, column="area"
        )


def _base_quarters(vintage: Vintage) -> Iterator[Problem]:
    year, names = vintage.settings.base_year, np.array(vintage.areas.names)
    if vintage.settings.hold_group_quarters_apart and np.nansum(
        vintage.totals("group_quarters")[:, -1]
    ):
        remedy = 'or set "hold_group_quarters_apart: false"'
        if (uncounted := np.isnan(vintage.totals("group_quarters")[:, -1])).any():
            message = f"there is no figure in {year} for {some(names[uncounted])}. Add each (0 for none), {remedy}."
            yield vintage.problem("totals", message, column="group_quarters")
        lacking = np.isnan(vintage.in_year("group_quarters", year).sum(CELLS))
        if lacking[REGION] and lacking[PARTS].any():
            message = f"there are no rows for {year} for {names[REGION]}. Add the region's or every area's, {remedy}."
            yield vintage.problem("group_quarters", message)


def _row(rows: pd.DataFrame, **keys: object) -> int | None:
    picked = rows[(rows[list(keys)] == pd.Series(keys)).all(axis=1)]
    return int(picked["row"].min()) if len(picked) else None


def _sums(vintage: Vintage, name: str) -> Iterator[Problem]:
    """In the base year, ages add up to totals and areas add up to the region."""
    year, areas = vintage.settings.base_year, vintage.areas
    detail, totals = vintage.in_year(name, year), vintage.totals(name)[:, -1]
    for area in np.flatnonzero(np.abs(detail.sum(CELLS) - totals) > 0)[:MOST_PROBLEMS]:
        message = (
            f"{areas.names[area]} has {totals[area]:,.0f} in {year}, but its rows in "
            f"{vintage.settings.file_of(name)} add up to {detail[area].sum():,.0f}. Correct one of them."
        )
        yield vintage.problem(
            "totals",
            message,
            _row(vintage.tables["totals"], area=areas.codes[area], year=year),
            name,
        )
    if abs(totals[PARTS].sum() - totals[REGION]) > 0:
        table = "totals" if vintage.has("totals") else name
        message = (
            f"{areas.names[REGION]} has {totals[REGION]:,.0f} in {year}, but its areas add up to "
            f"{totals[PARTS].sum():,.0f}. Look for a missing area or a mistyped figure."
        )
        yield vintage.problem(
            table,
            message,
            _row(vintage.tables[table], area=areas.codes[REGION], year=year),
            name,
        )
    parts = detail[PARTS]
    gap = np.nansum(parts, axis=0) - detail[REGION]
    for sex, age in np.argwhere(gap > 0 if np.isnan(parts).any() else np.abs(gap) > 0)[
        :MOST_PROBLEMS
    ]:
        cell = {
            "area": areas.codes[REGION],
            "year": year,
            "sex": SEXES[sex],
            "age": vintage.groups[age],
        }
        message = (
            f"the areas' rows for {SEXES[sex]} {vintage.groups[age]} add up to {np.nansum(parts[:, sex, age]):,.0f}, "
            f"but {areas.names[REGION]} has {detail[REGION, sex, age]:,.0f}. Correct one of them."
        )
        yield vintage.problem(name, message, _row(vintage.tables[name], **cell), name)


def _within_population(vintage: Vintage) -> Iterator[Problem]:
    year = vintage.settings.base_year
    population = vintage.in_year("population", year)
    for name in filter(vintage.has, ("group_quarters", "students")):
        part = vintage.in_year(name, year)
        for area, sex, age in np.argwhere(part > population)[:MOST_PROBLEMS]:
            cell = {
                "area": vintage.areas.codes[area],
                "year": year,
                "sex": SEXES[sex],
                "age": vintage.groups[age],
            }
            message = (
                f"{part[area, sex, age]:,.0f} is more than the population of {population[area, sex, age]:,.0f} "
                f"({vintage.areas.names[area]}, {SEXES[sex]} {vintage.groups[age]}). Correct one of them."
            )
            yield vintage.problem(
                name, message, _row(vintage.tables[name], **cell), name
            )
    students = vintage.tables["students"]
    for row in students[students["area"] == vintage.areas.codes[REGION]][
        "row"
    ].nsmallest(1):
        yield vintage.problem(
            "students",
            "students belong to an area, not to the region. Remove the row.",
            row,
            "area",
        )
