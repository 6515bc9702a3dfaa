"""Doubts about counts that are out of line, and so may be mistyped.

Format 2 derives its rates from the counts, so no other table can contradict a slip. A
count is set against the population, and against the same area's counts of other years.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array, Mask
from cohortbook.demography.interpolation import fill_linearly
from cohortbook.errors import Problem
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import places_in, rows_with, spread_out
from cohortbook.vintage.schema.labels import STEP, period_label
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.validation.contradictions import STANDARD_ERRORS
from cohortbook.vintage.validation.later_estimates import observed_rows
from cohortbook.vintage.validation.plausibility import FEWEST_MIGRANTS
from cohortbook.vintage.vintage import Vintage

# Events per person a year. These lie well beyond the range of US counties since 1980.
CRUDE_RATES = {"births": (0.0015, 0.07), "deaths": (0.0004, 0.05)}
# A population by age may differ from the totals of its year by this factor.
AGES_FACTOR = 1.2
# A mine or a prison can move this many people, so a smaller gap is never doubted.
FEWEST_PERSONS = 500
_TOTALS = ("totals", "censuses", "estimates")


@dataclass(frozen=True)
class Leeway:
    """How far two figures may differ: a `factor`, times `yearly` for each year."""

    factor: float
    yearly: float


TOTALS_LEEWAY = Leeway(1.25, 1.05)
EVENTS_LEEWAY = Leeway(1.5, 1.04)
# The Census Bureau's own figure for a small county can double for a year.
YEARLY_LEEWAY = Leeway(2.5, 1.04)


def count_doubts(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    if not (vintage.settings.derives and damage.spares("areas", "base_year")):
        return
    for events in filter(damage.spares, ("births_by_age", "deaths_by_age")):
        yield from _events_by_age(vintage, events)
    if not (vintage.has("population") and damage.spares("population", *_TOTALS)):
        return
    totals = _all_totals(vintage)
    totals = _with_neighbors(totals, "population", TOTALS_LEEWAY)
    totals["odd"] &= (totals["population"] - totals["nearest"]).abs() > FEWEST_PERSONS
    yield from _odd_totals(vintage, totals[totals["odd"]])
    sound = totals[~totals["odd"]]
    yield from _ages_against_totals(vintage, sound)
    for table in filter(vintage.has, CRUDE_RATES):
        if damage.spares(table):
            yield from _odd_events(vintage, table, sound)
    if vintage.has("components") and damage.spares("components"):
        yield from _odd_components(vintage, sound)


def _all_totals(vintage: Vintage) -> pd.DataFrame:
    """Return every past total with its `table` and `row`, and each sum of ages."""
    columns = ["area", "year", "population", "row"]
    parts = [
        observed_rows(vintage, name)[columns].assign(table=name) for name in _TOTALS
    ]
    for year in vintage.census_years:
        sums = vintage.in_year("population", year).sum(CELLS)
        rows = {"area": vintage.areas.codes, "year": year, "population": sums, "row": 0}
        parts.append(pd.DataFrame(rows).assign(table="population"))
    totals = pd.concat([part for part in parts if len(part)], ignore_index=True)
    return totals.assign(date=totals["year"]).dropna()


def _with_neighbors(rows: pd.DataFrame, column: str, leeway: Leeway) -> pd.DataFrame:
    """Set each row against its area's two nearest by `date`.

    Those are the one before and the one after, or at an end the next two. A row is
    `odd` if it lies beyond both by more than the leeway, widened by as much as they
    differ from each other. `nearest` and `nearest_date` are of the one closer in value.
    An area with only two rows has nothing to show which is wrong, and neither is odd.
    """
    rows = rows.sort_values(["area", "date"], kind="stable", ignore_index=True)
    by_area = rows.groupby("area", sort=False)
    position = by_area.cumcount().to_numpy()
    count = by_area["date"].transform("size").to_numpy()
    here = np.arange(len(rows))
    before = np.where(position > 0, here - 1, here + 2)
    after = np.where(position < count - 1, here + 1, here - 2)
    neighbors = np.where(count > 2, [before, after], here)

    values = rows[column].to_numpy(float)
    dates = rows["date"].to_numpy(float)
    logs = np.log(np.maximum(values, np.finfo(float).eps))
    years_apart = np.abs(dates[neighbors] - dates)
    allowed = np.log(leeway.factor) + years_apart * np.log(leeway.yearly)
    allowed += np.ptp(logs[neighbors], axis=0)
    distance = np.abs(logs[neighbors] - logs)
    nearest = neighbors[distance.argmin(0), here]
    return rows.assign(
        odd=(distance > allowed).all(0),
        nearest=values[nearest],
        nearest_date=rows["period" if "period" in rows else "year"].to_numpy()[nearest],
    )


def _odd_totals(vintage: Vintage, odd: pd.DataFrame) -> Iterator[Problem]:
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        message = (
            f"{vintage.areas.name(row['area'])} has {row['population']:,.0f} people in "
            f"{row['year']}, but {row['nearest']:,.0f} in {row['nearest_date']}. "
            "Check it against its source."
        )
        if row["table"] == "population":
            yield _at_ages(vintage, row["area"], row["year"], message)
        else:
            yield vintage.problem(row["table"], message, row["row"], "population")


def _at_ages(vintage: Vintage, area: str, year: int, message: str) -> Problem:
    rows = rows_with(vintage.tables["population"], area=area, year=year)
    return vintage.problem_at("population", message, rows, "population")


def _ages_against_totals(vintage: Vintage, totals: pd.DataFrame) -> Iterator[Problem]:
    """Doubt an earlier population by age that is far from every total within a year."""
    by_age = totals["table"] == "population"
    earlier = totals[by_age & (totals["year"] < vintage.settings.base_year)]
    pairs = earlier.merge(totals[~by_age], on="area", suffixes=("", "_stated"))
    pairs = pairs[(pairs["year"] - pairs["year_stated"]).abs() <= 1]
    pairs = pairs.assign(gap=(pairs["population"] - pairs["population_stated"]).abs())
    closest = pairs.sort_values(["area", "year", "gap"]).drop_duplicates(
        ["area", "year"]
    )
    smaller = closest[["population", "population_stated"]].min(axis=1)
    allowed = np.maximum((AGES_FACTOR - 1) * smaller, FEWEST_PERSONS)
    odd = closest[closest["gap"] > allowed]
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        message = (
            f"the ages of {vintage.areas.name(row['area'])} add up to "
            f"{row['population']:,.0f} in {row['year']}, but "
            f"{vintage.settings.file_of(row['table_stated'])} has "
            f"{row['population_stated']:,.0f} in {row['year_stated']}. "
            "Look for a mistyped figure."
        )
        yield _at_ages(vintage, row["area"], row["year"], message)


def _people_at(vintage: Vintage, totals: pd.DataFrame, rows: pd.DataFrame) -> Array:
    """Return the population of each row's area at its `date`, between the totals."""
    dates = np.union1d(totals["date"], rows["date"])
    codes = vintage.areas.codes
    known = spread_out(totals, "population", area=codes, date=dates.tolist())
    if np.isnan(known[REGION]).all():
        known[REGION] = fill_linearly(known[PARTS], dates).sum(0)
    area = places_in(codes, rows["area"])
    return fill_linearly(known, dates)[area, np.searchsorted(dates, rows["date"])]


