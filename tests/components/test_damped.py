"""The damped path and the blended pattern, on counties where nobody is born or dies."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cohortbook
from cohortbook.demography.damping import blended_rates, levelled, steady_ratios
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
    """Each county has 3,600 people now. `before` is its population five years ago, and `net` its migrants since."""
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
    assert rates(
        project(tmp_path, (600, 0, 0), (3000, 3600, 3600), (450, 0, 0), **PLAIN), ALDER
    )[0] == pytest.approx(0.05)


def test_a_county_of_the_half_weight_size_is_halfway_to_the_rate_of_small_ones(
    tmp_path,
):
    settings = PLAIN | {"half_weight_size": 3600, "small_area_rate": -0.04}
    projection = project(tmp_path, (600, 0, 0), (3000, 3600, 3600), **settings)
    assert (rates(projection, ALDER)[0], rates(projection, BIRCH)[0]) == pytest.approx(
        (0.08, -0.02)
    )


def test_migration_takes_back_part_of_a_lead_in_natural_increase_without_changing_the_whole(
    tmp_path,
):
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
    ageing, steady = (
        cells(
            project(
                tmp_path / str(share), tables=tables, steady_share=share, **PLAIN
            ).population(),
            ALDER,
            year=2020,
        )
        for share in (0, 1)
    )
    assert ageing[0, 4:6].tolist() == [99, 999]
    assert_allclose(steady[0, 4:6], [999, 99], rtol=0.05)


def test_a_small_cohort_is_drawn_further_toward_the_whole():
    survivors, whole = np.array([[[200.0, 1e9, 1e15]]]), np.full((1, 3), 0.1)
    own = (1 + whole) * np.array([[[4.0, 4.0, 1.0]]]) - 1
    blended = blended_rates(
        own, survivors, whole, np.ones_like(own), np.array(1.0), np.array(0.0)
    )
    assert_allclose((1 + blended) / (1 + whole), [[[2, 4, 1]]], rtol=1e-4)


def test_the_whole_is_already_steady():
    people = np.arange(36.0).reshape(2, 18)
    assert_allclose(steady_ratios(people[None], people), 1)


def test_levelling_scales_every_closing_cohort_alike():
    migrants = levelled(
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
