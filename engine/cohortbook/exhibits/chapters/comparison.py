"""The region's results beside those of another projection."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.fertility import realised_rates, total_fertility_rates
from cohortbook.exhibits.chapters.results import split_note
from cohortbook.exhibits.chapters.series import in_order
from cohortbook.exhibits.model import Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    HUNDREDTHS,
    RATE,
    THOUSANDTHS,
    Format,
    dashed,
)
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import oldest, youngest
from cohortbook.vintage.vintage import spread_out

_GAP = Format(3, 100, "%")


@dataclass(frozen=True)
class _Pair:
    """Both projections' values by period, and perhaps by age."""

    label: str
    ours: Array
    theirs: Array
    format: Format

    @property
    def relative(self) -> Array:
        return ratio(self.ours - self.theirs, np.abs(self.theirs), np.nan)


def _theirs(view: View, measure: str, ages: tuple[str, ...]) -> Array:
    rows = view.vintage.tables["comparison"]
    rows = rows[rows["measure"] == measure].assign(area=view.region.code)
    return np.asarray(
        view.vintage.array(
            rows, "value", period=view.settings.five_year_periods, age=ages
        )[REGION]
    )


def _totals(view: View) -> list[_Pair]:
    measures = {
        "population": ("Population", view.population[1:], COUNT),
        "births": ("Births", view.births, COUNT),
        "deaths": ("Deaths", view.deaths, COUNT),
        "net_migration": ("Net migration", view.migrants, COUNT),
        "tfr": (
            "Total fertility rate",
            total_fertility_rates(view, realised_rates(view)),
            THOUSANDTHS,
        ),
    }
    if homes := view.run.households:
        measures["households"] = (
            "Households",
            homes.households[:: view.steps_each][1:].astype(float),
            COUNT,
        )
    pairs = [
        _Pair(label, ours[:, REGION], _theirs(view, measure, ("all",))[:, 0], format)
        for measure, (label, ours, format) in measures.items()
    ]
    return [pair for pair in pairs if not np.isnan(pair.theirs).all()]


def facts(view: View) -> Facts:
    pairs = [pair for pair in _totals(view) if not np.isnan(pair.relative).all()]
    entry = view.settings.tables.get("comparison") or view.settings.tables.get(
        "series_comparison"
    )
    return {
        "source": sentence(entry.source) if entry else "",
        "largest": [
            {"measure": p.label.lower(), "share": _GAP(np.nanmax(abs(p.relative)))}
            for p in pairs
        ],
    }


def totals_table(view: View) -> Table | None:
    rows = []
    for pair in _totals(view):
        rows += [
            Row(pair.label),
            Row("This projection", pair.format.each(pair.ours)),
            Row("The other", pair.format.each(pair.theirs)),
            Row("Difference", pair.format.each(pair.ours - pair.theirs)),
            Row("Difference (%)", FINE_POINTS.each(pair.relative)),
        ]
    title = view.titled("Totals in both projections")
    return (
        Table(title, "Measure", columns(view.periods), rows, view.sources("comparison"))
        if rows
        else None
    )


def _of_ages(series: View, band: str) -> Array:
    """The region's population in a band, by year. It is NaN where the band cuts one of the run's age groups."""
    by_age, ages = (
        series.run.integerized.population[:: series.steps_each, REGION].sum(1),
        series.vintage.ages,
    )
    if band == "all":
        return np.asarray(by_age.sum(1), float)
    within = np.array(
        [
            youngest(band) <= youngest(age) and oldest(age) <= oldest(band)
            for age in ages
        ]
    )
    fits = youngest(band) in map(youngest, ages) and oldest(band) in map(oldest, ages)
    return np.where(fits, by_age[:, within].sum(1), np.nan)


def series_table(view: View) -> Table | None:
    given, rows = view.vintage.tables["series_comparison"], []
    bands = sorted(
        given["age"].unique(), key=lambda band: -1 if band == "all" else youngest(band)
    )
    for band, series in product(bands, in_order(view)):
        chosen = given[
            (given["age"] == band) & (given["scenario"] == series.run.scenario)
        ]
        pair = _Pair(
            "",
            _of_ages(series, band),
            spread_out(chosen, "value", year=view.years),
            COUNT,
        )
        if len(chosen):
            rows += [
                Row(
                    f"{'All ages' if band == 'all' else f'Ages {dashed(band)}'}, {series.run.scenario} series"
                ),
                Row("This projection", COUNT.each(pair.ours)),
                Row("The other", COUNT.each(pair.theirs)),
                Row("Difference (%)", FINE_POINTS.each(pair.relative)),
            ]
    title, notes = (
        view.titled("Each series in both projections"),
        [*split_note(view), *view.sources("series_comparison")],
    )
    return (
        Table(title, "Population", columns(view.years), rows, notes) if rows else None
    )


def by_age_table(view: View, measure: str) -> Table | None:
    by_age = view.cells[1:, REGION].sum(1)
    asfr = np.full(by_age.shape, np.nan)
    asfr[:, view.mothers] = realised_rates(view)[:, REGION]
    subject, ours, format = {
        "asfr": ("Fertility rates", asfr, RATE),
        "births": (
            "Births by age of mother",
            view.integerized.births[:, REGION].astype(float),
            COUNT,
        ),
        "age_share": (
            "Percent distribution by age",
            100 * ratio(by_age, by_age.sum(1, keepdims=True)),
            HUNDREDTHS,
        ),
    }[measure]
    theirs = _theirs(view, measure, view.groups)
    rows = view.age_rows(np.stack([ours, theirs], axis=1), format)
    rows = [rows[age] for age in np.flatnonzero(~np.isnan(theirs).all(0))]
    heading = crossed(
        view.years[1:] if measure == "age_share" else view.periods, ("This", "Other")
    )
    return (
        Table(view.titled(f"{subject} in both projections"), "Age", heading, rows)
        if rows
        else None
    )
