"""The yearly record, on figures that can be worked by hand."""

import numpy as np

from built import completed
from cohortbook.components.yearly_history import (
    since_last_census_but_one,
    yearly_history,
)
from vintages import ALDER, BIRCH, drop
from yearly_record import yearly_vintage

CENSUS = 9  # the place of 2009-2010


def record(folder, changes=None, **settings):
    vintage = completed(yearly_vintage(folder, changes, **settings))
    return yearly_history(vintage, since_last_census_but_one(vintage))


def test_the_census_year_joins_two_series_and_holds_the_error_of_closure(tmp_path):
    found = record(tmp_path)
    assert found.years == range(2000, 2016)
    assert found.population[0, [0, 9, 10, 15]].tolist() == [52000, 54880, 56000, 57600]
    assert (found.natural[0] == -64).all()
    assert (found.international[0] == 64).all()
    assert (found.domestic[1] == 200).all()
    assert found.closure[:, CENSUS].tolist() == [800, 500, 250, 50]
    assert np.isnan(np.delete(found.closure, CENSUS, 1)).all()
    assert (found.residual == 0).all()
    assert found.migration_rate[1, 0] == 240 / 32500


def test_an_april_base_moves_the_estimates_to_april(tmp_path):
    def more_in_2003(rows):
        return rows.assign(domestic=rows["domestic"] + 400 * (rows["year"] == 2003))

    changes = {"components": more_in_2003}
    found = record(tmp_path, changes, estimation={"base_month": 4})
    assert found.population[3, [0, 1, 10]].tolist() == [3245, 3265, 3495]
    assert found.domestic[3, 1:5].tolist() == [20, 320, 120, 20]
    assert found.residual[3, 1:5].tolist() == [0, -300, -100, 0]
    assert found.closure[3, CENSUS] == 50


def test_the_region_is_only_the_projected_areas(tmp_path):
    found = record(tmp_path, project_only=[BIRCH])
    assert found.population[:, -1].tolist() == [18000, 18000]
    assert (found.births == 180).all()


def test_an_estimate_comes_before_a_count_and_a_blank_one_is_the_count(tmp_path):
    def blank(rows):
        return rows.assign(
            population=rows["population"].astype("Int64").mask(rows["year"] == 2015)
        )

    found = record(tmp_path, {"estimates": blank})
    assert found.population[0, [5, 15]].tolist() == [16 * 3350, 57600]


def test_a_gap_in_one_area_is_not_summed_over(tmp_path):
    found = record(tmp_path, {"components": drop(area=ALDER, year=2012)})
    assert np.isnan(found.domestic[:, 11]).tolist() == [True, True, False, False]
    assert found.domestic[0, 12] == 320
