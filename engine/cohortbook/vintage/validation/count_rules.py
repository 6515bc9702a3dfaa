"""Faults in the counts and the standard schedules that format 2 derives rates from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortbook.errors import Problem, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import rows_with
from cohortbook.vintage.schema.labels import CENSUS_MONTH, DECADE, STEP, period_label
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.settings import YOUNGEST_OPEN_AGE
from cohortbook.vintage.vintage import Vintage

Fault = tuple[pd.DataFrame, str, str]  # the rows at fault, a column, and a message
# The tables whose rows for the region take the place of the sum of its areas.
_REGION_TOTALS = (
    "population",
    "group_quarters",
    "totals",
    "births",
    "deaths",
    "net_migration",
    "migration_flows",
)


def count_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find the rows that cannot be placed in time, count twice, or give no rate."""
    if not vintage.settings.derives:
        return
    finders = {
        "censuses": _census_faults,
        "estimates": _series_faults,
        "components": _series_faults,
        "national_immigration": _series_faults,
        "births_by_age": _cell_faults,
        "deaths_by_age": _cell_faults,
        "standard_fertility": _years_without_births,
        "fertility_outlook": _years_without_births,
        "standard_mortality": _ages_without_deaths,
        "mortality_outlook": _ages_without_deaths,
    }
    for table, find in finders.items():
        if not (vintage.has(table) and damage.spares(table)):
            continue
        for rows, column, message in find(vintage.tables[table]):
            for row in rows["row"].nsmallest(MOST_PROBLEMS):
                damage.unsound.add(table)
                yield vintage.problem(table, message, row, column)
    if damage.spares("standard_fertility", "fertility_outlook"):
        yield from _unprojected_mothers(vintage)
    if damage.spares("base_year", "deaths"):
        yield from _no_deaths(vintage)
    if damage.spares("areas", "project_only"):
        yield from _region_of_other_areas(vintage, damage)


def _census_faults(rows: pd.DataFrame) -> Iterator[Fault]:
    message = 'this is not the year of a US census. Put other dates in "totals".'
    yield rows[rows["year"] % DECADE != 0], "year", message


def _series_faults(rows: pd.DataFrame) -> Iterator[Fault]:
    misnamed = rows["series"] % DECADE != 0
    message = "a series is named for the census that it starts from, like 2010."
    yield rows[misnamed], "series", f"{message} Correct it."
    rows = rows[~misnamed]
    years_on = rows["year"] - rows["series"]
    message = "the year is not in the ten that follow the series' census. Correct it."
    yield rows[~years_on.between(0, DECADE)], "year", message
    if "month" in rows:
        message = "only the first year of a series has a base in April. Correct it."
        yield rows[(rows["month"] == CENSUS_MONTH) & (years_on != 0)], "month", message


def _cell_faults(rows: pd.DataFrame) -> Iterator[Fault]:
    message = "the last year comes before the first. Correct one of them."
    yield rows[rows["last_year"] < rows["first_year"]], "last_year", message
    message = "this is less than at_least. Correct one of them."
    yield rows[rows["at_most"] < rows["at_least"]], "at_most", message
    suppressed = rows[rows["suppressed"] == 1]
    too_low = suppressed["at_least"].isna() & (suppressed["at_most"] == 0)
    message = "a suppressed count is at least 1. Correct this, or give at_least too."
    yield suppressed[too_low], "at_most", message
    cell = [key for key in ("area", "sex", "age") if key in rows]
    ordered = rows.sort_values("first_year")
    covered_to = ordered.groupby(cell)["last_year"].shift(fill_value=np.int64(0))
    message = "another row counts this area and age in some of these years. Keep one."
    yield ordered[ordered["first_year"] <= covered_to], "first_year", message


def _years_without_births(rows: pd.DataFrame) -> Iterator[Fault]:
    schedule = [key for key in ("made", "year") if key in rows]
    highest = rows.groupby(schedule)["asfr"].transform("max")
    message = "every rate of this year is 0. Fill them in, or remove the year."
    yield rows[highest == 0].drop_duplicates(schedule), "asfr", message


def _ages_without_deaths(rows: pd.DataFrame) -> Iterator[Fault]:
    """A rate may round to 0 at one young age, but not in a group or at an old age."""
    young_ages = [str(age) for age in range(YOUNGEST_OPEN_AGE)]
    zeros = rows[rows["death_rate"] == 0]
    message = "a rate of 0 at this age gives no life table. Correct it, or pool years."
    yield zeros[~zeros["age"].isin(young_ages)], "death_rate", message


def _unprojected_mothers(vintage: Vintage) -> Iterator[Problem]:
    projected = vintage.ages_in("fertility_outlook")
    observed = vintage.ages_in("standard_fertility")
    lacking = [age for age in observed if age not in projected]
    if projected and lacking:
        message = (
            f"there are no rows for {some(lacking)}, which "
            f"{vintage.settings.file_of('standard_fertility')} has. Add them."
        )
        yield vintage.problem("fertility_outlook", message, column="age")


def _no_deaths(vintage: Vintage) -> Iterator[Problem]:
    """Death rates are scaled to each five years' deaths, so those must have some."""
    rows = vintage.past("deaths")
    periods_back = (vintage.settings.base_year - rows["end"]) // STEP
    for _, own in rows[periods_back < DECADE // STEP].groupby(periods_back):
        is_everywhere = own["area"].nunique() >= len(vintage.areas) - 1
        if is_everywhere and not own["deaths"].any():
            period = period_label(own["start"].min(), own["end"].max())
            message = (
                f"no area has a death in {period}, which gives no death rates. "
                "Fill in the figures, or remove the rows."
            )
            yield vintage.problem_at("deaths", message, own, "deaths")


def _region_of_other_areas(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """With `project_only`, a row for the region could be for all its areas or some."""
    if not 0 < len(vintage.settings.project_only) < len(vintage.areas) - 1:
        return
    for table in _REGION_TOTALS:
        rows = rows_with(vintage.tables[table], area=vintage.settings.region.code)
        if len(rows):
            damage.unsound.add(table)
            message = (
                'with "project_only", the region is the sum of the areas named there. '
                "Remove the region's rows from this table, or remove that setting."
            )
            yield vintage.problem_at(table, message, rows, "area")
