"""Students, prisoners and the military, as estimated from ages (`eq-special`)."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from cohortbook.demography import special_populations as method
from cohortbook.demography.arrays import CELLS, ratio
from cohortbook.exhibits.chapters.coverage import in_view
from cohortbook.exhibits.chapters.fitted_rates import state_noun
from cohortbook.exhibits.model import Table, columns
from cohortbook.exhibits.numbers import COUNT, PERCENT, POINTS, Series, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.words import listed, year_range


def facts(view: View) -> Facts:
    """How they are estimated, and how many there are. Empty if none are looked for."""
    looks = view.vintage.chooses("group_quarters", "special_populations", True)
    derivation = view.vintage.derivation
    if not (looks and derivation):
        return {}
    persons = view.run.assumptions.patterns.special.sum(CELLS)
    shares = ratio(persons, view.population[0])
    groups = range(len(view.vintage.groups))
    return {
        "areas": view.parts(persons > 0),
        "persons": COUNT(persons[PARTS].sum()),
        "shares": Series(view.names[PARTS], shares[PARTS], PERCENT),
        "state": state_noun(view, derivation.past),
        "resident_ages": _ages(method.RESIDENT_GROUPS),
        "young_ages": _ages(groups[method.YOUNG_ADULTS]),
        "college_ages": _ages(groups[method.COLLEGE_AGES]),
        "working_ages": _ages(groups[method.WORKING_AGES]),
        "young_excess": exact(method.YOUNG_ADULT_EXCESS - 1, percent=True),
        "one_sex_excess": exact(method.ONE_SEX_EXCESS - 1, percent=True),
    }


def _ages(groups: Iterable[int]) -> str:
    """The ages of some five-year groups, with neighbours joined: 10–14 and 30–49."""
    spans = []
    for _, run in groupby(enumerate(groups), lambda pair: pair[1] - pair[0]):
        joined = [group for _, group in run]
        spans.append(year_range(STEP * joined[0], STEP * (joined[-1] + 1) - 1))
    return listed(spans)


def table(view: View) -> Table | None:
    """The special population of each area that has one. None if no area has."""
    derivation = view.vintage.derivation
    persons = view.run.assumptions.patterns.special.sum(CELLS)
    if derivation is None or not persons.any():
        return None
    special = derivation.special
    kinds = np.column_stack(
        [special.young_adults[0].sum(CELLS), special.one_sex[0].sum(CELLS)]
    )
    kinds = in_view(view, kinds)
    kinds[REGION] = kinds[PARTS].sum(0)
    shares = ratio(persons, view.population[0])
    cells = [
        [*COUNT.each([*kinds[area], total]), POINTS(shares[area])]
        for area, total in enumerate(persons)
    ]
    heading = columns(("Young adults", "One sex", "Total", "Share of population (%)"))
    notes = [
        "These are estimated from the ages of the population, and are not counts. "
        "Each figure is rounded by itself.",
        *view.sources("population"),
    ]
    title = view.titled(f"Special populations{view.by_area}", view.years[0])
    rows = view.area_rows(cells, persons > 0)
    return Table(title, view.area_heading, heading, rows, notes)
