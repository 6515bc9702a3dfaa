"""The damped path and the blended pattern, where nobody is born or dies."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cohortbook
from cohortbook.demography.damping import adjust_pro_rata, blended_rates, steady_ratios
from projection.helpers import FIRST, assert_adds_up, at, cells, column, still_tables
from vintages import (
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    COUNTIES,
    cell_rows,
    put,
    small_vintage,
    write_vintage,
)

PLAIN = {"persistence": 1, "half_weight_size": 0, "natural_offset": 0}


def project(
    folder,
    net=(0, 0, 0),
    before=(3600, 3600, 3600),
    nonrecurring=None,
    tables=None,
    **migration,
):
    """Project three counties that each have 3,600 people now.

    `before` is their population five years ago, and `net` their migrants since.
    """
    keys = {"area": list(COUNTIES)}
    history = {
        "migration_rates": None,
        "totals": pd.DataFrame({**keys, "year": BASE_YEAR - 5, "population": before}),
        "net_migration": pd.DataFrame(
            {
                **keys,
                "period": "2010-2015",
                "net_migrants": net,
                "nonrecurring": nonrecurring,
            }
        ),
    }
    settings = {
        "method": "recommended",
        "end_year": BASE_YEAR + 30,
        "mortality": {"survival": "given"},
    }
    frames = still_tables() | history | (tables or {})
    return cohortbook.project(
        write_vintage(folder, frames, migration=migration, **settings)
    )


def rates(projection, area):
    return column(projection.migration_rates(), "assumed", area)


def test_a_part_of_the_recent_rate_persists_and_fades_by_the_decade(tmp_path):
    projection = project(
        tmp_path,
        (600, 0, 0),
        (3000, 3600, 3600),
        **PLAIN | {"persistence": 0.5, "fade": 0.5},
    )
    assert_allclose(rates(projection, ALDER), [0.1, 0.1, 0.05, 0.05, 0.025, 0.025])
    assert column(projection.components(), "net_migration", ALDER, period=FIRST) == 360


def test_nonrecurring_migration_is_left_out(tmp_path):
    projection = project(
        tmp_path, (600, 0, 0), (3000, 3600, 3600), (450, 0, 0), **PLAIN
    )
    assert rates(projection, ALDER)[0] == pytest.approx(0.05)


def alder_history(totals, residuals):
    """Tables from Alder's {year: population} and {period: (net, nonrecurring)}.

    The other counties have had 3,600 people and no migrants throughout.
    """
    counts = [(ALDER, year, people) for year, people in totals.items()]
    migrants = [(ALDER, period, *persons) for period, persons in residuals.items()]
    for area in (BIRCH, CEDAR):
        counts += [(area, year, 3600) for year in totals]
        migrants += [(area, period, 0, 0) for period in residuals]
    columns = ["area", "period", "net_migrants", "nonrecurring"]
    return {
        "totals": pd.DataFrame(counts, columns=["area", "year", "population"]),
        "net_migration": pd.DataFrame(migrants, columns=columns),
    }


@pytest.mark.parametrize("nonrecurring", [0, 600])
def test_a_period_that_straddles_the_ten_years_gives_way_to_one_inside(
    tmp_path, nonrecurring
):
    residuals = {"2000-2010": (600, nonrecurring), "2010-2015": (0, 0)}
    tables = alder_history({2000: 3000, 2010: 3600}, residuals)
    projection = project(tmp_path, tables=tables, **PLAIN)
    assert_allclose(rates(projection, ALDER), 0, atol=1e-12)


def test_natural_increase_leaves_out_the_straddling_period_too(tmp_path):
    residuals = {"2000-2010": (0, 0), "2010-2015": (0, 0)}
    tables = alder_history({2000: 3000, 2010: 3600}, residuals)
    projection = project(tmp_path, tables=tables, **PLAIN | {"natural_offset": 0.3})
    assert_allclose(rates(projection, ALDER), 0, atol=1e-12)


@pytest.mark.parametrize("period", ["2000-2010", "2000-2005"])
def test_a_period_that_stands_in_for_the_ten_years_brings_its_nonrecurring_part(
    tmp_path, period
):
    tables = alder_history({2000: 3000, 2005: 3600}, {period: (600, 600)})
    projection = project(tmp_path, tables=tables, **PLAIN)
    assert_allclose(rates(projection, ALDER), 0, atol=1e-12)


def test_a_period_before_history_years_has_no_part_in_any_term(tmp_path):
    residuals = {"2005-2010": (300, 300), "2010-2015": (0, 0)}
    tables = alder_history({2005: 3000, 2010: 3600}, residuals)
    settings = PLAIN | {"natural_offset": 0.3, "history_years": 5}
    projection = project(tmp_path, tables=tables, **settings)
    assert_allclose(rates(projection, ALDER), 0, atol=1e-12)


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("migration_rates", {"rate": 0.1}),
        ("migration_flows", {"in_migrants": 400, "out_migrants": 100}),
    ],
)
def test_other_observations_dilute_a_residual_and_its_nonrecurring_part_alike(
    tmp_path, table, values
):
    # The residual's 20% is all nonrecurring, so half of the other 10% is left.
    tables = alder_history({2010: 3000}, {"2010-2015": (600, 600)})
    tables[table] = pd.DataFrame({"area": [ALDER], "period": "2010-2015", **values})
    projection = project(tmp_path, tables=tables, **PLAIN)
    assert rates(projection, ALDER)[0] == pytest.approx(0.05)


def test_a_county_of_the_half_weight_size_is_halfway_to_the_rate_of_small_ones(
    tmp_path,
):
    settings = PLAIN | {"half_weight_size": 3600, "small_area_rate": -0.04}
    projection = project(tmp_path, (600, 0, 0), (3000, 3600, 3600), **settings)
    assert (rates(projection, ALDER)[0], rates(projection, BIRCH)[0]) == pytest.approx(
        (0.08, -0.02)
    )


def test_migration_offsets_part_of_the_gap_in_natural_increase(tmp_path):
    projection = project(
        tmp_path, before=(3000, 3600, 3600), **PLAIN | {"natural_offset": 0.3}
    )
    assert [rates(projection, area)[0] for area in COUNTIES] == pytest.approx(
        [-0.04, 0.02, 0.02]
    )


def test_a_college_keeps_its_students_when_all_the_weight_is_on_steady_shares(tmp_path):
    people = {
        ALDER: at({"20-24": 999}, 99),
        BIRCH: at({"20-24": 99099}, 99999),
        CEDAR: 100,
    }
    tables = {"population": cell_rows("population", people, year=BASE_YEAR)}

    def alder_in_2020(share):
        folder = tmp_path / str(share)
        projection = project(folder, tables=tables, steady_share=share, **PLAIN)
        return cells(projection.population(), ALDER, year=2020)

    ageing = alder_in_2020(0)
    steady = alder_in_2020(1)
    assert ageing[0, 4:6].tolist() == [99, 999]
    assert_allclose(steady[0, 4:6], [999, 99], rtol=0.05)


def test_a_small_cohort_is_drawn_further_toward_the_region():
    survivors = np.array([[[200.0, 1e9, 1e15]]])
    region = np.full((1, 3), 0.1)
    own = (1 + region) * np.array([[[4.0, 4.0, 1.0]]]) - 1
    blended = blended_rates(
        own, survivors, region, region, np.ones_like(own), np.array(1.0), np.array(0.0)
    )
    assert_allclose((1 + blended) / (1 + region), [[[2, 4, 1]]], rtol=1e-4)


def test_the_region_is_already_steady():
    people = np.arange(36.0).reshape(2, 18)
    assert_allclose(steady_ratios(people[None], people), 1)


def test_the_pro_rata_adjustment_scales_every_closing_cohort_alike():
    migrants = adjust_pro_rata(
        np.array([[[50.0, -50.0]]]), np.array([[[100.0, 100.0]]]), np.array(20.0)
    )
    assert_allclose(migrants, [[[65, -45]]])


@pytest.mark.parametrize("people", [0, 1])
def test_a_county_of_almost_nobody_stays_tiny_for_a_century(tmp_path, people):
    tables = {
        "population": put("population", people, area=CEDAR),
        "group_quarters": put("group_quarters", 0, area=CEDAR),
    }
    projection = cohortbook.project(
        small_vintage(tmp_path, tables, method="recommended", end_year=BASE_YEAR + 100)
    )
    assert_adds_up(projection)
    assert column(projection.components(), "population", CEDAR).max() <= 2 * 36 * people


def test_a_weight_without_its_path_is_refused(tmp_path):
    (problem,) = cohortbook.check(small_vintage(tmp_path, migration={"fade": 0.5}))
    assert 'set "path: damped"' in problem.message
