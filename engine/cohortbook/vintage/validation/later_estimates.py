"""The years after the base that `estimates_through` ties to estimates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import rows_with, spread_out
from cohortbook.vintage.schema.labels import ESTIMATES_MONTH, period_label
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.vintage import Vintage

# Each table that those years are tied to, and a column that its rows must fill.
TIED_TO = {
    "estimates": "population",
    "births": "births",
    "deaths": "deaths",
    "components": "domestic",
}
_SETTING = ("estimation", "estimates_through")


def last_year_used(settings: Settings, table: str) -> int:
    """Return the last year of a table of observations that a run reads."""
    goes_on = table in TIED_TO or table == "national_immigration"
    return settings.last_observed if goes_on else settings.base_year


def observed_rows(vintage: Vintage, table: str) -> pd.DataFrame:
    """Return a table's rows up to the last year that a run reads."""
    rows = vintage.tables[table]
    date = "end" if "end" in rows else "year"
    return rows[rows[date] <= last_year_used(vintage.settings, table)]


def later_estimate_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find why the years up to `estimates_through` cannot be tied to estimates."""
    settings = vintage.settings
    if settings.estimation.estimates_through is None:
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
    if not settings.derives:
        return 'it needs "format_version: 2", which has the estimates. Remove it.'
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
    rows = vintage.tables[table]
    if "period" in rows:
        rows = rows[rows["end"] - rows["start"] == 1].rename(columns={"end": "year"})
    elif "month" in rows:
        rows = rows_with(rows, month=ESTIMATES_MONTH)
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
