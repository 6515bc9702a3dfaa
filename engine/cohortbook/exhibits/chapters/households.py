"""Households: their number, size, types and householders, past and projected."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.history import past, past_at
from cohortbook.exhibits.chapters.results import OLD, year_columns
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Exhibit, Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    HUNDREDTHS,
    PERCENT,
    POINTS,
    Format,
    Series,
    dashed,
    exact,
)
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.projection.households import Households
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import oldest, youngest
from cohortbook.words import year_range

Measures = Mapping[str, Array]  # each by year
_COUNTED = (
    "household_population",
    "group_quarters",
    "households",
    "one_person",
    "families",
    "families_with_children",
)
_INPUTS = ("household_shares", "headship", "household_types")
_PEOPLE = {
    "In households": "household_population",
    "In group quarters": "group_quarters",
}
_TYPES = {
    "All households": "households",
    "Families": "families",
    "Nonfamily": "nonfamily",
    "One person": "one_person",
}
_SHARES = {
    "Families": "families",
    "With children": "families_with_children",
    "One person": "one_person",
}


def _households(view: View) -> Households:
    assert view.run.households
    return view.run.households


def _with_derived(counts: Measures) -> Measures:
    """Add the sums, differences and average size that follow from the counts."""
    households = counts["households"]
    nonfamily = households - counts["families"]
    return {
        **counts,
        "population": counts["household_population"] + counts["group_quarters"],
        "size": ratio(counts["household_population"], households, np.nan),
        "nonfamily": nonfamily,
        "other_nonfamily": nonfamily - counts["one_person"],
        "several": households - counts["one_person"],
    }


def _projected(view: View, area: int = REGION) -> Measures:
    """An area's measures in each year that is shown."""
    counts = {}
    for name in _COUNTED:
        every_year = getattr(_households(view), name)[:, area]
        counts[name] = view.fives.in_years(every_year).astype(float)
    return _with_derived(counts)


def _householders(view: View) -> Measures:
    """The region's projected householders, by age band."""
    households = _households(view)
    counts = view.fives.in_years(households.householders[:, REGION]).astype(float)
    return dict(zip(households.bands, counts.T, strict=True))


def _past(view: View) -> tuple[list[float], Measures]:
    """The past years with a count of households, and the region's measures in them."""
    years = list(past(view, "households"))
    counts = {name: past_at(view, years, name) for name in _COUNTED}
    return years, _with_derived(counts)


def facts(view: View) -> Facts:
    if not view.run.households:
        return {}
    settings = view.settings.households
    measures = _projected(view)
    one_person_share = ratio(measures["one_person"], measures["households"])
    family_share = ratio(measures["families"], measures["households"])
    householders = _householders(view)
    bands = [dashed(band) for band in householders]
    growth = [ratio(count[-1], count[0], 1.0) - 1 for count in householders.values()]
    return {
        **{name: view.by_year(measures[name]) for name in (*_COUNTED, "nonfamily")},
        "size": view.by_year(np.nan_to_num(measures["size"]), HUNDREDTHS),
        "one_person_share": view.by_year(one_person_share, PERCENT),
        "family_share": view.by_year(family_share, PERCENT),
        "householder_growth": Series(bands, growth, PERCENT),
        "from_shares": view.vintage.has("household_shares"),
        "as_projected": view.settings.hold_group_quarters_apart,
        "total": settings.total,
        "fade": [exact(part, percent=True) for part in settings.one_person_fade],
        "other_change": exact(100 * settings.other_nonfamily_change),
        "children_change": exact(100 * settings.with_children_change),
        "borrowed": view.logged_areas("household_rates_borrowed"),
        "limited": view.logged_areas("households_limited"),
        "note": sentence(settings.note) if settings.note else "",
    }


def makers(view: View) -> dict[str, Callable[[View], Exhibit | None]]:
    """The exhibits' makers by label. Without households, all return None."""
    every: dict[str, Callable[[View], Exhibit | None]] = {
        "tbl-households": projected_table,
        "tbl-past-households": past_table,
        "tbl-household-rates": rates_table,
        "tbl-area-households": areas_table,
        "fig-residents": residents_figure,
        "fig-households": types_figure,
        "fig-householders-younger": partial(householders_figure, older=False),
        "fig-householders-older": partial(householders_figure, older=True),
        "fig-one-person": shares_figure,
    }
    return every if view.run.households else dict.fromkeys(every, lambda _: None)


def _rows(measures: Measures, householders: Measures) -> list[Row]:
    """The rows that the tables of past and projected households share."""

    def count(label: str, name: str, strong: bool = False) -> Row:
        return Row(label, COUNT.each(measures[name]), strong)

    def share(label: str, part: str, whole: str) -> Row:
        return Row(label, POINTS.each(ratio(measures[part], measures[whole], np.nan)))

    rows = [
        count("Population", "population", strong=True),
        *(count(label, name) for label, name in _PEOPLE.items()),
        share("In households (%)", "household_population", "population"),
        count("Households", "households", strong=True),
        Row("Average size", HUNDREDTHS.each(measures["size"])),
        count("One person", "one_person"),
        count("Two or more persons", "several"),
        count("Nonfamily households", "nonfamily", strong=True),
        count("Of two or more persons", "other_nonfamily"),
        count("Families", "families", strong=True),
        count("With children", "families_with_children"),
        share("With children (%)", "families_with_children", "families"),
        Row("Percent of all households"),
        share("One person", "one_person", "households"),
        share("Families", "families", "households"),
        share("Families with children", "families_with_children", "households"),
    ]
    if householders:
        rows.append(Row("Householders by age"))
    for band, counts in householders.items():
        rows.append(Row(dashed(band), COUNT.each(counts)))
    return rows


