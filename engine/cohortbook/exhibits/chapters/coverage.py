"""Which areas have derived rows of a table, and which have the vintage's own."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.demography.arrays import Mask
from cohortbook.exhibits.view import View

PATTERN_TABLES = ("migrants_by_age", "migration_by_age")


def derived_for(view: View, *tables: str) -> Mask:
    """Mark the region and the areas for which the run derived rows of these tables."""
    derived = view.vintage.derived
    return _with_rows(view, [derived[name] for name in tables if name in derived])


def given_for(view: View, *tables: str) -> Mask:
    """Mark the region and the areas that have their own past rows in these tables."""
    return _with_rows(view, map(view.vintage.written.past, tables))


def has_modeled_pattern(vintage: DerivedVintage) -> bool:
    """Whether migration by age was derived, and without any earlier ages."""
    cohorts = vintage.derivation.cohorts if vintage.derivation else None
    is_derived = not vintage.derived.keys().isdisjoint(PATTERN_TABLES)
    return bool(is_derived and cohorts and not cohorts.past.ages.counted_years)


def _with_rows(view: View, tables: Iterable[pd.DataFrame]) -> Mask:
    codes = [code for rows in tables for code in rows["area"].unique()]
    return np.isin(view.vintage.areas.codes, codes)


def in_view(view: View, values: NDArray[Any]) -> NDArray[Any]:
    """Put an array of the derivation on the view's axis of areas.

    The derivation has no region, which gets zeros here, and has every area of the
    `areas` table, of which only the projected ones are kept.
    """
    with_region = np.concatenate([np.zeros_like(values[:1]), values])
    return with_region[view.vintage.places_as_written]
