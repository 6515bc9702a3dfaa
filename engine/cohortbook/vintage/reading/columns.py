"""What each column of a table accepts, and parsing a whole column at once."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array, Mask
from cohortbook.errors import quoted, sentence, suggest
from cohortbook.vintage.areas import Areas, plain_code
from cohortbook.vintage.reading.grid import Column, Places
from cohortbook.vintage.schema import cells
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    ESTIMATES_MONTH,
    MOST_SUPPRESSED,
    NATION,
    UNIDENTIFIED,
)
from cohortbook.vintage.schema.tables import TableKind, Value

Parser = Callable[[str], object]
_YEARS = ("year", "series", "made", "first_year", "last_year")
_NATION_NAMES = (NATION, "USA", "U.S.", "UNITED STATES")
_MONTHS = {
    **dict.fromkeys((str(CENSUS_MONTH), "apr", "april"), CENSUS_MONTH),
    **dict.fromkeys((str(ESTIMATES_MONTH), "jul", "july"), ESTIMATES_MONTH),
}
_YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true"), 1.0),
    **dict.fromkeys(("no", "n", "false"), 0.0),
}
# By decimal mark: what to change in a text so that float() reads it as the full parser
# would, or else fails. Left alone, it would take 1_000, and any point as a decimal one.
_FOR_FLOAT = {".": str.maketrans("_", "?"), ",": str.maketrans("_.,", "??.")}


@dataclass(frozen=True)
class Parsed:
    """A column's `values` and `faults`, both by the place of its distinct texts."""

    column: Column
    values: NDArray[Any]
    faults: Mapping[int, ValueError]

    @cached_property
    def bad(self) -> Mask:
        """The rows whose text could not be parsed."""
        bad = np.zeros(len(self.values), dtype=bool)
        bad[list(self.faults)] = True
        return bad[self.column.codes]

    def fault(self, row: int) -> str:
        """Return why a bad row's text could not be parsed."""
        return sentence(self.faults[self.column.codes[row]])

    def at(self, rows: Places) -> NDArray[Any]:
        """Return the values of some rows."""
        return self.values[self.column.codes[rows]]

    @cached_property
    def ranks(self) -> Places:
        """For each row, the place of its value in sorted order, or else -1."""
        return pd.factorize(self.values, sort=True)[0][self.column.codes]


def parsers(
    kind: TableKind, areas: Areas | None, decimal: str = "."
) -> dict[str, Parser]:
    """Return each column's parser. Without `areas`, codes are taken as they are."""
    keys: dict[str, Parser] = {
        "area": _area_parser(kind, areas),
        **dict.fromkeys(_YEARS, cells.parse_year),
        "month": _month,
        "period": cells.parse_period,
        "sex": cells.parse_sex,
        "scenario": str,
        "publisher": _name,
        "age": _age_or_all if "measure" in kind.keys else cells.parse_age,
        "measure": partial(_measure, kind.measures),
    }
    found: dict[str, Parser] = {key: partial(_required, keys[key]) for key in kind.keys}
    for value in kind.values:
        found[value.name] = partial(parse_value, value, decimal)
    return found


def parse_column(column: Column, parser: Parser) -> Parsed:
    """Parse each distinct text of a column once."""
    count = len(column.texts)
    return _parse_each(column, parser, np.full(count, None), np.arange(count))


def parse_figures(column: Column, value: Value, decimal: str) -> Parsed:
    """Parse a column of figures. Bare numbers within bounds skip the full parser."""
    numbers = _floats(column.texts, decimal)
    sound = np.isfinite(numbers) & (value.low <= numbers) & (numbers <= value.high)
    if value.whole:
        sound &= numbers == np.round(numbers)
    parser = partial(parse_value, value, decimal)
    values = np.where(sound, numbers, np.nan)
    return _parse_each(column, parser, values, np.flatnonzero(~sound))


def _floats(texts: Sequence[str], decimal: str) -> Array:
    """Return the texts as numbers, with NaN for any that is not a bare number.

    For speed, all are translated at once, and float() runs on until it fails.
    """
    remaining = iter("\0".join(texts).translate(_FOR_FLOAT[decimal]).split("\0"))
    numbers: list[float] = []
    while len(numbers) < len(texts):
        try:
            numbers.extend(map(float, remaining))
        except ValueError:
            numbers.append(np.nan)
    return np.add(numbers, 0.0, dtype=np.float64)  # adding zero turns -0 into 0


def _parse_each(
    column: Column, parser: Parser, values: NDArray[Any], places: Places
) -> Parsed:
    """Parse the texts at some `places` into `values`, which has the others already."""
    faults = {}
    for place in places.tolist():
        try:
            values[place] = parser(column.texts[place])
        except ValueError as error:
            faults[place] = error.with_traceback(None)
    return Parsed(column, values, faults)


