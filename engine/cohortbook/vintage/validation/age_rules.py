"""Faults in the ages of a table: labels that it cannot have, and rows that it lacks."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS
from cohortbook.errors import Problem, some
from cohortbook.vintage.reading.grid import Places
from cohortbook.vintage.rows import places_in
from cohortbook.vintage.schema.labels import (
    SEXES,
    STEP,
    age_labels,
    ages_like,
    oldest,
    youngest,
)
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.settings import YOUNGEST_OPEN_AGE
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage


def open_group(vintage: Vintage, name: str) -> Iterator[Problem]:
    rows = vintage.tables[name]
    label = ages_like(rows["age"])[-1]
    if youngest(label) % STEP or youngest(label) < YOUNGEST_OPEN_AGE:
        message = f"the open group {label} must start at a multiple of {STEP}, from {YOUNGEST_OPEN_AGE} up. Regroup."
        yield vintage.problem(
            name, message, int(rows["row"][rows["age"] == label].min()), "age"
        )


def age_faults(vintage: Vintage, name: str) -> Iterator[Problem]:
    rows, kind = vintage.tables[name], TABLES[name]
    if rows.empty or kind.ages == "any":
        return
    if kind.ages == "bands":
        yield from _band_faults(vintage, name)
        return
    allowed, spelled = vintage.groups, f"groups 0-4, 5-9 … {vintage.groups[-1]}"
    if kind.ages == "own":
        yield from open_group(vintage, name)
        allowed = ages_like(rows["age"])
        spelled = f"table's ages {allowed[0]}, {allowed[1]} … {allowed[-1]}"
    elif kind.ages == "nested":
        allowed = (*allowed, *_nested_ages(vintage))
        spelled = f"{spelled}, or an age within one of them below the last"
    odd = (
        rows[~rows["age"].isin((*allowed, "all"))]
        .sort_values("row")
        .drop_duplicates("age")
    )
    for row, age in islice(zip(odd["row"], odd["age"], strict=True), MOST_PROBLEMS):
        how = (
            " The rate for 0-4 is about (the rate at 0 + 4 × the rate at 1-4) ÷ 5."
            * (name == "death_rates" and age == "1-4")
        )
        yield vintage.problem(
            name,
            f'"{age}" is not one of the {spelled}. Regroup the ages.{how}',
            row,
            "age",
        )


def _single(vintage: Vintage) -> tuple[str, ...]:
    return age_labels(youngest(vintage.groups[-1]), 1)


def _nested_ages(vintage: Vintage) -> Iterator[str]:
    """Yield every age that lies within a closed five-year group, like 18-19 or 21."""
    for first in range(youngest(vintage.groups[-1])):
        yield str(first)
        group_end = (first // STEP + 1) * STEP
        yield from (f"{first}-{last}" for last in range(first + 1, group_end))


def _band_faults(vintage: Vintage, name: str) -> Iterator[Problem]:
    rows, bands = vintage.tables[name], vintage.ages_in(name)
    faults = {
        band: f"{band} must start at a multiple of {STEP}, no later than {vintage.groups[-1]} does. Regroup the ages."
        for band in bands
        if youngest(band) % STEP or youngest(band) > youngest(vintage.groups[-1])
    }
    for band, following in pairwise(bands):
        if oldest(band) + 1 != youngest(following):
            faults[following] = (
                f"{following} does not start where {band} ends. Use bands without gaps or overlaps."
            )
    if not bands[-1].endswith("+"):
        faults[bands[-1]] = (
            f'the last band must be open. Write it like "{youngest(bands[-1])}+", or add one.'
        )
    if name == "household_shares" and youngest(bands[0]):
        faults[bands[0]] = (
            f"no band covers the ages below {bands[0]}. Add one that starts at 0."
        )
    for band, message in islice(faults.items(), MOST_PROBLEMS):
        yield vintage.problem(
            name, message, int(rows["row"][rows["age"] == band].min()), "age"
        )


def missing_rows(vintage: Vintage, name: str) -> Iterator[Problem]:
    kind, rows = TABLES[name], vintage.tables[name]
    if rows.empty or kind.measures or kind.sparse:
        return
    keys = [key for key in kind.keys if key not in ("sex", "age")]
    if kind.ages == "nested":
        yield from _unfilled_groups(vintage, name, keys)
        return
    own = ages_like(rows["age"]) if kind.ages == "own" else vintage.groups
    yield from _missing(
        vintage, name, rows, keys, own if kind.complete else vintage.ages_in(name)
    )


def _unfilled_groups(vintage: Vintage, name: str, keys: list[str]) -> Iterator[Problem]:
    """Find the areas and years whose ages leave gaps, or overlap."""
    rows = vintage.tables[name]
    label, labels = pd.factorize(rows["age"].to_numpy())
    open_age = youngest(vintage.groups[-1])
    years_of_age = np.arange(open_age + 1)
    covers = np.array(
        [
            (youngest(age) <= years_of_age) & (years_of_age <= oldest(age))
            for age in labels
        ]
    )
    # Rows are in key order, so each area and year is a run.
    run = _runs(rows, keys)
    present = np.zeros((run.max() + 1, len(SEXES), len(labels)))
    present[run, places_in(SEXES, rows["sex"]), label] = 1
    times_covered = present @ covers
    if (overlapping := (times_covered > 1).any(CELLS)).any():
        twice = times_covered[run, places_in(SEXES, rows["sex"])] > 1
        mixed = rows[(covers[label] & twice).any(-1) & overlapping[run]]
        message = (
            "single years and five-year groups are mixed for this area and year, so "
            "some ages are counted twice. Give each age once."
        )
        yield vintage.problem(name, message, int(mixed["row"].min()), "age")
        return
    with_gaps = (times_covered == 0).any(CELLS)[run]
    single = (
        rows["age"].str.isdecimal().to_numpy(bool) if with_gaps.any() else with_gaps
    )
    in_years = np.bincount(run, single)[run] > np.bincount(run)[run] / 2
    for chosen, ages in ((in_years, _single(vintage)), (~in_years, vintage.groups)):
        yield from _missing(vintage, name, rows[with_gaps & chosen], keys, ages)


def _runs(rows: pd.DataFrame, keys: list[str]) -> Places:
    starts = np.any(
        [rows[key].to_numpy()[1:] != rows[key].to_numpy()[:-1] for key in keys], axis=0
    )
    return np.cumsum(np.append(0, starts))[: len(rows)]


def _missing(
    vintage: Vintage,
    name: str,
    rows: pd.DataFrame,
    keys: list[str],
    ages: Sequence[str],
) -> Iterator[Problem]:
    by_sex, run = "sex" in rows, _runs(rows, keys)
    wanted = [f"{sex} {age}" for sex in SEXES for age in ages] if by_sex else ages
    known = np.bincount(run, rows["age"].isin(ages))[run]
    groups = rows[known < len(wanted)].groupby(keys)
    for key, group in islice(groups, MOST_PROBLEMS):
        present = set(group["sex"] + " " + group["age"] if by_sex else group["age"])
        named = zip(keys, map(str, key), strict=True)
        whose = ", ".join(
            vintage.areas.name(label) if column == "area" else label
            for column, label in named
        )
        missing = some(cell for cell in wanted if cell not in present)
        message = (
            f"{whose} has no row for {missing}. Add each, with 0 where there is none."
        )
        yield vintage.problem(name, message, int(group["row"].min()), "age")
    if groups.ngroups > MOST_PROBLEMS:
        yield vintage.problem(
            name,
            f"{groups.ngroups - MOST_PROBLEMS:,} more lack rows in the same way.",
            column="age",
        )
