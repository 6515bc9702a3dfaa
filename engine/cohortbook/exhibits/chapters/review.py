"""Each area under migration rates and under migration counts, with implausible change flagged."""

from cohortbook.exhibits import choices
from cohortbook.exhibits.model import Cell, Column, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, POINTS
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.migration_review import Trial

_WAYS = ("growth", "decline")


def _is_reviewed(view: View) -> bool:
    """The choice matters most where the total is the sum of the cells, so those vintages are reviewed too."""
    wanted = choices.passage(view, "migration", "apply", "plausible") or view.using(
        "migration", "path", "sum"
    )
    return bool(wanted and view.run.assumptions.patterns.own.any())


def _limits(view: View) -> Facts:
    return {
        way: choices.other_than(view, "migration", f"plausible_{way}")[
            f"plausible_{way}"
        ]
        for way in _WAYS
    }


def facts(view: View) -> Facts:
    if not _is_reviewed(view):
        return {}
    review, as_rates = view.run.review, view.run.assumptions.patterns.as_rates
    return {
        **_limits(view),
        "under_rates": view.parts(review.rates.implausible),
        "under_counts": view.parts(review.counts.implausible),
        "switched": view.logged_areas("counts_for_rates"),
        "remaining": view.parts(
            (review.rates.implausible & as_rates)
            | (review.counts.implausible & ~as_rates)
        ),
    }


def _outcome(trial: Trial, area: int) -> list[Cell]:
    flag = (
        ("Growth" if trial.change[area] > 0 else "Decline")
        if trial.implausible[area]
        else ""
    )
    return [COUNT(trial.population[-1, area]), POINTS(trial.change[area]), flag]


def table(view: View) -> Table | None:
    if not _is_reviewed(view):
        return None
    review, limits = view.run.review, _limits(view)
    used = [
        "Rates" if as_rates else "Counts"
        for as_rates in view.run.assumptions.patterns.as_rates
    ]
    cells = [
        [
            COUNT(people),
            *_outcome(review.rates, n),
            *_outcome(review.counts, n),
            used[n] if n else "",
        ]
        for n, people in enumerate(view.population[0])
    ]
    outcome = (view.years[-1], "Per decade (%)", "Flag")
    notes = [
        f"A flag marks mean growth beyond {limits['growth']} a decade, or decline beyond {limits['decline']}."
    ]
    if not view.single:
        notes.append(
            f"Each {view.region.area_noun} is projected on its own, and the first row is their sum."
        )
    return Table(
        view.titled("Population with migration as rates and as counts"),
        view.area_heading,
        [
            *columns(view.years[:1]),
            *crossed(("As rates", "As counts"), outcome),
            Column("Used"),
        ],
        view.area_rows(cells, [not view.single, *[True] * (len(cells) - 1)]),
        notes,
    )
