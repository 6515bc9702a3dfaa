"""An agency's file as its user brought it, and the parsing that all readers share."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd

from cohortbook.errors import InputError, Problem
from cohortbook.vintage.reading.files import to_text
from cohortbook.vintage.schema.labels import NATION

AGAIN = "Download the file again, and do not edit it."
# The Census Bureau's encoding. It gives every byte a character, so a file of any kind
# can be looked at and passed over.
_CODE_PAGE = "latin-1"


@dataclass(frozen=True, eq=False)
class PublicFile:
    """A file's name and bytes. Its frames are indexed by row number, from 1."""

    name: str
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def text(self) -> str:
        return to_text(self.content, _CODE_PAGE, "replace")

    @cached_property
    def top(self) -> list[str]:
        """The first ten lines, by which a file is recognised. There is at least one."""
        opening = to_text(self.content[:65_536], _CODE_PAGE, "replace")
        return opening.splitlines()[:10] or [""]

    @cached_property
    def header(self) -> list[str]:
        """The cells of the first line, in capitals."""
        return [cell.strip().upper() for cell in next(csv.reader(self.top[:1]), [])]

    def has(self, *columns: str) -> bool:
        """Whether the header has all of these columns."""
        return set(columns) <= set(self.header)

    def has_any(self, *columns: str) -> bool:
        return any(column in self.header for column in columns)

    def table(self, columns: str = ".*", skip: int = 0) -> pd.DataFrame:
        """Read the file as CSV, with its header after `skip` lines.

        Column names are put in capitals, and those that match `columns` are kept.
        """

        def is_kept(name: object) -> bool:
            return bool(re.fullmatch(columns, str(name).strip().upper()))

        try:
            frame = pd.read_csv(
                io.BytesIO(to_text(self.content, _CODE_PAGE).encode()),
                usecols=is_kept,
                skiprows=skip,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
            )
        except (pd.errors.ParserError, UnicodeError) as error:
            self.refuse(f"the rows cannot be read ({str(error).strip()}). {AGAIN}")
        frame.index += skip + 2
        frame = frame.rename(columns=lambda name: name.strip().upper())
        frame = frame.dropna(how="all")
        if frame.empty:
            self.refuse(f"there are no rows under the header. {AGAIN}")
        return frame

    def numbers(
        self,
        frame: pd.DataFrame,
        columns: Iterable[str],
        missing: Sequence[str] = (),
        signed: bool = False,
    ) -> pd.DataFrame:
        """Several columns as floats, each checked as `column` does."""
        values = {
            name: self.column(frame, name, missing, signed).to_numpy()
            for name in columns
        }
        return pd.DataFrame(values, index=frame.index)

    def column(
        self,
        frame: pd.DataFrame,
        name: str,
        missing: Sequence[str] = (),
        signed: bool = False,
    ) -> "pd.Series[float]":
        """One column as floats, with NaN for a cell whose text is in `missing`.

        Any other text is refused, and so is a negative number unless `signed`.
        """
        if name not in frame:
            self.refuse(f"the column is missing. {AGAIN}", column=name)
        values = pd.to_numeric(frame[name], errors="coerce").to_numpy(float)
        invalid = ~np.isfinite(values)
        if not signed:
            invalid |= values < 0
        if invalid.any():
            for row, cell in frame[name][invalid].items():
                text = "" if pd.isna(cell) else str(cell).strip()
                if text in missing:
                    continue
                cause = "the cell is empty"
                if text:
                    cause = f'"{text}" is not a figure that can stand here'
                self.refuse(f"{cause}. {AGAIN}", int(str(row)), name)
        return pd.Series(np.where(invalid, np.nan, values), frame.index, name=name)

    def areas(self, frame: pd.DataFrame, state: str, county: str) -> "pd.Series[str]":
        """Area codes from state and county columns, which may have lost their zeros."""
        return area_codes(self.column(frame, state) * 1000 + self.column(frame, county))

    def refuse_repeats(self, keys: pd.DataFrame) -> None:
        """Refuse the file at the first row whose keys repeat an earlier row's."""
        repeated = keys[keys.duplicated()]
        if len(repeated):
            shown = ", ".join(
                f"{value:g}" if isinstance(value, float) else str(value)
                for value in repeated.iloc[0]
            )
            message = f"this row repeats an earlier one ({shown}). Keep one."
            self.refuse(message, int(repeated.index[0]))

    def refuse_ragged(
        self, rows: Mapping[int, Sized], width: int, cause: str = ""
    ) -> None:
        """Refuse the file at the first of these numbered rows without `width` cells."""
        cause = cause or f"the row does not have the header's {width} cells"
        for row, cells in rows.items():
            if len(cells) != width:
                self.refuse(f"{cause}. {AGAIN}", row)

    def refuse(
        self, message: str, row: int | None = None, column: str | None = None
    ) -> NoReturn:
        """Raise InputError for a fault in this file."""
        raise InputError([Problem(self.name, message, row, column)])


def area_codes(numbers: "pd.Series[float]") -> "pd.Series[str]":
    """FIPS numbers as area codes: 39001 is `39001`, 1000 is `01`, and 0 is `US`."""
    codes = {
        number: f"{int(number):05d}".removesuffix("000") if number else NATION
        for number in numbers.unique()
    }
    return numbers.map(codes).astype(object)


def names_of(areas: "pd.Series[str]", names: "pd.Series[str]") -> pd.DataFrame:
    """A `names` frame, with the first name that each area has."""
    named = pd.DataFrame({"area": areas, "name": names}).dropna()
    return named.drop_duplicates("area", ignore_index=True)
