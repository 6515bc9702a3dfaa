"""From observed rates to projected ones by hand, and the errors for missing rates."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortbook import InputError
from projection.helpers import (
    FIRST,
    PERIODS,
    asfr_rows,
    at,
    cells,
    column,
    exception,
    logged,
    rate_rows,
    swap,
)
from vintages import (
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    COUNTIES,
    REGION,
    cell_rows,
    drop,
    put,
)


@pytest.mark.parametrize(
    ("observed", "settings", "expected"),
    [
        pytest.param({"2005-2010": 0.12}, {}, [0.09, 0.08, 0.07], id="half the change"),
        pytest.param(
            {"2005-2010": 0.12}, {"trend_share": 1}, [0.08, 0.06, 0.04], id="all of it"
        ),
        pytest.param(
            {"2005-2010": 0.12}, {"trend": "constant"}, [0.1, 0.1, 0.1], id="constant"
        ),
        pytest.param(
            {"2005-2010": 0.12},
            {"hold_ages": ["25-29"]},
            [0.1, 0.1, 0.1],
            id="this age held",
        ),
        pytest.param(
            {"2005-2010": 0.12},
            {"hold_ages": ["20-24"]},
            [0.09, 0.08, 0.07],
            id="another age held",
        ),
        pytest.param(
            {"2005-2010": 0.12},
            {"hold_from": 2025},
            [0.09, 0.08, 0.08],
            id="held from a year",
        ),
        pytest.param({"2005-2010": 0.18}, {}, [0.06, 0.02, 0], id="never negative"),
        pytest.param(
            {"2000-2005": 0.14}, {}, [0.09, 0.08, 0.07], id="observed ten years apart"
        ),
        pytest.param(
            {"2000-2005": 0.5, "2005-2010": 0.12, "2015-2020": 0.5},
            {},
            [0.09, 0.08, 0.07],
            id="last two",
        ),
    ],
)
def test_fertility_after_a_last_observed_rate_of_a_tenth(
    still, observed, settings, expected
):
    rows = pd.concat(
        [
            asfr_rows({ALDER: rate}, period)
            for period, rate in (observed | {"2010-2015": 0.1}).items()
        ]
    )
    projection = still({"fertility": swap(rows)}, fertility=settings)
    assert_allclose(
        column(projection.fertility(), "asfr", ALDER, age="25-29"), expected
    )


# Against x = 0, 5, 10, 15 these give the line 0.013 + 0.0016x, which is 0.045, 0.053
# and 0.061 in the three periods.
HISTORY = (0.01, 0.03, 0.02, 0.04)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        pytest.param({"path": "linear"}, [0.045, 0.053, 0.061], id="linear"),
        pytest.param(
            {"path": "cycle"},
            [0.02 + 0.041 * 2 / 4, 0.04 + 0.021 * 2 / 3, 0.061],
            id="cycle",
        ),
        pytest.param(
            {"align_to": 0.03}, [0.03, 0.04, 0.04], id="aligned to an estimate"
        ),
        pytest.param(
            {"align_years": 10}, [0.03, 0.04, 0.04], id="aligned to the last ten years"
        ),
        pytest.param({"align_to": 0.0}, [0.01, 0.01, 0.01], id="floor"),
        pytest.param({"align_to": 0.0, "floor": False}, [0, 0, -0.02], id="no floor"),
        pytest.param({"ceiling": True}, [0.04, 0.04, 0.04], id="ceiling"),
        pytest.param(
            {"path": "linear", "history_years": 10},
            [0.06, 0.08, 0.1],
            id="short history",
        ),
        pytest.param(
            {"path": "linear", "overrides": {PERIODS[1]: -0.5}},
            [0.045, -0.5, 0.061],
            id="override",
        ),
    ],
)
def test_migration_paths(still, settings, expected):
    changes = {"migration_rates": swap(rate_rows({ALDER: HISTORY}))}
    rates = still(
        changes, exceptions=[exception(ALDER, migration=settings)]
    ).migration_rates()
    assert_allclose(column(rates, "assumed", ALDER), expected, atol=1e-12)
    assert_allclose(column(rates, "realised", ALDER), expected, atol=1e-12)


def test_given_rates_are_neither_floored_nor_regressed(still):
    future = pd.DataFrame({"area": ALDER, "period": PERIODS, "rate": [-0.1, 0.2, 0.05]})
    changes = {"migration_rates": lambda rows: pd.concat([rows, future])}
    projection = still(
        changes,
        exceptions=[exception(ALDER, migration={"path": "given", "ceiling": True})],
    )
    assert column(projection.migration_rates(), "assumed", ALDER).tolist() == [
        -0.1,
        0.2,
        0.05,
    ]
    assert column(projection.regressions(), "observations", ALDER).tolist() == [2]


def test_flows_residuals_and_rates_become_five_year_rates_on_one_time_axis(still):
    """Alder had 2,600 people in 2005, and so 3,000 in 2009 on the way to 3,600."""
    changes = {
        "totals": pd.DataFrame({"area": [ALDER], "year": 2005, "population": 2600}),
        "migration_flows": pd.DataFrame(
            {
                "area": [ALDER],
                "period": "2009-2010",
                "in_migrants": 500,
                "out_migrants": 200,
            }
        ),
        "net_migration": pd.DataFrame(
            {"area": [ALDER], "period": "2005-2015", "net_migrants": 546}
        ),
        "migration_rates": swap(rate_rows({ALDER: (0.03,)})),
    }
    history = (
        still(changes)
        .migration_history()
        .query(f"area == '{ALDER}'")
        .set_index("source")
    )
    assert history["rate"].to_dict() == pytest.approx(
        {"flows": 1.1**5 - 1, "residual": 0.1, "rate": 0.03}
    )
    assert history["x"].to_dict() == {"flows": 0, "residual": 0.5, "rate": 3}


def test_of_two_exceptions_the_later_holds_and_the_rest_of_the_earlier_stays(still):
    exceptions = [
        exception(ALDER, migration={"path": "linear", "history_years": 10}),
        exception("Alder", migration={"history_years": 30}),
    ]
    projection = still(
        {"migration_rates": swap(rate_rows({ALDER: HISTORY}))}, exceptions=exceptions
    )
    assert_allclose(
        column(projection.migration_rates(), "assumed", ALDER), [0.045, 0.053, 0.061]
    )


def test_mortality_is_scaled_to_each_countys_share_of_registered_deaths(still):
    """Each county should have 90 of the 270. Its ratio adds ten to both sides."""
    changes = {
        "survival": put("survival", 0.8, age="85+"),
        "deaths": pd.DataFrame(
            {"area": list(COUNTIES), "period": "2010-2015", "deaths": [40, 90, 140]}
        ),
    }
    survival = (
        still(changes)
        .survival()
        .query(f"period == '{FIRST}' and sex == 'male' and age == '85+'")
    )
    assert_allclose(survival["survival"], [0.8, 0.9, 0.8, 0.7])


def cohorts(sizes, deaths):
    rows = cell_rows("cohort", sizes, period="2010-2015")
    return rows.assign(deaths=cell_rows("deaths", deaths)["deaths"])


@pytest.mark.parametrize(
    ("region", "borrowed"),
    [({REGION: 1000}, 0.99), ({}, 0.9)],
    ids=["region", "counties pooled"],
)
def test_census_survival_of_an_empty_cohort_is_borrowed(still, region, borrowed):
    sizes = region | {ALDER: 100, BIRCH: 100, CEDAR: at({"50-54": 0}, 20)}
    rows = cohorts(sizes, dict.fromkeys(sizes, 10) | {CEDAR: at({"50-54": 0}, 10)})
    projection = still({"cohort_deaths": rows}, mortality={"survival": "census"})
    assert_allclose(
        cells(projection.survival(), CEDAR, period=FIRST)[0, 1:],
        at({"50-54": borrowed}, 0.5)[1:],
    )
    assert logged(projection, "survival_borrowed")["area"].tolist() == [CEDAR]


@pytest.mark.parametrize(
    ("growth", "expected"),
    [
        pytest.param({"growth": 0.2}, [1452, 1742, 2091], id="stated"),
        pytest.param(
            {"growth": "past"}, [1331, 1464, 1611], id="21% in the last ten years"
        ),
        pytest.param(
            {"growth": "past", "growth_limit": 0.0}, [1210, 1210, 1210], id="limited"
        ),
    ],
)
def test_group_quarters_grow_from_1210(still, growth, expected):
    quarters = np.zeros((2, 18))
    quarters[0, 4] = 1210
    changes = {
        "population": put("population", 2000, age="20-24"),
        "group_quarters": cell_rows(
            "group_quarters", {ALDER: quarters, BIRCH: 0, CEDAR: 0}, year=BASE_YEAR
        ),
        "totals": pd.DataFrame(
            {
                "area": ALDER,
                "year": [1995, 2005],
                "population": 7000,
                "group_quarters": [5, 1000],
            }
        ),
    }
    held = still(changes, group_quarters=growth).group_quarters()
    assert (
        column(held, "group_quarters", ALDER, sex="male", age="20-24")[1:].tolist()
        == expected
    )


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ({"survival": None}, {}, r"survival\.csv: .*Alder County.*Add this table"),
        (
            {"survival": drop(area=[REGION, BIRCH])},
            {},
            r"survival\.csv: .* for Birch County\. .*Westmark to borrow",
        ),
        (
            {"fertility": drop(area=REGION)},
            {"control": "region"},
            r"fertility\.csv: .* for Westmark\. Add them\.",
        ),
        (
            {"fertility": drop(area=REGION)},
            {"exceptions": [exception(BIRCH, fertility={"rates": "region"})]},
            r'fertility\.csv: "rates: region" .*Birch County.* no rows .*for Westmark',
        ),
        (
            {"cohort_deaths": cohorts({REGION: at({"50-54": 0}, 20)}, {REGION: 0})},
            {"mortality": {"survival": "census"}},
            r'cohort_deaths\.csv, row 12, column "cohort": '
            "the cohort that reaches male 50-54 is empty",
        ),
        (
            {"migration_rates": drop(area=CEDAR)},
            {},
            r"vintage\.yml.*no migration is observed .* for Cedar County",
        ),
        (
            {},
            {"migration": {"path": "given"}},
            r'migration_rates\.csv: "path: given" needs a rate .* in 2015-2020',
        ),
        (
            {"cohort_deaths": cohorts({ALDER: 20}, {ALDER: 0})},
            {"mortality": {"survival": "census"}},
            r"cohort_deaths\.csv: there are no rows .* for Birch County, Cedar County",
        ),
        (
            {"death_rates": cell_rows("death_rate", {BIRCH: 0.0}, year=BASE_YEAR)},
            {},
            r'death_rates\.csv, row 2, column "death_rate": '
            "every male rate of Birch County is zero",
        ),
    ],
)
def test_missing_rates_are_refused_by_name(still, changes, settings, message):
    with pytest.raises(InputError, match=message):
        still(changes, **settings)
