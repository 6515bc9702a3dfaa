"""Households: their number, size, types and householders, past and projected."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.history import past
from cohortbook.exhibits.chapters.results import OLD, year_columns
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Exhibit, Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    HUNDREDTHS,
    PERCENT,
    POINTS,
    Series,
    dashed,
    exact,
)
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.projection.households import Households
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import oldest, youngest

Measures = Mapping[str, Array]  # by year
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


def _found(view: View) -> Households:
    assert view.run.households
    return view.run.households


def _derived(counts: Measures) -> Measures:
    homes, nonfamily = counts["households"], counts["households"] - counts["families"]
    return {
        **counts,
        "population": counts["household_population"] + counts["group_quarters"],
        "size": ratio(counts["household_population"], homes, np.nan),
        "nonfamily": nonfamily,
        "other_nonfamily": nonfamily - counts["one_person"],
        "several": homes - counts["one_person"],
    }


def _projected(view: View, area: int = REGION) -> Measures:
    return _derived(
        {
            name: getattr(_found(view), name)[:: view.steps_each, area].astype(float)
            for name in _COUNTED
        }
    )


def _householders(view: View) -> Measures:
    heads = _found(view).householders[:: view.steps_each, REGION].astype(float)
    return dict(zip(_found(view).bands, heads.T, strict=True))


def _past(view: View) -> tuple[list[float], Measures]:
    known = {name: past(view, name) for name in _COUNTED}
    years = sorted(known["households"])
    return years, _derived(
        {
            name: np.array([by.get(year, np.nan) for year in years])
            for name, by in known.items()
        }
    )


def facts(view: View) -> Facts:
    if not view.run.households:
        return {}
    chosen, measures = view.settings.households, _projected(view)
    homes, heads = measures["households"], _householders(view)
    growth = [ratio(count[-1], count[0], 1.0) - 1 for count in heads.values()]
    return {
        **{name: view.by_year(measures[name]) for name in (*_COUNTED, "nonfamily")},
        "size": view.by_year(np.nan_to_num(measures["size"]), HUNDREDTHS),
        "one_person_share": view.by_year(ratio(measures["one_person"], homes), PERCENT),
        "family_share": view.by_year(ratio(measures["families"], homes), PERCENT),
        "householder_growth": Series(list(map(dashed, heads)), growth, PERCENT),
        "from_shares": view.vintage.has("household_shares"),
        "as_projected": view.settings.hold_group_quarters_apart,
        "total": chosen.total,
        "fade": [exact(part, percent=True) for part in chosen.one_person_fade],
        "other_change": exact(100 * chosen.other_nonfamily_change),
        "children_change": exact(100 * chosen.with_children_change),
        "borrowed": view.logged_areas("household_rates_borrowed"),
        "limited": view.logged_areas("households_limited"),
        "note": sentence(chosen.note) if chosen.note else "",
    }


def makers(view: View) -> dict[str, Callable[[View], Exhibit | None]]:
    """Each gives None where households are not projected."""
    every: dict[str, Callable[[View], Exhibit | None]] = {
        "tbl-households": projected_table,
        "tbl-past-households": past_table,
        "tbl-household-rates": rates_table,
        "tbl-area-households": areas_table,
        "fig-residents": partial(
            counts_figure,
            subject="Population in households and group quarters",
            lines=_PEOPLE,
        ),
        "fig-households": partial(
            counts_figure, subject="Households by type", lines=_TYPES
        ),
        "fig-householders-younger": partial(householders_figure, older=False),
        "fig-householders-older": partial(householders_figure, older=True),
        "fig-one-person": shares_figure,
    }
    return every if view.run.households else dict.fromkeys(every, lambda _: None)


def _rows(measures: Measures, householders: Measures) -> list[Row]:
    def count(label: str, name: str, strong: bool = False) -> Row:
        return Row(label, COUNT.each(measures[name]), strong)

    def share(label: str, part: str, whole: str) -> Row:
        return Row(label, POINTS.each(ratio(measures[part], measures[whole], np.nan)))

    return [
        count("Population", "population", True),
        *(count(label, name) for label, name in _PEOPLE.items()),
        share("In households (%)", "household_population", "population"),
        count("Households", "households", True),
        Row("Average size", HUNDREDTHS.each(measures["size"])),
        count("One person", "one_person"),
        count("Two or more persons", "several"),
        count("Nonfamily households", "nonfamily", True),
        count("Of two or more persons", "other_nonfamily"),
        count("Families", "families", True),
        count("With children", "families_with_children"),
        share("With children (%)", "families_with_children", "families"),
        Row("Percent of all households"),
        share("One person", "one_person", "households"),
        share("Families", "families", "households"),
        share("Families with children", "families_with_children", "households"),
        *([Row("Householders by age")] if householders else []),
        *(Row(dashed(band), COUNT.each(heads)) for band, heads in householders.items()),
    ]


def projected_table(view: View) -> Table:
    notes = [
        f"The figures for {view.years[0]} are computed like the rest, and may differ from a count."
    ]
    rows = _rows(_projected(view), _householders(view))
    return Table(
        view.titled("Projected households"),
        "Measure",
        year_columns(view),
        rows,
        [*notes, *view.region_note()],
    )


def past_table(view: View) -> Table | None:
    years, measures = _past(view)
    if not years:
        return None
    rows = view.vintage.tables["history"]
    bands = sorted(
        set(rows["age"][rows["measure"] == "householders"]) - {"all"},
        key=lambda b: (youngest(b), oldest(b)),
    )
    known = {band: past(view, "householders", band) for band in bands}
    heads = {
        band: np.array([by_year.get(year, np.nan) for year in years])
        for band, by_year in known.items()
    }
    notes = [
        "A dash marks a figure or an age band that the source does not give.",
        *view.sources("history"),
    ]
    title = view.titled(
        "Past households", "–".join(dict.fromkeys(map(str, (years[0], years[-1]))))
    )
    return Table(title, "Measure", columns(years), _rows(measures, heads), notes)


def rates_table(view: View) -> Table:
    """The rates that the results imply, since a region that is a sum has none of its own."""
    starts, rows = (
        [youngest(band) // view.settings.step for band in _found(view).bands],
        [],
    )
    people = np.add.reduceat(
        view.run.integerized.population[:: view.steps_each, REGION].sum(1),
        starts,
        axis=1,
    )
    for (band, heads), of_age in zip(
        _householders(view).items(), people.T, strict=True
    ):
        rows.append(Row(dashed(band), POINTS.each(ratio(heads, of_age, np.nan))))
    notes = ["These are the rates after householders are scaled to the households."]
    notes = [
        *notes * (view.settings.households.total == "size"),
        *view.sources(*_INPUTS),
    ]
    return Table(
        view.titled("Householders per 100 people of their age"),
        "Age",
        year_columns(view),
        rows,
        notes,
    )


def areas_table(view: View) -> Table | None:
    if view.single:
        return None
    cells = []
    for area in range(len(view.names)):
        ends = {
            name: values[[0, -1]] for name, values in _projected(view, area).items()
        }
        alone = ratio(ends["one_person"], ends["households"], np.nan)
        cells.append(
            [
                *COUNT.each(ends["households"]),
                *HUNDREDTHS.each(ends["size"]),
                *POINTS.each(alone),
            ]
        )
    heading = crossed(
        ("Households", "Average size", "One person (%)"),
        (view.years[0], view.years[-1]),
    )
    title = view.titled(f"Projected households{view.by_area}")
    return Table(
        title, view.area_heading, heading, view.area_rows(cells), view.estimate_note()
    )


def _figure(
    view: View,
    subject: str,
    lines: Measures,
    before: Mapping[str, charts.Points],
    percent: bool,
) -> Figure:
    ahead = {name: charts.points(view.years, values) for name, values in lines.items()}
    known = {
        name: {year: n for year, n in line.items() if np.isfinite(n)}
        for name, line in before.items()
    }
    years = [year for line in known.values() for year in line]
    title = view.titled(subject, f"{min([*years, view.years[0]])}–{view.years[-1]}")
    notes = ["Past figures are solid and projected ones broken."] if years else []
    return charts.over_time(
        title,
        ahead,
        PERCENT if percent else COUNT,
        notes,
        past=known,
        chart=plot.Plot(height=165),
    )


def counts_figure(view: View, subject: str, lines: Mapping[str, str]) -> Figure:
    (years, seen), ahead = _past(view), _projected(view)
    before = {label: charts.points(years, seen[name]) for label, name in lines.items()}
    return _figure(
        view,
        subject,
        {label: ahead[name] for label, name in lines.items()},
        before,
        percent=False,
    )


def shares_figure(view: View) -> Figure:
    (years, seen), ahead = _past(view), _projected(view)
    names = {
        "Families": "families",
        "With children": "families_with_children",
        "One person": "one_person",
    }
    lines = {
        label: ratio(ahead[name], ahead["households"], np.nan)
        for label, name in names.items()
    }
    before = {
        label: charts.points(years, ratio(seen[name], seen["households"], np.nan))
        for label, name in names.items()
    }
    return _figure(
        view,
        "Families and one-person households as shares of all households",
        lines,
        before,
        percent=True,
    )


def householders_figure(view: View, older: bool) -> Figure | None:
    bands = {
        band: heads
        for band, heads in _householders(view).items()
        if (youngest(band) >= OLD) == older
    }
    if not bands:
        return None
    before = {dashed(band): past(view, "householders", band) for band in bands}
    lines = {dashed(band): heads for band, heads in bands.items()}
    return _figure(
        view,
        f"{'Older' if older else 'Younger'} householders by age",
        lines,
        before,
        percent=False,
    )
