"""The flow chart of one projection period, with the steps that this vintage takes."""

from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from cohortbook.exhibits import drawing, palette
from cohortbook.exhibits.model import Figure
from cohortbook.exhibits.numbers import words
from cohortbook.exhibits.view import View
from cohortbook.inputs.areas import REGION

_PITCH, _HEIGHT = 0.78, 0.5  # inches
_INPUT, _STEP = (0.05, 2.25), (2.85, 3.2)  # left edge and width


def _steps(view: View) -> list[tuple[str, str]]:
    """Each step, after the input that feeds it."""
    apart, controlled = bool(view.quarters[0, REGION]), view.projected[REGION]
    steps = [
        (f"Population in {view.years[0]}\nby age and sex", "Start from the base population"),
        ("Group quarters by age and sex", "Set group quarters aside") if apart else None,
        ("Fertility rates and\nthe male share of births", "Find births from women by age"),
        (
            "Survival rates",
            f"Age every cohort by {words(view.step)} years and remove\ndeaths, leaving the expected population",
        ),
        ("Net migration rate", "Find net migrants from the expected population"),
        ("Pattern of migrants\nby age and sex", "Spread the migrants by plus-minus\nand add them to their cohorts"),
        ("The run for the whole", "Scale each component so that\nthe parts add up to the whole")
        if controlled
        else None,
        ("Growth of group quarters", "Add group quarters back") if apart else None,
        ("", f"Population at the end of the period,\nfrom {view.years[1]} to {view.years[-1]}"),
    ]
    return [step for step in steps if step]


def _box(axes: Axes, place: tuple[float, float], y: float, text: str, fill: str) -> None:
    left, width = place
    corner, shape = (left, y - _HEIGHT / 2), "round,pad=0,rounding_size=0.06"
    axes.add_patch(FancyBboxPatch(corner, width, _HEIGHT, boxstyle=shape, fc=fill, ec=palette.BLUE, lw=0.8))
    axes.text(left + width / 2, y, text, ha="center", va="center", fontsize=9.5)


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": palette.GREY, "shrinkA": 0, "shrinkB": 0})


def flow_chart(view: View) -> Figure:
    steps = _steps(view)
    height = _PITCH * len(steps)
    middle, right = _STEP[0] + _STEP[1] / 2, sum(_STEP)
    heights = [height - _PITCH * (n + 0.5) for n in range(len(steps))]
    with drawing.house_style():
        canvas, axes = drawing.new_axes(height, (0, 0, 0, 0))
        axes.set(xlim=(0, drawing.WIDTH), ylim=(0, height))
        axes.set_axis_off()
        for y, (feed, step) in zip(heights, steps, strict=True):
            _box(axes, _STEP, y, step, palette.WASH)
            if feed:
                _box(axes, _INPUT, y, feed, "white")
                _arrow(axes, (sum(_INPUT), y), (_STEP[0], y))
                _arrow(axes, (middle, y - _HEIGHT / 2), (middle, y - _PITCH + _HEIGHT / 2))
        back, first, last = right + 0.35, heights[1], heights[-1]
        axes.plot([right, back, back], [last, last, first], color=palette.GREY, linewidth=1)
        _arrow(axes, (back, first), (right, first))
        axes.text(back + 0.14, (first + last) / 2, "Next period", rotation=90, ha="center", va="center")
        svg = drawing.to_svg(canvas, "flow")
    alt = "Flow chart. " + " ".join(f"{' '.join(step.split())}." for _, step in steps) + " Repeat for the next period."
    return Figure("The steps of one projection period", svg, alt, ["Inputs are on the left, and steps on the right."])
