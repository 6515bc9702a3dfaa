"""Maps of growth, ageing and migration. Losses are hatched, so they show without color."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits import fonts, palette
from cohortbook.exhibits.chapters.areas import growth_rates
from cohortbook.exhibits.chapters.results import old_age
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.charts.outlines import WIDTH, outlines
from cohortbook.exhibits.model import Figure, Table, columns
from cohortbook.exhibits.numbers import (
    PER_THOUSAND,
    PERCENT,
    Format,
    Number,
    exact,
    listed,
)
from cohortbook.exhibits.view import View

NAMED = 3  # areas at each end
_SIZE, _LEADING, _KEY = 8.5, 13.0, WIDTH + 12


def growth_map(view: View) -> Figure | None:
    return _map(
        view,
        "growth",
        "Projected change in population",
        view.span,
        growth_rates(view),
        PERCENT,
    )


def ageing_map(view: View) -> Figure | None:
    old = old_age(view)
    share = ratio(
        view.cells[-1][..., view.youngest >= old].sum((1, 2)),
        view.population[-1],
        np.nan,
    )
    return _map(
        view,
        "ageing",
        f"Projected share aged {old} and over",
        view.years[-1],
        share,
        PERCENT,
    )


def migration_map(view: View) -> Figure | None:
    rate = ratio(view.migrants.sum(0), view.person_years.sum(0), np.nan)
    return _map(
        view,
        "migration",
        "Projected yearly net migrants per 1,000 people",
        view.span,
        rate,
        PER_THOUSAND,
    )


def class_limits(values: Array) -> list[float]:
    """Round limits over the bulk of the values, so that a few outliers do not leave the rest in one class."""
    low, high = np.quantile(values, [0.05, 0.95])
    limits = {
        round(limit, 6)
        for limit in [*plot.ticks(low, high, 7, 0.1, (1, 2, 5, 10))[1:-1], 0.0]
    }
    return sorted(limit for limit in limits if values.min() < limit <= values.max())


def _map(
    view: View, name: str, subject: str, when: object, values: Array, format: Format
) -> Figure | None:
    shapes, numbers = outlines(view), format.each(values)
    if shapes is None or not (
        known := [area for area in shapes.paths if np.isfinite(values[area])]
    ):
        return None
    printed = np.array([numbers[area].printed for area in known])
    limits = class_limits(printed)
    classes = dict(
        zip(known, np.searchsorted(limits, printed, "right").tolist(), strict=True)
    )
    losses = (
        sum(limit <= 0 for limit in limits) if printed.max() >= 0 else len(limits) + 1
    )
    fills, hatch = _fills(losses, len(limits) + 1 - losses), f"url(#hatch-{name})"
    stripe = svg.stroke("M-1,1l2,-2M0,4l4,-4M3,5l2,-2", palette.INK, 0.25)
    parts = [
        svg.tag(
            "pattern",
            stripe,
            id=f"hatch-{name}",
            width=4,
            height=4,
            patternUnits="userSpaceOnUse",
        )
    ]
    if hatched := "".join(
        shapes.paths[area] for area in known if classes[area] < losses
    ):
        parts.append(svg.tag("path", d=hatched, fill=hatch, fill_rule="evenodd"))
    regions = []
    for area, path in shapes.paths.items():
        color, strength = fills[classes[area]] if area in classes else ("white", 0.0)
        tip, code = (
            svg.escape(f"{view.names[area]}: {numbers[area]}"),
            svg.escape(view.vintage.areas.codes[area]),
        )
        regions.append(
            svg.tag(
                "path",
                svg.tag("title", tip),
                data_area=code,
                d=path,
                fill=color,
                fill_opacity=strength,
            )
        )
    border = 0.4 if len(regions) < 500 else 0.08
    parts.append(
        svg.tag(
            "g",
            "".join(regions),
            stroke=palette.GREY,
            stroke_width=border,
            fill_rule="evenodd",
        )
    )
    labels = _class_labels(limits, format, printed)
    for line, n in enumerate(reversed(range(len(fills))), start=1):
        y, count = line * _LEADING, sum(chosen == n for chosen in classes.values())
        swatch = svg.box(_KEY, y - 5, _KEY + 14, y + 5)
        parts.append(svg.tag("path", d=swatch, fill=hatch) if n < losses else "")
        parts.append(
            svg.tag("path", d=swatch, fill=fills[n][0], fill_opacity=fills[n][1])
        )
        parts += [
            svg.text(_KEY + 19, y, labels[n]),
            svg.text(svg.WIDTH - 1, y, f"({count:,})", "end", palette.GREY),
        ]
    ranked = [
        (view.names[area], numbers[area])
        for area in sorted(known, key=lambda area: -numbers[area])
    ]
    extremes, foot = _extremes(ranked, (len(fills) + 1) * _LEADING)
    drawn = svg.picture(svg.WIDTH, max(shapes.height, foot), _SIZE, [*parts, *extremes])
    title = view.titled(f"{subject}, by {view.region.area_noun}", when)
    alt = (
        f"Map. The highest value is {ranked[0][1]}, in {ranked[0][0]}, and the lowest is {ranked[-1][1]}, in "
        f"{ranked[-1][0]}. The median is {format(np.median(values[known]))}."
    )
    notes = [
        f"The key counts the {view.region.area_plural} in each class.{' Losses are hatched.' * bool(losses)}"
    ]
    if lacking := view.parts(~np.isin(np.arange(len(values)), list(shapes.paths))):
        notes.append(f"No boundary is known for {lacking}.")
    if blank := [view.names[area] for area in shapes.paths if area not in classes]:
        notes.append(f"Left blank for want of a population: {listed(blank)}.")
    plain = Format(format.decimals, format.scale).each(values)
    heading = columns([subject + " (%)" * bool(format.suffix)])
    data = Table(
        title, view.area_heading, heading, view.area_rows([number] for number in plain)
    )
    return Figure(
        title,
        drawn,
        alt,
        [*notes, *view.estimate_note(), f"Boundaries: {shapes.source}"],
        data,
    )


def _fills(losses: int, gains: int) -> list[tuple[str, float]]:
    """Each class's color and strength. Classes as far from zero are as strong."""
    strengths = np.linspace(0.16, 0.92, max(losses, gains, 2)).tolist()
    below = [(palette.ORANGE, strength) for strength in strengths[:losses]]
    return [
        *reversed(below),
        *((palette.BLUE, strength) for strength in strengths[:gains]),
    ]


