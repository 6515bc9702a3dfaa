"""SVG, written directly and in points. A chart takes about a millisecond, so a monograph can have one for each area."""

import html
from collections.abc import Iterable

from cohortbook.exhibits import fonts, palette

WIDTH = 482.0  # of the text
Point = tuple[float, float]


def escape(words: object) -> str:
    """Braces and backticks mean something to Quarto and pandoc, even in raw markup."""
    return " ".join(
        html.escape(str(words)).replace("{", "&#123;").replace("`", "&#96;").split()
    )


def number(value: float) -> str:
    return f"{value:z.1f}".removesuffix(".0")


def tag(name: str, content: str = "", **attributes: str | float) -> str:
    """An underscore in an attribute's name stands for a hyphen, and an empty attribute is left out."""
    written = "".join(
        f' {key.replace("_", "-")}="{value if isinstance(value, str) else f"{round(value, 2):zg}"}"'
        for key, value in attributes.items()
        if value != ""
    )
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def outline(points: Iterable[Point]) -> str:
    """The data of a path through some points."""
    return "M" + " ".join(f"{number(x)},{number(y)}" for x, y in points)


def stroke(path: str, color: str, width: float, dash: str = "") -> str:
    return tag(
        "path",
        d=path,
        fill="none",
        stroke=color,
        stroke_width=width,
        stroke_dasharray=dash,
    )


def box(left: float, top: float, right: float, bottom: float) -> str:
    return outline([(left, top), (right, top), (right, bottom), (left, bottom)]) + "Z"


def text(
    x: float,
    y: float,
    words: object,
    anchor: str = "",
    color: str = "",
    strong: bool = False,
) -> str:
    """`y` is the middle of the line."""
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
    """One line of SVG that can stand in a page. `size` is that of its type."""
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
