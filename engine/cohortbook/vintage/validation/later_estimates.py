"""The years after the base that `estimates_through` ties to estimates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import rows_with, spread_out
from cohortbook.vintage.schema.labels import ESTIMATES_MONTH, period_label
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.vintage import Vintage

# Each table that those years are tied to, and a column that its rows must fill.
TIED_TO = {
    "estimates": "population",
    "births": "births",
    "deaths": "deaths",
    "components": "domestic",
}
GOING_ON = (*TIED_TO, "national_immigration")  # past the base year
# A year's components may miss its change in population by this part of the population,
# or by this many persons. The Census Bureau's own residuals are far smaller.
RESIDUAL_SHARE = 0.02
RESIDUAL_PERSONS = 100
_SETTING = ("estimation", "estimates_through")


def last_year_used(settings: Settings, table: str) -> int:
    """Return the last year of a table of observations that a run reads."""
    return settings.last_observed if table in GOING_ON else settings.base_year


def observed_rows(vintage: Vintage, table: str) -> pd.DataFrame:
    """Return a table's rows up to the last year that a run reads."""
    rows = vintage.tables[table]
    date = "end" if "end" in rows else "year"
    return rows[rows[date] <= last_year_used(vintage.settings, table)]


def later_estimate_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find why the years up to `estimates_through` cannot be tied to estimates."""
    settings = vintage.settings
    if settings.estimation.estimates_through is None or not settings.derives:
        return
    if not damage.spares("base_year", "end_year", "method", "step", "estimation"):
        return
    if message := _setting_fault(settings):
        damage.unsound.add("estimation")
        yield vintage.lines.problem(_SETTING, message)
    elif damage.spares("areas", "project_only"):
        for table in filter(damage.spares, TIED_TO):
            yield from _missing_years(vintage, table)


def _setting_fault(settings: Settings) -> str:
    if settings.step != 1:
        return 'it needs yearly steps. Set "step: 1", or remove it.'
    if not settings.base_year < settings.last_observed < settings.end_year:
        return (
            f"it must come after the base year, {settings.base_year}, and before the "
            f"end year, {settings.end_year}. Correct it, or remove it."
        )
    if settings.estimation.base_month != ESTIMATES_MONTH:
        return (
            "the estimates are dated July 1, so the base population must be too. Give "
            f'July\'s, with "base_month: {ESTIMATES_MONTH}", or remove this setting.'
        )
    return ""


def _missing_years(vintage: Vintage, table: str) -> Iterator[Problem]:
    """Find the first later year in which a projected area has no row in a table."""
    settings = vintage.settings
    places = vintage.places(settings.project_only)
    codes = [vintage.areas.codes[n] for n in places] or vintage.areas.codes[PARTS]
    years = range(settings.base_year + 1, settings.last_observed + 1)
    rows = _yearly_rows(vintage, table)
    lacking = np.isnan(spread_out(rows, TIED_TO[table], year=years, area=codes))
    if not lacking.any():
        return
    first = int(lacking.any(1).argmax())
    year = years[first]
    names = some(vintage.areas.name(code) for code in np.array(codes)[lacking[first]])
    wanted = {
        "estimates": f"the population on July 1, {year}",
        "components": f"the migration of {year}",
    }.get(table, f"the {table} of {period_label(year - 1, year)} alone")
    remedy = "Add the rows"
    if table not in settings.tables:
        remedy = 'Add this table under "tables"'
    otherwise = f"set it to {year - 1}" if first else "remove that setting"
    message = (
        f'"estimates_through: {years[-1]}" needs {wanted}, which is lacking for '
        f"{names}. {remedy}, or {otherwise}."
    )
    yield vintage.problem(table, message)


def _yearly_rows(vintage: Vintage, table: str) -> pd.DataFrame:
    """Return a table's rows for a July or the year to it, each under that `year`.

    Where two series have a year, the later's row is kept.
    """
    rows = vintage.tables[table]
    if "period" in rows:
        return rows[rows["end"] - rows["start"] == 1].rename(columns={"end": "year"})
    if "month" in rows:
        rows = rows_with(rows, month=ESTIMATES_MONTH).dropna(subset="population")
    else:
        rows = rows[rows["year"] > rows["series"]]
    rows = rows.sort_values("series", kind="stable")
    return rows.drop_duplicates(["area", "year"], keep="last")


def unbalanced_years(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Doubt a later year whose components are far from its change in population."""
    settings = vintage.settings
    if settings.last_observed == settings.base_year or not settings.derives:
        return
    if not damage.spares("areas", "base_year", "estimation", "population", *TIED_TO):
        return
    years = range(settings.base_year, settings.last_observed + 1)

    def figures(table: str, column: str) -> Array:
        return vintage.array(_yearly_rows(vintage, table), column, year=years)

    people = figures("estimates", "population")
    by_age = vintage.in_year("population", settings.base_year).sum(CELLS)
    people[:, 0] = np.where(np.isnan(people[:, 0]), by_age, people[:, 0])
    change = np.diff(people, prepend=np.nan)
    natural = figures("births", "births") - figures("deaths", "deaths")
    migrants = figures("components", "international") + figures(
        "components", "domestic"
    )
    explained = natural + migrants
    leeway = np.maximum(RESIDUAL_SHARE * people, RESIDUAL_PERSONS)

    row_numbers = figures("components", "row")
    for area, n in np.argwhere(abs(change - explained) > leeway)[:MOST_PROBLEMS]:
        message = (
            f"{vintage.areas.names[area]}'s births, deaths and migration of {years[n]} "
            f"come to {explained[area, n]:,.0f}, but its population changes by "
            f"{change[area, n]:,.0f}. The gap is taken as domestic migration. Check "
            "that year's rows here and in the estimates, births and deaths."
        )
        yield vintage.problem("components", message, int(row_numbers[area, n]))
