"""The intervals of the recommended method, worked by hand for three counties.

An interval runs from P / exp(width) to P exp(width), rounded outward. The counties are
projected not to change, so P is the count of 2015 in every year.
"""

from math import ceil, exp, floor, log, sqrt

import pandas as pd
import pytest

from projection.helpers import at, rate_rows
from vintages import AGES, ALDER, BASE_YEAR, BIRCH, CEDAR, REGION, cell_rows

PEOPLE = {ALDER: 100_000, BIRCH: 4_000, CEDAR: 250}
# Five-year rates of net migration, from 1995-2000 to 2010-2015.
MIGRATION = {
    ALDER: (0.01, 0.03, 0.04, 0.06),  # the decades' means are 0.02 and 0.05
    BIRCH: (0.00, 0.00, -0.15, -0.05),  # 0 and -0.10
    CEDAR: (-0.10, -0.30, 0.02, -0.02),  # -0.20 and 0
}

# Width at ten years = a + b sqrt(1,000 / P) + c |recent rate|, with P at least 500.
# The coefficients are those of `recommended` in default_widths.csv.
WIDTHS_80 = {
    ALDER: 0.0379 + 0.0893 * sqrt(1_000 / 100_000) + 0.4706 * 0.05,  # 0.070
    BIRCH: 0.0379 + 0.0893 * sqrt(1_000 / 4_000) + 0.4706 * 0.10,  # 0.130
    CEDAR: 0.0379 + 0.0893 * sqrt(1_000 / 500) + 0.4706 * 0,  # 0.164
}
WIDTHS_95 = {
    ALDER: 0.0773 + 0.1425 * sqrt(1_000 / 100_000) + 0.7364 * 0.05,  # 0.128
    BIRCH: 0.0773 + 0.1425 * sqrt(1_000 / 4_000) + 0.7364 * 0.10,  # 0.222
    CEDAR: 0.0773 + 0.1425 * sqrt(1_000 / 500) + 0.7364 * 0,  # 0.279
}
WIDTHS = {80: WIDTHS_80, 95: WIDTHS_95}


@pytest.fixture
def intervals(still):
    """Project with these tables too. Returns {(area, year, level): (low, high)}."""
    people = {area: at({"20-24": total // 2}, 0) for area, total in PEOPLE.items()}
    tables = {
        "population": cell_rows("population", people, year=BASE_YEAR),
        "migration_rates": rate_rows(MIGRATION),
    }

    def project(**more):
        projection = still(
            tables | more,
            method="recommended",
            end_year=2045,
            mortality={"survival": "given"},
            migration={"persistence": 0, "small_area_rate": 0},
        )
        rows = projection.intervals().itertuples()
        return {(row.area, row.year, row.level): (row.low, row.high) for row in rows}

    return project


def ends(people, width):
    return floor(people / exp(width)), ceil(people * exp(width))


def earlier_launch(start, counted, projected):
    """The tables of a launch: each county's count then, and its projection for 2015."""
    period = f"{start}-{BASE_YEAR}"
    rows = [
        (area, period, age, total if age == "20-24" else 0)
        for area, total in projected.items()
        for age in AGES
    ]
    totals = {"area": list(counted), "year": start, "population": counted.values()}
    return {
        "totals": pd.DataFrame(totals),
        "past_projection": pd.DataFrame(
            rows, columns=["area", "period", "age", "population"]
        ),
    }


def test_a_countys_width_at_ten_years_comes_from_its_size_and_migration(intervals):
    found = intervals()
    assert found[ALDER, 2025, 80] == (93_205, 107_290)
    for level, widths in WIDTHS.items():
        for area, people in PEOPLE.items():
            assert found[area, 2025, level] == ends(people, widths[area])


def test_the_width_grows_with_the_horizon_to_the_power_087(intervals):
    found = intervals()
    at_ten = WIDTHS_80[ALDER]
    assert found[ALDER, 2020, 80] == ends(100_000, at_ten * 0.5**0.87)  # × 0.547
    assert found[ALDER, 2035, 80] == ends(100_000, at_ten * 2**0.87)  # × 1.828
    assert found[ALDER, 2045, 80] == ends(100_000, at_ten * 3**0.87)  # × 2.601


@pytest.mark.parametrize(("level", "shared"), [(80, 0.0402), (95, 0.0881)])
def test_the_state_takes_the_shared_error_in_full_and_the_rest_as_independent(
    intervals, level, shared
):
    """`shared` is the width for a whole state, in default_widths.csv."""
    state = 100_000 + 4_000 + 250
    independent = sum(
        (people / state) ** 2 * (WIDTHS[level][area] ** 2 - shared**2)
        for area, people in PEOPLE.items()
    )
    width = sqrt(shared**2 + independent)
    assert intervals()[REGION, 2025, level] == ends(state, width)


def test_an_earlier_launch_scales_widths_by_the_80th_percentile_of_its_errors(
    intervals,
):
    launch = earlier_launch(
        2005,
        counted={ALDER: 90_000, BIRCH: 5_000, CEDAR: 300},
        projected={ALDER: 103_000, BIRCH: 6_000, CEDAR: 190},
    )
    # The 80% widths as they would have been in 2005, from the decade before it.
    alder_width = 0.0379 + 0.0893 * sqrt(1_000 / 90_000) + 0.4706 * 0.02
    birch_width = 0.0379 + 0.0893 * sqrt(1_000 / 5_000) + 0.4706 * 0
    cedar_width = 0.0379 + 0.0893 * sqrt(1_000 / 500) + 0.4706 * 0.20
    # Each error, whatever its sign, as a multiple of that width.
    alder = log(103_000 / 100_000) / alder_width  # 0.52
    cedar = log(250 / 190) / cedar_width  # 1.06, the median
    birch = log(6_000 / 4_000) / birch_width  # 5.21
    assert alder < cedar < birch
    # Of three values, the second is the 50th percentile and the third the 100th.
    own_scale = cedar + (80 - 50) / (100 - 50) * (birch - cedar)  # 3.55
    # Three counties have a weight of 3 / (3 + 100) against the default scale of 1.
    scale = 1 + (own_scale - 1) * 3 / 103  # 1.074

    found = intervals(**launch)
    for level, widths in WIDTHS.items():
        for area, people in PEOPLE.items():
            assert found[area, 2025, level] == ends(people, scale * widths[area])


def test_a_launch_five_years_back_is_held_to_the_widths_at_five_years(intervals):
    """Only Alder was projected. Its mean rate in 2000-2010 was 0.035."""
    launch = earlier_launch(
        2010, counted={**PEOPLE, ALDER: 95_000}, projected={ALDER: 120_000}
    )
    at_ten = 0.0379 + 0.0893 * sqrt(1_000 / 95_000) + 0.4706 * 0.035
    own_scale = log(120_000 / 100_000) / (at_ten * 0.5**0.87)  # 5.24
    scale = 1 + (own_scale - 1) * 1 / 101
    found = intervals(**launch)
    assert found[ALDER, 2025, 80] == ends(100_000, scale * WIDTHS_80[ALDER])
