"""Telling whether a table writes a point or a comma before its decimals."""

import re
from collections.abc import Mapping, Sequence

from cohortbook.vintage.reading.columns import parse_value
from cohortbook.vintage.schema.cells import parse_number, without_marks
from cohortbook.vintage.schema.tables import Value

# 1,234 and 1.234 are each 1234 in one convention, and a little over 1 in the other.
AMBIGUOUS = re.compile(r"\D{0,2}[1-9]\d{0,2}[.,]\d{3}(?![\d.,e])", re.IGNORECASE)
_MARKS = (".", ",")
_ENOUGH = 200  # of a column's clear cells, and of its ambiguous ones, are looked at


def decimal_mark(
    texts: Mapping[Value, Sequence[str]], delimiter: str | None
) -> str | None:
    """The decimal mark of a table's figures, or None if they can be read both ways.

    `texts` has the distinct cells of each column. A workbook has no `delimiter`.
    """
    if delimiter == "," and not any("," in "".join(cells) for cells in texts.values()):
        return "."

    clear = []
    ambiguous = []
    for value, cells in texts.items():
        marked = [text for text in cells if "." in text or "," in text]
        clear += [text for text in marked if not AMBIGUOUS.match(text)][:_ENOUGH]
        unclear = [text for text in marked if AMBIGUOUS.match(text)][:_ENOUGH]
        ambiguous += [(value, text) for text in unclear]

    # Each clear cell, such as 1.5 or 1.234,5, votes for the mark that it fits.
    votes = {mark: sum(_is_number(text, mark) for text in clear) for mark in _MARKS}
    likelier = "," if votes[","] > votes["."] else "."
    if votes[likelier] > 1:
        return likelier

    # A single vote may be a slip. It does not overturn what the kind of file leads one
    # to expect, nor does it settle how several other cells are read.
    if delimiter == ",":
        return "."
    only_thousands = all(value.whole and "," in text for value, text in ambiguous)
    if delimiter is None and only_thousands:
        return "."
    if votes[likelier] and len(ambiguous) <= 1:
        return likelier
    if not ambiguous:
        return "."

    # One of the marks may be ruled out, as by giving a fraction of a person.
    possible = [mark for mark in _MARKS if _all_allowed(ambiguous, mark)]
    return possible[0] if len(possible) == 1 else None


def _is_number(text: str, mark: str) -> bool:
    try:
        parse_number(without_marks(text).removesuffix("%"), mark)
    except ValueError:
        return False
    return True


def _all_allowed(cells: list[tuple[Value, str]], mark: str) -> bool:
    """Whether a decimal mark gives every cell a value that its column allows."""
    try:
        for value, text in cells:
            parse_value(value, mark, text)
    except ValueError:
        return False
    return True
