"""The look that all charts share, and their way out as SVG."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cohortbook.exhibits import fonts
from cohortbook.exhibits.numbers import exact
from cohortbook.exhibits.palette import GREY, INK, PALE

WIDTH = 6.7  # inches: the width of the text

_STYLE = {
    "font.family": fonts.FAMILY,
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "ytick.left": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "cohortbook",
}


@cache
def _add_fonts() -> None:
    for path in (fonts.REGULAR, fonts.SEMIBOLD):
        font_manager.fontManager.addfont(path)


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style, whatever the user's own matplotlib settings are."""
    _add_fonts()
    with style.context(["default", _STYLE]):
        yield


def new_axes(height: float, margins: tuple[float, float, float, float], width: float = WIDTH) -> tuple[Canvas, Axes]:
    """A chart with its left, bottom, right and top margins, all in inches."""
    left, bottom, right, top = margins
    canvas = Canvas(figsize=(width, height))
    box = (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    return canvas, canvas.add_axes(box)


def tick_labels(percent: bool = False) -> FuncFormatter:
    return FuncFormatter(lambda value, _: str(exact(value, percent)))


def year_ticks(axes: Axes, most: int = 9) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _: f"{year:.0f}"))


def to_svg(canvas: Canvas, name: str) -> str:
    """One line of SVG that can stand in a page beside others: its ids start with `name`, and its styles are its own."""
    file = io.StringIO()
    canvas.savefig(file, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = file.getvalue()
    svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>|<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    used = {found: f"{name}-{n}" for n, found in enumerate(dict.fromkeys(re.findall(r'(?:url\(|href=")#(\w+)', svg)))}
    svg = re.sub(r' id="([\w.]+)"', lambda match: f' id="{used[match[1]]}"' if match[1] in used else "", svg)
    svg = re.sub(r'(url\(#|href="#)(\w+)', lambda match: match[1] + used[match[2]], svg)
    svg = re.sub(r"(?<=\d\.\d\d)\d{3,4}\b(?![^<]*</text>)", "", svg)
    svg = svg.replace(f"'{fonts.FAMILY}'", f"'{fonts.FAMILY}', 'Libertinus Serif', sans-serif")
    return re.sub(r"\s+", " ", re.sub(r">\s+<", "><", svg)).strip().replace("<svg", '<svg stroke-linejoin="round"', 1)
