"""Each area's past and projected migration rates, with its regression."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cohortbook.components.migration.history import SOURCE_TABLES
from cohortbook.demography.arrays import Array
from cohortbook.demography.regression import CONFIDENCE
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

_RATE_HEADING = "Net migration rate (%)"
# The regression is fitted to fractions and printed in percent.
_ESTIMATE = Format(4, 100)
_SQUARES = Format(3, 100**2)


def _rate_chart(
    view: View, area: int, title: str, chart: plot.Plot, with_regression: bool
) -> Figure:
    """Draw an area's past and projected net migration rates on an empty `chart`."""
    rates = view.path
    history = rates.history
    observed = ~np.isnan(history.rate[area])
    past = history.rate[area, observed]
    start = history.start[area, observed]
    end = history.end[area, observed]
    middles = view.middles

    # Each past rate is a level line across its period, with a marker at the middle.
    gaps = np.full_like(past, np.nan)
    x = np.column_stack([start, end, gaps]).ravel()
    y = np.column_stack([past, past, gaps]).ravel()
    chart.line(x, y, plot.Pen(palette.BLUE, width=0.7))
    chart.line((start + end) / 2, past, replace(plot.PAST, width=0))

    paths = {"Projected": view.migration_rate[:, area]}
    if with_regression:
        dates = np.array([history.origin[area], middles[-1]])
        times = dates - history.origin[area]
        fitted = rates.regression.at(times[:, None])[:, area]
        chart.line(dates, fitted, plot.Pen(palette.INK, "1 1.6", width=1), "Regression")
        paths["Regression"] = rates.trend[:, area]
    if view.projected[REGION] and area != REGION:
        paths["Assumed"] = rates.rate[:, area]
        chart.line(middles, paths["Assumed"], plot.OTHERS[1], "Assumed")
    label = "Projected" if len(paths) > 1 else ""
    chart.line(middles, paths["Projected"], plot.PROJECTED, label)

    rows = []
    blanks = np.full(len(paths), np.nan)
    for first, last, rate in zip(start, end, past, strict=True):
        rows.append(Row(f"{first:g}–{last:g}", FINE_POINTS.each([rate, *blanks])))
    for period, *values in zip(view.periods, *paths.values(), strict=True):
        rows.append(Row(period, FINE_POINTS.each([np.nan, *values])))
    data = Table(title, "Period", columns(["Past", *paths], _RATE_HEADING), rows)
    drawn = chart.svg(start.min(initial=view.years[0]), view.years[-1])
    return Figure(title, drawn, _alt_text(view, area, past), data=data)


def _alt_text(view: View, area: int, past: Array) -> str:
    projected = np.nan_to_num(view.migration_rate[:, area])
    text = (
        f"Line chart of net migration rates for {view.names[area]}. "
        f"The projected rate {view.rates(projected, FINE_PERCENT)}."
    )
    if len(past):
        lowest = FINE_PERCENT(past.min())
        highest = FINE_PERCENT(past.max())
        text += f" Past rates lie between {lowest} and {highest}."
    return text


def rates_figure(view: View, area: int = REGION) -> Figure:
    """An area's net migration rates at full width, without the regression line."""
    rows = view.path.history.rows
    rows = rows[rows["area"] == view.vintage.areas.codes[area]]
    first = rows["start"].to_numpy(int).min(initial=view.years[0])
    shown = "Past and projected" if len(rows) else "Projected"
    span = f"{first}–{view.years[-1]}"
    title = view.titled(f"{shown} net migration rates", span, area)
    chart = plot.Plot(percent=True, projected_from=view.last_observed)
    figure = _rate_chart(view, area, title, chart, with_regression=False)
    note = (
        f"Rates are per {words(view.step)} years, "
        "and stand at the middle of the span that they cover."
    )
    used = set(rows["source"])
    tables = [table for source, table in SOURCE_TABLES.items() if source in used]
    return replace(figure, notes=[note, *view.sources(*tables)])


def panels(view: View, only: int | None = None) -> Panels | None:
    """A panel for each area on a fitted or given path, or for `only` that area.

    Return None if none of them has a past rate.
    """
    rates = view.path
    on_path = np.flatnonzero(view.projected & (rates.regressed | rates.given)).tolist()
    areas = [area for area in on_path if only in (None, area)]
    if not rates.regression.observations[areas].any():
        return None
    # One pass over the rows: selecting each area's from the frame is slow.
    past = defaultdict(list)
    for row in rates.history.rows.itertuples():
        past[row.area].append(row)
    codes = view.vintage.areas.codes
    return Panels([_panel(view, area, past[codes[area]]) for area in areas])


