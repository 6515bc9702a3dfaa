"""Exhibits as HTML."""

import base64
import re
from collections.abc import Mapping, Sequence
from itertools import accumulate

from cohortbook.exhibits.charts.svg import escape
from cohortbook.exhibits.model import Figure, Panel, Row, Table
from cohortbook.publish.release.records import csv_lines

Links = Mapping[str, str]  # where each area's code leads
_SHORTEST_SORTED = 30  # rows, unless they are areas
_REGION = re.compile(r'<path data-area="([^"]*)"[^>]*><title>([^<]*)</title></path>')
_IN_ADDRESS = str.maketrans(
    {mark: f"%{ord(mark):02X}" for mark in '%#?&"<>{`\\ \t\r\n'}
)


def _is_sortable(table: Table) -> bool:
    long = (
        len(table.rows) >= _SHORTEST_SORTED
        or sum(bool(row.code) for row in table.rows) > 2
    )
    return long and all(row.cells for row in table.rows)


def _head(table: Table, sortable: bool) -> str:
    def cell(label: str, n: int, extra: str = "") -> str:
        kind = ' class="text"' if n < 0 or table.is_text(n) else ""
        place = f' data-column="{n + 1}"' if sortable else ""
        return f'<th scope="col"{kind}{place}{extra}>{escape(label)}</th>'

    if not any(column.group for column in table.columns):
        cells = (cell(column.label, n) for n, column in enumerate(table.columns))
        return f"<thead><tr>{cell(table.stub, -1)}{''.join(cells)}</tr></thead>"
    tall = ' rowspan="2"'
    top = [cell(table.stub, -1, tall)]
    for (label, count), end in zip(
        table.groups, accumulate(count for _, count in table.groups), strict=True
    ):
        spanner = (
            f'<th scope="colgroup" colspan="{count}"><span>{escape(label)}</span></th>'
        )
        top.append(
            spanner if label else cell(table.columns[end - 1].label, end - 1, tall)
        )
    under = (
        cell(column.label, n) for n, column in enumerate(table.columns) if column.group
    )
    spans = "".join(
        f'<colgroup span="{count}"></colgroup>' for _, count in [("", 1), *table.groups]
    )
    return f"{spans}<thead><tr>{''.join(top)}</tr><tr>{''.join(under)}</tr></thead>"


def _row(row: Row, openings: Sequence[str], links: Links) -> str:
    if not row.cells:
        return f'</tbody><tbody><tr><th scope="rowgroup" colspan="{len(openings) + 1}">{escape(row.label)}</th></tr>'
    texts = (
        escape(cell) if isinstance(cell, str) else str(cell).replace("<", "&lt;")
        for cell in row.cells
    )
    cells = "".join(
        f"{opening}{text}</td>" for opening, text in zip(openings, texts, strict=True)
    )
    kind = ' class="strong"' if row.strong else ""
    label = (
        f'<a href="{links[row.code]}">{escape(row.label)}</a>'
        if row.code in links
        else escape(row.label)
    )
    return f'<tr{kind}><th scope="row">{label}</th>{cells}</tr>'


def _table(table: Table, name: str, links: Links) -> str:
    """A wide table scrolls in its own box, which the keyboard can reach."""
    openings = [
        '<td class="text">' if table.is_text(n) else "<td>"
        for n in range(len(table.columns))
    ]
    body = "\n".join(
        ["<tbody>", *(_row(row, openings, links) for row in table.rows), "</tbody>"]
    )
    label, sortable = f'aria-label="{escape(name)}"', _is_sortable(table)
    kind = ' class="sortable"' if sortable else ""
    # The browser keeps this much room for a long table, and lays it out only when it comes into view.
    room = (
        f' style="contain-intrinsic-height: auto {1.6 * (len(table.rows) + 2):.0f}rem"'
        if sortable
        else ""
    )
    opening = f'<div class="scroll" tabindex="0" role="group" {label}{room}><table{kind} {label}>'
    return (
        opening
        + _head(table, sortable)
        + body.replace("<tbody>\n</tbody>", "")
        + "</table></div>"
    )


def _chart(figure: Figure, links: Links) -> str:
    """A map's links are not stops for the Tab key, which would have hundreds. The picker leads to the same places."""

    def linked(match: re.Match[str]) -> str:
        to = by_escaped.get(match[1])
        return (
            f'<a href="{to}" tabindex="-1" aria-label="{match[2]}">{match[0]}</a>'
            if to
            else match[0]
        )

    role, svg = "img", figure.svg
    if links and _REGION.search(svg):
        by_escaped = {escape(code): to for code, to in links.items()}
        role, svg = "group", _REGION.sub(linked, svg)
    return f'<div class="chart" role="{role}" aria-label="{escape(figure.alt)}">{svg}</div>'


def _notes(notes: Sequence[str]) -> str:
    return "".join(f'<p class="note">{escape(note)}</p>' for note in notes)


def _download(item: Table | Figure, name: str) -> str:
    """The file is in the link itself, so it needs no server and no script. The mark tells Excel that it is UTF-8."""
    table = item.data if isinstance(item, Figure) else item
    if table is None:
        return ""
    content = "".join(f"{line}\n" for line in csv_lines(table)).translate(_IN_ADDRESS)
    file = "-".join(re.findall(r"[^\W_]+", name.lower()))[:80]
    return (
        f'<p class="actions"><a download="{file}.csv" aria-label="Download CSV: {escape(name)}" '
        f'href="data:text/csv;charset=utf-8,%EF%BB%BF{content}">Download CSV</a></p>'
    )


def _body(item: Table | Figure, name: str, links: Links) -> str:
    return (
        _chart(item, links) if isinstance(item, Figure) else _table(item, name, links)
    )


def exhibit(
    item: Table | Figure, label: str, anchor: str, links: Links | None = None
) -> str:
    caption = f'<p class="caption" id="{anchor}-caption"><b>{label}.</b> {escape(item.title)}</p>'
    body = (
        _body(item, item.title, links or {})
        + _notes(item.notes)
        + _download(item, f"{label}. {item.title}")
    )
    return f'<figure id="{anchor}" aria-labelledby="{anchor}-caption">{caption}{body}</figure>'


def panels(items: Sequence[Panel], anchor: str, profiles: Links | None = None) -> str:
    links = "".join(
        f'<li><a href="#{anchor}-{n}">{escape(item.title)}</a></li>'
        for n, item in enumerate(items)
    )
    return "\n".join(
        [
            f'<ul class="index">{links}</ul>' if len(items) > 1 else "",
            *(
                _panel(item, f"{anchor}-{n}", profiles or {})
                for n, item in enumerate(items)
            ),
        ]
    )


def _panel(item: Panel, anchor: str, profiles: Links) -> str:
    def part(shown: Table | Figure) -> str:
        name = shown.title if ":" in shown.title else f"{shown.title}: {item.title}"
        return f"<div>{_body(shown, name, {})}{_download(shown, name)}</div>"

    lines = "".join(
        f'<div class="line">{"".join(map(part, line))}</div>' for line in item.lines
    )
    title, to = escape(item.title), profiles.get(item.code)
    more = (
        f'<p class="actions"><a href="{to}">Full profile of {title}</a></p>'
        if to
        else ""
    )
    return f'<section class="panel" id="{anchor}"><h3>{title}</h3>{more}{lines}{_notes(item.notes)}</section>'


def logo(content: bytes, format: str, alt: str) -> str:
    return f'<img class="logo" alt="{escape(alt)}" src="data:image/{format};base64,{base64.b64encode(content).decode()}">'
