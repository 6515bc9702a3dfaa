"""How past fertility and death rates were fitted to the counts (`eq-fitted-rates`)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.local_rates import RELIABLE, FittedRates, LocalRates
from cohortbook.components.mortality.past_rates import HIGHEST_RATE
from cohortbook.components.past import Past
from cohortbook.components.recent_rates import RecentRates
from cohortbook.components.standard import Standard
from cohortbook.demography.arrays import CELLS, Mask
from cohortbook.demography.standardization import PRIOR_EVENTS
from cohortbook.exhibits.chapters import past_counts, recent_rates
from cohortbook.exhibits.chapters.coverage import (
    PATTERN_TABLES,
    derived_for,
    given_for,
    in_view,
)
from cohortbook.exhibits.model import Cell, Table, columns
from cohortbook.exhibits.numbers import COUNT, THOUSANDTHS, Series, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.words import year_range


@dataclass(frozen=True)
class Fit:
    """The rates that were fitted to the `births` or `deaths` of some `areas`."""

    events: str
    table: str  # of the rates
    past: Past
    standard: Standard
    periods: Sequence[FittedRates]  # the last first
    areas: Mask

    @property
    def recent(self) -> RecentRates | None:
        """The rates, if they are those of recent years and not of a period."""
        last = self.periods[0]
        return last if isinstance(last, RecentRates) else None

    def period(self, back: int = 0) -> str:
        if self.recent:
            return recent_rates.spans(self.recent.years)
        return year_range(*self.past.period(back))


def fertility_fit(view: View) -> Fit | None:
    """The fit behind the derived fertility rates, or None if no area has any."""
    derivation = view.vintage.derivation
    areas = derived_for(view, "fertility")
    areas[REGION] = False
    if not (derivation and derivation.fertility and areas.any()):
        return None
    fertility = derivation.fertility
    periods = list(reversed(fertility.periods.values()))
    return Fit(
        "births", "fertility", derivation.past, fertility.standard, periods, areas
    )


def mortality_fit(view: View) -> Fit | None:
    """The fit behind the derived death rates, or None if the run made no use of it.

    The rates serve the projection, or the measuring of past migration by age, or both.
    """
    derivation = view.vintage.derivation
    derived = derived_for(view, "death_rates", *PATTERN_TABLES)
    areas = (derived | derived[REGION]) & ~given_for(view, "death_rates")
    areas[REGION] = False
    if not (derivation and areas.any()):
        return None
    mortality = derivation.mortality
    steps = len(mortality.periods) if derived_for(view, *PATTERN_TABLES).any() else 1
    periods = mortality.periods[:steps]
    if mortality.recent and derived_for(view, "death_rates").any():
        periods = (mortality.recent,)
    return Fit(
        "deaths", "death_rates", derivation.past, mortality.standard, periods, areas
    )


def fertility_facts(view: View) -> Facts:
    """How the past fertility rates were derived. Empty if none were."""
    fit = fertility_fit(view)
    if fit is None:
        return {}
    last, *earlier = fit.periods
    own_years = ""
    if earlier and earlier[0].local and earlier[0].local is not last.local:
        own_years = _years(earlier[0].local)
    return {
        **_facts(view, fit),
        "earlier_local_years": own_years,
        "region": bool(derived_for(view, "fertility")[REGION]) and not view.single,
    }


def mortality_facts(view: View) -> Facts:
    """How the past death rates were derived. Empty if the run made no use of them."""
    fit = mortality_fit(view)
    derivation = view.vintage.derivation
    if fit is None or derivation is None:
        return {}
    mortality = derivation.mortality
    with_tables = derived_for(view, "death_rates")
    final = [mortality.final(each) for each in fit.periods]
    capped = [(rates >= HIGHEST_RATE).any(CELLS) for rates in final]
    return {
        **_facts(view, fit),
        "fading": recent_rates.fading_facts(view, mortality),
        "state": state_noun(view, fit.past),
        "dated": life_table_year(view),
        "dated_period": life_table_period(view),
        "region": bool(with_tables[REGION]),
        "own_tables": view.parts(with_tables),
        "capped": view.parts(in_view(view, np.any(capped, 0)) & fit.areas),
        "highest": exact(HIGHEST_RATE),
    }


def life_table_year(view: View) -> int | None:
    """The year that the derived death rates are dated, or None if there are none."""
    rows = view.vintage.derived.get("death_rates")
    return None if rows is None else int(rows["year"].iloc[0])


def life_table_period(view: View) -> str:
    """The years that the derived death rates stand for."""
    derivation = view.vintage.derivation
    if derivation and derivation.mortality.recent:
        return recent_rates.spans(derivation.mortality.recent.latest_years)
    return year_range(view.years[0] - view.step, view.years[0])


def _facts(view: View, fit: Fit) -> Facts:
    last = fit.periods[0]
    names = np.array(view.names)[fit.areas]
    level = in_view(view, last.level)[fit.areas]
    count = len(fit.periods)
    recent = fit.recent
    return {
        "events": fit.events,
        "areas": view.parts(fit.areas),
        "period": fit.period(),
        "periods": [fit.period(back) for back in reversed(range(count))],
        "earlier": fit.period(1) if count > 1 else "",
        "count": COUNT(in_view(view, last.events)[fit.areas].sum()),
        "regional_standard": fit.standard.table == fit.table,
        "standard_years": _standard_years(last),
        "earlier_standard_years": _standard_years(fit.periods[-1]),
        "prior": exact(PRIOR_EVENTS),
        "level": Series(list(names), level, THOUSANDTHS),
        "local": _local_facts(view, fit, last.local) if last.local else {},
        "gaps": _gaps(view, fit, count),
        "recent": recent_rates.facts(view, recent, fit.events) if recent else {},
    }


def _gaps(view: View, fit: Fit, periods: int) -> list[Facts]:
    """The events that the last periods lack. Recent years are all on record."""
    if fit.recent:
        return []
    return past_counts.gaps(view, fit.past, [fit.events], fit.areas, periods)


def _standard_years(fitted: FittedRates) -> str:
    return year_range(min(fitted.schedule.years), max(fitted.schedule.years))


def _years(local: LocalRates) -> str:
    return year_range(local.first_year, local.last_year)


def state_noun(view: View, past: Past) -> str:
    """What the text calls the wider area within which rates are pooled."""
    is_region = (past.observed.state_codes == view.region.code).all()
    return view.region.noun if is_region else "state"


def pattern_sources(view: View, fit: Fit) -> NDArray[np.str_]:
    """Whose age pattern each area has: its own, its state's, the nation's or none.

    With none, it has the `standard` pattern.
    """
    local = fit.periods[0].local
    if local is None:
        return np.full(len(view.names), "standard")
    masks = [in_view(view, local.own), in_view(view, local.from_state)]
    return np.select(masks, ["own", "state"], "nation")


def _local_facts(view: View, fit: Fit, local: LocalRates) -> Facts:
    """Whose events by age give each area its pattern, and how many are hidden."""
    sources = pattern_sources(view, fit)
    used = pd.concat([each.local.rows for each in fit.periods if each.local])
    used = used.drop_duplicates("row")
    of_areas = used[used["area"].isin(np.array(view.vintage.areas.codes)[fit.areas])]
    of_wider_areas = used[~used["area"].isin(view.vintage.written.areas.codes[PARTS])]
    return {
        "years": _years(local),
        "later": local.last_year > view.years[0],
        "own": view.parts(fit.areas & (sources == "own")),
        "from_state": view.parts(fit.areas & (sources == "state")),
        "from_nation": view.parts(fit.areas & (sources == "nation")),
        "unidentified": local.from_unidentified,
        "state": state_noun(view, fit.past),
        "reliable": RELIABLE,
        "unexposed": bool(of_areas["person_years"].isna().any()),
        "cells": _cells(of_areas if len(of_areas) else of_wider_areas, fit.events),
    }


def _cells(rows: pd.DataFrame, events: str) -> Facts:
    """Count the rows of events by age, and those of them that are hidden or thin."""
    counts = rows[events]
    suppressed = counts.isna() & (rows["suppressed"] == 1)
    kinds = {
        "suppressed": suppressed,
        "not shown": counts.isna() & ~suppressed,
        f"with fewer than {RELIABLE} {events}": counts.between(1, RELIABLE - 1),
        "with none": counts == 0,
    }
    return {
        "count": COUNT(len(rows)),
        "thin": [f"{COUNT(of.sum())} {kind}" for kind, of in kinds.items() if of.any()],
        "hidden": bool(counts.isna().any()),
    }


def fertility_table(view: View) -> Table | None:
    """Each area's age pattern and level of fertility. None if none is derived."""
    return _table(view, fertility_fit(view), "fertility rates")


