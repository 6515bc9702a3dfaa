"""Exhibits as HTML."""

import base64
import html
from collections.abc import Sequence
from itertools import accumulate

from cohortbook.exhibits.model import Figure, Panel, Row, Table


def escape(text: object) -> str:
    """Braces and backticks mean something to Quarto and pandoc, even in raw HTML."""
    return " ".join(html.escape(str(text)).replace("{", "&#123;").replace("`", "&#96;").split())


def _head(table: Table) -> str:
    def cell(label: str, n: int, extra: str = "") -> str:
        kind = ' class="text"' if n < 0 or table.is_text(n) else ""
        return f'<th scope="col"{kind}{extra}>{escape(label)}</th>'

    if not any(column.group for column in table.columns):
        cells = (cell(column.label, n) for n, column in enumerate(table.columns))
        return f"<thead><tr>{cell(table.stub, -1)}{''.join(cells)}</tr></thead>"
    tall = ' rowspan="2"'
    top = [cell(table.stub, -1, tall)]
    for (label, count), end in zip(table.groups, accumulate(count for _, count in table.groups), strict=True):
        spanner = f'<th scope="colgroup" colspan="{count}"><span>{escape(label)}</span></th>'
        top.append(spanner if label else cell(table.columns[end - 1].label, end - 1, tall))
    under = (cell(column.label, n) for n, column in enumerate(table.columns) if column.group)
    spans = "".join(f'<colgroup span="{count}"></colgroup>' for _, count in [("", 1), *table.groups])
    return f"{spans}<thead><tr>{''.join(top)}</tr><tr>{''.join(under)}</tr></thead>"


def _row(row: Row, openings: Sequence[str]) -> str:
    if not row.cells:
        return f'</tbody><tbody><tr><th scope="rowgroup" colspan="{len(openings) + 1}">{escape(row.label)}</th></tr>'
    texts = (escape(cell) if isinstance(cell, str) else str(cell).replace("<", "&lt;") for cell in row.cells)
    cells = "".join(f"{opening}{text}</td>" for opening, text in zip(openings, texts, strict=True))
    kind = ' class="strong"' if row.strong else ""
    return f'<tr{kind}><th scope="row">{escape(row.label)}</th>{cells}</tr>'


def _table(table: Table, name: str) -> str:
    """A wide table scrolls in its own box, which the keyboard can reach."""
    openings = ['<td class="text">' if table.is_text(n) else "<td>" for n in range(len(table.columns))]
    body = "\n".join(["<tbody>", *(_row(row, openings) for row in table.rows), "</tbody>"])
    label = f'aria-label="{escape(name)}"'
    opening = f'<div class="scroll" tabindex="0" role="group" {label}><table {label}>'
    return opening + _head(table) + body.replace("<tbody>\n</tbody>", "") + "</table></div>"


def _chart(figure: Figure) -> str:
    return f'<div class="chart" role="img" aria-label="{escape(figure.alt)}">{figure.svg}</div>'


def _notes(notes: Sequence[str]) -> str:
    return "".join(f'<p class="note">{escape(note)}</p>' for note in notes)


def exhibit(item: Table | Figure, label: str, anchor: str) -> str:
    body = _chart(item) if isinstance(item, Figure) else _table(item, item.title)
    caption = f'<p class="caption" id="{anchor}-caption"><b>{label}.</b> {escape(item.title)}</p>'
    return f'<figure id="{anchor}" aria-labelledby="{anchor}-caption">{caption}{body}{_notes(item.notes)}</figure>'


def panels(items: Sequence[Panel], anchor: str) -> str:
    links = "".join(f'<li><a href="#{anchor}-{n}">{escape(item.title)}</a></li>' for n, item in enumerate(items))
    return "\n".join(
        [
            f'<ul class="index">{links}</ul>' if len(items) > 1 else "",
            *(_panel(item, f"{anchor}-{n}") for n, item in enumerate(items)),
        ]
    )


def _panel(item: Panel, anchor: str) -> str:
    def part(shown: Table | Figure) -> str:
        return _chart(shown) if isinstance(shown, Figure) else _table(shown, f"{shown.title}: {item.title}")

    lines = "".join(f'<div class="line">{"".join(map(part, line))}</div>' for line in item.lines)
    return f'<section class="panel" id="{anchor}"><h3>{escape(item.title)}</h3>{lines}{_notes(item.notes)}</section>'


def logo(content: bytes, format: str, alt: str) -> str:
    return (
        f'<img class="logo" alt="{escape(alt)}" src="data:image/{format};base64,{base64.b64encode(content).decode()}">'
    )
