"""The flow chart of one projection period, with the steps that a vintage takes."""

import numpy as np

from cohortbook.exhibits import palette
from cohortbook.exhibits.chapters.damping import only_pro_rata
from cohortbook.exhibits.charts import svg
from cohortbook.exhibits.model import Figure, Row, Table, columns
from cohortbook.exhibits.numbers import duration
from cohortbook.exhibits.view import View
from cohortbook.vintage.areas import REGION

# The layout, in points.
_PITCH = 56.0  # from one row to the next
_HEIGHT = 36.0  # of a box
_INPUT_BOX = (3.0, 162.0)  # left edge and width
_STEP_BOX = (205.0, 230.0)

Step = tuple[str, str]  # an input, and what is done with it


def _migration_steps(view: View) -> list[Step]:
    rates = view.run.assumptions.migration
    if rates.still[view.projected].all():
        return []

    by_cohort = rates.summed & (rates.shift == 0) & ~rates.overridden.any(0)
    if by_cohort[view.projected].all():
        action = "Find each cohort's net migrants\nand add them to it"
        return [("Net migration\nby age and sex", action)]

    if rates.on_path[view.projected].all():
        source = "the expected population"
    elif (rates.on_path | rates.summed)[view.projected].any():
        source = "the assumptions"
    else:
        source = "the population\nat the start of the decade"

    if view.run.assumptions.patterns.own.any():
        pattern = "Pattern of migrants\nby age and sex"
        how = "by their rates" if only_pro_rata(view) else "by plus-minus"
    else:
        pattern = "Expected population"
        how = "in proportion"
    return [
        ("Net migration rate", f"Find net migrants from {source}"),
        (pattern, f"Spread the migrants {how}\nand add them to their cohorts"),
    ]


def _steps(view: View) -> list[Step]:
    """The steps of one period in order, each with the input that feeds it."""
    settings = view.settings
    has_group_quarters = view.group_quarters[0, REGION] != 0
    fertility = "Fertility rates and\nthe male share of births"

    base = f"Population in {view.years[0]}\nby age and sex"
    steps = [(base, "Start from the base population")]
    if has_group_quarters:
        steps.append(("Group quarters by age and sex", "Set group quarters aside"))
    if settings.order == "births_first":
        steps.append((fertility, "Find births from women by age"))
    survive = (
        f"Age every cohort by {duration(settings.step)} and remove\n"
        "deaths, leaving the expected population"
    )
    steps.append(("Survival rates", survive))
    if view.run.assumptions.immigration:
        share = "The nation's immigrants, and\nthe local share of them"
        steps.append((share, "Add immigrants, at their own ages"))
    if view.run.assumptions.patterns.special[~view.path.still & view.projected].any():
        turnover = "Replace the students, prisoners and\nmilitary who leave as they age"
        steps.append(("Special populations", turnover))
    steps += _migration_steps(view)
    if view.run.assumptions.closes_nation:
        closure = "Scale each cohort so that domestic\nmigration sums to zero"
        steps.append(("The nation's survivors\nand immigrants", closure))
    if settings.order != "births_first":
        last = settings.order == "births_last"
        women = "the women now left" if last else "the mean number of women"
        births = f"Find births from {women},\nand let the newborn survive and migrate"
        steps.append((fertility, births))
    if view.projected[REGION]:
        control = "Scale each component so that\nthe parts add up to the whole"
        steps.append(("The run for the whole", control))
    if has_group_quarters:
        steps.append(("Growth of group quarters", "Add group quarters back"))
    ends = f"from {settings.years[1]} to {view.years[-1]}"
    steps.append(("", f"Population at the end of the period,\n{ends}"))
    return steps


def _box(place: tuple[float, float], y: float, text: str, fill: str) -> str:
    """A box with lines of text in it, centred vertically on `y`."""
    left, width = place
    drawn = svg.tag(
        "rect",
        x=left,
        y=y - _HEIGHT / 2,
        width=width,
        height=_HEIGHT,
        rx=4,
        fill=fill,
        stroke=palette.BLUE,
    )
    lines = text.split("\n")
    first = y - 6 * (len(lines) - 1)
    for n, line in enumerate(lines):
        drawn += svg.text(left + width / 2, first + 12 * n, line, "middle")
    return drawn


def _arrow(*points: svg.Point) -> str:
    """An arrow through some points. Its last stretch is horizontal or vertical."""
    tip = points[-1]
    dx, dy = 5 * np.sign(np.subtract(tip, points[-2]))
    x, y = np.subtract(tip, (dx, dy))  # where the shaft meets the head
    shaft = svg.stroke(svg.outline([*points[:-1], (x, y)]), palette.GREY, 1)
    head = svg.outline([tip, (x - dy / 2, y - dx / 2), (x + dy / 2, y + dx / 2)])
    return shaft + svg.tag("path", d=f"{head}Z", fill=palette.GREY)


def _drawn(steps: list[Step], loop_label: str) -> str:
    """Draw a row for each step, and an arrow from the last back to the second."""
    left, width = _STEP_BOX
    middle = left + width / 2
    right = left + width
    heights = [_PITCH * (n + 0.5) for n in range(len(steps))]
    parts = []
    for y, (feed, action) in zip(heights, steps, strict=True):
        parts.append(_box(_STEP_BOX, y, action, palette.WASH))
        if feed:
            foot = y + _HEIGHT / 2
            parts.append(_box(_INPUT_BOX, y, feed, "white"))
            parts.append(_arrow((sum(_INPUT_BOX), y), (left, y)))
            parts.append(_arrow((middle, foot), (middle, foot + _PITCH - _HEIGHT)))
    back = right + 25
    top = heights[1]
    bottom = heights[-1]
    parts.append(_arrow((right, bottom), (back, bottom), (back, top), (right, top)))
    turned = f"translate({back + 10:g} {(top + bottom) / 2:g}) rotate(-90)"
    parts.append(svg.tag("g", svg.text(0, 0, loop_label, "middle"), transform=turned))
    return svg.picture(svg.WIDTH, _PITCH * len(steps), 9.5, parts)


def flow_chart(view: View) -> Figure:
    steps = _steps(view)
    drawn = _drawn(steps, "Next year" if view.yearly else "Next period")
    actions = [" ".join(action.split()) for _, action in steps]
    alt = f"Flow chart. {'. '.join(actions)}. Repeat for the next period."
    title = "The steps of one projection period"
    rows = [Row(action, [feed]) for feed, action in steps]
    data = Table(title, "Step", columns(["Input"]), rows)
    notes = ["Inputs are on the left, and steps on the right."]
    if view.has_estimates:
        notes.append(
            f"Up to {view.last_observed}, each step's totals are set by the estimates."
        )
    return Figure(title, drawn, alt, notes, data)
