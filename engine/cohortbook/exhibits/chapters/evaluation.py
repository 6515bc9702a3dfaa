"""How the method fared when launched earlier, beside the baselines."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.evaluation.baselines import HAMILTON_PERRY
from cohortbook.evaluation.scores import Trial
from cohortbook.evaluation.trials import THIS_METHOD, past_trial
from cohortbook.exhibits import palette, scores
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.model import Exhibit, Figure, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, PERCENT, POINTS, Series, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE

_SOURCES = ("past_projection", "past_population")


def facts(view: View) -> Facts:
    if not (trial := past_trial(view.vintage)):
        return {}
    totals, scored = trial.totals(), trial.scored
    own = totals.pop(THIS_METHOD)
    medians = {
        name: PERCENT(score.median) for name, score in totals.items() if score.count
    }
    best, ages = min(medians, key=medians.__getitem__), trial.ages()[THIS_METHOD]
    return {
        "launch": trial.launch,
        "horizon": trial.year - trial.launch,
        "baseline_years": DECADE,
        "scored": COUNT(own.count),
        "left_out": view.parts(np.append(False, ~scored)),
        "median": PERCENT(own.median),
        "mean": PERCENT(own.mean),
        "whole": PERCENT(trial.whole()[THIS_METHOD]),
        "errors": Series(
            list(np.array(view.names[PARTS])[scored]),
            trial.errors[THIS_METHOD][scored],
            PERCENT,
        ),
        "ages": [PERCENT(ages.median)] if ages.count else [],
        "best": {
            "name": best if best == HAMILTON_PERRY else best.lower(),
            "median": medians[best],
        },
        "lead": POINTS((medians[best].printed - PERCENT(own.median).printed) / 100),
    }


def _shown(
    make: Callable[[View, Trial], Table | Figure | None],
) -> Callable[[View], Exhibit | None]:
    def exhibit(view: View) -> Exhibit | None:
        item = make(view, trial) if (trial := past_trial(view.vintage)) else None
        return item and replace(item, notes=[*item.notes, *view.sources(*_SOURCES)])

    return exhibit


def _size_table(view: View, trial: Trial) -> Table | None:
    table = scores.size_table(trial)
    heading = [*columns([view.region.area_plural.capitalize()]), *table.columns[1:]]
    return None if view.single else replace(table, columns=heading)


def _change_figure(view: View, trial: Trial) -> Figure:
    scored = trial.scored & (trial.size > 0)
    projected, actual = (
        ratio(figures.totals, trial.size)[scored] - 1
        for figures in (trial.methods[THIS_METHOD], trial.actual)
    )
    names = np.array(view.names[PARTS])[scored]
    title = view.titled("Projected and actual change", f"{trial.launch}–{trial.year}")
    rows = [
        Row(name, POINTS.each(pair))
        for name, *pair in zip(names, projected, actual, strict=True)
    ]
    data = Table(
        title, view.area_heading, columns(("Projected", "Actual"), "Change (%)"), rows
    )
    alt = (
        f"Scatter chart of actual against projected change, with a dot for each {view.region.area_noun}. The actual "
        f"change is above the projected one for {COUNT((actual > projected).sum())} of {COUNT(len(names))}."
    )
    note = f"Each dot is one {view.region.area_noun}. One on the diagonal was projected exactly; one above it, too low."
    return Figure(title, _scatter(projected, actual), alt, [note], data)


def _scatter(across: Array, up: Array) -> str:
    height, left, right, top, bottom = 250.0, 56.0, svg.WIDTH - 20, 10.0, 216.0
    both = np.concatenate([[0], across, up])
    levels = plot.ticks(both.min(), both.max(), 7, 0.01)

    def point(x: float, y: float) -> svg.Point:
        ends = (levels[0], levels[-1])
        return float(np.interp(x, ends, (left, right))), float(
            np.interp(y, ends, (bottom, top))
        )

    parts = []
    for level in levels:
        (x, y), name = point(level, level), exact(level, percent=True)
        grid = svg.outline([(left, y), (right, y)]) + svg.outline(
            [(x, top), (x, bottom)]
        )
        parts.append(svg.stroke(grid, palette.PALE if level else palette.GREY, 0.5))
        parts += [
            svg.text(left - 5, y, name, "end"),
            svg.text(x, bottom + 9, name, "middle"),
        ]
    dots = "".join(
        svg.outline([point(x, y)]) + "h.1" for x, y in zip(across, up, strict=True)
    )
    turned = f"translate(10 {(top + bottom) / 2:g}) rotate(-90)"
    parts += [
        svg.stroke(
            svg.outline([(left, bottom), (right, top)]), palette.ORANGE, 1, "4 2"
        ),
        svg.tag(
            "path",
            d=dots,
            stroke=palette.BLUE,
            stroke_width=4,
            stroke_linecap="round",
            stroke_opacity=0.7,
        ),
        svg.text(
            (left + right) / 2, height - 8, "Projected change", "middle", palette.GREY
        ),
        svg.tag(
            "g",
            svg.text(0, 0, "Actual change", "middle", palette.GREY),
            transform=turned,
        ),
    ]
    return svg.picture(svg.WIDTH, height, 9, parts)


MAKERS = {
    "tbl-backtest": _shown(lambda _, trial: scores.overall_table(trial)),
    "tbl-backtest-sizes": _shown(_size_table),
    "fig-backtest": _shown(_change_figure),
}