def mortality_table(view: View) -> Table | None:
    """Each area's age pattern and level of mortality. None if none is derived."""
    return _table(view, mortality_fit(view), "death rates")


def _table(view: View, fit: Fit | None, rates: str) -> Table | None:
    if fit is None:
        return None
    last = fit.periods[0]
    labels = {
        "own": "Own",
        "state": f"{state_noun(view, fit.past).capitalize()}'s",
        "nation": "Nation's",
        "standard": "Standard",
    }
    figures = in_view(view, np.column_stack([last.events, last.expected, last.level]))
    cells: list[list[Cell]] = [
        [labels[source], COUNT(events), COUNT(expected), THOUSANDTHS(level)]
        for source, (events, expected, level) in zip(
            pattern_sources(view, fit), figures, strict=True
        )
    ]
    notes = [
        f"The expected {fit.events} are those that the age pattern would give as it "
        "stands. The level is the factor by which it is then multiplied.",
    ]
    if fit.recent:
        latest = recent_rates.spans(fit.recent.latest_years)
        notes.append(f"It includes the common factor that takes the rates to {latest}.")
    if _gaps(view, fit, periods=1):
        notes.append(f"The {fit.events} that are not on record are estimated.")
    notes += view.sources(fit.events, fit.table)
    return Table(
        view.titled(f"The fit of past {rates}{view.by_area}", fit.period()),
        view.area_heading,
        columns(("Age pattern", fit.events.capitalize(), "Expected", "Level")),
        view.area_rows(cells, fit.areas),
        notes,
    )