def _class_labels(limits: Sequence[float], format: Format, printed: Array) -> list[str]:
    def named(limit: float) -> str:
        return f"{exact(limit)}{format.suffix}"

    if not limits:
        return [f"{named(printed.min())} to {named(printed.max())}"]
    between = (f"{named(low)} to under {named(high)}" for low, high in pairwise(limits))
    return [f"Under {named(limits[0])}", *between, f"{named(limits[-1])} or more"]


def _extremes(
    ranked: Sequence[tuple[str, Number]], y: float
) -> tuple[list[str], float]:
    """The highest and lowest areas by name, and where their list ends."""
    count, parts = max(min(NAMED, len(ranked) // 2), 1), []
    for heading, chosen in (("Highest", ranked[:count]), ("Lowest", ranked[-count:])):
        y += 0.6 * _LEADING
        parts.append(svg.text(_KEY, y, heading, strong=True))
        for name, number in chosen:
            y += 0.9 * _LEADING
            while (
                fonts.ems(f"{name} {number}") * _SIZE > svg.WIDTH - _KEY
                and len(name) > 2
            ):
                name = name[:-2] + "…"
            parts += [
                svg.text(_KEY, y, name),
                svg.text(svg.WIDTH - 1, y, number, "end"),
            ]
        y += _LEADING
    return parts, y
