"""International migration that is projected apart (`eq-immigration`)."""

import numpy as np

from cohortbook.components.editions import latest_immigrant_ages
from cohortbook.components.migration.immigration import Immigration
from cohortbook.demography.arrays import MALE, Array, Mask
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters.outlook import edition_facts
from cohortbook.exhibits.model import Table, columns
from cohortbook.exhibits.numbers import COUNT, FINE_PERCENT, PERCENT, Format, Series
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import STEP, ages_like
from cohortbook.words import year_range

_YOUNG_ADULTS = range(15, 35)
_SHARE = Format(4, 100)


def added_to_path(run: Run) -> Mask:
    """The areas whose path is domestic, so that their immigrants are added to it."""
    immigration = run.assumptions.immigration
    rates = run.assumptions.migration
    if immigration is None:
        return np.zeros_like(rates.damps)
    return immigration.apart & (rates.damps | rates.summed)


def nation_as_assumed(view: View) -> Array | None:
    """The nation's net immigrants in each year after the base, in the main series.

    Return None unless all the areas that have immigrants apart assume the same.
    """
    immigration = view.run.assumptions.immigration
    if immigration is None:
        return None
    by_area = immigration.nation[:, immigration.apart]
    if np.ptp(by_area, axis=1).any():
        return None
    nation = by_area[:, 0].copy()
    recorded = dict(zip(immigration.past.years, immigration.past.nation, strict=True))
    for n, year in enumerate(range(view.years[0] + 1, view.last_observed + 1)):
        nation[n] = recorded.get(year, np.nan)
    return np.asarray(nation)


def facts(view: View) -> Facts:
    """The nation's assumption, the shares and the ages. Empty if no series has them."""
    run = next((run for run in view.run.series if run.assumptions.immigration), None)
    immigration = run.assumptions.immigration if run else None
    if run is None or immigration is None:
        return {}
    past = immigration.past
    known = ~np.isnan(past.nation)
    years = np.array(past.years)[known]
    latest_year, latest = past.latest
    levels = run.vintage.choice("migration", "immigration")[immigration.apart]
    added = added_to_path(run)
    return {
        **choices.other_than(view, "migration", "immigration", None),
        **_age_facts(view, immigration),
        "years": year_range(years[0] - 1, years[-1]),
        "past": Series(years.tolist(), past.nation[known], COUNT),
        "past_mean": COUNT(past.nation[known].mean()),
        "latest_year": latest_year,
        "latest": COUNT(latest),
        "follows_outlook": "outlook" in levels,
        "stated": COUNT.each(sorted(set(levels) - {"outlook"})),
        "edition": edition_facts(view, immigration.edition),
        "fade": choices.other_than(view, "migration", "immigration_fade"),
        "nation": _nation_path(view),
        "share": FINE_PERCENT(past.share[PARTS][immigration.apart[PARTS]].sum()),
        "added": view.areas(added),
        "included": view.areas(immigration.apart & ~added),
        "closes_nation": any(run.assumptions.closes_nation for run in view.run.series),
    }


def _nation_path(view: View) -> list[Series]:
    """The nation's immigrants in the projected years, if there is one such path."""
    nation = nation_as_assumed(view)
    years = range(view.last_observed + 1, view.years[-1] + 1)
    if nation is None or not years:
        return []
    return [Series(years, nation[-len(years) :], COUNT)]


def _age_facts(view: View, immigration: Immigration) -> Facts:
    ages = np.arange(immigration.ages.shape[-1]) * view.settings.step
    young = immigration.ages[:, np.isin(ages, _YOUNG_ADULTS)]
    labels = ages_like(latest_immigrant_ages(view.vintage)["age"])
    return {
        "young_ages": year_range(_YOUNG_ADULTS[0], _YOUNG_ADULTS[-1]),
        "young_share": PERCENT(young.sum()),
        "male_share": PERCENT(immigration.ages[MALE].sum()),
        "ages_grouped": labels[0] == f"0-{STEP - 1}",
    }


def table(view: View) -> Table | None:
    """Each area's share of the nation's immigrants, and the number that it is given."""
    immigration = view.run.assumptions.immigration
    if immigration is None or view.run.international is None:
        return None
    by_period = view.fives.in_periods(view.run.international).astype(float)
    yearly = by_period / view.lengths[:, None]
    cells = [
        [_SHARE(share), *COUNT.each(yearly[:, area])]
        for area, share in enumerate(immigration.past.share)
    ]
    heading = [
        *columns(["Share of the nation's (%)"]),
        *columns(view.periods, "Net immigrants a year"),
    ]
    title = view.titled(f"Net international migration{view.by_area}")
    notes = view.sources("components", "national_immigration")
    rows = view.area_rows(cells, immigration.apart)
    return Table(title, view.area_heading, heading, rows, notes)
