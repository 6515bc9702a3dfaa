"""The national tables that areas follow: observed rates, joined to a projection."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.standard import single_age_death_rates
from cohortbook.demography.oldest_ages import OLDEST
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP, age_labels
from cohortbook.vintage.schema.settings import LONGEST_TIME_SHIFT
from cohortbook.vintage.schema.tables import edition_for
from cohortbook.vintage.vintage import Vintage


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
