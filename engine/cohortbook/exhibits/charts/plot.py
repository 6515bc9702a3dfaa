"""Charts over time. Each series is named at its end, and is told from the others by its line and its marker."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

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
_KEY = 15.0  # points: the room before a label for a sample of its line


@dataclass(frozen=True)
class Pen:
    color: str
    dash: str = ""
    marker: str = ""
    hollow: bool = False
    width: float = 1.5


# What was observed is solid, with filled markers. What is projected is dashed, with hollow ones.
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
    kind: str
    x: Array
    y: Array  # by (edge, x) for a band
    pen: Pen
    label: str


@dataclass
class Plot:
    """Add series, and then take `svg`. Lengths are in points, and the years after `projected_from` are shaded."""

    width: float = svg.WIDTH
    height: float = 190.0
    size: float = 9.0
    percent: bool = False
    from_zero: bool = True
    projected_from: float | None = None
    _series: list[_Series] = field(default_factory=list)

    def line(self, x: ArrayLike, y: ArrayLike, pen: Pen, label: str = "") -> None:
        """NaN leaves a gap. A pen of no width draws markers alone."""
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
        years: float,
        label: str = "",
        color: str = GREEN,
    ) -> None:
        """`years` is the width of each."""
        self._add("bars", x, y, Pen(color, width=years), label)

    def _add(self, kind: str, x: ArrayLike, y: ArrayLike, pen: Pen, label: str) -> None:
        if np.isfinite(values := np.asarray(y, float)).any():
            self._series.append(_Series(kind, np.asarray(x, float), values, pen, label))

    def svg(self, first: float, last: float) -> str:
        """The chart from one year to another."""
        values = np.concatenate(
            [
                np.zeros(int(self.from_zero)),
                *(series.y.ravel() for series in self._series),
            ]
        )
        values = values[np.isfinite(values)]
        levels = (
            ticks(values.min(), values.max(), 6, 1e-4 if self.percent else 1.0)
            if len(values)
            else [0.0, 1.0]
        )
        names = [str(exact(level, self.percent)) for level in levels]
        named = (
            max((fonts.ems(series.label) for series in self._series), default=0)
            * self.size
        )
        left, right = (
            max(map(fonts.ems, names)) * self.size + 7,
            self.width - (named + _KEY + 9 if named else 12),
        )
        top, bottom = (
            self.size * (0.8 if self.projected_from is None else 2.2),
            self.height - 2 * self.size,
        )
        across = _scale(first, last, left, right)
        up = _scale(levels[0], levels[-1], bottom, top)
        parts = self._shading(first, last, across, bottom)
        for level, name in zip(levels, names, strict=True):
            rule = svg.outline([(left, up(level)), (right, up(level))])
            parts += [
                svg.stroke(rule, PALE if level else GREY, 0.5),
                svg.text(left - 5, up(level), name, "end"),
            ]
        for year in ticks(
            first, last, int((right - left) / (4 * self.size)), 1.0, (1, 2, 5, 10)
        ):
            if first <= year <= last:
                parts.append(
                    svg.stroke(
                        svg.outline(
                            [(across(year), bottom), (across(year), bottom + 3)]
                        ),
                        GREY,
                        0.5,
                    )
                )
                parts.append(
                    svg.text(
                        across(year),
                        bottom + 4 + 0.7 * self.size,
                        f"{year:z.0f}".replace("-", "−"),
                        "middle",
                    )
                )
        parts += [_drawn(series, across, up) for series in self._series]
        return svg.picture(
            self.width,
            self.height,
            self.size,
            [*parts, *self._labels(right + 7, up, bottom)],
        )

    def _shading(
        self, first: float, last: float, across: Callable[[float], float], bottom: float
    ) -> list[str]:
        if self.projected_from is None:
            return []
        start, middle = across(self.projected_from), 0.9 * self.size
        parts = [svg.tag("path", d=svg.box(start, 0, across(last), bottom), fill=WASH)]
        parts.append(
            svg.text(start + 5, middle, "Projected", color=ORANGE, strong=True)
        )
        if start - across(first) > 3 * self.size:
            parts.append(svg.text(start - 5, middle, "Past", "end", BLUE, strong=True))
        return parts

    def _labels(
        self, x: float, up: Callable[[float], float], bottom: float
    ) -> list[str]:
        named = [series for series in self._series if series.label]
        ends = [np.atleast_2d(series.y).max(0) for series in named]
        heights = spread(
            [up(end[np.isfinite(end)][-1]) for end in ends],
            1.2 * self.size,
            0.6 * self.size,
            bottom,
        )
        parts = []
        for series, y in zip(named, heights, strict=True):
            if len(named) == 1 and series.kind == "line":
                parts.append(
                    svg.text(x, y, series.label, color=series.pen.color, strong=True)
                )
                continue
            if series.kind == "line":
                key = _line(
                    [[(x, y), (x + _KEY - 3, y)]], [(x + (_KEY - 3) / 2, y)], series.pen
                )
            else:
                key = _filled(svg.box(x, y - 3, x + _KEY - 3, y + 3), series)
            parts += [key, svg.text(x + _KEY, y, series.label, color=series.pen.color)]
        return parts


def ticks(
    low: float,
    high: float,
    most: int,
    least: float,
    steps: Sequence[float] = (1, 2, 2.5, 5, 10),
) -> list[float]:
    """Round values that span a range in about `most` steps. Each step is a multiple of `least`."""
    rough = max((high - low) / max(most, 1), least)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(
        n * power
        for n in steps
        if n * power >= rough * 0.999 and (n != 2.5 or power > 5 * least)
    )
    start = math.floor(low / step + 1e-9)
    return [
        n * step
        for n in range(start, max(math.ceil(high / step - 1e-9), start + 1) + 1)
    ]


def spread(places: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Move labels apart, keeping their order, until they are a gap apart and between two bounds."""
    order, moved = sorted(range(len(places)), key=places.__getitem__), list(places)
    for n in order:
        moved[n] = max(moved[n], low)
        low = moved[n] + gap
    for n in reversed(order):
        moved[n] = min(moved[n], high)
        high = moved[n] - gap
    return moved


