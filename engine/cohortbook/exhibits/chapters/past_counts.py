"""How earlier totals, ages, births and deaths were made up from the counts."""

from collections.abc import Iterator, Sequence

import numpy as np

from cohortbook.components.past import Past
from cohortbook.components.past_events import in_each_year
from cohortbook.demography.arrays import Mask
from cohortbook.exhibits.chapters.coverage import in_view
from cohortbook.exhibits.numbers import COUNT, dashed
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import CENSUS_MONTH, DECADE, STEP
from cohortbook.words import listed, year_range


def totals_facts(view: View, past: Past) -> Facts:
    """Where the earlier totals come from: censuses, estimates, or a straight line."""
    totals = past.totals
    first = totals.years[0]
    censuses = [int(date) for date in totals.censuses if int(date) + DECADE > first]
    decades = [
        decade.census_year
        for decade in totals.intercensal
        if decade.census_year in censuses
        and not np.isnan(decade.estimates[past.observed.projected]).all()
    ]
    counted = set(censuses)
    if view.settings.estimation.base_month == CENSUS_MONTH:
        counted.add(view.years[0])
    unclosed = [year for year in decades if year + DECADE not in counted]
    spans = [year_range(year, min(year + DECADE, view.years[0])) for year in decades]
    unknown = in_view(view, ~totals.known)
    stated = view.vintage.written.past("totals")["year"]
    everyone = len(past.observed.codes)
    return {
        "first": first,
        "censuses": censuses,
        "bases": _estimates_bases(view, censuses),
        "stated": sorted(set(stated[stated < view.years[0]].tolist())),
        "estimated": spans,
        "unclosed": unclosed,
        "interpolated": view.parts(np.asarray(unknown.any(1))),
        "interpolated_years": np.array(totals.years)[unknown.any(0)].tolist(),
        "pooled": COUNT(0 if past.observed.projected.all() else everyone),
    }


def _estimates_bases(view: View, censuses: Sequence[int]) -> list[int]:
    """The censuses for which the base of the yearly estimates stands in."""
    written = view.vintage.written
    counted = set(written.tables["censuses"]["year"])
    if view.settings.estimation.base_month == CENSUS_MONTH:
        counted |= set(written.census_years)
    return [year for year in censuses if year not in counted]


def ages_facts(view: View, past: Past) -> Facts:
    """The earlier years whose ages were counted, and how the others' were estimated."""
    middle = view.years[0] - STEP
    counted = past.ages.counted_years
    return {
        "counted": list(counted),
        "middle": middle,
        "midway": bool(counted) and middle not in counted,
        "reversed": not counted,
    }


def gaps(
    view: View, past: Past, tables: Sequence[str], areas: Mask, periods: int | None
) -> list[Facts]:
    """The `births` or `deaths` that these areas lack, and how each gap was filled.

    Only the last few `periods` are looked at, or all if that is None. Births and deaths
    that are lacking alike share an entry.
    """
    labels = [dashed(period) for period in past.totals.periods]
    recent = slice(-periods if periods else None, None)
    events: dict[tuple[str, str, str], list[str]] = {}
    for table in tables:
        for filling, lacking in _fillings(view, past, table):
            lacking = (lacking & areas[:, None])[:, recent]
            if lacking.any():
                where = str(view.parts(np.asarray(lacking.any(1))))
                when = listed(np.array(labels)[recent][lacking.any(0)])
                events.setdefault((filling, where, when), []).append(table)
    return [
        {"filling": filling, "areas": where, "periods": when, "events": listed(names)}
        for (filling, where, when), names in events.items()
    ]


def _fillings(view: View, past: Past, table: str) -> Iterator[tuple[str, Mask]]:
    """Yield each way of filling a gap, and where it was used, by (area, period)."""
    written = view.vintage.written
    yearly = in_each_year(written, written.past(table), table, past.totals.years)
    years_on_record = np.asarray((~np.isnan(yearly[PARTS])).sum(-1))
    blank = in_view(view, years_on_record == 0)
    partial = in_view(view, years_on_record < STEP) & ~blank
    is_last = np.arange(blank.shape[1]) == blank.shape[1] - 1
    yield "yearly_mean", partial
    yield "crude_rates", blank & ~is_last
    yield f"modeled_{table}", blank & is_last