def _odd_events(
    vintage: Vintage, table: str, totals: pd.DataFrame
) -> Iterator[Problem]:
    """Doubt births or deaths whose crude rate is extreme, or unlike its neighbors.

    Single years differ more than longer periods do, so they have more leeway, and are
    looked at again five at a time.
    """
    rows = observed_rows(vintage, table)
    is_yearly = rows["end"] - rows["start"] == 1
    rated = _with_rates(vintage, table, totals, rows, YEARLY_LEEWAY)
    odd = rated[rated["odd"] & (rated["end"] - rated["start"] == 1)]
    sound_years = rows[is_yearly & ~rows["row"].isin(odd["row"])]
    periods = pd.concat([rows[~is_yearly], _in_fives(vintage, table, sound_years)])
    rated = _with_rates(vintage, table, totals, periods, EVENTS_LEEWAY)
    odd = pd.concat([odd, rated[rated["odd"]]]).sort_values("row")
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        if row["extreme"]:
            against = f"of its {row['people']:,.0f} people"
        else:
            against = f"people, against {1000 * row['nearest']:,.1f} in "
            against += row["nearest_date"]
        message = (
            f"{vintage.areas.name(row['area'])} has {row[table]:,.0f} {table} in "
            f"{row['period']}, or {1000 * row['rate']:,.1f} a year per 1,000 "
            f"{against}. Check it against its source."
        )
        yield vintage.problem(table, message, row["row"], table)


