"""Intervals: their shape, and what widens them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cohortbook
from cohortbook.evaluation.intervals import intervals, shipped
from cohortbook.vintage.schema.methods import METHODS
from projection.helpers import rate_rows, still_tables
from vintages import (
    AGES,
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    COUNTIES,
    REGION,
    cell_rows,
    small_vintage,
    write_vintage,
)


def widths(folder, **tables):
    """At ten years, by (area, level)."""
    return intervals(
        cohortbook.project(write_vintage(folder, still_tables() | tables))._run
    ).at(10)


def launch(people):
    rows = [(area, "2005-2015", age, people) for area in COUNTIES for age in AGES]
    return pd.DataFrame(rows, columns=["area", "period", "age", "population"])


def test_intervals_nest_around_every_total_and_widen_with_time(ohio):
    frame = ohio.intervals()
    assert list(frame.columns) == ["scenario", "area", "year", "level", "low", "high"]
    people = (
        ohio.population()
        .query("year > 2000")
        .groupby(["area", "year"])["population"]
        .sum()
    )
    ends = frame.pivot(index=["area", "year"], columns="level", values=["low", "high"])
    ordered = np.stack(
        [ends["low", 95], ends["low", 80], people, ends["high", 80], ends["high", 95]]
    )
    assert (np.diff(ordered, axis=0) > 0).all()
    assert (np.diff((ends["high", 80] / people).unstack()) > 0).all()


def test_each_series_has_intervals_around_its_own_totals(tmp_path):
    scenarios = {"middle": {"main": True}, "high": {"migration": {"shift": 0.1}}}
    lows = (
        cohortbook.project(small_vintage(tmp_path, scenarios=scenarios))
        .intervals()
        .groupby("scenario")["low"]
    )
    assert (
        lows.get_group("high").to_numpy() > lows.get_group("middle").to_numpy()
    ).all()


def test_a_small_county_and_one_with_much_migration_have_wider_intervals(tmp_path):
    people = cell_rows(
        "population", {ALDER: 10_000, BIRCH: 10_000, CEDAR: 20}, year=BASE_YEAR
    )
    history = rate_rows(
        {REGION: (0, 0), ALDER: (0, 0), BIRCH: (-0.1, -0.1), CEDAR: (0, 0)}
    )
    _, alder, birch, cedar = widths(
        tmp_path, population=people, migration_rates=history
    )
    assert (birch > alder).all() and (cedar > alder).all()


def test_the_region_is_surer_than_its_counties_but_shares_some_error(ohio):
    found = intervals(ohio._run).at(10)
    people = ohio._run.integerized.population[0].sum((1, 2))
    shares = people[1:] / people[0]
    assert (1.5 * np.sqrt(shares**2 @ found[1:] ** 2) < found[0]).all()
    assert (found[0] < shares @ found[1:]).all()


def test_a_region_that_is_all_one_county_has_its_interval(tmp_path):
    found = widths(
        tmp_path,
        population=cell_rows(
            "population", {ALDER: 100, BIRCH: 0, CEDAR: 0}, year=BASE_YEAR
        ),
    )
    assert_allclose(found[0], found[1])


def test_an_earlier_launch_widens_or_narrows_them_by_its_errors(tmp_path):
    default = widths(tmp_path / "none")[1:]
    poor = widths(tmp_path / "poor", past_projection=launch(400))[1:]
    good = widths(tmp_path / "good", past_projection=launch(201))[1:]
    exact = widths(tmp_path / "exact", past_projection=launch(200))[1:]
    assert (poor > default).all() and (default > good).all()
    # Three counties are too few to overturn the defaults.
    assert (exact > 0.9 * default).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("format_version", [1, 2])
def test_every_method_has_widths_that_grow_with_the_level(method, format_version):
    defaults = shipped(method, format_version)
    assert (defaults.coefficients >= 0).all() and (
        defaults.coefficients[0] <= defaults.coefficients[1]
    ).all()
    assert 0 < defaults.shared[0] < defaults.shared[1]


def test_only_recommended_has_other_widths_than_in_format_1():
    changed = [
        method
        for method in METHODS
        if shipped(method, 1).launches != shipped(method, 2).launches
    ]
    assert changed == ["recommended"]
