"""Each method against its stored results. `results.py` says how to store new ones."""

import io
from functools import cache

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from pinned.cases import PINNED
from pinned.results import EXPECTED, as_csv, tables

STORED = [(path.parent.name, path.stem) for path in sorted(EXPECTED.glob("*/*.csv"))]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    @cache
    def results(method):
        vintage = PINNED[method](tmp_path_factory.mktemp(method))
        return tables(cohortbook.project(vintage))

    return results


@pytest.mark.parametrize("method", PINNED)
def test_every_result_is_stored(results, method):
    stored = {path.stem for path in (EXPECTED / method).glob("*.csv")}
    assert results(method).keys() == stored


@pytest.mark.parametrize(("method", "name"), STORED)
def test_a_result_is_as_stored(results, method, name):
    """Counts must be equal, and rates agree to seven digits."""
    found = pd.read_csv(io.StringIO(as_csv(results(method)[name])))
    stored = pd.read_csv(EXPECTED / method / f"{name}.csv")
    counts = stored.select_dtypes("integer").columns
    assert_frame_equal(found, stored, check_exact=False, rtol=2e-7, atol=1e-10)
    assert_frame_equal(found[counts], stored[counts], check_exact=True)
