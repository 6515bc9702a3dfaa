"""Each area with migration as rates and as counts, and implausible change flagged."""

from cohortbook.exhibits import choices
from cohortbook.exhibits.model import Cell, Column, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, POINTS
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.migration_review import Trajectory
from cohortbook.vintage.areas import REGION


def _is_reviewed(view: View) -> bool:
    """Whether the monograph compares migration as rates with migration as counts.

    It does so if the run chooses between them. It also does so if some area's net
    migration is just the sum of its pattern, since the choice then matters most.
    """
    chooses = choices.passage(view, "migration", "apply", "plausible")
    sums = view.using("migration", "path", "sum")
    return bool((chooses or sums) and view.run.assumptions.patterns.own.any())


def _limit(view: View, setting: str) -> object:
    """The values of a migration setting that are in use, as the text quotes them."""
    return choices.other_than(view, "migration", setting)[setting]


def facts(view: View) -> Facts:
    """The plausible limits, and the areas beyond them. Empty without a review."""
    if not _is_reviewed(view):
        return {}
    under_rates = view.run.review.rates.implausible
    under_counts = view.run.review.counts.implausible
    as_rates = view.run.assumptions.patterns.as_rates
    return {
        "growth": _limit(view, "plausible_growth"),
        "decline": _limit(view, "plausible_decline"),
        "under_rates": view.parts(under_rates),
        "under_counts": view.parts(under_counts),
        "switched": view.logged_areas("counts_for_rates"),
        "remaining": view.parts((under_rates & as_rates) | (under_counts & ~as_rates)),
    }


def _trial_cells(trial: Trajectory, area: int) -> list[Cell]:
    flag = ""
    if trial.implausible[area]:
        flag = "Growth" if trial.change[area] > 0 else "Decline"
    return [COUNT(trial.population[-1, area]), POINTS(trial.change[area]), flag]


def table(view: View) -> Table | None:
    """Each area's last population under rates and under counts, and which was used."""
    if not _is_reviewed(view):
        return None
    cells = []
    for area, base in enumerate(view.population[0]):
        under_rates = _trial_cells(view.run.review.rates, area)
        under_counts = _trial_cells(view.run.review.counts, area)
        used = ""
        if area != REGION:
            used = "Rates" if view.run.assumptions.patterns.as_rates[area] else "Counts"
        cells.append([COUNT(base), *under_rates, *under_counts, used])
    shown = [area != REGION or not view.single for area in range(len(cells))]
    heading = [
        *columns(view.years[:1]),
        *crossed(("As rates", "As counts"), (view.years[-1], "Per decade (%)", "Flag")),
        Column("Used"),
    ]
    notes = [
        f"A flag marks mean growth beyond {_limit(view, 'plausible_growth')} a decade, "
        f"or decline beyond {_limit(view, 'plausible_decline')}."
    ]
    if not view.single:
        notes.append(
            f"Each {view.region.area_noun} is projected on its own, and the first row "
            "is their sum."
        )
    title = view.titled("Population with migration as rates and as counts")
    return Table(title, view.area_heading, heading, view.area_rows(cells, shown), notes)
