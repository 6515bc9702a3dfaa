"""The region's results beside those of another projection."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.fertility import total_fertility_rates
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
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.schema.labels import oldest, youngest

_GAP = Format(3, 100, "%")


@dataclass(frozen=True)
class _Pair:
    """One measure in this projection and in the other, by period or by year."""

    label: str
    ours: Array
    theirs: Array
    format: Format

    @property
    def relative(self) -> Array:
        """The difference, as a share of the other projection's figure."""
        return ratio(self.ours - self.theirs, np.abs(self.theirs), np.nan)

    def rows(self) -> list[Row]:
        return [
            Row(self.label),
            Row("This projection", self.format.each(self.ours)),
            Row("The other", self.format.each(self.theirs)),
        ]


def _theirs(view: View, measure: str, ages: tuple[str, ...]) -> Array:
    """The other projection's figures by (period, age); NaN where it gives none."""
    rows = view.vintage.tables["comparison"]
    rows = rows[rows["measure"] == measure].assign(area=view.region.code)
    periods = view.settings.five_year_periods
    by_area = view.vintage.array(rows, "value", period=periods, age=ages)
    return np.asarray(by_area[REGION])


def _totals(view: View) -> list[_Pair]:
    """The measures for all ages together that the other projection gives."""
    tfr = total_fertility_rates(view, view.fives.asfr)
    measures = {
        "population": ("Population", view.population[1:], COUNT),
        "births": ("Births", view.births, COUNT),
        "deaths": ("Deaths", view.deaths, COUNT),
        "net_migration": ("Net migration", view.migrants, COUNT),
        "tfr": ("Total fertility rate", tfr, THOUSANDTHS),
    }
    if view.run.households:
        households = view.fives.in_years(view.run.households.households)
        measures["households"] = ("Households", households[1:].astype(float), COUNT)
    pairs = [
        _Pair(label, ours[:, REGION], _theirs(view, measure, ("all",))[:, 0], format)
        for measure, (label, ours, format) in measures.items()
    ]
    return [pair for pair in pairs if not np.isnan(pair.theirs).all()]


def facts(view: View) -> Facts:
    """The other projection's source, and the largest gap from it in each measure."""
    tables = view.settings.tables
    entry = tables.get("comparison") or tables.get("series_comparison")
    largest = [
        {"measure": pair.label.lower(), "share": _GAP(np.nanmax(abs(pair.relative)))}
        for pair in _totals(view)
        if not np.isnan(pair.relative).all()
    ]
    return {"source": sentence(entry.source) if entry else "", "largest": largest}


def totals_table(view: View) -> Table | None:
    """Both projections' totals by period, with their differences."""
    rows = []
    for pair in _totals(view):
        rows += pair.rows()
        rows.append(Row("Difference", pair.format.each(pair.ours - pair.theirs)))
        rows.append(Row("Difference (%)", FINE_POINTS.each(pair.relative)))
    if not rows:
        return None
    title = view.titled("Totals in both projections")
    notes = view.sources("comparison")
    return Table(title, "Measure", view.period_columns(), rows, notes)


def _band_population(series: View, band: str) -> Array:
    """The region's population in a band of ages, by year.

    It is NaN if the band cuts one of the run's age groups.
    """
    by_age = series.finest_ages(REGION)
    if band == "all":
        return np.asarray(by_age.sum(1), float)
    starts = np.array([youngest(age) for age in series.vintage.ages])
    ends = np.array([oldest(age) for age in series.vintage.ages])
    within = (youngest(band) <= starts) & (ends <= oldest(band))
    fits = youngest(band) in starts and oldest(band) in ends
    return np.where(fits, by_age[:, within].sum(1), np.nan)


def series_table(view: View) -> Table | None:
    """Each series' population beside the other projection's, by band of ages."""
    given = view.vintage.tables["series_comparison"]
    bands = list(given["age"].unique())
    bands.sort(key=lambda band: -1 if band == "all" else youngest(band))
    rows = []
    for band, series in product(bands, in_order(view)):
        name = series.run.scenario
        chosen = given[(given["age"] == band) & (given["scenario"] == name)]
        if chosen.empty:
            continue
        ages = "All ages" if band == "all" else f"Ages {dashed(band)}"
        ours = _band_population(series, band)
        theirs = spread_out(chosen, "value", year=view.years)
        pair = _Pair(f"{ages}, {name} series", ours, theirs, COUNT)
        rows += pair.rows()
        rows.append(Row("Difference (%)", FINE_POINTS.each(pair.relative)))
    if not rows:
        return None
    title = view.titled("Each series in both projections")
    notes = [*split_note(view), *view.sources("series_comparison")]
    return Table(title, "Population", columns(view.years), rows, notes)


def by_age_table(view: View, measure: str) -> Table | None:
    """`asfr`, `births` or `age_share` in both, at the ages that the other gives."""
    theirs = _theirs(view, measure, view.groups)
    given_ages = np.flatnonzero(~np.isnan(theirs).all(0))
    if not len(given_ages):
        return None
    subject, values_of, format = _BY_AGE[measure]
    rows = view.age_rows(np.stack([values_of(view), theirs], axis=1), format)
    dates: Sequence[object] = view.years[1:] if measure == "age_share" else view.periods
    return Table(
        view.titled(f"{subject} in both projections"),
        "Age",
        crossed(dates, ("This", "Other")),
        [rows[age] for age in given_ages],
    )


def _fertility_rates(view: View) -> Array:
    asfr = np.full((len(view.periods), len(view.groups)), np.nan)
    asfr[:, view.mothers] = view.fives.asfr[:, REGION]
    return asfr


def _births(view: View) -> Array:
    return view.integerized.births[:, REGION].astype(float)


def _age_shares(view: View) -> Array:
    by_age = view.cells[1:, REGION].sum(1)
    return 100 * ratio(by_age, by_age.sum(1, keepdims=True))


# By measure: the table's subject, the region's values by (period, age), and a format.
_BY_AGE = {
    "asfr": ("Fertility rates", _fertility_rates, RATE),
    "births": ("Births by age of mother", _births, COUNT),
    "age_share": ("Percent distribution by age", _age_shares, HUNDREDTHS),
}
