"""Each area's past and projected migration rates, with its regression."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from cohortbook.components.migration.history import SOURCE_TABLES
from cohortbook.demography.arrays import Array
from cohortbook.demography.regression import CONFIDENCE, Coefficient
from cohortbook.exhibits import palette
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Panel, Panels, Row, Table, columns
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_PERCENT,
    FINE_POINTS,
    HUNDREDTHS,
    P_VALUE,
    TENTHS,
    THOUSANDTHS,
    Format,
    dashed,
    exact,
    words,
)
from cohortbook.exhibits.view import View
from cohortbook.vintage.areas import REGION

_HISTORY = ("area", "period", "source", "x", "rate")
# The regression is fitted to fractions and printed in percent.
_ESTIMATE, _SQUARES = Format(4, 100), Format(3, 100**2)


def _rate_chart(
    view: View, area: int, title: str, chart: plot.Plot, trend: bool
) -> Figure:
    rates = view.path
    history, seen = rates.history, ~np.isnan(rates.history.rate[area])
    past, start, end = (
        history.rate[area, seen],
        history.start[area, seen],
        history.end[area, seen],
    )
    middles, gaps = (
        np.array(view.years[:-1]) + view.step / 2,
        np.full_like(past, np.nan),
    )
    spans = (
        np.stack(points, 1).ravel()
        for points in ([start, end, gaps], [past, past, gaps])
    )
    chart.line(next(spans), next(spans), plot.Pen(palette.BLUE, width=0.7))
    chart.line((start + end) / 2, past, replace(plot.PAST, width=0))
    paths = {"Projected": view.migration_rate[:, area]}
    if trend:
        ends = np.array([history.origin[area], middles[-1]])
        fitted = rates.regression.at((ends - history.origin[area])[:, None])[:, area]
        chart.line(ends, fitted, plot.Pen(palette.INK, "1 1.6", width=1), "Regression")
        paths["Regression"] = rates.trend[:, area]
    if view.projected[REGION] and area != REGION:
        chart.line(middles, rates.rate[:, area], plot.OTHERS[1], "Assumed")
        paths["Assumed"] = rates.rate[:, area]
    chart.line(
        middles,
        paths["Projected"],
        plot.PROJECTED,
        "Projected" if len(paths) > 1 else "",
    )
    rows = [
        Row(f"{first:g}–{last:g}", FINE_POINTS.each([rate, *[np.nan] * len(paths)]))
        for first, last, rate in zip(start, end, past, strict=True)
    ]
    rows += [
        Row(period, FINE_POINTS.each([np.nan, *(path[n] for path in paths.values())]))
        for n, period in enumerate(view.periods)
    ]
    data = Table(
        title, "Period", columns(["Past", *paths], "Net migration rate (%)"), rows
    )
    drawn = chart.svg(start.min(initial=view.years[0]), view.years[-1])
    return Figure(title, drawn, _described(view, area, past), data=data)


def _described(view: View, area: int, past: Array) -> str:
    projected = view.by_period(
        np.nan_to_num(view.migration_rate[:, area]), FINE_PERCENT
    )
    text = f"Line chart of net migration rates for {view.names[area]}. The projected rate {projected}."
    if len(past):
        text += f" Past rates lie between {FINE_PERCENT(past.min())} and {FINE_PERCENT(past.max())}."
    return text


def rates_figure(view: View, area: int = REGION) -> Figure:
    rows = view.path.history.rows
    rows = rows[rows["area"] == view.vintage.areas.codes[area]]
    span = f"{rows['start'].to_numpy(int).min(initial=view.years[0])}–{view.years[-1]}"
    subject = (
        "Past and projected net migration rates"
        if len(rows)
        else "Projected net migration rates"
    )
    chart = plot.Plot(percent=True, projected_from=view.years[0])
    figure = _rate_chart(
        view, area, view.titled(subject, span, area), chart, trend=False
    )
    note = f"Rates are per {words(view.step)} years, and stand at the middle of the span that they cover."
    sources = view.sources(
        *(
            table
            for source, table in SOURCE_TABLES.items()
            if (rows["source"] == source).any()
        )
    )
    return replace(figure, notes=[note, *sources])


def panels(view: View, only: int | None = None) -> Panels | None:
    """A panel for each area that is projected along a path, or for one."""
    rates, codes = view.path, view.vintage.areas.codes
    areas = [
        area
        for area in map(
            int, np.flatnonzero(view.projected & rates.on_path & ~rates.damps)
        )
        if only in (None, area)
    ]
    if not rates.regression.observations[areas].any():
        return None
    history = defaultdict(list)
    for code, *past in zip(
        *(rates.history.rows[name].tolist() for name in _HISTORY), strict=True
    ):
        history[code].append(past)
    return Panels([_panel(view, area, history[codes[area]]) for area in areas])


def _panel(view: View, area: int, history: list[list[Any]]) -> Panel:
    observed = bool(view.path.regression.observations[area])
    chart = plot.Plot(266, 165, 7.5, percent=True, projected_from=view.years[0])
    lines: list[list[Table | Figure]] = [
        [
            _rate_chart(view, area, "Net migration rates", chart, observed),
            _path_table(view, area),
        ]
    ]
    if observed:
        periods, sources, times, rates = zip(*history, strict=True)
        past = [
            Row("Source", sources),
            Row("Time, x", TENTHS.each(times)),
            Row("Rate (%)", FINE_POINTS.each(rates)),
        ]
        lines.append(
            [Table("Past rates", "Past period", columns(map(dashed, periods)), past)]
        )
        lines.append([_coefficients_table(view, area), _variance_table(view, area)])
    return Panel(
        view.vintage.areas.codes[area], view.names[area], lines, [_summary(view, area)]
    )


def _path_table(view: View, area: int) -> Table:
    rates = view.path
    paths = {"Regression": rates.trend, "Path": rates.unbounded, "Assumed": rates.rate}
    if view.projected[REGION]:
        paths["Projected"] = view.migration_rate
    values = np.stack([path[:, area] for path in paths.values()], 1)
    rows = [
        Row(period, FINE_POINTS.each(values[n]))
        for n, period in enumerate(view.periods)
    ]
    return Table(
        "Projected rates", "Period", columns(paths, "Net migration rate (%)"), rows
    )


def _coefficients_table(view: View, area: int) -> Table:
    def row(label: str, term: Coefficient) -> Row:
        estimates = _ESTIMATE.each(
            [
                term.estimate[area],
                term.standard_error[area],
                term.lower[area],
                term.upper[area],
            ]
        )
        return Row(
            label,
            [
                *estimates[:2],
                HUNDREDTHS(term.t[area]),
                P_VALUE(term.p[area]),
                *estimates[2:],
            ],
        )

    line, level = view.path.regression, exact(CONFIDENCE, percent=True)
    heading = columns(("Estimate", "SE", "t", "p", f"{level} low", f"{level} high"))
    return Table(
        "Coefficients",
        "Term",
        heading,
        [row("Intercept", line.intercept), row("Slope", line.slope)],
    )


def _variance_table(view: View, area: int) -> Table:
    line = view.path.regression
    explained = _SQUARES(line.regression_squares[area])
    residual = _SQUARES.each(
        [line.residual_squares[area], line.residual_variance[area]]
    )
    rows = [
        Row(
            "Regression",
            [
                COUNT(1),
                explained,
                explained,
                HUNDREDTHS(line.f[area]),
                P_VALUE(line.f_p[area]),
            ],
        ),
        Row("Residual", [COUNT(line.residual_freedom[area]), *residual, "", ""]),
    ]
    return Table(
        "Analysis of variance", "Variance", columns(("df", "SS", "MS", "F", "p")), rows
    )


def _summary(view: View, area: int) -> str:
    rates = view.path
    line, parts = rates.regression, []
    if line.observations[area]:
        parts.append(
            f"Observations: {COUNT(line.observations[area])}; R² {THOUSANDTHS(line.r_squared[area])}; adjusted R² "
            f"{THOUSANDTHS(line.adjusted_r_squared[area])}; standard error "
            f"{FINE_POINTS(np.sqrt(line.residual_variance[area]))}."
        )
    if rates.given[area]:
        parts.append("The path is given as an input.")
    elif line.observations[area]:
        aligned = (
            ""
            if np.isnan(rates.recent[area])
            else f", aligned to {FINE_PERCENT(rates.recent[area])}"
        )
        parts.append(f"Target {FINE_PERCENT(rates.target[area])}{aligned}.")
    rules = {
        "Floor": rates.bounded > rates.unbounded,
        "Ceiling": rates.bounded < rates.unbounded,
    }
    rules = {name: applies & ~rates.overridden for name, applies in rules.items()} | {
        "Override": rates.overridden
    }
    for name, applies in rules.items():
        if count := int(applies[:, area].sum()):
            parts.append(f"{name} in {words(count)} period{'s' * (count > 1)}.")
    return " ".join(parts)
