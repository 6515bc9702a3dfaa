"""One file as its user brought it, and the parsing that all readers share."""

import codecs
import csv
import hashlib
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd

from cohortbook.errors import InputError, Problem

AGAIN = "Download the file again, and do not edit it."


@dataclass(frozen=True, eq=False)
class PublicFile:
    """A file's name and bytes. Frames that it gives are indexed by row number, counted from 1 at the top."""

    name: str
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def encoding(self) -> str:
        """The Census Bureau writes Latin-1; a copy that was saved again is mostly UTF-8."""
        if self.content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "utf-16"
        try:
            self.content.isascii() or self.content.decode("utf-8")
        except UnicodeDecodeError:
            return "latin-1"
        return "utf-8-sig"

    @property
    def text(self) -> str:
        return self.content.decode(self.encoding, "replace")

    @cached_property
    def top(self) -> list[str]:
        """The first lines, by which a file is recognised."""
        return self.content[:65_536].decode(self.encoding, "replace").splitlines()[
            :10
        ] or [""]

    @cached_property
    def header(self) -> list[str]:
        """The cells of the first line, in capitals."""
        return [cell.strip().upper() for cell in next(csv.reader(self.top[:1]), [])]

    def has(self, *columns: str) -> bool:
        return set(columns) <= set(self.header)

    def table(self, columns: str = ".*", skip: int = 0) -> pd.DataFrame:
        """The columns whose names, in capitals, match a pattern. The header follows `skip` lines."""
        try:
            frame = pd.read_csv(
                io.BytesIO(self.content),
                encoding=self.encoding,
                usecols=lambda name: bool(
                    re.fullmatch(columns, str(name).strip().upper())
                ),
                skiprows=skip,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
            )
        except (pd.errors.ParserError, UnicodeError) as error:
            self.refuse(f"the rows cannot be read ({str(error).strip()}). {AGAIN}")
        frame.index += skip + 2
        frame = frame.rename(columns=lambda name: name.strip().upper()).dropna(
            how="all"
        )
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
        """These columns as floats. A cell that reads as one of `missing` becomes NaN; any other text is refused."""
        result = {}
        for column in columns:
            if column not in frame:
                self.refuse(f"the column is missing. {AGAIN}", column=column)
            values = pd.to_numeric(frame[column], errors="coerce").to_numpy(float)
            odd = ~np.isfinite(values) | ((values < 0) & (not signed))
            for row, cell in frame[column][odd].items() if odd.any() else ():
                if (text := "" if pd.isna(cell) else str(cell).strip()) not in missing:
                    cause = (
                        f'"{text}" is not a figure that can stand here'
                        if text
                        else "the cell is empty"
                    )
                    self.refuse(f"{cause}. {AGAIN}", int(str(row)), column)
            result[column] = np.where(odd, np.nan, values)
        return pd.DataFrame(result, index=frame.index)

    def areas(self, frame: pd.DataFrame, state: str, county: str) -> "pd.Series[str]":
        """Codes from a state column and a county column, which may have lost their zeros."""
        parts = self.numbers(frame, (state, county))
        return area_codes(parts[state] * 1000 + parts[county])

    def refuse_repeats(self, keys: pd.DataFrame) -> None:
        repeated = keys[keys.duplicated()]
        if len(repeated):
            what = ", ".join(
                f"{value:g}" if isinstance(value, float) else str(value)
                for value in repeated.iloc[0]
            )
            self.refuse(
                f"this row repeats an earlier one ({what}). Keep one.",
                int(repeated.index[0]),
            )

    def refuse(
        self, message: str, row: int | None = None, column: str | None = None
    ) -> NoReturn:
        raise InputError([Problem(self.name, message, row, column)])


def area_codes(numbers: "pd.Series[float]") -> "pd.Series[str]":
    """39001 becomes `39001`, 1000 the state `01`, and 0 the nation."""
    codes = {
        number: f"{int(number):05d}".removesuffix("000") if number else "US"
        for number in numbers.unique()
    }
    return numbers.map(codes).astype(object)


def names_of(areas: "pd.Series[str]", names: "pd.Series[str]") -> pd.DataFrame:
    return (
        pd.DataFrame({"area": areas, "name": names})
        .dropna()
        .drop_duplicates("area", ignore_index=True)
    )
