"""Maps of growth, ageing and migration. Losses are hatched, to show without color."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits import fonts, palette
from cohortbook.exhibits.chapters.areas import growth_rates
from cohortbook.exhibits.chapters.results import old_age
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.charts.outlines import WIDTH, Outlines, outlines
from cohortbook.exhibits.model import Figure, Table, columns
from cohortbook.exhibits.numbers import PER_THOUSAND, PERCENT, Format, Number, exact
from cohortbook.exhibits.view import View
from cohortbook.words import listed

NAMED = 3  # areas at each end of the ranking
# The layout, in points.
_FONT_SIZE = 8.5
_LEADING = 13.0
_KEY = WIDTH + 12  # the left edge of the key


def growth_map(view: View) -> Figure | None:
    subject = "Projected change in population"
    return _map(view, "growth", subject, view.span, growth_rates(view), PERCENT)


def ageing_map(view: View) -> Figure | None:
    old = old_age(view)
    older_people = view.cells[-1][..., view.youngest >= old].sum((1, 2))
    share = ratio(older_people, view.population[-1], np.nan)
    subject = f"Projected share aged {old} and over"
    return _map(view, "ageing", subject, view.years[-1], share, PERCENT)


def migration_map(view: View) -> Figure | None:
    rate = ratio(view.migrants.sum(0), view.person_years.sum(0), np.nan)
    subject = "Projected yearly net migrants per 1,000 people"
    return _map(view, "migration", subject, view.span, rate, PER_THOUSAND)


def class_limits(values: Array) -> list[float]:
    """Round limits between a map's classes, with zero among them if it is in range.

    They span the middle 90% of values, so that outliers do not crowd the rest.
    """
    low, high = np.quantile(values, [0.05, 0.95])
    inner = plot.ticks(low, high, 7, 0.1, (1, 2, 5, 10))[1:-1]
    limits = {round(limit, 6) for limit in [*inner, 0.0]}
    return sorted(limit for limit in limits if values.min() < limit <= values.max())


@dataclass(frozen=True)
class _Classes:
    """A map's classes, from the lowest to the highest."""

    of_area: dict[int, int]  # the class of each area that has a value
    labels: list[str]
    fills: list[tuple[str, float]]  # color and opacity
    losses: int  # how many classes lie below zero


def _classify(numbers: Mapping[int, Number], format: Format) -> _Classes:
    """Sort areas into classes by their values as printed."""
    printed = np.array([number.printed for number in numbers.values()])
    limits = class_limits(printed)
    labels = _class_labels(limits, format, printed)
    all_lose = printed.max() < 0
    losses = len(labels) if all_lose else sum(limit <= 0 for limit in limits)
    classes = np.searchsorted(limits, printed, "right").tolist()
    of_area = dict(zip(numbers, classes, strict=True))
    return _Classes(of_area, labels, _fills(losses, len(labels) - losses), losses)


def _fills(losses: int, gains: int) -> list[tuple[str, float]]:
    """Each class's color and opacity. The further from zero, the more opaque."""
    opacities = np.linspace(0.16, 0.92, max(losses, gains, 2)).tolist()
    below = [(palette.ORANGE, opacity) for opacity in opacities[:losses]]
    above = [(palette.BLUE, opacity) for opacity in opacities[:gains]]
    return [*reversed(below), *above]


def _class_labels(limits: Sequence[float], format: Format, printed: Array) -> list[str]:
    def named(limit: float) -> str:
        return f"{exact(limit)}{format.suffix}"

    if not limits:
        return [f"{named(printed.min())} to {named(printed.max())}"]
    between = (f"{named(low)} to under {named(high)}" for low, high in pairwise(limits))
    return [f"Under {named(limits[0])}", *between, f"{named(limits[-1])} or more"]


def _map(
    view: View, name: str, subject: str, when: object, values: Array, format: Format
) -> Figure | None:
    """Map `values`, by area. Return None if no area has both a value and a boundary."""
    shapes = outlines(view)
    if shapes is None:
        return None
    numbers = format.each(values)
    known = {area: numbers[area] for area in shapes.paths if np.isfinite(values[area])}
    if not known:
        return None
    classes = _classify(known, format)
    ranked = [(view.names[area], number) for area, number in known.items()]
    ranked.sort(key=lambda item: -item[1])

    hatch = f"hatch-{name}"
    extremes, foot = _extremes(ranked, (len(classes.labels) + 1) * _LEADING)
    parts = [
        _hatching(shapes, classes, hatch),
        _shaded_areas(view, shapes, classes, numbers),
        *_key(classes, hatch),
        *extremes,
    ]
    drawn = svg.picture(svg.WIDTH, max(shapes.height, foot), _FONT_SIZE, parts)

    highest_area, highest = ranked[0]
    lowest_area, lowest = ranked[-1]
    median = format(np.median(list(known.values())))
    alt = (
        f"Map. The highest value is {highest}, in {highest_area}, and the lowest is "
        f"{lowest}, in {lowest_area}. The median is {median}."
    )
    title = view.titled(f"{subject}, by {view.region.area_noun}", when)
    heading = columns([f"{subject} (%)" if format.suffix else subject])
    plain = Format(format.decimals, format.scale)
    rows = view.area_rows([number] for number in plain.each(values))
    data = Table(title, view.area_heading, heading, rows)
    return Figure(title, drawn, alt, _notes(view, shapes, classes), data)