def _in_fives(vintage: Vintage, table: str, years: pd.DataFrame) -> pd.DataFrame:
    """Add up yearly rows into the five-year periods that they fill, under the first."""
    periods_back = (vintage.settings.base_year - years["end"]) // STEP
    fives = years.groupby(["area", periods_back.rename("back")]).agg(
        row=("row", "min"),
        start=("start", "min"),
        end=("end", "max"),
        years=("end", "size"),
        **{table: (table, "sum")},
    )
    fives = fives[fives["years"] == STEP].reset_index()
    return fives.assign(period=list(map(period_label, fives["start"], fives["end"])))


def _with_rates(
    vintage: Vintage,
    table: str,
    totals: pd.DataFrame,
    rows: pd.DataFrame,
    leeway: Leeway,
) -> pd.DataFrame:
    """Give rows of events their crude `rate`, and mark the `odd` and the `extreme`."""
    rows = rows.assign(date=(rows["start"] + rows["end"]) / 2)
    rows = rows.assign(people=_people_at(vintage, totals, rows))
    rows = rows[rows["people"] > 0]
    rows = rows.assign(person_years=rows["people"] * (rows["end"] - rows["start"]))
    rows = rows.assign(rate=rows[table] / rows["person_years"])
    rows = _with_neighbors(rows, "rate", leeway)
    extreme = _beyond_chance(rows, table, rows["rate"].clip(*CRUDE_RATES[table]))
    unlike = rows["odd"] & _beyond_chance(rows, table, rows["nearest"])
    return rows.assign(extreme=extreme, odd=extreme | unlike)


def _beyond_chance(rows: pd.DataFrame, table: str, rate: "pd.Series[float]") -> Mask:
    """Mark the counts that chance would not give at these rates."""
    observed = rows[table].to_numpy(float)
    expected = (rate * rows["person_years"]).to_numpy(float)
    standard_error = np.sqrt(observed + expected)
    return np.asarray(np.abs(observed - expected) > STANDARD_ERRORS * standard_error)


def _odd_components(vintage: Vintage, totals: pd.DataFrame) -> Iterator[Problem]:
    """Doubt a year's net migration that is more than the whole population."""
    rows = observed_rows(vintage, "components")
    at_start = _people_at(vintage, totals, rows.assign(date=rows["year"] - 1))
    at_end = _people_at(vintage, totals, rows.assign(date=rows["year"]))
    rows = rows.assign(people=np.maximum(at_start, at_end))
    for column in ("international", "domestic"):
        odd = rows[rows[column].abs() > np.maximum(rows["people"], FEWEST_MIGRANTS)]
        for row in odd.head(MOST_PROBLEMS).to_dict("records"):
            message = (
                f"{row[column]:,.0f} for {row['year']} is more than the whole "
                f"population of {vintage.areas.name(row['area'])}, "
                f"{row['people']:,.0f}. Check it against its source."
            )
            yield vintage.problem("components", message, row["row"], column)


def _events_by_age(vintage: Vintage, table: str) -> Iterator[Problem]:
    """Doubt a count that its own row contradicts. The count is what a run uses."""
    events = table.removesuffix("_by_age")
    rows = vintage.tables[table]
    count = rows[events]
    faults = {
        "is more than the person-years. Check both against their source.": (
            count > rows["person_years"]
        ),
        "is outside the row's bounds. Correct it, or clear them.": (
            (count < rows["at_least"]) | (count > rows["at_most"])
        ),
        'is marked as suppressed, but would be published. Clear it, or "suppressed".': (
            count.notna() & (rows["suppressed"] == 1)
        ),
    }
    for fault, odd in faults.items():
        # The monograph prints doubts, so a count that may be secret is not quoted.
        for row in rows["row"][odd].nsmallest(MOST_PROBLEMS):
            yield vintage.problem(table, f"the count of {events} {fault}", row, events)
