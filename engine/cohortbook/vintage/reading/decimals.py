"""Telling whether a table writes a point or a comma before its decimals."""

import re
from collections.abc import Mapping, Sequence

from cohortbook.vintage.reading.columns import parse_value
from cohortbook.vintage.schema.cells import parse_number, without_marks
from cohortbook.vintage.schema.tables import Value

# 1,234 and 1.234 are each a thousand in one convention and a little over one in the other.
TWO_WAYS = re.compile(r"\D{0,2}[1-9]\d{0,2}[.,]\d{3}(?![\d.,e])", re.IGNORECASE)
_ENOUGH = 200  # cells of a column that settle the matter


def decimal_mark(
    texts: Mapping[Value, Sequence[str]], delimiter: str | None
) -> str | None:
    """The mark that the figures show, or None where they can be read both ways.

    A point is expected in a comma-separated file, and in a workbook unless its text cells leave room for doubt. One odd
    cell does not overturn that, nor does it settle how several others are read: it may be a slip.
    """
    if delimiter == "," and not any(
        "," in "".join(column) for column in texts.values()
    ):
        return "."
    unclear: list[tuple[Value, str]] = []
    shown = {".": 0, ",": 0}
    for value, column in texts.items():
        marked = [text for text in column if "." in text or "," in text]
        unclear += [(value, text) for text in marked if TWO_WAYS.match(text)][:_ENOUGH]
        for text in [text for text in marked if not TWO_WAYS.match(text)][:_ENOUGH]:
            for mark in shown:
                shown[mark] += _is_number(text, mark)
    plain_sheet = delimiter is None and all(
        value.whole and "," in text for value, text in unclear
    )
    expected = delimiter == "," or plain_sheet
    likelier = max(shown, key=lambda mark: shown[mark])
    if shown[likelier] > 1 or (not expected and shown[likelier] and len(unclear) <= 1):
        return likelier
    if expected or not unclear:
        return "."
    possible = [
        mark
        for mark in shown
        if all(_is_allowed(value, text, mark) for value, text in unclear)
    ]
    return possible[0] if len(possible) == 1 else None


def _is_number(text: str, mark: str) -> bool:
    try:
        parse_number(without_marks(text).removesuffix("%"), mark)
    except ValueError:
        return False
    return True


def _is_allowed(value: Value, text: str, mark: str) -> bool:
    try:
        parse_value(value, mark, text)
    except ValueError:
        return False
    return True