def _required(parser: Parser, text: str) -> object:
    """Parse a cell that must be filled, with a second try without footnote marks."""
    if not text:
        raise ValueError("the cell is empty. Fill it in, or remove the row")
    try:
        return parser(text)
    except ValueError:
        bare = cells.without_marks(text)
        if bare == text:
            raise
    return parser(bare)


def _area_parser(kind: TableKind, areas: Areas | None) -> Parser:
    if areas is None:
        return _code
    return partial(_wider_area if kind.wider_areas else _area, areas)


def _wider_area(areas: Areas, text: str) -> str:
    """Read an area, or else the nation, a state, or a state's unidentified counties."""
    try:
        return _area(areas, text)
    except ValueError:
        if text.upper() in _NATION_NAMES:
            return NATION
        match = re.fullmatch(rf"(\d\d?)({UNIDENTIFIED})?", plain_code(text))
        if match is None:
            raise
    return match[1].zfill(2) + (match[2] or "")


def _month(text: str) -> int:
    month = _MONTHS.get(plain_code(text).lstrip("0").lower())
    if month is None:
        remedy = f"Write {CENSUS_MONTH} for April 1 or {ESTIMATES_MONTH} for July 1"
        raise ValueError(f"{quoted(text)} is not the month of an estimate. {remedy}")
    return month


def _area(areas: Areas, text: str) -> str:
    # Turning the heading away here spares a table of codes the indexes of every name.
    if text == "area" and text not in areas.index:
        raise ValueError(
            '"area" is a heading, not an area. Correct it, or remove the row'
        )
    return areas.find(text)


def _name(text: str) -> str:
    if re.search(r"[\x00-\x08\x0e-\x1f\x7f]", text):
        raise ValueError(f"{quoted(text)} holds a control character. Type it again")
    return " ".join(cells.without_marks(text, brackets=False).split())


def _code(text: str) -> str:
    """Read a code as it is typed, less the ".0" that a spreadsheet may add."""
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", _name(text))


def _age_or_all(text: str) -> str:
    if text.lower() in ("all", "all ages", "total"):
        return "all"
    return cells.parse_age(text)


def _measure(measures: tuple[str, ...], text: str) -> str:
    measure = "_".join(text.lower().split())
    if measure not in measures:
        hint = suggest(text, measures).rstrip("?")
        hint = hint or f" Use one of {', '.join(measures)}"
        raise ValueError(f"{quoted(text)} is not a measure.{hint}")
    return measure


def is_suppressed(value: Value, text: str) -> bool:
    """Tell whether a cell has the word that stands for a 1 under `suppressed`."""
    return value.suppressible and cells.without_marks(text).lower() == "suppressed"


def parse_value(value: Value, decimal: str, text: str) -> object:
    """Parse a cell that is not a key. An optional one that has no figure gives None."""
    if value.optional and (not text or text.lower() in cells.NOT_KNOWN):
        return None
    if is_suppressed(value, text):
        return None
    if value.suppressible and cells.is_withheld(text):
        raise ValueError(
            f"{quoted(text)} marks a count that its source withheld. Leave the cell "
            'blank, put 1 under "suppressed", and give "at_least" and "at_most" unless '
            f"they are 1 and {MOST_SUPPRESSED}"
        )
    if value.text:
        return _required(_name, text)
    parser = _label if value.holds else _figure
    return _required(partial(parser, value, decimal), text)


def _label(value: Value, decimal: str, text: str) -> float:
    """Parse a number that counts nothing: a code, a year, or 1 for yes."""
    if value.high == 1 and text.lower() in _YES_OR_NO:
        return _YES_OR_NO[text.lower()]
    try:
        return _figure(value, decimal, text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not {value.holds}. Correct it") from None


def _figure(value: Value, decimal: str, text: str) -> float:
    if value.rate and text.endswith("%"):
        percent = cells.parse_number(text[:-1], decimal)
        number = float(f"{percent / 100:.15g}")  # so that 1.1% is exactly 0.011
    else:
        number = cells.parse_number(text, decimal)
    remedy = value.hint if value.hint and abs(number) > 1 else "Correct it"
    if number < value.low:
        raise ValueError(f"{text} is below {value.low:,.12g}. {remedy}")
    if number > value.high:
        raise ValueError(f"{text} is above {value.high:,.12g}. {remedy}")
    if value.whole and number != round(number):
        remedy = "Round it"
        if re.search(r"\d[.,]\d{3}$", text):
            remedy += ", or remove its thousands separator"
        raise ValueError(f"{text} is not a whole number of persons. {remedy}")
    return number