def _panel(view: View, area: int, past: Sequence[Any]) -> Panel:
    """An area's chart and working. `past` holds its rows of the migration history."""
    observed = bool(view.path.regression.observations[area])
    chart = plot.Plot(266, 165, 7.5, percent=True, projected_from=view.last_observed)
    figure = _rate_chart(view, area, "Net migration rates", chart, observed)
    lines: list[list[Table | Figure]] = [[figure, _path_table(view, area)]]
    if observed:
        lines.append([_past_table(past)])
        lines.append([_coefficients_table(view, area), _variance_table(view, area)])
    code = view.vintage.areas.codes[area]
    return Panel(code, view.names[area], lines, [_summary(view, area)])


def _past_table(past: Sequence[Any]) -> Table:
    rows = [
        Row("Source", [each.source for each in past]),
        Row("Time", [TENTHS(each.x) for each in past]),
        Row("Rate (%)", [FINE_POINTS(each.rate) for each in past]),
    ]
    heading = columns(dashed(each.period) for each in past)
    return Table("Past rates", "Past period", heading, rows)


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
    return Table("Projected rates", "Period", columns(paths, _RATE_HEADING), rows)


def _coefficients_table(view: View, area: int) -> Table:
    line = view.path.regression
    rows = []
    for label, term in (("Intercept", line.intercept), ("Slope", line.slope)):
        cells = [
            _ESTIMATE(term.estimate[area]),
            _ESTIMATE(term.standard_error[area]),
            HUNDREDTHS(term.t[area]),
            P_VALUE(term.p[area]),
            _ESTIMATE(term.lower[area]),
            _ESTIMATE(term.upper[area]),
        ]
        rows.append(Row(label, cells))
    level = exact(CONFIDENCE, percent=True)
    heading = columns(("Estimate", "SE", "t", "p", f"{level} low", f"{level} high"))
    return Table("Coefficients", "Term", heading, rows)


def _variance_table(view: View, area: int) -> Table:
    line = view.path.regression
    explained = _SQUARES(line.regression_squares[area])
    f_test = [HUNDREDTHS(line.f[area]), P_VALUE(line.f_p[area])]
    residual = [
        COUNT(line.residual_freedom[area]),
        _SQUARES(line.residual_squares[area]),
        _SQUARES(line.residual_variance[area]),
    ]
    rows = [
        Row("Regression", [COUNT(1), explained, explained, *f_test]),
        Row("Residual", [*residual, "", ""]),
    ]
    heading = columns(("df", "SS", "MS", "F", "p"))
    return Table("Analysis of variance", "Variance", heading, rows)


def _summary(view: View, area: int) -> str:
    """A panel's note: the fit, the path's target, and how often a limit applied."""
    rates = view.path
    line = rates.regression
    sentences = []
    if line.observations[area]:
        sentences.append(
            f"Observations: {COUNT(line.observations[area])}; "
            f"R² {THOUSANDTHS(line.r_squared[area])}; "
            f"adjusted R² {THOUSANDTHS(line.adjusted_r_squared[area])}; "
            f"standard error {FINE_POINTS(np.sqrt(line.residual_variance[area]))}."
        )
    if rates.given[area]:
        sentences.append("The path is given as an input.")
    elif line.observations[area]:
        target = f"Target {FINE_PERCENT(rates.target[area])}"
        if not np.isnan(rates.recent[area]):
            target += f", aligned to {FINE_PERCENT(rates.recent[area])}"
        sentences.append(f"{target}.")
    overridden = rates.overridden[:, area]
    raised_by = rates.bounded[:, area] - rates.unbounded[:, area]
    rules = {
        "Floor": (raised_by > 0) & ~overridden,
        "Ceiling": (raised_by < 0) & ~overridden,
        "Lasting limit": (rates.limited != rates.bounded)[:, area] & ~overridden,
        "Override": overridden,
    }
    for name, applies in rules.items():
        count = int(applies.sum())
        if count:
            noun = "period" if count == 1 else "periods"
            sentences.append(f"{name} in {words(count)} {noun}.")
    return " ".join(sentences)
