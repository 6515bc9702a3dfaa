"""The earlier launch: the same method, run from ten years before the base year."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.demography.arrays import SEX, Array, Mask
from cohortbook.demography.graduation import fold
from cohortbook.errors import InputError
from cohortbook.projection.run import Run, run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.settings_file import Lines
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import DECADE, STEP, period_label
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.validation.rules import find_faults
from cohortbook.vintage.vintage import Vintage

# Undated rates would bring hindsight in, and the rest do not bear on the population.
_LEFT_OUT = (
    "survival",
    "headship",
    "household_types",
    "household_shares",
    "series_comparison",
)


@dataclass(frozen=True)
class EarlierLaunch:
    """What a launch in `year` gave for the base year, by (area, group).

    An area that is not scored has NaN. `derived` marks those whose figures come from
    `run`, and not from the table `past_projection`.
    """

    year: int
    ages: Array
    derived: Mask
    run: Run | None = None

    @property
    def totals(self) -> Array:
        return np.asarray(self.ages.sum(-1))


def earlier_launch(vintage: DerivedVintage) -> EarlierLaunch | None:
    """Return the launch in `past_projection`, with ours for the areas that it lacks.

    Of several launches there that reach the base year, the earliest is taken.
    """
    base_year = vintage.settings.base_year
    rows = vintage.tables["past_projection"]
    rows = rows[rows["end"] == base_year]
    year = base_year - DECADE if rows.empty else int(rows["start"].min())
    ages = vintage.array(rows[rows["start"] == year], "population", age=vintage.groups)
    lacking = np.asarray(np.isnan(ages).any(-1))
    lacking[REGION] = False
    launched = None
    if vintage.settings.derives and year == base_year - DECADE and lacking.any():
        launched = _launch(vintage.written)
    derived = np.zeros_like(lacking)
    if launched:
        redrawn = vintage.array(vintage.tables["geography"], "redrawn") > year
        derived = lacking & ~redrawn
        ages[derived] = _by_age(launched, base_year)[derived]
    if np.isnan(ages).all():
        return None
    return EarlierLaunch(year, ages, derived, launched)


def earlier_launch_rows(vintage: DerivedVintage) -> pd.DataFrame:
    """Return the derived launch as rows of `past_projection`; none if there is none."""
    launch = earlier_launch(vintage)
    if launch is None:
        return pd.DataFrame()
    period = period_label(launch.year, vintage.settings.base_year)
    keys = {
        "area": vintage.areas.codes[PARTS],
        "period": [period],
        "age": vintage.groups,
    }
    ages = np.where(launch.derived[:, None], launch.ages, np.nan)
    return tidy_rows(keys, population=ages[PARTS])


@lru_cache(maxsize=2)  # the intervals, the data and the chapters all ask
def _launch(vintage: Vintage) -> Run | None:
    """Project from ten years earlier, or return None if the counts do not reach so far.

    The run sees no row dated after its own base year, as any vintage of that year
    would. Its steps, which hold most of its memory, are not kept.
    """
    settings = _earlier_settings(vintage.settings)
    if settings.base_year not in vintage.census_years:
        return None
    tables = dict(vintage.tables)
    for name in _LEFT_OUT:
        tables[name] = tables[name].iloc[:0]
    earlier = replace(vintage, settings=settings, tables=tables, lines=Lines({}))
    if find_faults(earlier, Damage()):
        return None
    try:
        return replace(run(earlier), steps=())
    except InputError:
        return None


def _earlier_settings(settings: Settings) -> Settings:
    """Move the main series' settings ten years back, without the exceptions.

    Exceptions were chosen knowing what happened since. The horizon keeps its length
    where the first ten years depend on it: in a path that closes on a target in the
    last period, and in the review of rates against counts.
    """
    settings = settings.under(settings.series[0])
    migration = settings.migration
    end_year = settings.base_year
    if migration.path in ("cycle", "linear") or migration.apply == "plausible":
        end_year = max(end_year, settings.end_year - DECADE)
    hold_from = settings.fertility.hold_from
    hold_from = min(hold_from - DECADE, end_year) if hold_from else None
    later_years = {"rates_through": None, "estimates_through": None}
    update = {
        "base_year": settings.base_year - DECADE,
        "end_year": end_year,
        "estimation": settings.estimation.model_copy(update=later_years),
        "outlook": settings.outlook.model_copy(update={"published_by": None}),
        "fertility": settings.fertility.model_copy(update={"hold_from": hold_from}),
        "migration": migration.model_copy(
            update={"international": None, "observed": ()}
        ),
        "scenarios": {},
        "exceptions": (),
        "tables": {
            name: entry
            for name, entry in settings.tables.items()
            if name not in _LEFT_OUT
        },
    }
    return settings.model_copy(update=update)


def _by_age(launched: Run, year: int) -> Array:
    settings = launched.vintage.settings
    persons = launched.integerized.population[settings.years.index(year)].sum(SEX)
    groups = len(launched.vintage.groups)
    return fold(persons.astype(float), STEP // settings.step, groups)
