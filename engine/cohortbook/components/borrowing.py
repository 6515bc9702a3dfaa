"""Giving the region's rates to the areas that have none."""

import numpy as np

from cohortbook.demography.arrays import Array, Mask
from cohortbook.errors import InputError, some
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.vintage import Vintage


def projected_areas(vintage: Vintage) -> Mask:
    """The areas that need rates of their own: the region does only when it is the control."""
    projected = np.ones(len(vintage.areas), dtype=bool)
    projected[REGION] = vintage.settings.control == "region"
    return projected


def require(vintage: Vintage, rates: Array, table: str) -> Array:
    """Refuse rates that are still missing for a projected area. Those of a region that is only a sum become zero."""
    lacking = np.isnan(rates).reshape(len(rates), -1).any(1) & projected_areas(vintage)
    if lacking.any():
        names = np.array(vintage.areas.names)
        remedy = (
            "Add them"
            if lacking[REGION]
            else f"Add them, or add rows for {names[REGION]} to borrow"
        )
        if table not in vintage.settings.tables:
            remedy = f'Add this table under "tables" in vintage.yml, with rows for {names[REGION]} at least'
        message = f"there are no rows up to {vintage.settings.base_year} for {some(names[lacking])}. {remedy}."
        raise InputError([vintage.problem(table, message)])
    return np.nan_to_num(rates)
