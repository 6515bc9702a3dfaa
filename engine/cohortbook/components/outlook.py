"""The national tables that areas follow: observed rates, joined to a projection."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.editions import EXPECTANCIES, Edition, latest_edition
from cohortbook.components.standard import single_age_death_rates
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.fertility import total_fertility
from cohortbook.demography.life_table import life_table
from cohortbook.demography.mortality_change import improved, taper
from cohortbook.demography.oldest_ages import OLDEST
from cohortbook.vintage.rows import spread_out, tidy_rows
from cohortbook.vintage.schema.labels import (
    DECADE,
    SEXES,
    STEP,
    age_labels,
    oldest,
    youngest,
)
from cohortbook.vintage.schema.settings import LONGEST_TIME_SHIFT
from cohortbook.vintage.schema.tables import edition_for
from cohortbook.vintage.vintage import Vintage

PACE_YEARS = 20
# The part of the past pace that goes on. Over the launches of 2000 to 2010, half gave
# better totals than the whole, and ages as good.
PACE_SHARE = 0.5


@dataclass(frozen=True)
class Outlook:
    """The rows of a national table.

    They are observed up to `last_observed`. Later ones come from the projection that
    was `made` in that year, which is None if there are none.
    """

    rows: pd.DataFrame
    last_observed: int | None
    made: int | None


def national_outlooks(vintage: Vintage) -> dict[str, Outlook]:
    """Derive the national tables that the settings need, and that the vintage lacks."""
    settings = vintage.settings
    finer_ages = settings.step != STEP or vintage.ages != vintage.groups
    needed = {
        "national_fertility": vintage.chooses("fertility", "trend", "national"),
        "national_mortality": finer_ages
        or vintage.chooses("mortality", "trend", "national")
        or vintage.chooses("mortality", "survival", "national"),
        "national_migration": vintage.has("migration_outlook"),
    }
    makers = {
        "national_fertility": _fertility,
        "national_mortality": _mortality,
        "national_migration": _migration,
    }
    if vintage.chooses("fertility", "trend", "outlook"):
        needed["national_fertility"] = True
        makers["national_fertility"] = _fertility_by_outlook
    if vintage.chooses("mortality", "trend", "outlook"):
        needed["national_mortality"] = True
        makers["national_mortality"] = _mortality_by_outlook

    outlooks = {
        name: make(vintage)
        for name, make in makers.items()
        if needed[name] and not vintage.has(name)
    }
    return {name: outlook for name, outlook in outlooks.items() if outlook}


def _fertility(vintage: Vintage) -> Outlook | None:
    observed = vintage.past("standard_fertility")
    if observed.empty:
        return None
    years = observed["year"]
    first = years[years <= vintage.settings.base_year - DECADE].max()
    last = int(years.max())
    projected, made = _edition(vintage, "fertility_outlook")
    later = _thinned(projected["year"], last, vintage.settings.end_year)
    parts = [observed[~(years < first)], projected[projected["year"].isin(later)]]
    rows = pd.concat(part[["year", "age", "asfr"]] for part in parts if len(part))
    return Outlook(rows, last, made if later else None)


def _mortality(vintage: Vintage) -> Outlook | None:
    observed = vintage.past("standard_mortality")
    if observed.empty:
        return None
    settings = vintage.settings
    shifted = vintage.chooses("mortality", "survival", "national")
    reach = LONGEST_TIME_SHIFT if shifted else 0
    last = int(observed["year"].max())
    before_first = min(settings.base_year - DECADE - reach, last - 1)
    years = _thinned(observed["year"], before_first, last)
    rates = [single_age_death_rates(observed, years)]
    projected, made = _edition(vintage, "mortality_outlook")
    if later := _thinned(projected["year"], last, settings.end_year + reach):
        rates.append(single_age_death_rates(projected, later))
    keys = {"year": [*years, *later], "sex": SEXES, "age": age_labels(OLDEST, 1)}
    rows = tidy_rows(keys, death_rate=np.concatenate(rates))
    return Outlook(rows, last, made if later else None)


def _fertility_by_outlook(vintage: Vintage) -> Outlook | None:
    """Scale the standard's last rates to the outlook's total fertility in each year."""
    observed = vintage.past("standard_fertility")
    edition = latest_edition(vintage, "tfr")
    if observed.empty or edition is None:
        return None

    last = int(observed["year"].max())
    ages = vintage.mother_groups
    asfr = np.nan_to_num(spread_out(observed, "asfr", year=[last], age=ages))
    years = _outlook_years(vintage, edition)
    rates = edition.figures.at(years) * ratio(asfr, total_fertility(asfr, STEP))
    return Outlook(
        tidy_rows({"year": years, "age": ages}, asfr=rates), last, edition.made
    )


def _mortality_by_outlook(vintage: Vintage) -> Outlook | None:
    """Lower the standard's last rates by the outlook's gains in life expectancy.

    Without an outlook, `PACE_SHARE` of the standard's own gains of its last
    `PACE_YEARS` go on. Only the change matters, since each area has its own ratio to
    these rates.
    """
    observed = vintage.past("standard_mortality")
    if observed.empty:
        return None

    edition = latest_edition(vintage, *EXPECTANCIES)
    years = _outlook_years(vintage, edition)
    start = vintage.settings.last_observed
    if edition:
        gains = edition.figures.at(years) - edition.figures.at([start])
    else:
        gains = np.outer(np.array(years) - start, PACE_SHARE * past_pace(vintage))

    last = int(observed["year"].max())
    span = vintage.settings.outlook.improvement_fade
    weights = taper(np.arange(OLDEST + 1.0), youngest(span), oldest(span))
    rates = improved(single_age_death_rates(observed, [last])[0], gains, weights)
    keys = {"year": years, "sex": SEXES, "age": age_labels(OLDEST, 1)}
    made = edition.made if edition else None
    return Outlook(tidy_rows(keys, death_rate=rates), last, made)


def past_pace(vintage: Vintage) -> Array:
    """Return the standard's yearly gain in life expectancy by sex, or zero."""
    observed = vintage.past("standard_mortality")
    years = observed["year"]
    last = int(years.max())
    first = int(years[years >= last - PACE_YEARS].min())
    rates = single_age_death_rates(observed, sorted({first, last}))
    expectancy = life_table(rates, 1).ex[..., 0]
    return ratio(expectancy[-1] - expectancy[0], last - first)


