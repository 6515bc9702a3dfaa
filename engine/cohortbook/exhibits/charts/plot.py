"""Charts over time, in which each series is labelled at its right-hand end."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array
from cohortbook.exhibits import fonts
from cohortbook.exhibits.charts import svg
from cohortbook.exhibits.numbers import exact
from cohortbook.exhibits.palette import BLUE, GREEN, GREY, INK, ORANGE, PALE, WASH

MOST_MARKERS = 16  # on one line
_MARKERS = {
    "circle": "m-2.2,0a2.2,2.2 0 1 0 4.4,0a2.2,2.2 0 1 0 -4.4,0z",
    "square": "m-2,-2h4v4h-4z",
    "triangle": "m0,-2.6l2.5,4.4h-5z",
    "diamond": "m0,-2.8l2.8,2.8l-2.8,2.8l-2.8,-2.8z",
}
_KEY = 15.0  # points before a label, for a sample of its line

Scale = Callable[[float], float]  # from a year or a value to a coordinate


@dataclass(frozen=True)
class Pen:
    """How a line is drawn. Dashes and markers tell lines apart without color."""

    color: str
    dash: str = ""
    marker: str = ""
    hollow: bool = False
    width: float = 1.5


# Observations are solid with filled markers; projections dashed with hollow ones.
PAST = Pen(BLUE, marker="circle")
PROJECTED = Pen(ORANGE, "4 2", "square", hollow=True)
OTHERS = (
    Pen(BLUE, "7 2", "triangle", hollow=True, width=1.1),
    Pen(GREEN, "1.5 1.5", "diamond", hollow=True, width=1.1),
    Pen(GREY, "6 2 1.5 2", "circle", hollow=True, width=1.1),
    Pen(INK, "2.5 2.5", width=1.1),
)


@dataclass(frozen=True)
class _Series:
    kind: str  # line, band or bars
    x: Array
    y: Array  # by (edge, x) for a band
    pen: Pen
    label: str
    widths: Array  # of bars, in years


@dataclass
class Plot:
    """A chart: add its series, and then call `svg`. Lengths are in points."""

    width: float = svg.WIDTH
    height: float = 190.0
    size: float = 9.0  # of the font
    percent: bool = False
    from_zero: bool = True
    projected_from: float | None = None  # later years are shaded
    _series: list[_Series] = field(default_factory=list)

    def line(self, x: ArrayLike, y: ArrayLike, pen: Pen, label: str = "") -> None:
        """Add a line. NaN leaves a gap, and a pen of no width draws markers alone."""
        self._add("line", x, y, pen, label)

    def band(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        label: str = "",
        color: str = ORANGE,
    ) -> None:
        self._add("band", x, np.array([low, high]), Pen(color), label)

    def bars(
        self,
        x: ArrayLike,
        y: ArrayLike,
        years: ArrayLike,
        label: str = "",
        color: str = GREEN,
    ) -> None:
        """Add bars, as wide as `years`: one width, or one for each bar."""
        self._add("bars", x, y, Pen(color), label, years)

    def _add(
        self,
        kind: str,
        x: ArrayLike,
        y: ArrayLike,
        pen: Pen,
        label: str,
        widths: ArrayLike = 0.0,
    ) -> None:
        values = np.asarray(y, float)
        if np.isfinite(values).any():
            dates = np.asarray(x, float)
            each = np.broadcast_to(np.asarray(widths, float), dates.shape)
            self._series.append(_Series(kind, dates, values, pen, label, each))

    def svg(self, first: float, last: float) -> str:
        """Draw the chart from one year to another."""
        levels = self._levels()
        names = [str(exact(level, self.percent)) for level in levels]
        label_ems = max((fonts.ems(series.label) for series in self._series), default=0)
        left = max(map(fonts.ems, names)) * self.size + 7
        right = self.width - (label_ems * self.size + _KEY + 9 if label_ems else 12)
        top = self.size * (0.8 if self.projected_from is None else 2.2)
        bottom = self.height - 2 * self.size
        across = _scale(first, last, left, right)
        up = _scale(levels[0], levels[-1], bottom, top)

        parts = self._shading(first, last, across, bottom)
        for level, name in zip(levels, names, strict=True):
            y = up(level)
            parts.append(svg.rule((left, y), (right, y), PALE if level else GREY))
            parts.append(svg.text(left - 5, y, name, "end"))
        most_years = int((right - left) / (4 * self.size))
        for year in ticks(first, last, most_years, 1.0, (1, 2, 5, 10)):
            if first <= year <= last:
                x = across(year)
                name = f"{year:z.0f}".replace("-", "−")
                parts.append(svg.rule((x, bottom), (x, bottom + 3), GREY))
                parts.append(svg.text(x, bottom + 4 + 0.7 * self.size, name, "middle"))
        parts += [_drawn(series, across, up) for series in self._series]
        parts += self._labels(right + 7, up, bottom)
        return svg.picture(self.width, self.height, self.size, parts)

    def _levels(self) -> list[float]:
        """The values at which grid lines cross the chart."""
        zero = [0.0] if self.from_zero else []
        values = np.concatenate([zero, *(series.y.ravel() for series in self._series)])
        values = values[np.isfinite(values)]
        if not len(values):
            return [0.0, 1.0]
        return ticks(values.min(), values.max(), 6, 1e-4 if self.percent else 1.0)

    def _shading(
        self, first: float, last: float, across: Scale, bottom: float
    ) -> list[str]:
        """The tint behind the projected years, and the words on either side of it."""
        if self.projected_from is None:
            return []
        start = across(self.projected_from)
        y = 0.9 * self.size
        parts = [
            svg.tag("path", d=svg.box(start, 0, across(last), bottom), fill=WASH),
            svg.text(start + 5, y, "Projected", color=ORANGE, strong=True),
        ]
        if start - across(first) > 3 * self.size:
            parts.append(svg.text(start - 5, y, "Past", "end", BLUE, strong=True))
        return parts

    def _labels(self, x: float, up: Scale, bottom: float) -> list[str]:
        """Each series' label, as near the height of its last value as room allows."""
        named = [series for series in self._series if series.label]
        tops = [np.atleast_2d(series.y).max(0) for series in named]
        ends = [up(top[np.isfinite(top)][-1]) for top in tops]
        heights = spread(ends, 1.2 * self.size, 0.6 * self.size, bottom)
        parts = []
        for series, y in zip(named, heights, strict=True):
            color = series.pen.color
            if len(named) == 1 and series.kind == "line":
                return [svg.text(x, y, series.label, color=color, strong=True)]
            if series.kind == "line":
                sample = [(x, y), (x + _KEY - 3, y)]
                key = _line([sample], [(x + (_KEY - 3) / 2, y)], series.pen)
            else:
                key = _filled(svg.box(x, y - 3, x + _KEY - 3, y + 3), series)
            parts += [key, svg.text(x + _KEY, y, series.label, color=color)]
        return parts


