"""International migration: each area's share of an assumption for the nation."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.editions import (
    Edition,
    latest_edition,
    latest_immigrant_ages,
)
from cohortbook.components.migration.estimated import (
    estimated_migrants,
    national_immigrants,
)
from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.demography.graduation import fold, graduate
from cohortbook.demography.migration_path import mean_rate
from cohortbook.errors import InputError
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP, ages_like, youngest
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class PastImmigration:
    """Net immigrants in the last ten observed years, with NaN where not known."""

    years: tuple[int, ...]
    migrants: Array  # (area, year)
    nation: Array  # by year

    @property
    def share(self) -> Array:
        """Each area's share of the nation's, over the years that have both figures."""
        both = ~np.isnan(self.migrants + self.nation)
        nation = np.where(both, self.nation, 0).sum(1)
        return ratio(np.where(both, self.migrants, 0).sum(1), nation, np.nan)

    @property
    def latest(self) -> tuple[int, float]:
        """The last year that has a figure for the nation, and that figure."""
        place = np.flatnonzero(~np.isnan(self.nation))[-1]
        return self.years[place], float(self.nation[place])


@dataclass(frozen=True)
class Immigration:
    """Projected international migration. Areas that do not have it `apart` have 0."""

    apart: Mask
    past: PastImmigration
    edition: Edition | None  # of the outlook; without one, the nation's past mean holds
    assumed: Array  # (year, area): the nation's level, once the latest year has faded
    nation: Array  # (year, area): its net immigrants in each year after the base
    migrants: Array  # (period, area)
    ages: Array  # (sex, age reached in one step): shares of the migrants
    groups: Array  # (sex, group reached in five years): likewise


def past_immigration(vintage: Vintage) -> PastImmigration:
    """Gather the areas' and the nation's net immigrants."""
    last = vintage.settings.last_observed
    years = tuple(range(last - DECADE + 1, last + 1))
    migrants = estimated_migrants(vintage, "international", years)
    return PastImmigration(years, migrants, national_immigrants(vintage, years))


def can_share_immigration(vintage: Vintage, projected: Mask) -> bool:
    """Tell whether the tables give every `projected` part a share, and the ages."""
    shares = past_immigration(vintage).share[PARTS][projected]
    return not latest_immigrant_ages(vintage).empty and not np.isnan(shares).any()


def project_immigration(vintage: Vintage) -> Immigration | None:
    """Return each area's immigrants, or None if no area has them apart.

    I = share × the nation's. The nation's gap between its latest year and the assumed
    level shrinks each year by `immigration_fade`. See the monograph's `eq-immigration`.
    """
    settings = vintage.settings
    stated = vintage.choice("migration", "immigration")
    apart = np.array([level is not None for level in stated])
    apart &= vintage.choice("migration", "path") != "none"
    if not apart.any():
        return None
    _require_tables(vintage, apart)

    past = past_immigration(vintage)
    years = np.arange(settings.base_year + 1, settings.end_year + 1)
    edition = latest_edition(vintage, "net_immigration")
    outlook = edition.figures.at(years) if edition else np.nanmean(past.nation)
    follows = stated == "outlook"
    numbers = np.nan_to_num(np.where(follows, np.nan, stated).astype(float))
    assumed = np.where(follows, outlook, numbers) * np.ones((len(years), 1))

    latest_year, latest = past.latest
    fade = vintage.choice("migration", "immigration_fade").astype(float)
    lingering = fade ** np.maximum(years - latest_year, 0)[:, None]
    nation = assumed + lingering * (latest - assumed)

    yearly = np.where(apart, past.share * nation, 0)
    by_step = yearly.reshape(-1, settings.step, len(apart)).sum(1)
    single_ages = _single_ages(vintage)
    return Immigration(
        apart=apart,
        past=past,
        edition=edition,
        assumed=assumed,
        nation=nation,
        migrants=by_step,
        ages=_reached(single_ages, settings.step, len(vintage.ages)),
        groups=_reached(single_ages, STEP, len(vintage.groups)),
    )


def yearly_immigrants(
    vintage: Vintage, immigration: Immigration, start: Array, end: Array
) -> Array:
    """Return each area's mean yearly net immigrants from its `start` to its `end`.

    Where no year of those is on record, the last ten years' mean stands in.
    """
    last = vintage.settings.base_year
    years = np.arange(last - 4 * DECADE, last + 1)
    migrants = estimated_migrants(vintage, "international", years.tolist())
    inside = (start[:, None] < years) & (years <= end[:, None])
    mean = mean_rate(migrants, inside.astype(float))

    recent = immigration.past.migrants
    mean = np.where(np.isnan(mean), mean_rate(recent, np.ones_like(recent)), mean)
    return np.where(immigration.apart, mean, 0)


def _single_ages(vintage: Vintage) -> Array:
    """Return the immigrants' shares by (sex, single age), adding up to one.

    Those of the table's open group are given its first age.
    """
    rows = latest_immigrant_ages(vintage)
    ages = ages_like(rows["age"])
    shares = spread_out(rows, "share", sex=SEXES, age=ages)
    if youngest(ages[1]) == STEP:
        gains = graduate(np.maximum(shares, 0), STEP)
        shares = gains - graduate(np.maximum(-shares, 0), STEP)
    return ratio(shares, shares.sum())


def _reached(shares: Array, years: int, groups: int) -> Array:
    """Regroup shares by the age reached when a step of some years ends.

    The migrants arrive evenly over the step, and the table has their ages at the end
    of the year in which they came.
    """
    room = groups * years + years
    shifted = [np.pad(shares, [(0, 0), (lag, room - lag)]) for lag in range(years)]
    return fold(np.mean(shifted, axis=0), years, groups)


def _require_tables(vintage: Vintage, apart: Mask) -> None:
    if can_share_immigration(vintage, apart[PARTS]):
        return
    message = (
        'this needs the table "immigrant_ages", with an edition made by '
        f"{vintage.settings.last_edition}, and a year of the last ten in both "
        '"components" and "national_immigration" for every '
        f'{vintage.settings.region.area_noun}. Add those, or set "immigration: null".'
    )
    raise InputError([vintage.lines.problem(("migration", "immigration"), message)])
