"""Each area's past and projected migration rates, with its regression."""

import numpy as np
from matplotlib.lines import Line2D

from cohortbook.demography.arrays import Array
from cohortbook.demography.regression import CONFIDENCE, Coefficient
from cohortbook.exhibits import drawing, palette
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
from cohortbook.inputs.areas import REGION

SOURCE_TABLES = {"flows": "migration_flows", "residual": "net_migration", "rate": "migration_rates"}
# The regression is fitted to fractions and printed in percent.
_ESTIMATE, _SQUARES = Format(4, 100), Format(3, 100**2)


class _RateChart:
    """One chart, redrawn for each area, since making a chart costs more than drawing it."""

    def __init__(self, view: View, width: float, height: float, size: float) -> None:
        self._view = view
        self._canvas, axes = drawing.new_axes(height, (0.5, 0.25, 0.1, 0.3), width)
        self._axes = axes
        axes.axhline(0, color=palette.GREY, linewidth=0.6)
        axes.axvspan(view.years[0], view.years[-1], color=palette.WASH, linewidth=0, zorder=0)
        (self._spans,) = axes.plot([], [], color=palette.BLUE, linewidth=0.7)
        (self._past,) = axes.plot([], [], "o", color=palette.BLUE, markersize=3.5, label="Past")
        (self._trend,) = axes.plot([], [], ":", color=palette.INK, linewidth=1, label="Regression")
        (self._path,) = axes.plot([], [], "s--", color=palette.ORANGE, linewidth=1.2, mfc="white", label="Projected")
        (self._assumed,) = axes.plot([], [], "^-", color=palette.GREEN, linewidth=1, markersize=3.5, label="Assumed")
        axes.yaxis.set_major_formatter(drawing.tick_labels(percent=True))
        axes.locator_params("y", nbins=6, steps=[1, 2, 5, 10])
        axes.tick_params(labelsize=size)
        drawing.year_ticks(axes)
        self._size = size
        self._legend: list[Line2D] = []

    def figure(self, area: int, title: str, name: str, trend: bool) -> Figure:
        view, rates = self._view, self._view.run.assumptions.migration
        history, seen = rates.history, ~np.isnan(rates.history.rate[area])
        past, start, end = history.rate[area, seen], history.start[area, seen], history.end[area, seen]
        middles = np.array(view.years[:-1]) + view.step / 2
        gaps = np.full_like(past, np.nan)
        self._spans.set_data(np.stack([start, end, gaps], 1).ravel(), np.stack([past, past, gaps], 1).ravel())
        self._past.set_data((start + end) / 2, past)
        self._path.set_data(middles, view.migration_rate[:, area])
        ends = np.array([history.origin[area], middles[-1]])
        fitted = rates.regression.at((ends - history.origin[area])[:, None])[:, area]
        self._trend.set_data(ends, np.where(trend, fitted, np.nan))
        scaled = bool(view.projected[REGION]) and area != REGION
        self._assumed.set_data(middles, np.where(scaled, rates.rate[:, area], np.nan))
        lines = (self._past, self._trend, self._assumed, self._path)
        self._show_legend([line for line in lines if np.isfinite(line.get_ydata()).any()])
        self._axes.relim()
        self._axes.autoscale(axis="y")
        self._axes.set_xlim(start.min(initial=view.years[0]) - 0.5, view.years[-1])
        return Figure(title, drawing.to_svg(self._canvas, name), _described(view, area, past))

    def _show_legend(self, lines: list[Line2D]) -> None:
        if lines != self._legend:
            self._legend = list(lines)
            tight = {"borderpad": 0, "columnspacing": 1.0, "handletextpad": 0.4}
            self._axes.legend(handles=lines, loc=(0, 1.02), ncols=len(lines), fontsize=self._size, **tight)


def _described(view: View, area: int, past: Array) -> str:
    projected = view.by_period(np.nan_to_num(view.migration_rate[:, area]), FINE_PERCENT)
    text = f"Line chart of net migration rates for {view.names[area]}. The projected rate {projected}."
    if len(past):
        text += f" Past rates lie between {FINE_PERCENT(past.min())} and {FINE_PERCENT(past.max())}."
    return text


