"""Each county's population at five-year steps back from the base year."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortbook.building.counties import counties_only
from cohortbook.building.figures import Figures, Picker, Provenance
from cohortbook.demography.arrays import CELLS, Array, Mask
from cohortbook.errors import CohortbookError, some
from cohortbook.sources.readers.reading import APRIL_1, BASE, CENSUS, JULY, JULY_1
from cohortbook.sources.states import STATES
from cohortbook.vintage.schema.labels import DECADE, STEP, period_label

HISTORY_YEARS = 30
FIRST_CENSUS = 1980  # no file has the births and deaths of an earlier decade


@dataclass(frozen=True)
class PastTotals:
    """Arrays are (county, date), with the base date last."""

    dates: Array  # decimal years
    population: Array  # between the known totals, on a straight line
    years_lived: Array  # (county, period), from the totals of every year
    known: Mask  # counted or estimated, and not merely interpolated
    provenance: Provenance
    latest: Provenance  # of the last ten years alone
    revised: tuple[
        int, ...
    ]  # the censuses for which some counts are the estimates base

    @property
    def years(self) -> list[int]:
        return [int(date) for date in self.dates]

    @property
    def periods(self) -> list[str]:
        return [period_label(year, year + STEP) for year in self.years[:-1]]


def totals_by_year(rows: pd.DataFrame, dates: list[tuple[int, str]]) -> pd.DataFrame:
    """Population by county, at each (year, basis)."""
    rows = rows[rows["year"].between(dates[0][0], dates[-1][0])]
    if rows.empty:
        return pd.DataFrame()
    wide = rows.pivot(index="area", columns=["year", "basis"], values="population")
    return counties_only(
        wide.reindex(columns=dates).set_axis(range(len(dates)), axis=1)
    )


def past_totals(picker: Picker) -> PastTotals:
    counties = picker.counties
    reach = min(HISTORY_YEARS, (counties.year - FIRST_CENSUS) // STEP * STEP)
    dates = np.array([counties.date - back for back in range(reach, -1, -1)])
    counts = {
        year: _census(picker, year)
        for year in range(int(dates[0]) // DECADE * DECADE, counties.year + 1, DECADE)
    }
    anchors = {year + APRIL_1: figures.values[:, 0] for year, figures in counts.items()}
    anchors[counties.date] = counties.population.sum(CELLS)
    _require_last_census(picker, counts)
    earlier = {
        year: figures
        for year, figures in counts.items()
        if year + APRIL_1 < counties.date
    }
    origins = {year: figures.provenance for year, figures in earlier.items()}
    known = dict(anchors)
    for year in earlier:
        between = [
            date
            for date in dates
            if year + APRIL_1 < date < year + DECADE + APRIL_1 and date not in anchors
        ]
        if between:
            estimates, used = _between_censuses(picker, year, anchors, between)
            known |= estimates
            origins[year] += used
    line = pd.DataFrame(known).T.reindex(np.union1d(dates, list(known)))
    # A census stands for July of its year too.
    stated = (
        line.notna()
        .groupby(line.index.astype(int))
        .any()
        .reindex(dates[::STEP].astype(int))
        .to_numpy(bool)
        .T
    )
    _require_two_totals(picker, stated)
    yearly = (
        line.interpolate("index", limit_direction="both").reindex(dates).to_numpy().T
    )
    lived = (
        ((yearly[:, :-1] + yearly[:, 1:]) / 2).reshape(len(yearly), -1, STEP).sum(-1)
    )
    revised = tuple(
        year
        for year, figures in earlier.items()
        if (figures.values[counties.chosen, 1] > 0).any()
    )
    provenance = sum(origins.values(), Provenance()) + Provenance(counties.sources)
    latest = sum(
        (used for year, used in origins.items() if year > counties.year - 2 * DECADE),
        Provenance(),
    )
    return PastTotals(
        dates[::STEP],
        yearly[:, ::STEP].round(),
        lived,
        stated,
        provenance,
        latest,
        revised,
    )


def _census(picker: Picker, year: int) -> Figures:
    """The count, and beside it a figure above zero where that is the estimates base."""

    def shape(basis: str, rows: pd.DataFrame) -> pd.DataFrame:
        totals = totals_by_year(rows, [(year, basis)]).dropna()
        return totals.assign(revised=float(basis == BASE))

    return picker.pick("totals", [partial(shape, CENSUS), partial(shape, BASE)], 2)


def _between_censuses(
    picker: Picker, year: int, anchors: dict[float, Array], dates: list[float]
) -> tuple[dict[float, Array], Provenance]:
    """Yearly estimates, bent to meet the census at each end: their error is taken to have built up evenly."""
    opening, closing = year + APRIL_1, year + DECADE + APRIL_1
    julys = range(year, min(year + DECADE, picker.counties.year) + 1)
    wanted = [(year, BASE), *((july, JULY) for july in julys)]
    series = picker.pick(
        "totals", [lambda rows: totals_by_year(rows, wanted).dropna()], len(wanted)
    )
    times = [opening, *(july + JULY_1 for july in julys)]

    def estimate(date: float) -> Array:
        weights: Array = np.array(
            [np.interp(date, times, unit) for unit in np.eye(len(times))]
        )
        return series.values @ weights

    first_gap = anchors[opening] - estimate(opening)
    last_gap = anchors.get(closing, np.nan) - estimate(closing)
    last_gap = np.where(np.isnan(last_gap), first_gap, last_gap)
    bent = {
        date: estimate(date)
        + first_gap
        + (last_gap - first_gap) * (date - opening) / DECADE
        for date in dates
    }
    return {
        date: np.maximum(totals, 0) for date, totals in bent.items()
    }, series.provenance


def _require_last_census(picker: Picker, counts: dict[int, Figures]) -> None:
    """Migration needs one census at least five years back. Any earlier one that is used must place all its people."""
    counties = picker.counties
    needed = (counties.year - STEP) // DECADE * DECADE
    for year, figures in sorted(counts.items(), reverse=True):
        lacking = np.isnan(figures.values[:, 0]) & counties.chosen
        if (
            len(figures.unplaced)
            and year + APRIL_1 < counties.date
            and (counties.chosen.all() or lacking.any())
        ):
            raise _unmatched(picker, year, figures, lacking)
        if year == needed and lacking.any():
            raise CohortbookError(
                f"No file gives the {year} population of {some(counties.named(lacking))}, so migration cannot be "
                f"measured. Add that census or the county estimates that start from it after --from. If a county was "
                "formed since, say from which with --crosswalk."
            )


def _require_two_totals(picker: Picker, stated: Mask) -> None:
    counties = picker.counties
    if (lacking := (stated.sum(1) < 2) & counties.chosen).any():
        raise CohortbookError(
            f"No file gives the population of {some(counties.named(lacking))} five or ten years before "
            f"{counties.year}, so migration cannot be measured. Add the county estimates of those years after --from."
        )


def _unmatched(
    picker: Picker, year: int, figures: Figures, lacking: Mask
) -> CohortbookError:
    base, old = picker.counties.year, figures.unplaced
    states = some(sorted({STATES[code[:2]].name for code in old.index}))
    lines = [
        f"{states}: {old.sum():,.0f} people were counted in {year} under codes that the base population of {base} "
        f"does not have ({some(old.index, 8)}), and no crosswalk says where they belong."
    ]
    if lacking.any():
        lines.append(
            f"These areas of {base} have no past: {some(picker.counties.named(lacking), 9)}."
        )
    lines += [
        "What can be done:",
        "  - give a base population on the old counties, such as table P12 of a census, or an earlier --base-year;",
        "  - say what became of each old county with --crosswalk FILE (columns year,old,new,share,note);",
    ]
    if lacking.any():
        lines.append(
            "  - add --pool-unmatched, which gives every new area the past rates of the old counties together."
        )
    else:
        lines.append(
            "  - if the base file lacks these counties, get it whole, or pick counties with --county."
        )
    return CohortbookError("\n".join(lines))
