"""The tests of whether the results are believable, and the flags that they raise."""

from functools import lru_cache
from itertools import groupby

import numpy as np

from cohortbook.evaluation.flags import kinds
from cohortbook.evaluation.flags.bounds import Flag
from cohortbook.evaluation.flags.finding import find_bounds, flags_of
from cohortbook.exhibits.model import Cell, Row, Table, columns
from cohortbook.exhibits.numbers import Format, exact, words
from cohortbook.exhibits.view import MOST_NAMED, Facts, View
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE


@lru_cache(maxsize=1)  # the facts and the table both ask
def _tested(view: View) -> tuple[set[kinds.Kind], list[Flag]]:
    """The kinds of test that the vintage has figures for, and the series' flags."""
    bounds = find_bounds(view.run, view.run)
    made = {each.kind for each in bounds if each.tested.any()}
    return made, flags_of(view.run, bounds)


def facts(view: View) -> Facts:
    limits = view.settings.flags
    made, flags = _tested(view)
    flagged = np.zeros(len(view.names), bool)
    flagged[[flag.area for flag in flags]] = True
    unusual = [year for year in limits.unusual_death_years if year < view.last_observed]
    return {
        "events": [kind.name for kind in (kinds.BIRTHS, kinds.DEATHS) if kind in made],
        "largest_break": exact(limits.largest_break, percent=True),
        "unusual_years": sorted(unusual) if kinds.DEATHS in made else [],
        "region_drift": exact(limits.region_sex_ratio_drift),
        "area_drift": exact(limits.area_sex_ratio_drift),
        "has_college": kinds.COLLEGE in made,
        "college_ages": kinds.COLLEGE_AGES,
        "college_years": DECADE,
        "college_fall": exact(limits.college_fall, percent=True),
        "fertility": [exact(limits.lowest_fertility), exact(limits.highest_fertility)],
        "expectancy": [
            exact(limits.lowest_expectancy),
            exact(limits.highest_expectancy),
        ],
        "size_factor": exact(limits.size_factor),
        "has_later": kinds.LATER_ESTIMATE in made,
        "interval": exact(limits.interval / 100, percent=True),
        "standard_errors": exact(limits.standard_errors),
        "region": bool(flagged[REGION]),
        "areas": view.parts(flagged),
    }


def _cells(flag: Flag) -> list[Cell]:
    number = Format(flag.kind.decimals)
    limit = flag.low if flag.value < flag.low else flag.high
    return [
        flag.period,
        number(flag.value),
        number(limit),
        flag.reference_period,
        number(flag.reference),
    ]


def table(view: View) -> Table | None:
    """The flags under each kind, the worst first."""
    _, flags = _tested(view)
    if not flags:
        return None
    rows = []
    notes = []
    if any(flag.kind in (kinds.BIRTHS, kinds.DEATHS) for flag in flags):
        notes.append("Births and deaths are those of one year, or a yearly mean.")
    for kind, alike in groupby(flags, lambda flag: flag.kind):
        every = list(alike)
        rows.append(Row(kind.heading))
        rows += [
            Row(view.names[each.area], _cells(each)) for each in every[:MOST_NAMED]
        ]
        if len(every) > MOST_NAMED:
            shown = f"{words(MOST_NAMED)} of {len(every):,}"
            notes.append(f"Under “{kind.heading}”, only {shown} flags are shown.")
    heading = [
        *columns(("When", "Figure", "Limit"), "Flagged"),
        *columns(("When", "Figure"), "Compared with"),
    ]
    title = f"Flagged results: {view.region.name}"
    return Table(title, view.area_heading, heading, rows, notes)
