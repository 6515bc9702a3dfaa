"""Line charts of a few named series, each with its spoken description and its data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array
from cohortbook.exhibits import palette
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Row, Table, columns
from cohortbook.exhibits.numbers import Format, Series

Points = Mapping[float, float]  # by year


def pen(n: int) -> plot.Pen:
    return plot.other_pen(n - 1) if n else plot.PROJECTED


def points(years: Sequence[float], values: ArrayLike) -> dict[float, float]:
    return dict(zip(years, np.asarray(values, float).tolist(), strict=True))


def over_time(
    title: str,
    lines: Mapping[str, Points],
    format: Format,
    notes: Sequence[str] = (),
    *,
    past: Mapping[str, Points] | None = None,
    labels: Mapping[float, str] | None = None,
    chart: plot.Plot | None = None,
) -> Figure:
    """Projected `lines`, each with any `past` of the same name. `labels` name the dates that stand for periods."""
    chart, past = (
        chart or plot.Plot(),
        {name: known for name, known in (past or {}).items() if known},
    )
    chart.percent = format.scale == 100
    if past:
        chart.projected_from = chart.projected_from or min(
            min(line) for line in lines.values()
        )
    alt = ["Line chart."]
    for n, (name, line) in enumerate(lines.items()):
        chart.line(list(line), list(line.values()), pen(n), name)
        if known := past.get(name):
            chart.line(
                list(known),
                list(known.values()),
                replace(pen(n), dash="", hollow=False),
            )
        if finite := {
            _named(date, labels): value
            for date, value in line.items()
            if np.isfinite(value)
        }:
            alt.append(
                f"{name}: it {Series(list(finite), list(finite.values()), format)}."
            )
    every = {**{f"{name}, past": known for name, known in past.items()}, **lines}
    dates = sorted({date for line in every.values() for date in line})
    rows = [
        Row(
            _named(d, labels),
            format.each([line.get(d, np.nan) for line in every.values()]),
        )
        for d in dates
    ]
    data = Table(title, "Period" if labels else "Year", columns(every), rows)
    edges = [
        int(year)
        for date in (dates[0], dates[-1])
        for year in _named(date, labels).split("–")
    ]
    return Figure(title, chart.svg(min(edges), max(edges)), " ".join(alt), notes, data)


def _named(date: float, labels: Mapping[float, str] | None) -> str:
    return labels[date] if labels else f"{date:g}"


def middles(periods: Sequence[str]) -> dict[float, str]:
    """Printed periods, by the dates at which a chart puts them."""
    return {sum(map(int, period.split("–"))) / 2: period for period in periods}


def by_age(
    title: str, lines: Mapping[str, Array], format: Format, notes: Sequence[str]
) -> Figure:
    """Two lines over single years of age, from birth."""
    chart, alt = (
        plot.Plot(percent=format.scale == 100),
        ["Line chart by single year of age."],
    )
    values = np.array(list(lines.values()))
    ages = range(values.shape[1])
    for (name, line), drawn in zip(
        lines.items(),
        (plot.Pen(palette.BLUE), plot.Pen(palette.ORANGE, "4 2")),
        strict=True,
    ):
        chart.line(ages, line, drawn, name)
        known = Series(ages, np.nan_to_num(line), format)
        alt.append(
            f"{name}: highest at {known.high_at}, with {known.high}; lowest at {known.low_at}, with {known.low}."
        )
    data = Table(
        title,
        "Age",
        columns(lines),
        [Row(str(age), format.each(values[:, age])) for age in ages],
    )
    return Figure(
        title,
        chart.svg(0, len(ages)),
        " ".join(alt),
        ["Age runs along the bottom.", *notes],
        data,
    )
