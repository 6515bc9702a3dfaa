"""The flow chart of one projection period, with the steps that this vintage takes."""

from cohortbook.exhibits import palette
from cohortbook.exhibits.chapters.damping import only_levelled
from cohortbook.exhibits.charts import svg
from cohortbook.exhibits.model import Figure, Row, Table, columns
from cohortbook.exhibits.numbers import duration
from cohortbook.exhibits.view import View
from cohortbook.vintage.areas import REGION

_PITCH, _HEIGHT = 56.0, 36.0  # points
_INPUT, _STEP = (3.0, 162.0), (205.0, 230.0)  # left edge and width


def _migration_steps(view: View) -> list[tuple[str, str]]:
    rates, pattern = (
        view.run.assumptions.migration,
        "Pattern of migrants\nby age and sex",
    )
    if (rates.summed & (rates.shift == 0) & ~rates.overridden.any(0))[
        view.projected
    ].all():
        return [
            (
                "Net migration\nby age and sex",
                "Find each cohort's net migrants\nand add them to it",
            )
        ]
    source = (
        "the expected population"
        if rates.on_path[view.projected].all()
        else "the assumptions"
    )
    if (
        not rates.on_path[view.projected].any()
        and not rates.summed[view.projected].any()
    ):
        source = "the population\nat the start of the decade"
    total = ("Net migration rate", f"Find net migrants from {source}")
    if not view.run.assumptions.patterns.own.any():
        return [
            total,
            (
                "Expected population",
                "Spread the migrants in proportion\nand add them to their cohorts",
            ),
        ]
    how = "by their rates" if only_levelled(view) else "by plus-minus"
    return [
        total,
        (pattern, f"Spread the migrants {how}\nand add them to their cohorts"),
    ]


def _steps(view: View) -> list[tuple[str, str]]:
    """Each step, after the input that feeds it."""
    apart, controlled, settings = (
        bool(view.quarters[0, REGION]),
        view.projected[REGION],
        view.settings,
    )
    fertility, length = (
        "Fertility rates and\nthe male share of births",
        duration(settings.step),
    )
    late = (
        "the women now left"
        if settings.order == "births_last"
        else "the mean number of women"
    )
    first = settings.order == "births_first"
    steps = [
        (
            f"Population in {view.years[0]}\nby age and sex",
            "Start from the base population",
        ),
        ("Group quarters by age and sex", "Set group quarters aside")
        if apart
        else None,
        (fertility, "Find births from women by age") if first else None,
        (
            "Survival rates",
            f"Age every cohort by {length} and remove\ndeaths, leaving the expected population",
        ),
        *_migration_steps(view),
        None
        if first
        else (
            fertility,
            f"Find births from {late},\nand let the newborn survive and migrate",
        ),
        (
            "The run for the whole",
            "Scale each component so that\nthe parts add up to the whole",
        )
        if controlled
        else None,
        ("Growth of group quarters", "Add group quarters back") if apart else None,
        (
            "",
            f"Population at the end of the period,\nfrom {settings.years[1]} to {view.years[-1]}",
        ),
    ]
    return [step for step in steps if step]


def _box(place: tuple[float, float], y: float, text: str, fill: str) -> str:
    (left, width), lines = place, text.split("\n")
    frame = svg.tag(
        "rect",
        x=left,
        y=y - _HEIGHT / 2,
        width=width,
        height=_HEIGHT,
        rx=4,
        fill=fill,
        stroke=palette.BLUE,
    )
    first = y - 6 * (len(lines) - 1)
    return frame + "".join(
        svg.text(left + width / 2, first + 12 * n, line, "middle")
        for n, line in enumerate(lines)
    )


def _arrow(*points: svg.Point) -> str:
    (x0, y0), (x, y) = points[-2:]
    dx, dy = (5.0 * ((a > b) - (a < b)) for a, b in ((x, x0), (y, y0)))
    head = svg.outline(
        [(x, y), (x - dx - dy / 2, y - dy - dx / 2), (x - dx + dy / 2, y - dy + dx / 2)]
    )
    shaft = svg.outline([*points[:-1], (x - dx, y - dy)])
    return svg.stroke(shaft, palette.GREY, 1) + svg.tag(
        "path", d=f"{head}Z", fill=palette.GREY
    )


def flow_chart(view: View) -> Figure:
    steps = _steps(view)
    middle, right = _STEP[0] + _STEP[1] / 2, sum(_STEP)
    heights, parts = [_PITCH * (n + 0.5) for n in range(len(steps))], []
    for y, (feed, step) in zip(heights, steps, strict=True):
        parts.append(_box(_STEP, y, step, palette.WASH))
        if feed:
            parts += [
                _box(_INPUT, y, feed, "white"),
                _arrow((sum(_INPUT), y), (_STEP[0], y)),
            ]
            parts.append(
                _arrow((middle, y + _HEIGHT / 2), (middle, y + _PITCH - _HEIGHT / 2))
            )
    back, first, last = right + 25, heights[1], heights[-1]
    turned = f"translate({back + 10:g} {(first + last) / 2:g}) rotate(-90)"
    parts.append(_arrow((right, last), (back, last), (back, first), (right, first)))
    parts.append(
        svg.tag(
            "g",
            svg.text(0, 0, "Next year" if view.yearly else "Next period", "middle"),
            transform=turned,
        )
    )
    drawn = svg.picture(svg.WIDTH, _PITCH * len(steps), 9.5, parts)
    alt = (
        "Flow chart. "
        + " ".join(f"{' '.join(step.split())}." for _, step in steps)
        + " Repeat for the next period."
    )
    title = "The steps of one projection period"
    data = Table(
        title, "Step", columns(["Input"]), [Row(step, [feed]) for feed, step in steps]
    )
    return Figure(
        title, drawn, alt, ["Inputs are on the left, and steps on the right."], data
    )