def ticks(
    low: float,
    high: float,
    most: int,
    least: float,
    steps: Sequence[float] = (1, 2, 2.5, 5, 10),
) -> list[float]:
    """Round values that span a range in about `most` steps.

    The step is one of `steps` times a power of ten, and is a multiple of `least`.
    """
    rough = max((high - low) / max(most, 1), least)
    power = 10.0 ** math.floor(math.log10(rough))
    allowed = [n * power for n in steps if n != 2.5 or power > 5 * least]
    step = next(step for step in allowed if step >= rough * 0.999)
    start = math.floor(low / step + 1e-9)
    end = max(math.ceil(high / step - 1e-9), start + 1)
    return [n * step for n in range(start, end + 1)]


def spread(places: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Move labels, in their order, until they are `gap` apart and within bounds."""
    order = sorted(range(len(places)), key=places.__getitem__)
    moved = list(places)
    for n in order:
        moved[n] = max(moved[n], low)
        low = moved[n] + gap
    for n in reversed(order):
        moved[n] = min(moved[n], high)
        high = moved[n] - gap
    return moved


def _scale(low: float, high: float, start: float, end: float) -> Scale:
    return lambda value: start + (value - low) / (high - low) * (end - start)


def _drawn(series: _Series, across: Scale, up: Scale) -> str:
    def placed(values: Array) -> list[svg.Point]:
        pairs = zip(series.x.tolist(), values.tolist(), strict=True)
        return [(across(x), up(y)) for x, y in pairs]

    if series.kind == "band":
        low, high = series.y
        edge = filter(_is_known, [*placed(low), *reversed(placed(high))])
        return _filled(svg.outline(edge) + "Z", series)
    points = placed(series.y)
    known = [point for point in points if _is_known(point)]
    if series.kind == "bars":
        bars = []
        for (x, y), years in zip(points, series.widths.tolist(), strict=True):
            half = (across(years) - across(0)) / 2
            if _is_known((x, y)):
                bars.append(svg.box(x - half, y, x + half, up(0)))
        return _filled("".join(bars), series)
    runs = [list(run) for is_known, run in groupby(points, _is_known) if is_known]
    stride = math.ceil(len(known) / MOST_MARKERS) if series.pen.width else 1
    return _line(runs, known[::-stride], series.pen)


def _is_known(point: svg.Point) -> bool:
    return math.isfinite(sum(point))


def _filled(path: str, series: _Series) -> str:
    opacity = 0.16 if series.kind == "band" else 0.75
    return svg.tag("path", d=path, fill=series.pen.color, fill_opacity=opacity)


def _line(
    runs: Sequence[Sequence[svg.Point]], marked: Sequence[svg.Point], pen: Pen
) -> str:
    """A line through each unbroken run of points, with markers at some points."""
    drawn = ""
    path = "".join(svg.outline(run) for run in runs if len(run) > 1)
    if path and pen.width:
        drawn += svg.stroke(path, pen.color, pen.width, pen.dash)
    if pen.marker:
        shape = _MARKERS[pen.marker]
        markers = "".join(svg.outline([point]) + shape for point in marked)
        fill = "white" if pen.hollow else pen.color
        drawn += svg.tag("path", d=markers, fill=fill, stroke=pen.color)
    return drawn


def other_pen(n: int) -> Pen:
    """The pen for a further series. When the pens repeat, their markers rotate."""
    repeat, place = divmod(n, len(OTHERS))
    marker = OTHERS[(place + repeat) % len(OTHERS)].marker
    return replace(OTHERS[place], marker=marker)