def projected_table(view: View) -> Table:
    notes = [
        f"The figures for {view.years[0]} are computed like the rest, "
        "and may differ from a count.",
        *view.region_note(),
    ]
    rows = _rows(_projected(view), _householders(view))
    title = view.titled("Projected households")
    return Table(title, "Measure", year_columns(view), rows, notes)


def past_table(view: View) -> Table | None:
    years, measures = _past(view)
    if not years:
        return None
    history = view.vintage.tables["history"]
    bands = set(history["age"][history["measure"] == "householders"]) - {"all"}
    householders = {
        band: past_at(view, years, "householders", band)
        for band in sorted(bands, key=lambda band: (youngest(band), oldest(band)))
    }
    notes = [
        "A dash marks a figure or an age band that the source does not give.",
        *view.sources("history"),
    ]
    title = view.titled("Past households", year_range(years[0], years[-1]))
    return Table(title, "Measure", columns(years), _rows(measures, householders), notes)


def rates_table(view: View) -> Table:
    """The region's headship rates: its projected householders over its population.

    They come from the results, since a region that sums its areas has no rates.
    """
    householders = _householders(view)
    by_age = view.finest_ages(REGION)
    starts = [youngest(band) // view.settings.step for band in householders]
    by_band = np.add.reduceat(by_age, starts, axis=1)
    rows = []
    for n, (band, counts) in enumerate(householders.items()):
        headship = ratio(counts, by_band[:, n], np.nan)
        rows.append(Row(dashed(band), POINTS.each(headship)))
    notes = []
    if view.settings.households.total == "size":
        notes.append(
            "These are the rates after householders are scaled to the households."
        )
    notes += view.sources(*_INPUTS)
    title = view.titled("Householders per 100 people of their age")
    return Table(title, "Age", year_columns(view), rows, notes)


def areas_table(view: View) -> Table | None:
    """Each area's households in the base year and the last, if there are several."""
    if view.single:
        return None
    ends = [0, -1]
    cells = []
    for area in range(len(view.names)):
        measures = _projected(view, area)
        households = COUNT.each(measures["households"][ends])
        size = HUNDREDTHS.each(measures["size"][ends])
        one_person = ratio(measures["one_person"], measures["households"], np.nan)
        cells.append([*households, *size, *POINTS.each(one_person[ends])])
    years = [view.years[n] for n in ends]
    heading = crossed(("Households", "Average size", "One person (%)"), years)
    title = view.titled(f"Projected households{view.by_area}")
    rows = view.area_rows(cells)
    return Table(title, view.area_heading, heading, rows, view.estimate_note())


def residents_figure(view: View) -> Figure:
    subject = "Population in households and group quarters"
    return _counts_figure(view, subject, _PEOPLE)


def types_figure(view: View) -> Figure:
    return _counts_figure(view, "Households by type", _TYPES)


def _counts_figure(view: View, subject: str, names: Mapping[str, str]) -> Figure:
    """Chart some measures. `names` gives the measure for each line's label."""
    years, observed = _past(view)
    projected = _projected(view)
    lines = {label: projected[name] for label, name in names.items()}
    before = {
        label: charts.points(years, observed[name]) for label, name in names.items()
    }
    return _figure(view, subject, lines, before, COUNT)


def shares_figure(view: View) -> Figure:
    years, observed = _past(view)
    projected = _projected(view)
    lines = {}
    before = {}
    for label, name in _SHARES.items():
        lines[label] = ratio(projected[name], projected["households"], np.nan)
        past_share = ratio(observed[name], observed["households"], np.nan)
        before[label] = charts.points(years, past_share)
    subject = "Families and one-person households as shares of all households"
    return _figure(view, subject, lines, before, PERCENT)


def householders_figure(view: View, older: bool) -> Figure | None:
    """Householders in the older age bands or the younger, or None if there are none."""
    lines = {}
    before = {}
    for band, counts in _householders(view).items():
        if (youngest(band) >= OLD) == older:
            lines[dashed(band)] = counts
            before[dashed(band)] = past(view, "householders", band)
    if not lines:
        return None
    subject = "Older householders by age" if older else "Younger householders by age"
    return _figure(view, subject, lines, before, COUNT)


def _figure(
    view: View,
    subject: str,
    lines: Measures,
    before: Mapping[str, charts.Points],
    format: Format,
) -> Figure:
    """Chart projected `lines`, each after the past line of its label in `before`."""
    projected = {name: charts.points(view.years, line) for name, line in lines.items()}
    known = {}
    for name, line in before.items():
        known[name] = {year: n for year, n in line.items() if np.isfinite(n)}
    starts = [min(line) for line in known.values() if line]
    title = view.titled(subject, f"{min([*starts, view.years[0]])}–{view.years[-1]}")
    notes = ["Past figures are solid and projected ones broken."] if starts else []
    chart = plot.Plot(height=165)
    if view.has_estimates:
        chart.projected_from = view.last_observed
    return charts.over_time(title, projected, format, notes, past=known, chart=chart)
