"""Checking a table's totals rows against the rows that they total.

A total is never used as data, but one that disagrees points to a missing row or a
mistyped figure. "Total" does not say which rows it covers, so it is accepted if it
agrees with any of the sets of rows that it could mean.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array, Mask
from cohortbook.errors import Problem
from cohortbook.vintage.reading.columns import Parsed, Parser, parse_figures
from cohortbook.vintage.reading.grid import Column, Grid, Places
from cohortbook.vintage.reading.header import Header
from cohortbook.vintage.reading.roles import total_label
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.tables import Value

_EVERY = "*"
_UNREADABLE = "?"
_MEANT_AS_KEY = re.compile(r"[^\W\d]|\d[-–]\d")  # a letter, or a range such as 0-4
_SUMMARY: list[Any] = ["sum", "count", "min", "max"]
# Fertility rates may be totalled as the total fertility rate, per woman or per 1,000.
_ASFR_SCALES = (1, STEP, 1000 * STEP)
_MOST_DECIMALS = 16


def area_count_faults(
    grid: Grid, header: Header, rows: Places, count: int
) -> list[Problem]:
    """The faults of the areas table's totals rows, which state a number of areas."""
    if "name" not in header.columns:
        return []
    names = header.columns["name"]
    problems = []
    for row in rows.tolist():
        if names[row].isdecimal() and names[row] != str(count):
            message = (
                f"the total is {names[row]}, but {count} areas are listed. "
                "Look for a missing one, or remove it."
            )
            problems.append(grid.problem(message, row, "name"))
    return problems


class Totals:
    """The totals at some `rows` of a grid, beside the table's parsed `data`.

    `scopes` has a row for each total and a column for each key. It holds the one value
    of that key which the total covers, or else _EVERY or _UNREADABLE.
    """

    def __init__(
        self,
        grid: Grid,
        rows: Places,
        data: pd.DataFrame,
        keys: Mapping[str, Parsed],
        parsers: Mapping[str, Parser],
        region: str,
    ) -> None:
        self.grid = grid
        self.rows = rows
        self.data = data
        self.keys = keys
        self.region = region
        scopes = {}
        for key, parsed in keys.items():
            by_text = [_scope(text, parsers[key]) for text in parsed.column.texts]
            scopes[key] = np.array(by_text, dtype=object)[parsed.column.codes[rows]]
        self.scopes = pd.DataFrame(scopes, dtype=object)

    def key_faults(self) -> list[Problem]:
        """The keys of totals that cannot be read, as in "Aldre,2015,Total"."""
        problems = []
        for key, parsed in self.keys.items():
            unreadable = (self.scopes[key] == _UNREADABLE).to_numpy()
            problems += self.grid.problems(self.rows[unreadable], parsed.fault, key)
        return problems

    def figure_faults(
        self, value: Value, column: Column, decimal: str
    ) -> list[Problem]:
        """The totals in one column that are not numbers, or that disagree."""
        unbounded = replace(value, low=-np.inf, high=np.inf, whole=False, optional=True)
        parsed = parse_figures(column, unbounded, decimal)
        stated = parsed.at(self.rows)
        has_digits = column.where(re.compile(r"\d").search)
        mistyped = self.rows[(parsed.bad & has_digits)[self.rows]]

        # A blank total is passed over, and one that cannot be read has its own fault.
        has_bad_key = (self.scopes == _UNREADABLE).any(axis=1).to_numpy()
        accepted = np.isnan(stated) | has_bad_key
        unit = np.array([_unit_of_text(column[row], decimal) for row in self.rows])
        data_unit = _unit_of_figures(self.data[value.name].dropna().to_numpy(float))
        meanings = self._meanings(value.name)
        for summary in meanings:
            accepted |= _agrees(value, stated, summary, unit, data_unit)
        likeliest_sums = dict(zip(self.rows.tolist(), meanings[0]["sum"], strict=True))

        def disagreement(row: int) -> str:
            return _disagreement(column[row], likeliest_sums[row])

        return [
            *self.grid.problems(mistyped, parsed.fault, value.name),
            *self.grid.problems(self.rows[~accepted], disagreement, value.name),
        ]

    def _meanings(self, name: str) -> list[pd.DataFrame]:
        """For each thing that a total could mean, the _SUMMARY of each total's rows.

        The likeliest comes first: the rows in its scope, without the region's own.
        """
        data = self.data
        of_region = np.zeros(len(data), dtype=bool)
        if "area" in data:
            of_region = (data["area"] == self.region).to_numpy()
        all_rows = self._in_scope(data, name)
        areas = self._in_scope(data[~of_region], name).combine_first(all_rows)
        region = self._in_scope(data[of_region], name)
        return [areas, all_rows, region, *self._blocks_beside(name)]

    def _in_scope(self, data: pd.DataFrame, name: str) -> pd.DataFrame:
        """The _SUMMARY of the rows in each total's scope; NaN where there are none."""
        summaries = []
        is_named = self.scopes != _EVERY
        # The totals that name the same keys are served by one grouping of the data.
        for _, alike in is_named.groupby(list(is_named.columns)):
            keys = [key for key in is_named.columns if alike[key].iloc[0]]
            as_objects = dict.fromkeys(keys, object)
            # pandas cannot group or join by no key at all, so a constant one is added.
            rows = data[[*keys, name]].astype(as_objects).assign(constant=0)
            scopes = self.scopes.loc[alike.index, keys].assign(constant=0)
            groups = rows.groupby([*keys, "constant"])[name].agg(_SUMMARY)
            joined = scopes.merge(groups.reset_index().astype(as_objects), how="left")
            summaries.append(joined[_SUMMARY].set_axis(alike.index))
        return pd.concat(summaries).sort_index()

    def _blocks_beside(self, name: str) -> list[pd.DataFrame]:
        """The _SUMMARY of the block of rows above each total, and of the block below.

        A block runs from one total to the next. Only a total that names no key can mean
        one, so the others get NaN.
        """
        # Block n lies above total n. The data's `row` counts from 1.
        block_of_row = np.searchsorted(self.rows, self.data["row"].to_numpy() - 1)
        blocks = self.data[name].groupby(block_of_row).agg(_SUMMARY)
        names_no_key = (self.scopes == _EVERY).all(axis=1).to_numpy()
        above = np.arange(len(self.rows))
        return [
            blocks.reindex(np.where(names_no_key, block, -1))
            for block in (above, above + 1)
        ]