def _notes(view: View, shapes: Outlines, classes: _Classes) -> list[str]:
    key = f"The key counts the {view.region.area_plural} in each class."
    notes = [f"{key} Losses are hatched." if classes.losses else key]
    mapped = np.isin(np.arange(len(view.names)), list(shapes.paths))
    unmapped = view.parts(~mapped)
    if unmapped:
        notes.append(f"No boundary is known for {unmapped}.")
    blank = [view.names[area] for area in shapes.paths if area not in classes.of_area]
    if blank:
        notes.append(f"Left blank for want of a population: {listed(blank)}.")
    return [*notes, *view.estimate_note(), f"Boundaries: {shapes.source}"]


def _hatching(shapes: Outlines, classes: _Classes, hatch: str) -> str:
    """Define a pattern with the id `hatch`, and fill the areas that lose with it."""
    stripe = svg.stroke("M-1,1l2,-2M0,4l4,-4M3,5l2,-2", palette.INK, 0.25)
    drawn = svg.tag(
        "pattern", stripe, id=hatch, width=4, height=4, patternUnits="userSpaceOnUse"
    )
    losing = [area for area, n in classes.of_area.items() if n < classes.losses]
    if losing:
        path = "".join(shapes.paths[area] for area in losing)
        drawn += svg.tag("path", d=path, fill=f"url(#{hatch})", fill_rule="evenodd")
    return drawn


def _shaded_areas(
    view: View, shapes: Outlines, classes: _Classes, numbers: Sequence[Number]
) -> str:
    """Draw each area in its class's color, with its name and value as a tooltip."""
    fills = {area: classes.fills[n] for area, n in classes.of_area.items()}
    drawn = ""
    for area, path in shapes.paths.items():
        color, opacity = fills.get(area, ("white", 0.0))
        tip = svg.tag("title", svg.escape(f"{view.names[area]}: {numbers[area]}"))
        code = svg.escape(view.vintage.areas.codes[area])
        drawn += svg.tag(
            "path", tip, data_area=code, d=path, fill=color, fill_opacity=opacity
        )
    border = 0.4 if len(shapes.paths) < 500 else 0.08
    return svg.tag(
        "g", drawn, stroke=palette.GREY, stroke_width=border, fill_rule="evenodd"
    )


def _key(classes: _Classes, hatch: str) -> list[str]:
    """Draw each class's swatch, label and number of areas, the highest first."""
    counts = Counter(classes.of_area.values())
    parts = []
    for line, n in enumerate(reversed(range(len(classes.labels))), start=1):
        y = line * _LEADING
        color, opacity = classes.fills[n]
        swatch = svg.box(_KEY, y - 5, _KEY + 14, y + 5)
        if n < classes.losses:
            parts.append(svg.tag("path", d=swatch, fill=f"url(#{hatch})"))
        parts.append(svg.tag("path", d=swatch, fill=color, fill_opacity=opacity))
        parts.append(svg.text(_KEY + 19, y, classes.labels[n]))
        count = f"({counts[n]:,})"
        parts.append(svg.text(svg.WIDTH - 1, y, count, "end", palette.GREY))
    return parts


def _extremes(
    ranked: Sequence[tuple[str, Number]], y: float
) -> tuple[list[str], float]:
    """Draw the highest and lowest areas from `y` down. Also return where they end."""
    count = max(min(NAMED, len(ranked) // 2), 1)
    room = svg.WIDTH - _KEY
    parts = []
    for heading, chosen in (("Highest", ranked[:count]), ("Lowest", ranked[-count:])):
        y += 0.6 * _LEADING
        parts.append(svg.text(_KEY, y, heading, strong=True))
        for name, number in chosen:
            y += 0.9 * _LEADING
            while fonts.ems(f"{name} {number}") * _FONT_SIZE > room and len(name) > 2:
                name = name[:-2] + "…"
            parts.append(svg.text(_KEY, y, name))
            parts.append(svg.text(svg.WIDTH - 1, y, number, "end"))
        y += _LEADING
    return parts, y
