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
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.reading.grid import Column, Places
from cohortbook.vintage.schema import cells
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    ESTIMATES_MONTH,
    NATION,
    UNIDENTIFIED,
)
from cohortbook.vintage.schema.tables import TableKind, Value

Parser = Callable[[str], object]
_YEARS = ("year", "series", "made", "first_year", "last_year")
# These leave float() only what the full parser reads in the same way: it would take 1_000, and a point as decimal.
_FOR_FLOAT = {".": str.maketrans("_", "?"), ",": str.maketrans("_.,", "??.")}


@dataclass(frozen=True)
class Parsed:
    """A column's `values` and `faults`, both by the place of its distinct texts."""

    column: Column
    values: NDArray[Any]
    faults: Mapping[int, ValueError]

    @cached_property
    def bad(self) -> Mask:
        bad = np.zeros(len(self.values), dtype=bool)
        bad[list(self.faults)] = True
        return bad[self.column.codes]

    def fault(self, row: int) -> str:
        return sentence(self.faults[self.column.codes[row]])

    def at(self, rows: Places) -> NDArray[Any]:
        return self.values[self.column.codes[rows]]

    @cached_property
    def ranks(self) -> Places:
        """For each row, the place of its value in sorted order; -1 where it has none."""
        return pd.factorize(self.values, sort=True)[0][self.column.codes]


def parsers(
    kind: TableKind, areas: Areas | None, decimal: str = "."
) -> dict[str, Parser]:
    """The parser of each column. Without `areas`, codes are taken as they are."""
    keys: dict[str, Parser] = {
        "area": _area_parser(kind, areas),
        **dict.fromkeys(_YEARS, cells.parse_year),
        "month": _month,
        "period": cells.parse_period,
        "sex": cells.parse_sex,
        "scenario": str,
        "age": _age_or_all if "measure" in kind.keys else cells.parse_age,
        "measure": partial(_measure, kind.measures),
    }
    found: dict[str, Parser] = {key: partial(_required, keys[key]) for key in kind.keys}
    return found | {
        value.name: partial(parse_value, value, decimal) for value in kind.values
    }


def parse_column(column: Column, parser: Parser) -> Parsed:
    return _parse_each(
        column, parser, np.full(len(column.texts), None), np.arange(len(column.texts))
    )


def parse_figures(column: Column, value: Value, decimal: str) -> Parsed:
    """Bare numbers within bounds, which are nearly all, skip the full parser."""
    numbers = _floats(column.texts, decimal)
    sound = np.isfinite(numbers) & (value.low <= numbers) & (numbers <= value.high)
    if value.whole:
        sound &= numbers == np.round(numbers)
    parser = partial(parse_value, value, decimal)
    return _parse_each(
        column, parser, np.where(sound, numbers, np.nan), np.flatnonzero(~sound)
    )


def _floats(texts: Sequence[str], decimal: str) -> Array:
    """NaN where a text is not a bare number."""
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
    faults = {}
    for place in places.tolist():
        try:
            values[place] = parser(column.texts[place])
        except ValueError as error:
            faults[place] = error.with_traceback(None)
    return Parsed(column, values, faults)


def _required(parser: Parser, text: str) -> object:
    """A cell that cannot be read as it stands is tried again without footnote marks."""
    if not text:
        raise ValueError("the cell is empty. Fill it in, or remove the row")
    try:
        return parser(text)
    except ValueError:
        if (bare := cells.without_marks(text)) == text:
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
        if text.upper() == NATION:
            return NATION
        match = re.fullmatch(rf"(\d\d?)({UNIDENTIFIED})?", text)
        if match is None:
            raise
    return match[1].zfill(2) + (match[2] or "")


def _month(text: str) -> int:
    if not (text.isdecimal() and int(text) in (CENSUS_MONTH, ESTIMATES_MONTH)):
        remedy = f"Write {CENSUS_MONTH} for April 1 or {ESTIMATES_MONTH} for July 1"
        raise ValueError(f"{quoted(text)} is not the month of an estimate. {remedy}")
    return int(text)


def _area(areas: Areas, text: str) -> str:
    """The heading is turned away first, which spares a table of codes the indexes of every name."""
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
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", _name(text))


def _age_or_all(text: str) -> str:
    return (
        "all" if text.lower() in ("all", "all ages", "total") else cells.parse_age(text)
    )


def _measure(measures: tuple[str, ...], text: str) -> str:
    if (measure := "_".join(text.lower().split())) not in measures:
        hint = (
            suggest(text, measures).rstrip("?") or f" Use one of {', '.join(measures)}"
        )
        raise ValueError(f"{quoted(text)} is not a measure.{hint}")
    return measure


def parse_value(value: Value, decimal: str, text: str) -> object:
    if value.optional and (not text or text.lower() in cells.NOT_KNOWN):
        return None
    return _required(_name if value.text else partial(_figure, value, decimal), text)


def _figure(value: Value, decimal: str, text: str) -> float:
    if value.rate and text.endswith("%"):
        number = float(f"{cells.parse_number(text[:-1], decimal) / 100:.15g}")
    else:
        number = cells.parse_number(text, decimal)
    if not value.low <= number <= value.high:
        bound = (
            f"below {value.low:,.0f}"
            if number < value.low
            else f"above {value.high:,.0f}"
        )
        hint = value.hint if value.hint and abs(number) > 1 else "Correct it"
        raise ValueError(f"{text} is {bound}. {hint}")
    if value.whole and number != round(number):
        separator = (
            ", or remove its thousands separator"
            if re.search(r"\d[.,]\d{3}$", text)
            else ""
        )
        raise ValueError(
            f"{text} is not a whole number of persons. Round it{separator}"
        )
    return number
