"""Holding a table's totals rows against the rows that they total."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array, Mask
from cohortbook.errors import Problem
from cohortbook.vintage.reading.columns import Parsed, Parser, parse_figures
from cohortbook.vintage.reading.grid import Column, Grid, Places
from cohortbook.vintage.reading.roles import total_label
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.tables import Value

_EVERY, _UNREADABLE = "*", "?"
_SUMMARY: list[Any] = ["sum", "count", "min", "max"]
_TFR_SCALES = (STEP, 1000 * STEP)


@dataclass(frozen=True)
class Totals:
    """The totals rows at `rows`, and the `data`, a parsed frame whose `row` counts from 1."""

    grid: Grid
    rows: Places
    data: pd.DataFrame
    scopes: pd.DataFrame  # for each total, the value of each key that it covers
    region: str | None

    @classmethod
    def of(
        cls,
        grid: Grid,
        rows: Places,
        data: pd.DataFrame,
        keys: Mapping[str, Parsed],
        parsers: Mapping[str, Parser],
        region: str | None,
    ) -> "Totals":
        scopes = {
            key: _scopes(parsed.column, parsers[key])[parsed.column.codes[rows]]
            for key, parsed in keys.items()
        }
        return cls(grid, rows, data, pd.DataFrame(scopes, dtype=object), region)

    def key_faults(self, keys: Mapping[str, Parsed]) -> Iterator[Problem]:
        for key, parsed in keys.items():
            rows = self.rows[(self.scopes[key] == _UNREADABLE).to_numpy()]
            yield from self.grid.problems(rows, parsed.fault, key)

    def faults(self, value: Value, column: Column, decimal: str) -> list[Problem]:
        unbounded = replace(value, low=-np.inf, high=np.inf, whole=False, optional=True)
        parsed = parse_figures(column, unbounded, decimal)
        stated, texts = (
            parsed.at(self.rows),
            [column[row] for row in self.rows.tolist()],
        )
        readings = list(self._readings(value.name))
        agrees = np.isnan(stated) | (self.scopes == _UNREADABLE).any(axis=1).to_numpy()
        unit = np.array([_last_place(text, decimal) for text in texts])
        data_unit = 10.0 ** -next(
            (places for places in range(16) if self._has_places(value.name, places)), 16
        )
        for reading in readings:
            agrees |= _agrees(value, stated, reading, unit, data_unit)
        sums = dict(zip(self.rows.tolist(), readings[0]["sum"], strict=True))

        def disagreement(row: int) -> str:
            if np.isnan(sums[row]):
                return f"the total is {column[row]}, but there are no rows for it to total. Add them, or remove it."
            return (
                f"the total is {column[row]}, but its rows add up to {sums[row]:,.12g}. "
                "Look for a missing row or a mistyped figure, or remove the total."
            )

        unreadable = self.rows[
            parsed.bad[self.rows]
            & column.where(lambda text: re.search(r"\d", text))[self.rows]
        ]
        return [
            *self.grid.problems(unreadable, parsed.fault, value.name),
            *self.grid.problems(self.rows[~agrees], disagreement, value.name),
        ]

    def _has_places(self, name: str, places: int) -> bool:
        figures = self.data[name].dropna().to_numpy(float)
        return bool(np.allclose(figures, figures.round(places), rtol=1e-13, atol=0))

    def _readings(self, name: str) -> Iterator[pd.DataFrame]:
        """What a total may cover: its areas, the whole column, the region's own rows, or the block next to it."""
        parts = (
            self.data["area"] != self.region
            if "area" in self.data
            else self.data["row"] > 0
        )
        whole = self._covered(self.data, name)
        yield self._covered(self.data[parts], name).combine_first(whole)
        yield whole
        yield self._covered(self.data[~parts], name)
        blocks = (
            self.data[name]
            .groupby(np.searchsorted(self.rows, self.data["row"].to_numpy() - 1))
            .agg(_SUMMARY)
        )
        bare = (self.scopes == _EVERY).all(axis=1).to_numpy()
        for side in (0, 1):
            yield blocks.reindex(
                np.where(bare, np.arange(len(self.rows)) + side, -1)
            ).reset_index(drop=True)

    def _covered(self, data: pd.DataFrame, name: str) -> pd.DataFrame:
        found = []
        named = self.scopes != _EVERY
        for _, alike in named.groupby(list(named.columns)):
            keys = [key for key in named.columns if alike[key].iloc[0]]
            groups = (
                data[[*keys, name]]
                .astype(dict.fromkeys(keys, object))
                .assign(every=0)
                .groupby([*keys, "every"])
            )
            scopes = self.scopes.loc[alike.index, keys].assign(every=0)
            summary = (
                groups[name]
                .agg(_SUMMARY)
                .reset_index()
                .astype(dict.fromkeys(keys, object))
            )
            found.append(
                scopes.merge(summary, how="left").set_axis(alike.index).filter(_SUMMARY)
            )
        return pd.concat(found).sort_index()


def _scopes(column: Column, parser: Parser) -> NDArray[Any]:
    return np.array([_scope(text, parser) for text in column.texts], dtype=object)


def _scope(text: str, parser: Parser) -> object:
    """A number that is no key, in a totals row, comes from summing every column."""
    label = total_label(text)
    try:
        return _EVERY if label == "" else parser(label or text)
    except ValueError:
        return (
            _UNREADABLE
            if label is None and re.search(r"[^\W\d]|\d[-–]\d", text)
            else _EVERY
        )


def _last_place(text: str, decimal: str) -> float:
    match = re.search(rf"[{decimal}](\d+)", text)
    return 10.0 ** -len(match[1]) if match else 1.0


def _agrees(
    value: Value, stated: Array, rows: pd.DataFrame, unit: Array, data_unit: float
) -> Mask:
    """Persons add up exactly, and other figures within their rounding. A rate for all lies among its parts' rates."""
    total, count, low, high = (rows[name].to_numpy(float) for name in _SUMMARY)
    if value.whole:
        return np.asarray(stated == total)
    scales = (1, *_TFR_SCALES) if value.name == "asfr" else (1,)
    gaps = [
        np.abs(stated - scale * total) - (unit + scale * count * data_unit) / 2
        for scale in scales
    ]
    return np.asarray(
        (np.min(gaps, axis=0) <= 1e-9)
        | (value.rate & (low <= stated) & (stated <= high))
    )
