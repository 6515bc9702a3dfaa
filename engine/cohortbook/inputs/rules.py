"""Faults that only show across rows, tables and settings. Any of them stops a run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS
from cohortbook.errors import Problem, some
from cohortbook.inputs.areas import PARTS, REGION
from cohortbook.inputs.labels import SEXES, STEP, youngest
from cohortbook.inputs.reader import MOST_PROBLEMS
from cohortbook.inputs.settings import LONGEST_HORIZON
from cohortbook.inputs.settings_file import Place
from cohortbook.inputs.tables import TABLES
from cohortbook.inputs.vintage import Vintage

YOUNGEST_OPEN_AGE = 55


def find_faults(vintage: Vintage) -> list[Problem]:
    """Sums are checked only once the tables are whole, since a missing row would upset them all."""
    faults = [*_settings(vintage), *_ages(vintage)]
    faults = faults or [*_completeness(vintage), *_within_rows(vintage)]
    return faults or [*_base_year(vintage)] or [*_sums(vintage), *_within_population(vintage)]


def _settings(vintage: Vintage) -> Iterator[Problem]:
    settings, problem = vintage.settings, vintage.lines.problem
    span = settings.end_year - settings.base_year
    if not 0 < span <= LONGEST_HORIZON or span % STEP:
        message = f"it must follow {settings.base_year} by a multiple of {STEP} years, up to {LONGEST_HORIZON}."
        yield problem(("end_year",), message)
        return
    if settings.migration.overrides:
        yield problem(("migration", "overrides"), "overrides need a reason. Move them into an exception.")
    named: list[tuple[Place, str]] = []
    if settings.publication.worksheet_area:
        named.append((("publication", "worksheet_area"), settings.publication.worksheet_area))
    places: list[Place] = [(), *(("exceptions", n) for n in range(len(settings.exceptions)))]
    for place, block in zip(places, (settings, *settings.exceptions), strict=True):
        named += [((*place, "areas", n), name) for n, name in enumerate(getattr(block, "areas", ()))]
        for age in sorted(set(block.fertility.hold_ages) - set(vintage.mother_ages)):
            message = f"the fertility table has no age {age}. Use {some(vintage.mother_ages, 9)}."
            yield problem((*place, "fertility", "hold_ages"), message)
        if block.fertility.hold_from not in (None, *settings.years):
            yield problem((*place, "fertility", "hold_from"), f"use a year of the projection: {some(settings.years)}.")
        for period in sorted(set(block.migration.overrides) - set(settings.periods)):
            message = f"{period} is not a period of the projection. Use {some(settings.periods)}."
            yield problem((*place, "migration", "overrides"), message)
    for place, name in named:
        try:
            vintage.areas.find(name)
        except ValueError as error:
            yield problem(place, f"{error}{'?' if 'Did you mean' in str(error) else '.'}")


def _ages(vintage: Vintage) -> Iterator[Problem]:
    open_age = youngest(vintage.ages[-1])
    if open_age % STEP or open_age < YOUNGEST_OPEN_AGE:
        message = (
            f"the open group {open_age}+ must start at a multiple of {STEP}, from {YOUNGEST_OPEN_AGE} up. Regroup."
        )
        yield vintage.problem("population", message, column="age")
        return
    for name, rows in vintage.tables.items():
        if "age" in rows:
            odd = rows[~rows["age"].isin((*vintage.ages, "all"))].sort_values("row").drop_duplicates("age")
            for row, age in zip(odd["row"], odd["age"], strict=True):
                message = f'"{age}" is not one of the groups 0-4, 5-9 … {vintage.ages[-1]}. Regroup the ages.'
                yield vintage.problem(name, message, row, "age")


def _completeness(vintage: Vintage) -> Iterator[Problem]:
    cells = [f"{sex} {age}" for sex in SEXES for age in vintage.ages]
    for name, kind in TABLES.items():
        if not kind.complete and name != "fertility":
            continue
        rows = vintage.tables[name]
        wanted = cells if kind.complete else list(vintage.mother_ages)
        keys = [key for key in kind.keys if key not in ("sex", "age")]
        short = rows[rows.groupby(keys)["row"].transform("size") < len(wanted)]
        for key, group in list(short.groupby(keys))[:MOST_PROBLEMS]:
            present = set(group["sex"] + " " + group["age"] if kind.complete else group["age"])
            whose = ", ".join([vintage.areas.name(str(key[0])), *map(str, key[1:])])
            missing = some(cell for cell in wanted if cell not in present)
            message = f"{whose} has no row for {missing}. Add each, with 0 where there is none."
            yield vintage.problem(name, message, int(group["row"].min()), "age")


def _within_rows(vintage: Vintage) -> Iterator[Problem]:
    for name, part, whole in (("totals", "group_quarters", "population"), ("cohort_deaths", "deaths", "cohort")):
        rows = vintage.tables[name]
        for row in rows[rows[part] > rows[whole]].head(MOST_PROBLEMS).to_dict("records"):
            message = f"{row[part]:,.0f} is more than the {whole} of {row[whole]:,.0f}. Correct one of them."
            yield vintage.problem(name, message, row["row"], part)
    rows = vintage.tables["cohort_deaths"]
    for row in rows[rows["end"] - rows["start"] != STEP]["row"].head(1):
        yield vintage.problem("cohort_deaths", f"the period must be {STEP} years long. Regroup it.", row, "period")


def _base_year(vintage: Vintage) -> Iterator[Problem]:
    year, names = vintage.settings.base_year, np.array(vintage.areas.names)
    lacking = np.isnan(vintage.in_year("population", year)).any(CELLS)
    if lacking[REGION] and lacking[PARTS].any():
        message = f"there are no rows for {year} for {some(names[lacking])}. Add the region's, or every area's."
        yield vintage.problem("population", message, column="year")
    elif (uncounted := np.isnan(vintage.totals("population")[:, -1])).any():
        message = f"there is no population in {year} for {some(names[uncounted])}. Add a total, or rows by age."
        yield vintage.problem("totals" if vintage.has("totals") else "population", message, column="area")
    elif vintage.settings.hold_group_quarters_apart and np.nansum(vintage.totals("group_quarters")[:, -1]):
        remedy = 'or set "hold_group_quarters_apart: false"'
        if (uncounted := np.isnan(vintage.totals("group_quarters")[:, -1])).any():
            message = f"there is no figure in {year} for {some(names[uncounted])}. Add each (0 for none), {remedy}."
            yield vintage.problem("totals", message, column="group_quarters")
        lacking = np.isnan(vintage.in_year("group_quarters", year)).any(CELLS)
        if lacking[REGION] and lacking[PARTS].any():
            message = f"there are no rows for {year} for {names[REGION]}. Add the region's or every area's, {remedy}."
            yield vintage.problem("group_quarters", message)


def _row(rows: pd.DataFrame, **keys: object) -> int | None:
    picked = rows[(rows[list(keys)] == pd.Series(keys)).all(axis=1)]
    return int(picked["row"].min()) if len(picked) else None


def _sums(vintage: Vintage) -> Iterator[Problem]:
    """In the base year, ages add up to totals and areas add up to the region."""
    year, areas = vintage.settings.base_year, vintage.areas
    for name in ("population", "group_quarters"):
        detail, totals = vintage.in_year(name, year), vintage.totals(name)[:, -1]
        for area in np.flatnonzero(np.abs(detail.sum(CELLS) - totals) > 0)[:MOST_PROBLEMS]:
            message = (
                f"{areas.names[area]} has {totals[area]:,.0f} in {year}, but its rows in "
                f"{vintage.settings.file_of(name)} add up to {detail[area].sum():,.0f}. Correct one of them."
            )
            yield vintage.problem(
                "totals", message, _row(vintage.tables["totals"], area=areas.codes[area], year=year), name
            )
        if abs(totals[PARTS].sum() - totals[REGION]) > 0:
            table = "totals" if vintage.has("totals") else name
            message = (
                f"{areas.names[REGION]} has {totals[REGION]:,.0f} in {year}, but its areas add up to "
                f"{totals[PARTS].sum():,.0f}. Look for a missing area or a mistyped figure."
            )
            yield vintage.problem(
                table, message, _row(vintage.tables[table], area=areas.codes[REGION], year=year), name
            )
        parts = detail[PARTS]
        gap = np.nansum(parts, axis=0) - detail[REGION]
        for sex, age in np.argwhere(gap > 0 if np.isnan(parts).any() else np.abs(gap) > 0)[:MOST_PROBLEMS]:
            cell = {"area": areas.codes[REGION], "year": year, "sex": SEXES[sex], "age": vintage.ages[age]}
            message = (
                f"the areas' rows for {SEXES[sex]} {vintage.ages[age]} add up to {np.nansum(parts[:, sex, age]):,.0f}, "
                f"but {areas.names[REGION]} has {detail[REGION, sex, age]:,.0f}. Correct one of them."
            )
            yield vintage.problem(name, message, _row(vintage.tables[name], **cell), name)


def _within_population(vintage: Vintage) -> Iterator[Problem]:
    year = vintage.settings.base_year
    population = vintage.in_year("population", year)
    for name in ("group_quarters", "students"):
        part = vintage.in_year(name, year)
        for area, sex, age in np.argwhere(part > population)[:MOST_PROBLEMS]:
            cell = {"area": vintage.areas.codes[area], "year": year, "sex": SEXES[sex], "age": vintage.ages[age]}
            message = (
                f"{part[area, sex, age]:,.0f} is more than the population of {population[area, sex, age]:,.0f} "
                f"({vintage.areas.names[area]}, {SEXES[sex]} {vintage.ages[age]}). Correct one of them."
            )
            yield vintage.problem(name, message, _row(vintage.tables[name], **cell), name)
    students = vintage.tables["students"]
    for row in students[students["area"] == vintage.areas.codes[REGION]]["row"].head(1):
        yield vintage.problem("students", "students belong to an area, not to the region. Remove the row.", row, "area")
