"""Notes that say which series an exhibit shows, and that it sums yearly figures."""

from dataclasses import replace

from cohortbook.exhibits.model import Exhibit, Panels, Table
from cohortbook.exhibits.numbers import words
from cohortbook.exhibits.view import View

# Each of these three lists holds the starts of exhibits' labels.
_NOT_PROJECTED = (
    "tbl-past-",
    "tbl-flows-",
    "tbl-life-",
    "tbl-residual",
    "tbl-base",
    "tbl-sources",
    "tbl-area-asfr",
    "tbl-expectancy",
    "tbl-census-survival",
    "tbl-backtest",
    "fig-single-years",
    "fig-flow",
    "fig-backtest",
)
_NAMING_THEIR_SERIES = ("tbl-series", "fig-series", "tbl-long-change")
_SUMMING_YEARS = (
    "tbl-components",
    "tbl-migration",
    "tbl-distribution",
    "tbl-area-totals",
    "tbl-population",
    "tbl-series-components",
    "tbl-series-population",
    "tbl-households",
)


def marked(view: View, label: str, exhibit: Exhibit | None) -> Exhibit | None:
    """Put the notes that an exhibit's label calls for before its own."""
    notes = []
    if view.run.others and not label.startswith(_NOT_PROJECTED + _NAMING_THEIR_SERIES):
        notes.append(
            f"Projected figures are those of the main series, {view.run.scenario}, "
            "unless marked otherwise."
        )
    if view.yearly and isinstance(exhibit, Table) and label.startswith(_SUMMING_YEARS):
        notes.append(
            f"Years are shown {words(view.step)} at a time. "
            "The data files have every year and single age."
        )
    if exhibit is None or not notes:
        return exhibit
    if isinstance(exhibit, Panels):
        return Panels(
            [replace(panel, notes=[*notes, *panel.notes]) for panel in exhibit.panels]
        )
    return replace(exhibit, notes=[*notes, *exhibit.notes])
