"""Pyramids for several years, in which each generation keeps its look as it ages."""

from itertools import groupby

import numpy as np

from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.exhibits import palette
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.model import Figure, Table, crossed
from cohortbook.exhibits.numbers import FINE_POINTS, PERCENT, exact
from cohortbook.exhibits.view import SEXES, View
from cohortbook.vintage.areas import REGION

GENERATION = 20  # years of birth
POSTWAR = 1945  # one generation starts here, so that the baby boom stays whole
MOST_PYRAMIDS = 6
_WIDTH, _HEIGHT, _TOP, _BOTTOM, _MIDDLE, _GAP = (
    svg.WIDTH / 2,
    178.0,
    18.0,
    156.0,
    96.0,
    12.0,
)
_COLORS = (palette.BLUE, palette.ORANGE, palette.GREEN)


def generations(view: View, year: int) -> list[tuple[int, str, list[int]]]:
    """Each generation's number, its years of birth, and the closed age groups that it fills in a year."""
    origin = view.years[0] - view.step * round((view.years[0] - POSTWAR) / view.step)
    found = []
    closed = range(len(view.ages) - 1)
    for number, groups in groupby(
        closed, lambda n: (year - view.step * (n + 1) - origin) // GENERATION
    ):
        start, filled = origin + number * GENERATION, list(groups)
        born = (
            max(start, year - view.step * (filled[-1] + 1)),
            min(start + GENERATION, year),
        )
        found.append((number, f"{born[0]}–{born[1]}", filled))
    return found


def _bars(
    shares: Array,
    groups: list[int],
    scale: float,
    thick: float,
    color: str,
    solid: bool,
) -> str:
    boxes = "".join(
        svg.box(
            _MIDDLE + side * _GAP,
            _BOTTOM - (n + 0.88) * thick,
            _MIDDLE + side * (_GAP + scale * shares[sex, n]),
            _BOTTOM - (n + 0.12) * thick,
        )
        for n in groups
        for sex, side in ((MALE, -1), (FEMALE, 1))
    )
    return svg.tag(
        "path",
        d=boxes,
        fill=color,
        fill_opacity=0.9 if solid else 0.15,
        stroke=color,
        stroke_width=0.5,
    )


def _pyramid(view: View, year: int, shares: Array, levels: list[float]) -> str:
    scale, thick = (_MIDDLE - _GAP - 8) / levels[-1], (_BOTTOM - _TOP) / len(view.ages)
    parts, edge = [svg.text(_MIDDLE, 8, year, "middle", strong=True)], 2 * _MIDDLE - 4
    for sex, side in ((MALE, -1), (FEMALE, 1)):
        parts.append(
            svg.text(_MIDDLE + side * 50, 8, SEXES[sex], "middle", palette.GREY)
        )
        for level in levels:
            x = _MIDDLE + side * (_GAP + scale * level)
            parts.append(
                svg.stroke(
                    svg.outline([(x, _TOP), (x, _BOTTOM + 2)]), palette.PALE, 0.5
                )
            )
            parts.append(svg.text(x, _BOTTOM + 8, exact(level, percent=True), "middle"))
    for n in range(0, len(view.ages), 2):
        parts.append(
            svg.text(_MIDDLE, _BOTTOM - (n + 0.5) * thick, view.youngest[n], "middle")
        )
    for number, born, groups in generations(view, year):
        color, low, high = (
            _COLORS[number % len(_COLORS)],
            _BOTTOM - groups[0] * thick,
            _BOTTOM - (groups[-1] + 1) * thick,
        )
        bracket = svg.outline(
            [
                (edge - 2, low - 1),
                (edge, low - 1),
                (edge, high + 1),
                (edge - 2, high + 1),
            ]
        )
        parts += [
            _bars(shares, groups, scale, thick, color, number % 2 == 0),
            svg.stroke(bracket, color, 0.7),
        ]
        parts.append(svg.text(edge + 3, (low + high) / 2, born, color=color))
    parts.append(
        _bars(shares, [len(view.ages) - 1], scale, thick, palette.GREY, solid=False)
    )
    return "".join([*parts, svg.text(edge + 3, 8, "Born", color=palette.GREY)])


def figure(view: View) -> Figure:
    stride = -(-len(view.periods) // (MOST_PYRAMIDS - 1))
    shown = sorted({*range(0, len(view.years), stride), len(view.periods)})
    years, shares = (
        [view.years[n] for n in shown],
        [ratio(view.cells[n, REGION], view.population[n, REGION]) for n in shown],
    )
    levels, parts, alt = (
        plot.ticks(0, max(np.max(shares), 0.001), 4, 1e-4),
        [],
        ["Population pyramids."],
    )
    for n, (year, cells) in enumerate(zip(years, shares, strict=True)):
        moved = f"translate({n % 2 * _WIDTH:g} {n // 2 * _HEIGHT:g})"
        parts.append(svg.tag("g", _pyramid(view, year, cells, levels), transform=moved))
        share, born = max(
            (cells[:, groups].sum(), born)
            for _, born, groups in generations(view, year)
        )
        alt.append(
            f"In {year} the largest generation is that born in {born}, with {PERCENT(share)} of the population."
        )
    title = view.titled("Population by age, sex and generation")
    heading = crossed((f"{year} (%)" for year in years), SEXES)
    note = (
        "Bars are shares of the whole population, and the first age of a group stands between them. Generations are "
        f"dark and light by turns, and keep their look from year to year. The top bar, {view.ages[-1]}, may mix them."
    )
    drawn = svg.picture(svg.WIDTH, _HEIGHT * -(-len(years) // 2), 7.5, parts)
    data = Table(title, "Age", heading, view.age_rows(np.stack(shares), FINE_POINTS))
    return Figure(title, drawn, " ".join(alt), [note, *view.region_note()], data)
