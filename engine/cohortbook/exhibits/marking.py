"""The notes that tell a reader which series an exhibit shows, and that its figures are sums of yearly ones."""

from collections.abc import Callable
from dataclasses import replace

from cohortbook.exhibits.model import Exhibit, Panels, Table
from cohortbook.exhibits.numbers import words
from cohortbook.exhibits.view import View

# By how their names start: the exhibits that hold no projected figure, and those that name their own series.
_UNPROJECTED = (
    *(
        "tbl-past-",
        "tbl-flows-",
        "tbl-life-",
        "tbl-residual",
        "tbl-base",
        "tbl-sources",
        "tbl-area-asfr",
    ),
    *(
        "tbl-expectancy",
        "tbl-census-survival",
        "fig-single-years",
        "fig-flow",
        "tbl-backtest",
        "fig-backtest",
    ),
)
_NAMED = ("tbl-series", "fig-series", "tbl-long-change")
# The tables whose years or ages are a summary of those in the data files.
_SUMMED = (
    *(
        "tbl-components",
        "tbl-migration",
        "tbl-distribution",
        "tbl-area-totals",
        "tbl-population",
    ),
    *("tbl-series-components", "tbl-series-population", "tbl-households"),
)


def marked(
    view: View, name: str, make: Callable[[View], Exhibit | None]
) -> Exhibit | None:
    item, notes = make(view), []
    if view.run.others and not name.startswith((*_UNPROJECTED, *_NAMED)):
        notes.append(
            f"Projected figures are those of the main series, {view.run.scenario}, unless marked otherwise."
        )
    if view.yearly and isinstance(item, Table) and name.startswith(_SUMMED):
        notes.append(
            f"Years are shown {words(view.step)} at a time. The data files have every year and single age."
        )
    if item is None or not notes:
        return item
    if isinstance(item, Panels):
        return Panels(
            [replace(panel, notes=[*notes, *panel.notes]) for panel in item.panels]
        )
    return replace(item, notes=[*notes, *item.notes])
