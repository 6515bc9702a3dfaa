"""The lines of international migration, where it is projected apart."""

import numpy as np
import pandas as pd

from cohortbook.audit.explanation import base, estimates, outlook
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    added,
    divided,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.migration.immigration import Immigration
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP, youngest

_NATION = "national_immigration"
_AGES = "immigrant_ages"


def is_apart(trace: Tracer) -> bool:
    """Tell whether the area's international migration is projected apart."""
    moves = trace.choice("migration", "path") != "none"
    return bool(moves and trace.choice("migration", "immigration") is not None)


def working(trace: Tracer) -> Immigration:
    immigration = trace.run.assumptions.immigration
    assert immigration is not None
    return immigration


def _last_ten_years(trace: Tracer) -> list[int]:
    last = trace.settings.last_observed
    return list(range(last - DECADE + 1, last + 1))


def _nation_rows(trace: Tracer) -> pd.DataFrame:
    rows = trace.rows(_NATION, year=_last_ten_years(trace))
    return estimates.whole_years(rows, "net_migrants")


def _of_nation(trace: Tracer, years: list[int]) -> Line:
    name = f"The nation's net immigrants, {estimates.periods_of(years)}"
    rows = having(_nation_rows(trace), year=years)
    return trace.cite(name, _NATION, "net_migrants", rows)


@part_of(Section.IMMIGRATION)
def immigrants(trace: Tracer, n: int) -> Line:
    """The area's net immigrants in step `n`. See `eq-immigration`."""
    start, end = trace.settings.years[n : n + 2]
    name = f"Immigrants, {trace.settings.periods[n]}"
    see = [trace.setting("migration", "immigration")]
    if not is_apart(trace):
        path = trace.setting("migration", "path")
        return trace.let(name, Number(0), see=[*see, path])
    if estimates.is_estimated(trace, n):
        recorded = estimates.migrants(trace, "international", [end])
        engine = trace.steps[n].immigrants[trace.area]
        count = Number(0) if np.isnan(recorded.exact) else recorded
        return trace.let(name, count, engine, see)
    nation = added(_nation(trace, year) for year in range(start + 1, end + 1))
    engine = working(trace).migrants[n, trace.area]
    return trace.let(name, _share(trace) * nation, engine, see)


@part_of(Section.IMMIGRATION)
def _share(trace: Tracer) -> Line:
    """The area's share of the nation's immigrants in the last ten observed years."""
    national_years = estimates.years_of(_nation_rows(trace))
    rows = estimates.migration_rows(trace, "international", national_years)
    years = estimates.years_of(rows)
    own = estimates.migrants(trace, "international", years)
    engine = working(trace).past.share[trace.area]
    name = "Share of the nation's immigrants"
    return trace.let(name, divided(own, _of_nation(trace, years)), engine)


def _nation(trace: Tracer, year: int) -> Line:
    """The nation's immigrants in a year: the assumed level, and a fading gap to it."""
    latest_year = estimates.years_of(_nation_rows(trace))[-1]
    assumed = _assumed(trace, year)
    gap = _of_nation(trace, [latest_year]) - assumed
    lingering = trace.setting("migration", "immigration_fade") ** (year - latest_year)
    engine = working(trace).nation[year - trace.settings.base_year - 1, trace.area]
    name = f"The nation's net immigrants, {estimates.periods_of([year])}"
    return trace.unnamed.let(name, assumed + lingering * gap, engine)


def _assumed(trace: Tracer, year: int) -> Quantity:
    """The level that is set, or the outlook's, or else the last ten years' mean."""
    setting = trace.setting("migration", "immigration")
    if not setting.word:
        return setting
    if len(outlook.edition(trace, "net_immigration")):
        return outlook.figure(trace, "net_immigration", year)
    years = estimates.years_of(_nation_rows(trace))
    name = "The nation's mean yearly net immigrants"
    return trace.unnamed.let(name, _of_nation(trace, years) / len(years))


@part_of(Section.IMMIGRATION)
def yearly_mean(trace: Tracer, start: int, end: int) -> Line:
    """The area's mean yearly immigrants in a past period, or else in the last ten."""
    rows = estimates.migration_rows(trace, "international", range(start + 1, end + 1))
    if rows.empty:
        rows = estimates.migration_rows(trace, "international", _last_ten_years(trace))
    years = estimates.years_of(rows)
    total = estimates.migrants(trace, "international", years)
    name = f"Immigrants a year, {estimates.periods_of(years)}"
    return trace.let(name, total / len(years))


@part_of(Section.IMMIGRATION)
def age_share(trace: Tracer, sex: int, age: int) -> Line:
    """The share of a step's immigrants who reach one of the projection's ages."""
    label = trace.vintage.ages[age]
    engine = working(trace).ages[sex, age]
    name = f"Share of immigrants, {SEXES[sex]} {label}"
    if trace.settings.step == STEP:
        return _share_reaching(trace, name, engine, sex, label)
    rows = _age_rows(trace, sex, label)
    if list(rows["age"]) != [label]:
        how = (
            f"graduated to single ages from {trace.where(_AGES, rows)}, with the open "
            "group's share at its first age"
        )
        return trace.unnamed.fitted(name, engine, how)
    own = trace.cite(f"{name}, as given", _AGES, "share", rows)
    total = trace.row(
        "Shares of immigrants, added up", _AGES, "share", made=_made(trace)
    )
    return trace.unnamed.let(name, own / total, engine)


@part_of(Section.IMMIGRATION)
def group_share(trace: Tracer, sex: int, group: int) -> Line:
    """The share of five years' immigrants who are in an age group when they end."""
    name = f"Share of five years' immigrants, {trace.cell(sex, group)}"
    engine = working(trace).groups[sex, group]
    return _share_reaching(trace, name, engine, sex, trace.vintage.groups[group])


def _share_reaching(
    trace: Tracer, name: str, share: float, sex: int, ages: str
) -> Line:
    on_arrival = base.span(str(max(youngest(ages) - STEP + 1, 0)), ages)
    rows = _age_rows(trace, sex, on_arrival)
    how = (
        "those who reach these ages, if they arrive evenly over five years at the ages "
        f"of {trace.where(_AGES, rows)}"
    )
    return trace.unnamed.fitted(name, share, how)


def _made(trace: Tracer) -> int:
    """The year of the last edition of immigrants' ages that was made in time."""
    editions = trace.rows(_AGES)["made"]
    return int(editions[editions <= trace.settings.last_edition].max())


def _age_rows(trace: Tracer, sex: int, ages: str) -> pd.DataFrame:
    rows = trace.rows(_AGES, made=_made(trace), sex=SEXES[sex])
    return rows.iloc[base.places(tuple(rows["age"]), ages)]