def _scale(
    low: float, high: float, start: float, end: float
) -> Callable[[float], float]:
    return lambda value: start + (value - low) / (high - low) * (end - start)


def _drawn(
    series: _Series, across: Callable[[float], float], up: Callable[[float], float]
) -> str:
    xs, pen = series.x.tolist(), series.pen
    edges = [
        [(across(x), up(y)) for x, y in zip(xs, edge, strict=True)]
        for edge in np.atleast_2d(series.y).tolist()
    ]
    known = [[point for point in edge if math.isfinite(sum(point))] for edge in edges]
    if series.kind == "band":
        return _filled(svg.outline([*known[0], *reversed(known[1])]) + "Z", series)
    if series.kind == "bars":
        half = (across(pen.width) - across(0)) / 2
        return _filled(
            "".join(svg.box(x - half, y, x + half, up(0)) for x, y in known[0]), series
        )
    runs: list[list[svg.Point]] = [[]]
    for point in edges[0]:
        if math.isfinite(sum(point)):
            runs[-1].append(point)
        else:
            runs.append([])
    every = -(-len(known[0]) // MOST_MARKERS) if pen.width else 1
    return _line(runs, known[0][::-every], pen)


def _filled(path: str, series: _Series) -> str:
    return svg.tag(
        "path",
        d=path,
        fill=series.pen.color,
        fill_opacity=0.16 if series.kind == "band" else 0.75,
    )


def _line(
    runs: Sequence[Sequence[svg.Point]], marked: Sequence[svg.Point], pen: Pen
) -> str:
    path = "".join(svg.outline(run) for run in runs if len(run) > 1)
    line = (
        svg.stroke(path, pen.color, pen.width, pen.dash) if path and pen.width else ""
    )
    if not pen.marker:
        return line
    markers = "".join(svg.outline([point]) + _MARKERS[pen.marker] for point in marked)
    return line + svg.tag(
        "path", d=markers, fill="white" if pen.hollow else pen.color, stroke=pen.color
    )


def other_pen(n: int) -> Pen:
    """A pen for each further series. After the first few, the markers change places."""
    return replace(
        OTHERS[n % len(OTHERS)],
        marker=OTHERS[(n + n // len(OTHERS)) % len(OTHERS)].marker,
    )