def _outlook_years(vintage: Vintage, edition: Edition | None) -> list[int]:
    """List the years that fix a path: its ends, the edition's, and every fifth."""
    settings = vintage.settings
    first = settings.base_year - DECADE
    years = {settings.last_observed, settings.end_year}
    years.update(range(first, settings.end_year, STEP))
    if edition:
        given = edition.figures.years.astype(int).tolist()
        years = {year for year in years.union(given) if year <= max(given)}
    return sorted(year for year in years if first <= year <= settings.end_year) or [
        first
    ]


def _migration(vintage: Vintage) -> Outlook:
    projected, made = _edition(vintage, "migration_outlook")
    return Outlook(projected[["year", "rate"]], None, made)


def _edition(vintage: Vintage, table: str) -> tuple[pd.DataFrame, int | None]:
    """Return the projection that this launch takes, and when it was made."""
    rows = vintage.tables[table]
    made = edition_for(rows["made"].unique().tolist(), vintage.settings.base_year)
    return rows[rows["made"] == made], made


def _thinned(years: Iterable[int], after: int, through: int) -> list[int]:
    """Keep the first and last years and every fifth, until one reaches `through`."""
    later = sorted({int(year) for year in years if year > after})
    kept = [year for year in later if year % STEP == 0 or year in (later[0], later[-1])]
    return kept[: sum(year < through for year in kept) + 1]
