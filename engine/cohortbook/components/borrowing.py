"""Which areas need rates of their own, and refusing a vintage that lacks them."""

import numpy as np

from cohortbook.demography.arrays import Array, Mask
from cohortbook.errors import InputError, some
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage


def projected_areas(vintage: Vintage) -> Mask:
    """The areas that are projected from rates. The region is, if it is the control."""
    projected = np.ones(len(vintage.areas), dtype=bool)
    projected[REGION] = vintage.settings.control == "region"
    return projected


def name_some(vintage: Vintage, areas: Mask) -> str:
    """The names of the first few of these areas, for a message."""
    return some(np.array(vintage.areas.names)[areas])


def or_earlier_counts(vintage: Vintage) -> str:
    """Return the words that offer earlier counts as a remedy, if they would serve."""
    if not vintage.settings.derives:
        return ""
    latest = vintage.settings.base_year - STEP
    return f"a population or totals of {latest} or an earlier year, or "


def require(vintage: Vintage, rates: Array, table: str) -> Array:
    """Return the rates, or refuse them if a projected area's are missing (NaN).

    The missing rates of a region that is only a sum become zero.
    """
    lacking = np.isnan(rates).reshape(len(rates), -1).any(1) & projected_areas(vintage)
    if not lacking.any():
        return np.nan_to_num(rates)
    region = vintage.areas.names[REGION]
    if table not in vintage.settings.tables:
        remedy = (
            'Add this table under "tables" in vintage.yml, '
            f"with rows for {region} at least"
        )
    elif lacking[REGION]:
        remedy = "Add them"
    else:
        remedy = f"Add them, or add rows for {region} to borrow"
    message = (
        f"there are no rows up to {vintage.settings.base_year} "
        f"for {name_some(vintage, lacking)}. {remedy}."
    )
    raise InputError([vintage.problem(table, message)])
