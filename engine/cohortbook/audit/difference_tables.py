"""A difference as tables, for the terminal and the correction notice alike.

Each function returns None where its table would be empty.
"""

import math
from collections.abc import Sequence

from cohortbook.audit.attribution import HORIZON, INTERACTION, LATER, SOFTWARE
from cohortbook.audit.difference import COMPONENTS, Difference
from cohortbook.demography.arrays import ratio
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, Number, dashed

_BEFORE_AND_AFTER = ("Before", "After", "Change", "Change (%)")
_MOST_YEARS = 12  # beyond so many, only every fifth year and the last are shown
_CAUSE_NOTES = {
    "outlook": (
        "The outlook is the nation's fertility, life expectancy and immigration, where "
        "the projection follows them."
    ),
    LATER: (
        "The later estimates are the totals after the base year, and the components of "
        "the years that only one edition is controlled to. They also move the rates "
        "that the projection starts from."
    ),
    HORIZON: "The end year sets the periods in which a path of migration changes.",
    INTERACTION: (
        "The interaction is what the changes do only together, and includes rounding."
    ),
    SOFTWARE: (
        "Software is the gap between the published figures and what their inputs give "
        "today."
    ),
}


def _before_and_after(old: float, new: float) -> list[Number]:
    change = new - old
    return [*COUNT.each([old, new, change]), FINE_POINTS(ratio(change, old, math.nan))]


def _area_heading(difference: Difference) -> str:
    return difference.new.vintage.settings.region.area_noun.capitalize()


def region_table(difference: Difference) -> Table | None:
    """The region's population before and after, by year."""
    region = difference.region
    if region not in difference.areas:
        return None
    totals = difference.totals.loc[[region]]
    rows = [
        Row(str(year), _before_and_after(old, new))
        for (_, year), old, new, _ in totals.itertuples()
    ]
    title = f"Population before and after: {difference.name(region)}"
    return Table(title, "Year", columns(_BEFORE_AND_AFTER), rows)


def components_table(difference: Difference) -> Table | None:
    """The change in each of the region's components, by period."""
    region = difference.region
    if region not in difference.components.index.unique("area"):
        return None
    components = difference.components.loc[[region]]
    rows = [
        Row(dashed(period), COUNT.each(changes))
        for (_, period), *changes in components.itertuples()
    ]
    title = f"Change in each component: {difference.name(region)}"
    return Table(title, "Period", columns(COMPONENTS.values()), rows)


def areas_table(difference: Difference, codes: Sequence[str]) -> Table | None:
    """Some areas' last populations before and after, and their components' changes."""
    if not codes:
        return None
    figures = difference.by_area
    flows = [name for name in COMPONENTS if name in figures]
    rows = []
    for code in codes:
        cells = _before_and_after(figures["old"][code], figures["new"][code])
        cells += [COUNT(figures[name][code]) for name in flows]
        rows.append(Row(difference.name(code), cells))
    heading = columns(_BEFORE_AND_AFTER, f"Population in {difference.years[-1]}")
    labels = [COMPONENTS[name] for name in flows]
    heading += columns(labels, "Change over the common periods")
    title = f"The {difference.new.vintage.settings.region.area_plural} that moved most"
    return Table(title, _area_heading(difference), heading, rows)


def years_table(difference: Difference, codes: Sequence[str]) -> Table | None:
    """The change in some areas' populations, by year."""
    if not codes:
        return None
    years = difference.years
    if len(years) > _MOST_YEARS:
        years = sorted({*years[::5], years[-1]})
    changes = difference.totals["change"].unstack()[years]
    rows = [
        Row(difference.name(code), COUNT.each(changes.loc[code].to_numpy()))
        for code in codes
    ]
    title = "Change in population, by year"
    return Table(title, _area_heading(difference), columns(years), rows)


def causes_table(difference: Difference, codes: Sequence[str]) -> Table | None:
    """The last year's change by cause, for the region and some areas."""
    causes = difference.causes
    if causes.empty:
        return None
    rows = []
    for code in (difference.region, *codes):
        effects = causes.loc[code]
        cells = COUNT.each([*effects, effects.sum()])
        rows.append(Row(difference.name(code), cells, strong=code == difference.region))
    labels = [cause.replace("_", " ").capitalize() for cause in causes.columns]
    notes = [
        "Each effect is that of changing one component's inputs alone, with all that "
        "follows from it."
    ]
    derives = difference.new.vintage.settings.derives
    if derives and not difference.rows.keys().isdisjoint(("births", "deaths")):
        notes.append(
            "Past migration is a residual, so a count of births or deaths changes it "
            "too. That effect is counted under fertility or mortality."
        )
    notes += [note for cause, note in _CAUSE_NOTES.items() if cause in causes]
    title = f"Causes of the change in {difference.years[-1]}"
    heading = columns([*labels, "Total"])
    return Table(title, _area_heading(difference), heading, rows, notes)
