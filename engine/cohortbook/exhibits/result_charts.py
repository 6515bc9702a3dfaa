"""Charts of the region's projected population."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cohortbook.demography.arrays import FEMALE, MALE, ratio
from cohortbook.exhibits import drawing, palette
from cohortbook.exhibits.model import Figure
from cohortbook.exhibits.numbers import COUNT, PERCENT, exact
from cohortbook.exhibits.view import View
from cohortbook.inputs.areas import REGION

MOST_AGE_LABELS = 22


def _count_axis(axes: Axes) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10], integer=True))
    axes.yaxis.set_major_formatter(drawing.tick_labels())
    drawing.year_ticks(axes)


def population_figure(view: View, name: str = "population") -> Figure:
    counted = view.vintage.totals("population")[REGION]
    known = ~np.isnan(counted)
    years, projected = np.array(view.vintage.census_years)[known], view.population[:, REGION]
    with drawing.house_style():
        canvas, axes = drawing.new_axes(2.6, (0.8, 0.25, 0.45, 0.35))
        axes.plot(years, counted[known], "o-", color=palette.BLUE, label="Past", zorder=3, clip_on=False)
        axes.plot(view.years, projected, "s--", color=palette.ORANGE, mfc="white", label="Projected", clip_on=False)
        for year, people in ((view.years[0], projected[0]), (view.years[-1], projected[-1])):
            label = axes.annotate(str(COUNT(people)), (year, people), (0, 8), textcoords="offset points", ha="center")
            label.set_bbox({"color": "white", "pad": 0.5})
        axes.set_ylim(0, 1.18 * max(projected.max(), counted[known].max(), 1))
        _count_axis(axes)
        axes.legend(loc=(0, 1.02), ncols=2, borderpad=0)
        svg = drawing.to_svg(canvas, name)
    alt = f"Line chart of the population of {view.region.name}, which {view.by_year(projected)}."
    return Figure(view.titled("Total population", f"{years[0]}–{view.years[-1]}"), svg, alt, view.region_note())


def components_figure(view: View) -> Figure:
    middles = np.array(view.years[:-1]) + view.step / 2
    births, deaths, migrants = (values[:, REGION] for values in (view.births, view.deaths, view.migrants))
    with drawing.house_style():
        canvas, axes = drawing.new_axes(2.7, (0.8, 0.25, 0.45, 0.35))
        axes.plot(middles, births, "o-", color=palette.BLUE, label="Births")
        axes.plot(middles, deaths, "^--", color=palette.ORANGE, label="Deaths")
        axes.bar(middles, migrants, 0.6 * view.step, color=palette.GREEN, label="Net migration")
        axes.axhline(0, color=palette.GREY, linewidth=0.6)
        axes.use_sticky_edges = False
        axes.set_xlim(view.years[0], view.years[-1])
        _count_axis(axes)
        axes.legend(loc=(0, 1.02), ncols=3, borderpad=0)
        svg = drawing.to_svg(canvas, "components")
    alt = (
        f"Chart of the components of change. The number of births {view.by_period(births)}. The number of deaths "
        f"{view.by_period(deaths)}. Net migration {view.by_period(migrants)}."
    )
    notes = ["Each value is the total for a period, and stands at its middle.", *view.region_note()]
    return Figure(view.titled("Projected births, deaths and net migration"), svg, alt, notes)


def pyramid_figure(view: View) -> Figure:
    first, last = (ratio(view.cells[n, REGION], view.population[n, REGION]) for n in (0, -1))
    places, every = np.arange(len(view.ages)), -(-len(view.ages) // MOST_AGE_LABELS)
    edges, widest = np.arange(len(view.ages) + 1) - 0.5, 1.08 * max(first.max(), last.max(), 0.01)
    with drawing.house_style():
        canvas, axes = drawing.new_axes(3.5, (0.8, 0.45, 0.45, 0.35))
        for sex, side, label in ((MALE, -1, "Male"), (FEMALE, 1, "Female")):
            bars = axes.barh(places, side * last[sex], 0.86, color="#9cc3de")
            outline = axes.stairs(side * first[sex], edges, orientation="horizontal", color=palette.INK, lw=1, zorder=3)
            axes.text(side * widest * 0.98, places[-1], label, ha="left" if side < 0 else "right", va="center")
        axes.axvline(0, color="white", linewidth=1.2)
        axes.set(xlim=(-widest, widest), ylim=(-0.7, len(places) - 0.3), xlabel="Share of the whole population")
        axes.set_yticks(places[::every], view.ages[::every])
        axes.xaxis.set_major_formatter(FuncFormatter(lambda share, _: str(exact(abs(share), percent=True))))
        axes.grid(False, axis="y")
        axes.grid(True, axis="x")
        labels = [f"{view.years[0]} (base)", f"{view.years[-1]} (projected)"]
        axes.legend([outline, bars], labels, loc=(0, 1.02), ncols=2, borderpad=0)
        svg = drawing.to_svg(canvas, "pyramid")
    largest = [view.ages[int(shares.sum(0).argmax())] for shares in (first, last)]
    alt = (
        f"Population pyramid. The largest age group is {largest[0]} in {view.years[0]} and {largest[1]} in "
        f"{view.years[-1]}. The share aged {view.ages[-1]} goes from {PERCENT(first[:, -1].sum())} to "
        f"{PERCENT(last[:, -1].sum())}."
    )
    title = view.titled("Population by age and sex", f"{view.years[0]} and {view.years[-1]}")
    return Figure(title, svg, alt, view.region_note())
