"""Exhibits as calls to the functions of report/monograph.typ. All text goes in as strings, never as markup."""

from collections.abc import Iterable, Sequence

from cohortbook.exhibits.model import Figure, Panel, Row, Table
from cohortbook.publish.render import layout

_ESCAPES = str.maketrans(
    {"\\": "\\\\", '"': '\\"', "\n": " ", "\r": " ", "`": "\\u{60}", "{": "\\u{7b}"}
)
_MOST_UNBROKEN = 30  # rows


def string(text: object) -> str:
    return f'"{str(text).translate(_ESCAPES)}"'


def _array(items: Iterable[object]) -> str:
    return f"({''.join(f'{item},' for item in items)})"


def _flag(value: bool) -> str:
    return "true" if value else "false"


def _row(row: Row) -> str:
    return _array([_flag(row.strong), string(row.label), *map(string, row.cells)])


def _grids(table: Table, room: float, sizes: tuple[float, ...]) -> list[str]:
    fitted = layout.fit(table, room, sizes)
    grids = []
    for block, widths in fitted.blocks:
        named = {
            "size": f"{fitted.size}pt",
            "widths": _array(f"{width}fr" for width in widths),
            "aligns": _array(
                [
                    "left",
                    *(
                        "left" if block.is_text(n) else "right"
                        for n in range(len(block.columns))
                    ),
                ]
            ),
            "groups": _array(
                _array([string(label), count]) for label, count in block.groups
            ),
            "labels": _array(
                map(string, [block.stub, *(column.label for column in block.columns)])
            ),
            "wraps": _flag(fitted.wraps),
            "whole": _flag(len(block.rows) <= _MOST_UNBROKEN),
        }
        settings = ", ".join(f"{name}: {value}" for name, value in named.items())
        grids.append(f"data-table({settings}, {_array(map(_row, block.rows))})")
    return grids


def _chart(figure: Figure) -> str:
    return f"chart({string(figure.svg)}, {string(figure.alt)})"


def exhibit(item: Table | Figure, number: str, anchor: str, room: float) -> str:
    head = f"{string(number)}, {string(item.title)}, <{anchor}>, {_array(map(string, item.notes))}"
    if isinstance(item, Figure):
        return f"#exhibit(image, {head}, {_chart(item)})"
    if len(runs := layout.fold(item, room)) > 1:
        narrow = (room + layout.GUTTER) / len(runs) - layout.GUTTER
        sizes = (min(layout.fit(run, narrow).size for run in runs),)
        parts = _array(f"{_array(_grids(run, narrow, sizes))}.join()" for run in runs)
        whole = len(runs[0].rows) <= _MOST_UNBROKEN
        return f"#exhibit(table, {head}, whole: {_flag(whole)}, abreast({_array(['1fr'] * len(runs))}, {parts}))"
    grids = _grids(item, room, layout.SIZES)
    whole = len(item.rows) * len(grids) <= _MOST_UNBROKEN
    return f"#exhibit(table, {head}, whole: {_flag(whole)}, {_array(grids)}.join())"


def panels(items: Sequence[Panel], room: float) -> str:
    """A run of panels is set small, so that two fit on a page."""
    return "\n".join(
        _panel(item, room, layout.SMALL_SIZES if len(items) > 1 else layout.SIZES)
        for item in items
    )


def _panel(item: Panel, room: float, sizes: tuple[float, ...]) -> str:
    lines, rows = [], 0
    for line in item.lines:
        shares = (
            [1.0]
            if len(line) == 1
            else [0.57, 0.43]
            if len(line) == 2
            else [1 / len(line)] * len(line)
        )
        parts = []
        for share, part in zip(shares, line, strict=True):
            if isinstance(part, Figure):
                parts.append(_chart(part))
            else:
                grids = _grids(
                    part, share * (room - layout.GUTTER * (len(line) - 1)), sizes
                )
                parts.append(f"{_array(grids)}.join()")
                rows += len(grids) * (len(part.rows) + 2)
        lines.append(_array([_array(f"{share}fr" for share in shares), _array(parts)]))
    whole = _flag(rows <= 1.7 * _MOST_UNBROKEN)
    return f"#panel({string(item.title)}, {_array(map(string, item.notes))}, whole: {whole}, {_array(lines)})"


def logo(content: bytes, alt: str) -> str:
    return f'#box(width: 3.5in, image(bytes({_array(content)}), height: 0.9in, fit: "contain", alt: {string(alt)}))'
