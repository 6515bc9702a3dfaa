"""What the assumptions imply for each area, and which areas stand out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cohortbook.components.mortality.schedules import cohort_survival, life_tables
from cohortbook.components.past_events import in_each_year
from cohortbook.components.recent_rates import REACH
from cohortbook.components.registered import registered
from cohortbook.demography.arrays import FEMALE, MALE, Array, Mask, ratio
from cohortbook.demography.life_table import implied_expectancy
from cohortbook.exhibits.model import Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    HUNDREDTHS,
    POINTS,
    RATE,
    TENTHS,
    Format,
    Number,
    dashed,
)
from cohortbook.exhibits.view import SEXES, View
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP

OUTLYING = 3.5  # robust standard deviations from the median area
FEWEST_COMPARED = 8
_SD_PER_MAD = 1.4826  # of a normal distribution; MAD is the median absolute deviation
EVENTS = ("births", "deaths")
COMPARED_YEARS = 3  # a single year has too few events in a small area
CHANCE = (
    2  # standard errors of a count, within which a gap in those years is no finding
)


@dataclass(frozen=True)
class Indicator:
    """One measure, with a value for the region and for each area."""

    name: str
    when: str
    values: Array
    format: Format
    usual: tuple[float, float]  # outside this range, any area is flagged
    by_chance: Mask | None = None  # the areas that are never flagged

    @property
    def _known(self) -> Array:
        values = self.values[PARTS]
        return values[~np.isnan(values)]

    @property
    def median(self) -> float:
        return float(np.median(self._known)) if len(self._known) else np.nan

    @property
    def flagged(self) -> Mask:
        if self.by_chance is None:
            return self._outlying
        return self._outlying & ~self.by_chance

    @property
    def _outlying(self) -> Mask:
        """The areas outside the usual range, or far from the median area."""
        low, high = self.usual
        unusual = (self.values < low) | (self.values > high)
        if len(self._known) < FEWEST_COMPARED:
            return unusual
        deviation = _SD_PER_MAD * np.median(np.abs(self._known - self.median))
        # Where the areas hardly differ, a gap that barely shows in print is no finding.
        visible = 5 * 10.0**-self.format.decimals / self.format.scale
        distance = np.abs(self.values - self.median)
        return np.asarray(unusual | (distance > max(OUTLYING * deviation, visible)))


class YearlyEvents(NamedTuple):
    """Births or deaths a year by area, and the ratio of modelled to registered."""

    registered: Array
    modelled: Array
    ratio: Indicator


def _first_projected(view: View) -> int:
    """The place of the first step after the estimates, or else of the last step."""
    return min(view.settings.years.index(view.last_observed), len(view.run.steps) - 1)


def indicators(view: View) -> list[Indicator]:
    """Total fertility, life expectancy, the sex ratio and growth, as projected."""
    settings = view.settings
    first_period = dashed(settings.periods[_first_projected(view)])
    last_period = dashed(settings.periods[-1])
    first = view.run.steps[_first_projected(view)]
    last = view.run.steps[-1]
    limits = settings.flags
    usual_tfr = (limits.lowest_fertility, limits.highest_fertility)
    usual_e0 = (limits.lowest_expectancy, limits.highest_expectancy)
    found = []

    for period, step in {first_period: first, last_period: last}.items():
        tfr = ratio(step.births, step.women).sum(-1)
        found.append(Indicator("Total fertility", period, tfr, HUNDREDTHS, usual_tfr))

    survival = ratio(last.expected, last.cohorts, np.nan)
    e0 = implied_expectancy(survival, settings.step)
    for sex, label in enumerate(SEXES):
        name = f"{label} life expectancy"
        found.append(Indicator(name, last_period, e0[:, sex], TENTHS, usual_e0))

    by_sex = view.run.integerized.population[-1].sum(-1)
    sex_ratio = ratio(by_sex[:, MALE], by_sex[:, FEMALE], np.nan)
    end_year = str(settings.end_year)
    horizon = settings.end_year - settings.base_year
    growth = ratio(view.population[-1], view.population[0], np.nan) ** (1 / horizon) - 1
    return [
        *found,
        Indicator("Males per 100 females", end_year, sex_ratio, POINTS, (0.85, 1.2)),
        Indicator("Yearly growth (%)", view.span, growth, FINE_POINTS, (-0.02, 0.03)),
    ]


def compared_years(view: View, events: str) -> tuple[int, ...]:
    """The last of the recent years that the rates start from, each named by its end.

    They do not reach back past a skipped year. There are none if the rates start from
    a period of five years.
    """
    derivation = view.vintage.derivation
    if derivation is None:
        return ()
    fitted = derivation.mortality if events == "deaths" else derivation.fertility
    if fitted is None or fitted.recent is None:
        return ()
    *earlier, last = fitted.recent.years[-COMPARED_YEARS:]
    years = [last]
    while years[0] - 1 in earlier:
        years.insert(0, years[0] - 1)
    return tuple(years)


def _in_last_period(view: View, events: str) -> tuple[Array, Array]:
    """Return the yearly events and the mean population in each area's last period."""
    vintage = view.vintage
    record = registered(vintage, events)
    rows = vintage.latest(events)
    years = vintage.array(rows, "end") - vintage.array(rows, "start")
    return record.events / years, record.person_years / years


