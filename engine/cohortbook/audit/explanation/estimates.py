"""The lines of the Census Bureau's yearly estimates, to which the first years are tied.

See `components.later_estimates`.
"""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from cohortbook.audit.explanation.lines import Line, Quantity, Section
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.components.migration.estimated import series_ending
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import ESTIMATES_MONTH, period_label


def is_estimated(trace: Tracer, n: int) -> bool:
    """Tell whether step `n` ends in a year that is controlled to the estimates."""
    return trace.settings.years[n + 1] <= trace.settings.last_observed


def periods_of(years: Sequence[int]) -> str:
    """Name some years by the periods that they fill. A year is named by its end."""
    periods = []
    for _, pairs in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
        run = [year for _, year in pairs]
        periods.append(period_label(run[0] - 1, run[-1]))
    return " and ".join(periods)


@part_of(Section.ESTIMATES)
def population(trace: Tracer, year: int) -> Line:
    """A year's total, from the last series of estimates that has it."""
    month = trace.settings.estimation.base_month
    rows = trace.rows("estimates", year=year, month=month).dropna(subset="population")
    rows = rows[rows["series"] == rows["series"].max()]
    return trace.cite(f"Estimate for {year}", "estimates", "population", rows)


@part_of(Section.ESTIMATES)
def events(trace: Tracer, table: str, n: int) -> Line:
    """The `births` or `deaths` on record for step `n`."""
    period = trace.settings.periods[n]
    name = f"{table.capitalize()} on record, {period}"
    return trace.row(name, table, table, period=period)


def whole_years(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Keep each whole year's row of its latest series, if that has a figure."""
    rows = rows[rows["year"] > rows["series"]]
    keys = [key for key in ("area", "year") if key in rows]
    latest = rows.groupby(keys)["series"].transform("max")
    return rows[(rows["series"] == latest) & rows[column].notna()]


def migration_rows(trace: Tracer, origin: str, years: Sequence[int]) -> pd.DataFrame:
    """Return the rows that give `domestic` or `international` migrants in some years.

    In a year without a row of its own, a region has its areas', if all have one.
    """
    own = whole_years(trace.rows("components", year=list(years)), origin)
    if trace.area != REGION:
        return own
    codes = list(trace.vintage.areas.codes[PARTS])
    lacking = [year for year in years if year not in set(own["year"])]
    parts = whole_years(trace.rows("components", area=codes, year=lacking), origin)
    is_complete = parts.groupby("year")["area"].transform("size") == len(codes)
    return pd.concat([own, parts[is_complete]])


def migrants(trace: Tracer, origin: str, years: Sequence[int]) -> Line:
    """Net `domestic` or `international` migrants in those of some years on record."""
    rows = migration_rows(trace, origin, years)
    name = f"{origin.capitalize()} migrants, {periods_of(years_of(rows) or years)}"
    return trace.cite(name, "components", origin, rows)


def group_quarters_change(trace: Tracer, year: int) -> Quantity | None:
    """The change in group quarters in the year to a July, if both ends are on record.

    A region without figures of its own has its areas', if all have them.
    """
    codes = list(trace.vintage.areas.codes)
    choices = [[trace.code], codes[PARTS]] if trace.area == REGION else [[trace.code]]
    for areas in choices:
        keys = {"area": areas, "series": series_ending(year), "month": ESTIMATES_MONTH}
        rows = trace.rows("estimates", year=[year - 1, year], **keys)
        rows = rows.dropna(subset="group_quarters")
        if len(rows) == 2 * len(areas):
            before, after = (
                trace.cite(
                    f"Group quarters in July {july}", "estimates", "group_quarters", own
                )
                for july, own in rows.groupby("year")
            )
            return after - before
    return None


def years_of(rows: pd.DataFrame) -> list[int]:
    return sorted(rows["year"].unique().tolist())
