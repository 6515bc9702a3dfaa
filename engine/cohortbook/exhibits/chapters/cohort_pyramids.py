"""Pyramids for several years, in which each generation keeps its look as it ages."""

import math
from itertools import groupby, product

import numpy as np

from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.exhibits import palette
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.model import Figure, Table, crossed
from cohortbook.exhibits.numbers import FINE_POINTS, PERCENT, exact
from cohortbook.exhibits.view import SEXES, View
from cohortbook.vintage.areas import REGION
from cohortbook.words import year_range

GENERATION = 20  # years of birth
POSTWAR = 1945  # one generation starts here, so that the baby boom stays whole
MOST_PYRAMIDS = 6
_COLORS = (palette.BLUE, palette.ORANGE, palette.GREEN)
_SIDES = {MALE: -1, FEMALE: 1}

# The layout of one pyramid, in points.
_WIDTH = svg.WIDTH / 2
_HEIGHT = 178.0
_TOP = 18.0
_BOTTOM = 156.0
_MIDDLE = 96.0
_GAP = 12.0  # on each side of the middle, for the ages


def _first_shown(view: View) -> int:
    """The place of the first year whose age groups hold the cohorts of later ones."""
    return 1 if view.short_first else 0


def generations(view: View, year: int) -> list[tuple[int, str, list[int]]]:
    """Each generation in a year: its number, its years of birth and its age groups.

    The open age group is left out, since it may mix generations.
    """
    first_year = view.years[_first_shown(view)]
    origin = first_year - view.step * round((first_year - POSTWAR) / view.step)

    def first_born(group: int) -> int:
        return year - view.step * (group + 1)

    def generation(group: int) -> int:
        return (first_born(group) - origin) // GENERATION

    found = []
    for number, members in groupby(range(len(view.ages) - 1), generation):
        groups = list(members)
        start = origin + number * GENERATION
        first = max(start, first_born(groups[-1]))
        last = min(start + GENERATION, year)
        found.append((number, f"{first}–{last}", groups))
    return found


def _pyramid(view: View, year: int, shares: Array, levels: list[float]) -> str:
    """Draw one year's `shares`, by (sex, age), with grid lines at `levels`."""
    scale = (_MIDDLE - _GAP - 8) / levels[-1]
    thickness = (_BOTTOM - _TOP) / len(view.ages)
    edge = 2 * _MIDDLE - 4

    def across(sex: int, share: float) -> float:
        return _MIDDLE + _SIDES[sex] * (_GAP + scale * share)

    def up(group: float) -> float:
        return _BOTTOM - group * thickness

    def bars(groups: list[int], color: str, dark: bool) -> str:
        path = ""
        for n, sex in product(groups, _SIDES):
            end = across(sex, shares[sex, n])
            path += svg.box(across(sex, 0), up(n + 0.88), end, up(n + 0.12))
        return svg.tag(
            "path",
            d=path,
            fill=color,
            fill_opacity=0.9 if dark else 0.15,
            stroke=color,
            stroke_width=0.5,
        )

    parts = [svg.text(_MIDDLE, 8, year, "middle", strong=True)]
    for sex, side in _SIDES.items():
        x = _MIDDLE + side * 50
        parts.append(svg.text(x, 8, SEXES[sex], "middle", palette.GREY))
        for level in levels:
            x = across(sex, level)
            parts.append(svg.rule((x, _TOP), (x, _BOTTOM + 2), palette.PALE))
            parts.append(svg.text(x, _BOTTOM + 8, exact(level, percent=True), "middle"))
    for n in range(0, len(view.ages), 2):
        parts.append(svg.text(_MIDDLE, up(n + 0.5), view.youngest[n], "middle"))
    for number, born, groups in generations(view, year):
        color = _COLORS[number % len(_COLORS)]
        low = up(groups[0]) - 1
        high = up(groups[-1] + 1) + 1
        bracket = [(edge - 2, low), (edge, low), (edge, high), (edge - 2, high)]
        parts.append(bars(groups, color, dark=number % 2 == 0))
        parts.append(svg.stroke(svg.outline(bracket), color, 0.7))
        parts.append(svg.text(edge + 3, (low + high) / 2, born, color=color))
    parts.append(bars([len(view.ages) - 1], palette.GREY, dark=False))
    parts.append(svg.text(edge + 3, 8, "Born", color=palette.GREY))
    return "".join(parts)


def figure(view: View) -> Figure:
    """The region's pyramids, two to a row, up to the last year."""
    first = _first_shown(view)
    last = len(view.periods)
    stride = max(math.ceil((last - first) / (MOST_PYRAMIDS - 1)), 1)
    shown = [*range(first, last, stride), last]
    years = [view.years[n] for n in shown]
    shares = [ratio(view.cells[n, REGION], view.population[n, REGION]) for n in shown]
    levels = plot.ticks(0, max(np.max(shares), 0.001), 4, 1e-4)

    parts = []
    alt = "Population pyramids."
    for n, (year, cells) in enumerate(zip(years, shares, strict=True)):
        row, column = divmod(n, 2)
        moved = f"translate({column * _WIDTH:g} {row * _HEIGHT:g})"
        parts.append(svg.tag("g", _pyramid(view, year, cells, levels), transform=moved))
        share, born = max(
            (cells[:, groups].sum(), born)
            for _, born, groups in generations(view, year)
        )
        alt += (
            f" In {year} the largest generation is that born in {born}, "
            f"with {PERCENT(share)} of the population."
        )
    drawn = svg.picture(svg.WIDTH, _HEIGHT * math.ceil(len(years) / 2), 7.5, parts)

    span = year_range(years[0], years[-1])
    title = view.titled("Population by age, sex and generation", span)
    heading = crossed((f"{year} (%)" for year in years), SEXES)
    note = (
        "Bars are shares of the whole population, and the first age of a group stands "
        "between them. Generations are dark and light by turns, and keep their look "
        f"from year to year. The top bar, {view.ages[-1]}, may mix them."
    )
    data = Table(title, "Age", heading, view.age_rows(np.stack(shares), FINE_POINTS))
    return Figure(title, drawn, alt, [note, *view.region_note()], data)
