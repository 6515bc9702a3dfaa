"""The lines of the national outlook, and of the death rates that it implies."""

from functools import partial

import numpy as np
import pandas as pd

from cohortbook.audit.explanation import past
from cohortbook.audit.explanation.lines import (
    Formula,
    Line,
    Number,
    Quantity,
    Section,
    constant,
    divided,
    mean,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.editions import EXPECTANCIES
from cohortbook.components.outlook import PACE_SHARE, PACE_YEARS
from cohortbook.components.standard import single_age_death_rates
from cohortbook.demography.arrays import Array
from cohortbook.demography.life_table import life_table
from cohortbook.demography.mortality_change import WIDEST_CHANGE
from cohortbook.demography.oldest_ages import OLDEST
from cohortbook.vintage.schema.labels import SEXES, oldest, period_label, youngest

_TABLE = "national_outlook"
_STANDARD = "standard_mortality"
_TITLES = {
    "tfr": "Total fertility",
    "male_expectancy": "Male life expectancy",
    "female_expectancy": "Female life expectancy",
    "net_immigration": "Net immigration",
}


def is_followed(trace: Tracer, component: str) -> bool:
    """Tell whether the nation's `fertility` or `mortality` comes from the outlook."""
    is_derived = f"national_{component}" in trace.vintage.outlooks
    return is_derived and trace.vintage.written.chooses(component, "trend", "outlook")


def edition(trace: Tracer, column: str) -> pd.DataFrame:
    """Return the rows of the last edition with a column that was published in time."""
    needed = list(EXPECTANCIES) if column in EXPECTANCIES else [column]
    rows = trace.rows(_TABLE, publisher=trace.settings.outlook.publisher)
    rows = rows[rows["made"] <= trace.settings.last_edition].dropna(subset=needed)
    return having(rows, made=rows["made"].max())


@part_of(Section.OUTLOOK)
def figure(trace: Tracer, column: str, year: int) -> Line:
    """The outlook's figure for a year, on the line between those that it gives."""
    rows = edition(trace, column)
    whose = f"{trace.settings.outlook.publisher}, {rows['made'].iloc[0]}"

    def listed(year: int) -> Line:
        name = f"{_TITLES[column]} in {year} ({whose})"
        return trace.cite(name, _TABLE, column, having(rows, year=year))

    value = past.on_line(year, {each: partial(listed, each) for each in rows["year"]})
    if isinstance(value, Line):
        return value
    return trace.unnamed.let(f"{_TITLES[column]} of the nation in {year}", value)


@part_of(Section.OUTLOOK)
def total_fertility(trace: Tracer, start: int, end: int) -> Line:
    """The outlook's mean total fertility from `start` to the year before `end`."""
    first = trace.vintage.tables["national_fertility"]["year"].min()
    years = [figure(trace, "tfr", max(year, first)) for year in range(start, end)]
    name = f"Total fertility of the nation, {period_label(start, end)}"
    return trace.let(name, mean(years))


def fading(age: float, span: str) -> Quantity:
    """A weight that falls evenly over a span of ages, from one to nothing."""
    first = youngest(span)
    last = oldest(span)
    return within((Number(last) - age) / (Number(last) - first), 0, 1)


def _standard(trace: Tracer, year: int, sex: int) -> Array:
    """Return the standard's death rates of one year and sex, by single age."""
    rows = trace.vintage.written.past(_STANDARD)
    return np.asarray(single_age_death_rates(rows, [year])[0, sex])


def _expectancy(rates: Array) -> float:
    return float(life_table(rates, 1).ex[0])


def _standard_years(trace: Tracer) -> list[int]:
    return sorted(trace.vintage.written.past(_STANDARD)["year"].unique().tolist())


def _standard_expectancy(trace: Tracer, year: int, sex: int) -> Line:
    rows = trace.rows(_STANDARD, year=year, sex=SEXES[sex])
    how = f"from the single-year life table of {trace.where(_STANDARD, rows)}"
    name = f"Standard life expectancy, {year}, {SEXES[sex]}"
    return trace.fitted(name, _expectancy(_standard(trace, year, sex)), how)


@part_of(Section.OUTLOOK)
def _gain(trace: Tracer, year: int, sex: int) -> Line:
    """The rise in life expectancy since the last observed year.

    Without an outlook, a part of the standard's own pace goes on.
    """
    start = trace.settings.last_observed
    name = f"Gain in life expectancy, {start} to {year}, {SEXES[sex]}"
    column = EXPECTANCIES[sex]
    if len(edition(trace, column)):
        gain = figure(trace, column, year) - figure(trace, column, start)
        return trace.let(name, gain)
    years = _standard_years(trace)
    last = years[-1]
    first = min(each for each in years if each >= last - PACE_YEARS)
    earlier = _standard_expectancy(trace, first, sex)
    rise = _standard_expectancy(trace, last, sex) - earlier
    pace = divided(rise, Number(last - first))
    share = constant("Part of the past pace that goes on", PACE_SHARE)
    return trace.let(name, share * pace * (year - start))


@part_of(Section.OUTLOOK)
def improvement(trace: Tracer, year: int, sex: int) -> Line:
    """The fall in log death rates that gives a year's gain. See `eq-improvement`."""
    from scipy.optimize import brentq

    span = trace.settings.outlook.improvement_fade
    weights = np.array([fading(age, span).exact for age in range(OLDEST + 1)])
    last = _standard_years(trace)[-1]
    rates = _standard(trace, last, sex)
    gain = _gain(trace, year, sex)

    def shortfall(fall: float) -> float:
        lowered = rates * np.exp(-fall * weights)
        return _expectancy(rates) + gain.exact - _expectancy(lowered)

    # A gain that no fall can give leaves the nearer end of the range searched.
    ends = (-WIDEST_CHANGE, WIDEST_CHANGE)
    fall = min(ends, key=lambda end: abs(shortfall(end)))
    if shortfall(ends[0]) * shortfall(ends[1]) < 0:
        fall = round(brentq(shortfall, *ends), 12)

    rows = trace.rows(_STANDARD, year=last, sex=SEXES[sex])
    how = f"what adds this gain to the life table of {trace.where(_STANDARD, rows)}"
    see = [gain, trace.general_setting(span, "outlook", "improvement_fade")]
    name = f"Fall in log death rates by {year}, {SEXES[sex]}"
    return trace.fitted(name, fall, how, see)


@part_of(Section.OUTLOOK)
def death_rate(trace: Tracer, year: int, sex: int, age: int) -> Line:
    """The nation's death rate at a single age. See `eq-improvement`."""
    last = _standard_years(trace)[-1]
    cell = f"{SEXES[sex]} {age}"
    name = f"Standard death rate, {last}, {cell}"
    rows = trace.rows(_STANDARD, year=last, sex=SEXES[sex])
    if str(age) in set(rows["age"]):
        standard = trace.cite(name, _STANDARD, "death_rate", having(rows, age=str(age)))
    else:
        how = f"graduated to single ages from {trace.where(_STANDARD, rows)}"
        standard = trace.fitted(name, _standard(trace, last, sex)[age], how)

    weight = fading(age, trace.settings.outlook.improvement_fade)
    fall = times(improvement(trace, year, sex), weight)
    keys = {"year": year, "sex": SEXES[sex], "age": str(age)}
    derived = having(trace.vintage.tables["national_mortality"], **keys)
    name = f"National death rate, {year}, {cell}"
    return trace.let(name, standard / Formula("exp", fall), derived["death_rate"].sum())
