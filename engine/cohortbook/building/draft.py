"""A vintage before it is written: its tables with their sources, and its settings with their reasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from cohortbook.demography.arrays import Array
from cohortbook.sources.readers.recognise import Source


@dataclass(frozen=True)
class Table:
    """`source` and `estimated` are printed in the monograph. A table `held_back` for a reason is not switched on."""

    name: str
    rows: pd.DataFrame
    source: str
    made_from: tuple[Source, ...] = ()
    estimated: str = ""
    held_back: str = ""


@dataclass(frozen=True)
class Part:
    """What one component adds to a vintage. `settings` go under `section`, or at the top level if it has none."""

    tables: Sequence[Table] = ()
    section: str = ""
    settings: Mapping[str, object] = field(default_factory=dict)
    exceptions: Sequence[Mapping[str, object]] = ()


def tidy_rows(keys: Mapping[str, Sequence[object]], **columns: Array) -> pd.DataFrame:
    """Arrays whose axes are `keys`, as rows. A row with no figure in its first column is left out."""
    rows = pd.MultiIndex.from_product(
        [list(labels) for labels in keys.values()], names=list(keys)
    ).to_frame(index=False)
    return rows.assign(
        **{name: values.ravel() for name, values in columns.items()}
    ).dropna(subset=next(iter(columns)))
