"""Converting between a table's rows and arrays whose axes are its keys."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array


def spread_out(rows: pd.DataFrame, column: str, **axes: Sequence[object]) -> Array:
    """Return a column as an array by the keys named, in their order.

    NaN marks a cell without a row. A row whose key is not on its axis is left out.
    """
    result = np.full([len(labels) for labels in axes.values()], np.nan)
    if rows.empty:
        return result
    places = [places_in(labels, rows[key]) for key, labels in axes.items()]
    known = np.all([place >= 0 for place in places], axis=0)
    cells = tuple(place[known] for place in places)
    result[cells] = rows[column].to_numpy(float)[known]
    return result


def tidy_rows(keys: Mapping[str, Sequence[object]], **columns: Array) -> pd.DataFrame:
    """Return arrays whose axes are `keys` as rows, leaving out those with no figure."""
    values = {name: array.ravel() for name, array in columns.items()}
    filled = ~np.all([np.isnan(array) for array in values.values()], axis=0)
    shape = [len(labels) for labels in keys.values()]
    places = np.unravel_index(np.flatnonzero(filled), shape)
    frame = {}
    for (key, labels), place in zip(keys.items(), places, strict=True):
        dtype = object if any(isinstance(label, str) for label in labels) else int
        frame[key] = pd.Series(np.array(labels, dtype)[place], dtype=dtype)
    return pd.DataFrame(frame | {name: array[filled] for name, array in values.items()})


def places_in(labels: Sequence[object], keys: "pd.Series[Any]") -> NDArray[np.intp]:
    """Return the place of each key among the labels, or -1 where it has none."""
    codes, distinct = pd.factorize(keys.to_numpy(), use_na_sentinel=False)
    place = {label: n for n, label in enumerate(labels)}
    return np.array([place.get(key, -1) for key in distinct.tolist()], np.intp)[codes]


def rows_with(rows: pd.DataFrame, **keys: object) -> pd.DataFrame:
    """Return the rows that have these values in these columns."""
    for column, value in keys.items():
        rows = rows[rows[column].to_numpy() == value]
    return rows


def latest_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each area's rows for its last year or period.

    Of two periods that end together, the shorter is taken.
    """
    dates = ("end", "start") if "end" in rows else ("year",)
    for column in dates:
        if rows[column].nunique() > 1:
            rows = rows[rows[column] == rows.groupby("area")[column].transform("max")]
    return rows
