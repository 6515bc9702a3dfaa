"""Exhibits as calls to the functions of report/monograph.typ.

All text goes in as strings, never as markup. `room` is a width in points.
"""

from collections.abc import Iterable, Sequence

from cohortbook.exhibits.model import Figure, Panel, Row, Table
from cohortbook.publish.render import layout

_ESCAPES = str.maketrans(
    {"\\": "\\\\", '"': '\\"', "\n": " ", "\r": " ", "`": "\\u{60}", "{": "\\u{7b}"}
)
_MOST_UNBROKEN = 30  # rows of a table that is kept on one page
_MOST_UNBROKEN_IN_PANEL = 51  # where tables are small, and stand side by side
_SHARES_OF_TWO = [0.57, 0.43]  # of the width of a panel's line


def exhibit(item: Table | Figure, number: str, anchor: str, room: float) -> str:
    """Return a table or a figure with its caption and notes."""
    notes = _strings(item.notes)
    caption = f"{_string(number)}, {_string(item.title)}, <{anchor}>, {notes}"
    if isinstance(item, Figure):
        return f"#exhibit(image, {caption}, {_chart(item)})"
    runs = layout.fold(item, room)
    if len(runs) > 1:
        body = _abreast(runs, room)
        rows = len(runs[0].rows)
    else:
        grids = _grids(item, room, layout.SIZES)
        body = _joined(grids)
        rows = len(item.rows) * len(grids)
    unbroken = boolean(rows <= _MOST_UNBROKEN)
    return f"#exhibit(table, {caption}, whole: {unbroken}, {body})"


def panels(items: Sequence[Panel], room: float) -> str:
    """Return a run of panels. Several are set small, so that two fit on a page."""
    sizes = layout.SMALL_SIZES if len(items) > 1 else layout.SIZES
    return "\n".join(_panel(item, room, sizes) for item in items)


def logo(content: bytes, alt: str) -> str:
    """Return an image that holds its own file."""
    settings = f'height: 0.9in, fit: "contain", alt: {_string(alt)}'
    return f"#box(width: 3.5in, image(bytes({_array(content)}), {settings}))"


def boolean(value: bool) -> str:
    return "true" if value else "false"


def _panel(item: Panel, room: float, sizes: tuple[float, ...]) -> str:
    lines = []
    rows = 0
    for line in item.lines:
        shares = _SHARES_OF_TWO if len(line) == 2 else [1 / len(line)] * len(line)
        width = room - layout.GUTTER * (len(line) - 1)
        parts = []
        for share, part in zip(shares, line, strict=True):
            if isinstance(part, Figure):
                parts.append(_chart(part))
            else:
                grids = _grids(part, share * width, sizes)
                parts.append(_joined(grids))
                rows += len(grids) * (len(part.rows) + 2)
        lines.append(_array([_fractions(shares), _array(parts)]))
    heading = f"{_string(item.title)}, {_strings(item.notes)}"
    unbroken = boolean(rows <= _MOST_UNBROKEN_IN_PANEL)
    return f"#panel({heading}, whole: {unbroken}, {_array(lines)})"


def _abreast(runs: Sequence[Table], room: float) -> str:
    """Return the runs of a folded table side by side, in one size of type."""
    width = (room + layout.GUTTER) / len(runs) - layout.GUTTER
    size = min(layout.fit(run, width).size for run in runs)
    parts = [_joined(_grids(run, width, (size,))) for run in runs]
    return f"abreast({_fractions([1] * len(runs))}, {_array(parts)})"


def _grids(table: Table, room: float, sizes: tuple[float, ...]) -> list[str]:
    """Return a `data-table` for each block of columns into which a table is cut."""
    fitted = layout.fit(table, room, sizes)
    grids = []
    for block, widths in fitted.blocks:
        columns = range(len(block.columns))
        aligns = ["left" if block.is_text(n) else "right" for n in columns]
        groups = [_array([_string(label), count]) for label, count in block.groups]
        labels = [column.label for column in block.columns]
        arguments = [
            f"size: {fitted.size}pt",
            f"widths: {_fractions(widths)}",
            f"aligns: {_array(['left', *aligns])}",
            f"groups: {_array(groups)}",
            f"labels: {_strings([block.stub, *labels])}",
            f"wraps: {boolean(fitted.wraps)}",
            f"whole: {boolean(len(block.rows) <= _MOST_UNBROKEN)}",
            _array(map(_row, block.rows)),
        ]
        grids.append(f"data-table({', '.join(arguments)})")
    return grids


def _row(row: Row) -> str:
    return _array([boolean(row.strong), _string(row.label), *map(_string, row.cells)])


def _chart(figure: Figure) -> str:
    return f"chart({_string(figure.svg)}, {_string(figure.alt)})"


def _string(text: object) -> str:
    return f'"{str(text).translate(_ESCAPES)}"'


def _array(items: Iterable[object]) -> str:
    return f"({''.join(f'{item},' for item in items)})"


def _strings(texts: Iterable[str]) -> str:
    return _array(map(_string, texts))


def _fractions(shares: Iterable[float]) -> str:
    return _array(f"{share}fr" for share in shares)


def _joined(contents: Iterable[str]) -> str:
    return f"{_array(contents)}.join()"