def _in_years(view: View, events: str, years: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the same for some years. The region's events are left to be added up."""
    vintage = view.vintage
    last = view.last_observed
    rows = vintage.written.tables[events]
    edges = range(last - REACH, last + 1, STEP)
    yearly = in_each_year(vintage.written, rows[rows["end"] <= last], events, edges)
    yearly = yearly[vintage.places_as_written].reshape(len(vintage.areas), -1)
    counted = yearly[:, np.array(years) - edges[0] - 1].mean(1)
    counted[REGION] = np.nan

    def population(year: int) -> Array:
        if year in view.settings.years:
            return np.asarray(view.totals[view.settings.years.index(year)])
        areas = np.arange(len(vintage.areas))
        return vintage.total_at("population", areas, np.full(len(areas), year))

    mid_year = [(population(year - 1) + population(year)) / 2 for year in years]
    return counted, np.mean(mid_year, axis=0)


def modelled_against_registered(view: View, events: str) -> YearlyEvents:
    """The latest registered "births" or "deaths", beside those that the model gives.

    The modelled events are the first projected period's crude rate, times the
    person-years of the period of registration.
    """
    n = _first_projected(view)
    step = view.run.steps[n]
    person_years = view.settings.step * (view.totals[n] + step.population) / 2
    projected = getattr(step, events).reshape(len(person_years), -1).sum(-1)
    crude_rate = ratio(projected, person_years)

    if years := compared_years(view, events):
        counted, people = _in_years(view, events, years)
    else:
        counted, people = _in_last_period(view, events)
    modelled = crude_rate * people
    if np.isnan(counted[REGION]):
        counted[REGION] = counted[PARTS].sum()
        modelled[REGION] = modelled[PARTS].sum()

    name = f"Modeled over registered {events}"
    ratios = ratio(modelled, counted, np.nan)
    by_chance = None
    if years:
        by_chance = np.abs(modelled - counted) <= CHANCE * np.sqrt(
            modelled / len(years)
        )
    indicator = Indicator(name, "", ratios, HUNDREDTHS, (0.8, 1.25), by_chance)
    return YearlyEvents(counted, modelled, indicator)


def all_indicators(view: View) -> list[Indicator]:
    ratios = [modelled_against_registered(view, events).ratio for events in EVENTS]
    return indicators(view) + ratios


def flagged_by_any(found: Iterable[Indicator]) -> Mask:
    return np.asarray(np.any([indicator.flagged for indicator in found], axis=0))


def flags_table(view: View) -> Table | None:
    """The flagged areas under each indicator, from the lowest value up."""
    rows = []
    for indicator in all_indicators(view):
        areas = [area for area in np.flatnonzero(indicator.flagged) if area != REGION]
        if areas:
            rows.append(Row(", ".join(filter(None, [indicator.name, indicator.when]))))
        for area in sorted(areas, key=indicator.values.item):
            cells = indicator.format.each([indicator.values[area], indicator.median])
            cells.append(COUNT(view.population[0, area]))
            rows.append(Row(view.names[area], cells))
    if not rows:
        return None
    noun = view.region.area_noun
    labels = ("Value", f"Median {noun}", f"Population in {view.years[0]}")
    title = f"Outlying {view.region.area_plural}"
    return Table(title, view.area_heading, columns(labels), rows)


def _flagged_rows(view: View, figures: list[list[Number]], flagged: Mask) -> list[Row]:
    """A row for each area, from some columns of figures and a last one of flags."""
    marks = ["Yes" if flag else "" for flag in flagged]
    return view.area_rows(zip(*figures, marks, strict=True))


def indicators_table(view: View) -> Table:
    found = indicators(view)
    figures = [indicator.format.each(indicator.values) for indicator in found]
    rows = _flagged_rows(view, figures, flagged_by_any(found))
    heading = [Column(indicator.when, indicator.name) for indicator in found]
    heading.append(Column("Flagged"))
    title = view.titled(f"Implied indicators by {view.region.area_noun}")
    return Table(title, view.area_heading, heading, rows, view.estimate_note())


def events_table(view: View) -> Table | None:
    """Modelled and registered births and deaths, where the vintage has either."""
    kinds = [kind for kind in EVENTS if len(view.vintage.past(kind))]
    if not kinds:
        return None
    found = [modelled_against_registered(view, kind) for kind in kinds]
    figures = []
    for events in found:
        figures.append(COUNT.each(events.registered))
        figures.append(COUNT.each(events.modelled))
        figures.append(HUNDREDTHS.each(events.ratio.values))
    rows = _flagged_rows(view, figures, flagged_by_any(item.ratio for item in found))
    groups = [f"{kind.capitalize()} a year" for kind in kinds]
    heading = [*crossed(groups, ("Registered", "Modeled", "Ratio")), Column("Flagged")]
    title = f"Modeled and registered {' and '.join(kinds)} by {view.region.area_noun}"
    return Table(title, view.area_heading, heading, rows, view.sources(*kinds))


def survival_table(view: View) -> Table | None:
    """The region's five-year survival by each source, where it has at least two."""
    vintage = view.vintage
    table = life_tables(vintage, vintage.latest("death_rates"))
    sources = {
        "Census": cohort_survival(vintage),
        "Life table": np.where(np.isnan(table.mx), np.nan, table.survival),
        "Given": vintage.cells(vintage.tables["survival"], "survival"),
    }
    shown = {
        name: rates[REGION]
        for name, rates in sources.items()
        if not np.isnan(rates[REGION]).all()
    }
    if len(shown) < 2:
        return None
    first, second, *_ = shown
    shown[f"{first} less {second.lower()}"] = shown[first] - shown[second]
    values = np.stack(list(shown.values()), axis=1)  # (sex, source, age)
    rows = [
        Row(dashed(age), RATE.each(values[..., n]))
        for n, age in enumerate(vintage.groups)
    ]
    title = f"Survival rates by source: {view.region.name}"
    notes = view.sources("cohort_deaths", "death_rates", "survival")
    return Table(title, "Age reached", crossed(SEXES, list(shown)), rows, notes)