def region_figure(view: View) -> Figure:
    rows = view.run.assumptions.migration.history.rows
    rows = rows[rows["area"] == view.region.code]
    span = f"{rows['start'].to_numpy(int).min(initial=view.years[0])}–{view.years[-1]}"
    title = view.titled(
        "Past and projected net migration rates" if len(rows) else "Projected net migration rates", span
    )
    with drawing.house_style():
        chart = _RateChart(view, drawing.WIDTH, 2.7, 9).figure(REGION, title, "migration", trend=False)
    note = f"Rates are per {words(view.step)} years, and stand at the middle of the span that they cover."
    sources = view.sources(*(table for source, table in SOURCE_TABLES.items() if (rows["source"] == source).any()))
    return Figure(title, chart.svg, chart.alt, [note, *sources])


def panels(view: View) -> Panels | None:
    observed = view.run.assumptions.migration.regression.observations > 0
    if not (observed & view.projected).any():
        return None
    history = dict(list(view.run.assumptions.migration.history.rows.groupby("area")))
    made = []
    with drawing.house_style():
        chart = _RateChart(view, 3.7, 2.35, 7.5)
        for area in map(int, np.flatnonzero(view.projected)):
            code = view.vintage.areas.codes[area]
            figure = chart.figure(area, "Net migration rates", f"regression-{area}", bool(observed[area]))
            lines: list[list[Table | Figure]] = [[figure, _path_table(view, area)]]
            if observed[area]:
                rows = history[code]
                past = [
                    Row("Source", list(rows["source"])),
                    Row("Time, x", TENTHS.each(rows["x"])),
                    Row("Rate (%)", FINE_POINTS.each(rows["rate"])),
                ]
                lines.append([Table("Past rates", "Past period", columns(map(dashed, rows["period"])), past)])
                lines.append([_coefficients_table(view, area), _variance_table(view, area)])
            made.append(Panel(code, view.names[area], lines, [_summary(view, area)]))
    return Panels(made)


def _path_table(view: View, area: int) -> Table:
    rates = view.run.assumptions.migration
    paths = {"Regression": rates.trend, "Path": rates.unbounded, "Assumed": rates.rate}
    if view.projected[REGION]:
        paths["Projected"] = view.migration_rate
    values = np.stack([path[:, area] for path in paths.values()], 1)
    rows = [Row(period, FINE_POINTS.each(values[n])) for n, period in enumerate(view.periods)]
    return Table("Projected rates", "Period", columns(paths, "Net migration rate (%)"), rows)


def _coefficients_table(view: View, area: int) -> Table:
    def row(label: str, term: Coefficient) -> Row:
        estimates = _ESTIMATE.each([term.estimate[area], term.standard_error[area], term.lower[area], term.upper[area]])
        return Row(label, [*estimates[:2], HUNDREDTHS(term.t[area]), P_VALUE(term.p[area]), *estimates[2:]])

    line, level = view.run.assumptions.migration.regression, exact(CONFIDENCE, percent=True)
    heading = columns(("Estimate", "SE", "t", "p", f"{level} low", f"{level} high"))
    return Table("Coefficients", "Term", heading, [row("Intercept", line.intercept), row("Slope", line.slope)])


def _variance_table(view: View, area: int) -> Table:
    line = view.run.assumptions.migration.regression
    explained = _SQUARES(line.regression_squares[area])
    residual = _SQUARES.each([line.residual_squares[area], line.residual_variance[area]])
    rows = [
        Row("Regression", [COUNT(1), explained, explained, HUNDREDTHS(line.f[area]), P_VALUE(line.f_p[area])]),
        Row("Residual", [COUNT(line.residual_freedom[area]), *residual, "", ""]),
    ]
    return Table("Analysis of variance", "Variance", columns(("df", "SS", "MS", "F", "p")), rows)


def _summary(view: View, area: int) -> str:
    rates = view.run.assumptions.migration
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
        aligned = "" if np.isnan(rates.recent[area]) else f", aligned to {FINE_PERCENT(rates.recent[area])}"
        parts.append(f"Target {FINE_PERCENT(rates.target[area])}{aligned}.")
    rules = {"Floor": rates.bounded > rates.unbounded, "Ceiling": rates.bounded < rates.unbounded}
    rules = {name: applies & ~rates.overridden for name, applies in rules.items()} | {"Override": rates.overridden}
    for name, applies in rules.items():
        if count := int(applies[:, area].sum()):
            parts.append(f"{name} in {words(count)} period{'s' * (count > 1)}.")
    return " ".join(parts)
