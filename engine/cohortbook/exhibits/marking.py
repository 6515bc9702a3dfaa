"""Notes that say which series an exhibit shows, and what its years stand for."""

from dataclasses import replace
from itertools import chain

from cohortbook.exhibits.model import Exhibit, Figure, Panels, Table
from cohortbook.exhibits.numbers import duration, words
from cohortbook.exhibits.view import View

# Each of these three lists holds the starts of exhibits' labels.
_NOT_PROJECTED = (
    "tbl-past-",
    "tbl-flows-",
    "tbl-life-",
    "tbl-residual",
    "tbl-base",
    "tbl-special",
    "tbl-sources",
    "tbl-area-asfr",
    "tbl-expectancy",
    "tbl-census-survival",
    "tbl-backtest",
    "tbl-trends",
    "fig-trends",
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
    """Put the notes that an exhibit's label and dates call for before its own."""
    if exhibit is None:
        return None
    notes = []
    if view.run.others and not label.startswith(_NOT_PROJECTED + _NAMING_THEIR_SERIES):
        notes.append(
            f"Projected figures are those of the main series, {view.run.scenario}, "
            "unless marked otherwise."
        )
    if view.yearly and isinstance(exhibit, Table) and label.startswith(_SUMMING_YEARS):
        notes.append(_summing_note(view))
    if not label.startswith(_NOT_PROJECTED):
        notes += _date_notes(view, exhibit)
    if not notes:
        return exhibit
    if isinstance(exhibit, Panels):
        return Panels(
            [replace(panel, notes=[*notes, *panel.notes]) for panel in exhibit.panels]
        )
    return replace(exhibit, notes=[*notes, *exhibit.notes])


def _summing_note(view: View) -> str:
    if view.settings.tabulate == "five_years":
        return (
            "The file data/yearly.csv has every year, and data/single_ages.parquet "
            "every age."
        )
    return (
        f"Years are shown {words(view.step)} at a time. "
        "The data files have every year and single age."
    )


def _date_notes(view: View, exhibit: Exhibit) -> list[str]:
    """Notes on a short first period and on estimated years, if an exhibit has them."""
    parts = _parts(exhibit)
    tables = [part for part in parts if isinstance(part, Table)]
    notes = []
    if view.short_first and any(view.periods[0] in _headings(each) for each in tables):
        first = duration(int(view.lengths[0]))
        notes.append(f"The period {view.periods[0]} covers only {first}.")
    if view.has_estimates and any(_starts_with_estimates(view, each) for each in parts):
        notes.append(
            f"Totals and components up to {view.last_observed} are estimates, "
            "not projections."
        )
    return notes


def _parts(exhibit: Exhibit) -> list[Table | Figure]:
    """An exhibit itself, or the tables and figures of its first panel."""
    if not isinstance(exhibit, Panels):
        return [exhibit]
    lines = [line for panel in exhibit.panels[:1] for line in panel.lines]
    return list(chain.from_iterable(lines))


def _headings(table: Table) -> set[str]:
    """The labels of a table's columns and of their groups."""
    return {text for column in table.columns for text in (column.label, column.group)}


def _starts_with_estimates(view: View, part: Table | Figure) -> bool:
    """Whether a table or a figure runs from the estimated years into later ones."""
    if part.title.endswith(view.span):
        return True
    table = part if isinstance(part, Table) else part.data
    if table is None:
        return False
    labels = _headings(table) | {row.label for row in table.rows}
    return view.periods[0] in labels or set(map(str, view.years[1:])) <= labels