def _scope(text: str, parser: Parser) -> object:
    """What a key's cell in a totals row covers: one value, _EVERY or _UNREADABLE."""
    label = total_label(text)
    if label == "":
        return _EVERY
    try:
        return parser(label or text)
    except ValueError:
        # A bare number that is no key comes from summing every column, years and all.
        is_mistyped = label is None and _MEANT_AS_KEY.search(text)
        return _UNREADABLE if is_mistyped else _EVERY


def _unit_of_text(text: str, decimal: str) -> float:
    """The unit of a figure's last decimal place as typed, such as 0.01 for "1.50"."""
    match = re.search(rf"[{decimal}](\d+)", text)
    return 10.0 ** -len(match[1]) if match else 1.0


def _unit_of_figures(figures: Array) -> float:
    """The unit of the last decimal place that any of some figures uses."""
    for places in range(_MOST_DECIMALS):
        if np.allclose(figures, figures.round(places), rtol=1e-13, atol=0):
            return 10.0**-places
    return 10.0**-_MOST_DECIMALS


def _agrees(
    value: Value, stated: Array, summary: pd.DataFrame, unit: Array, data_unit: float
) -> Mask:
    """Which totals agree with the summary of their rows.

    Persons must add up exactly. Other figures may be out by their rounding: half of the
    total's `unit`, and half of `data_unit` for each row. A rate's total may instead be
    the rate of all its rows together, which lies between their lowest and highest.
    """
    total, count, lowest, highest = summary[_SUMMARY].to_numpy(float).T
    if value.whole:
        return np.asarray(stated == total)
    agrees = value.rate & (lowest <= stated) & (stated <= highest)
    scales = _ASFR_SCALES if value.name == "asfr" else (1,)
    for scale in scales:
        rounding = (unit + scale * count * data_unit) / 2
        agrees |= np.abs(stated - scale * total) - rounding <= 1e-9
    return np.asarray(agrees)


def _disagreement(stated: str, total: float) -> str:
    if np.isnan(total):
        return (
            f"the total is {stated}, but there are no rows for it to total. "
            "Add them, or remove it."
        )
    return (
        f"the total is {stated}, but its rows add up to {total:,.12g}. "
        "Look for a missing row or a mistyped figure, or remove the total."
    )
