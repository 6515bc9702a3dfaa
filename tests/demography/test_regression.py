"""The migration regression, by hand and against statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from cohortbook.demography.regression import regress

PUBLISHED = Path(__file__).parents[1] / "published"


def assert_same_as_statsmodels(line, area, x, y):
    fit = sm.OLS(y, sm.add_constant(x)).fit()
    for n, term in enumerate((line.intercept, line.slope)):
        ours = [
            term.estimate,
            term.standard_error,
            term.t,
            term.p,
            term.lower,
            term.upper,
        ]
        theirs = [
            fit.params[n],
            fit.bse[n],
            fit.tvalues[n],
            fit.pvalues[n],
            *fit.conf_int()[n],
        ]
        assert_allclose([values[area] for values in ours], theirs, rtol=1e-8)
    theirs = {
        "observations": fit.nobs,
        "regression_squares": fit.ess,
        "residual_squares": fit.ssr,
        "residual_freedom": fit.df_resid,
        "residual_variance": fit.mse_resid,
        "r_squared": fit.rsquared,
        "adjusted_r_squared": fit.rsquared_adj,
        "f": fit.fvalue,
        "f_p": fit.f_pvalue,
    }
    assert {name: getattr(line, name)[area] for name in theirs} == pytest.approx(
        theirs, rel=1e-8, abs=0
    )


def test_three_points_by_hand():
    line = regress(np.array([0.0, 1, 2]), np.array([0.0, 2, 1]))
    assert_allclose(
        [line.intercept.estimate, line.slope.estimate, line.at(np.array(4.0))],
        [0.5, 0.5, 2.5],
    )
    assert_allclose(
        [line.regression_squares, line.residual_squares, line.r_squared],
        [0.5, 1.5, 0.25],
    )


def test_every_statistic_agrees_with_statsmodels_at_any_spacing_and_with_gaps():
    random = np.random.default_rng(1)
    x = random.uniform(0, 40, (10, 12))
    y = random.normal(0, 0.03, (10, 12))
    for area in range(10):
        y[area, random.permutation(12)[:area]] = np.nan
    line = regress(x, y)
    for area, seen in enumerate(~np.isnan(y)):
        assert_same_as_statsmodels(line, area, x[area, seen], y[area, seen])


def test_cuyahogas_six_observed_rates():
    rates = pd.read_csv(PUBLISHED / "ohio-2003/app16_cuyahoga_rates.csv").head(6)
    x = rates["x"].to_numpy(float)
    y = rates["rate_percent"].to_numpy()
    line = regress(x[None], y[None])
    assert line.intercept.estimate.item() == pytest.approx(-8.616, abs=0.0005)
    assert line.slope.estimate.item() == pytest.approx(0.2445, abs=0.00005)
    assert_same_as_statsmodels(line, 0, x, y)


@pytest.mark.parametrize(
    ("x", "y", "intercept", "slope"),
    [
        pytest.param([0, 5, 10], [np.nan] * 3, np.nan, 0, id="none"),
        pytest.param([0, 5, 10], [np.nan, 2, np.nan], 2, 0, id="one"),
        pytest.param([0, 5, 10], [1, 2, np.nan], 1, 0.2, id="two"),
        pytest.param([5, 5, 5], [1, 2, 6], 3, 0, id="one date"),
    ],
)
def test_too_few_observations_give_a_line_without_tests(x, y, intercept, slope):
    line = regress(np.array(x, float), np.array(y, float))
    assert_allclose([line.intercept.estimate, line.slope.estimate], [intercept, slope])
    assert np.isnan(
        [
            line.slope.standard_error,
            line.slope.p,
            line.intercept.upper,
            line.f,
            line.f_p,
        ]
    ).all()


@pytest.mark.parametrize(
    ("y", "r_squared"), [([0.1, 0.1, 0.1], np.nan), ([0.1, 0.2, 0.3], 1)]
)
def test_an_exact_fit_makes_no_statistics_out_of_float_noise(y, r_squared):
    line = regress(np.array([0.0, 5, 10]), np.array(y))
    assert line.residual_squares == 0
    assert_allclose(line.r_squared, r_squared)
    assert np.isnan([line.intercept.t, line.slope.t, line.f]).all()
