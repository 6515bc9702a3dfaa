"""The elements of an SVG drawing, as text. Lengths are in points."""

import html
from collections.abc import Iterable

from cohortbook.exhibits import fonts, palette

WIDTH = 482.0  # of the page's text
Point = tuple[float, float]


def escape(words: object) -> str:
    """Escape text for SVG or HTML, and put it on one line.

    Braces and backticks are escaped too: Quarto and pandoc act on them in raw markup.
    """
    escaped = html.escape(str(words)).replace("{", "&#123;").replace("`", "&#96;")
    return " ".join(escaped.split())


def number(value: float) -> str:
    """A length or a coordinate, to a tenth of a point."""
    return f"{value:z.1f}".removesuffix(".0")


def tag(name: str, content: str = "", **attributes: str | float) -> str:
    """An element. Underscores in attributes become hyphens; empty ones are dropped."""
    opening = name
    for key, value in attributes.items():
        written = value if isinstance(value, str) else f"{round(value, 2):zg}"
        if written:
            opening += f' {key.replace("_", "-")}="{written}"'
    return f"<{opening}>{content}</{name}>" if content else f"<{opening}/>"


def outline(points: Iterable[Point]) -> str:
    """The data of a path through some points."""
    return "M" + " ".join(f"{number(x)},{number(y)}" for x, y in points)


def stroke(path: str, color: str, width: float, dash: str = "") -> str:
    """An element that draws a path as a line."""
    return tag(
        "path",
        d=path,
        fill="none",
        stroke=color,
        stroke_width=width,
        stroke_dasharray=dash,
    )


def rule(start: Point, end: Point, color: str) -> str:
    """An element for a thin, straight line: a grid line or a tick."""
    return stroke(outline([start, end]), color, 0.5)


def box(left: float, top: float, right: float, bottom: float) -> str:
    """The data of a rectangular path."""
    return outline([(left, top), (right, top), (right, bottom), (left, bottom)]) + "Z"


def text(
    x: float,
    y: float,
    words: object,
    anchor: str = "",
    color: str = "",
    strong: bool = False,
) -> str:
    """An element for one line of text, centred vertically on `y`."""
    weight = "600" if strong else ""
    return tag(
        "text",
        escape(words),
        x=x,
        y=y,
        dy=".33em",
        text_anchor=anchor,
        fill=color,
        font_weight=weight,
    )


def picture(width: float, height: float, size: float, parts: Iterable[str]) -> str:
    """A whole drawing, as one line of SVG. `size` is the font size."""
    return tag(
        "svg",
        "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        width=f"{number(width)}pt",
        height=f"{number(height)}pt",
        viewBox=f"0 0 {number(width)} {number(height)}",
        font_family=f"'{fonts.FAMILY}', 'Libertinus Serif', sans-serif",
        font_size=size,
        fill=palette.INK,
        stroke_linejoin="round",
    )
