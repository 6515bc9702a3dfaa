"""An area's total at any date, against NumPy's own interpolation."""

from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cohortbook.vintage.vintage import Vintage

YEARS = (1980, 1990, 1995, 2000)
COUNTS = st.lists(
    st.none() | st.integers(0, 10**7), min_size=len(YEARS), max_size=len(YEARS)
)


@given(
    COUNTS,
    st.lists(
        st.sampled_from([1970, 1980, 1987.5, 1990, 1992, 1995, 2000, 2005, np.nan]),
        min_size=1,
    ),
)
def test_it_is_linear_between_the_counts_that_the_area_has_and_level_beyond_them(
    counts, dates
):
    counts, dates = np.array(counts, float), np.array(dates, float)
    vintage = SimpleNamespace(
        census_years=YEARS,
        totals=lambda column: np.stack([np.ones(len(YEARS)), counts]),
    )
    known = ~np.isnan(counts)
    expected = (
        np.interp(dates, np.array(YEARS)[known], counts[known])
        if known.any()
        else dates * np.nan
    )
    found = Vintage.total_at(vintage, "population", np.ones(len(dates), np.intp), dates)
    np.testing.assert_allclose(found, np.where(np.isnan(dates), np.nan, expected))
