"""What must hold for any vintage, tried on random ones with cities and empty areas."""

import tempfile
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import cohortbook
from projection.helpers import (
    asfr_rows,
    assert_adds_up,
    exception,
    rate_rows,
    without_detail,
)
from vintages import AGES, BASE_YEAR, REGION, cell_rows, write_vintage

SHAPE = (2, len(AGES))
BOTH_CONTROLS = pytest.mark.parametrize("control", ["none", "region"])
CHOICES = st.fixed_dictionaries(
    {
        "group_quarters": st.fixed_dictionaries(
            {"growth": st.sampled_from([0.07, "past", -1, 0.5])}
        ),
        "fertility": st.fixed_dictionaries(
            {
                "rates": st.sampled_from(["own", "region"]),
                "trend_share": st.sampled_from([0.5, 0, 2]),
                "male_share": st.sampled_from([0.512, 0.4, 0.6]),
            }
        ),
        "mortality": st.fixed_dictionaries(
            {
                "survival": st.sampled_from(["given", "life_table", "census"]),
                "scale_to_deaths": st.booleans(),
            }
        ),
        "migration": st.fixed_dictionaries(
            {
                "path": st.sampled_from(["cycle", "linear"]),
                "align_years": st.sampled_from([0, 5]),
                "floor": st.booleans(),
                "ceiling": st.booleans(),
                "pattern": st.sampled_from(["own", "region"]),
            }
        ),
    }
)


@dataclass(frozen=True)
class Case:
    """A failure prints the seed and the settings, not every table."""

    seed: int
    sizes: list
    options: dict
    tables: dict = field(repr=False)


@st.composite
def random_vintages(draw):
    """Hypothesis picks the shape of the case, and seeds a generator for the cells."""
    seed = draw(st.integers(0, 2**32))
    random = np.random.default_rng(seed)
    sizes = draw(
        st.lists(st.sampled_from([3, 0.3, 40, 50_000, 0]), min_size=1, max_size=5)
    )
    counties = {f"{REGION}{n:03}": size for n, size in enumerate(sizes)}
    areas = [REGION, *counties]
    some = st.lists(st.sampled_from(list(counties)), unique=True)

    def own():
        return [REGION, *draw(some)]

    def cells(high):
        """Values up to `high`, with some at each end of the range."""
        return high * np.clip(random.uniform(-0.2, 1.1, SHAPE), 0, 1).round(4)

    def events(name):
        counts = [random.poisson(cells(size).mean() * 3) for size in counties.values()]
        return pd.DataFrame(
            {"area": list(counties), "period": "2010-2015", name: counts}
        )

    people = {area: random.poisson(cells(size)) for area, size in counties.items()}
    share = draw(st.sampled_from([0.1, 0, 1]))
    quarters = {
        area: random.binomial(counts, cells(share)) for area, counts in people.items()
    }
    risk = draw(st.sampled_from([0.1, 0.001, 1]))
    swing = draw(st.sampled_from([0.05, 0.9]))
    cohorts = cell_rows(
        "cohort",
        {REGION: 1000} | {area: people[area] for area in draw(some)},
        period="2010-2015",
    )
    mothers = own()
    tables = {
        "areas": pd.DataFrame(
            {"area": list(counties), "name": [f"County {area}" for area in counties]}
        ),
        "population": cell_rows("population", people, year=BASE_YEAR),
        "group_quarters": cell_rows("group_quarters", quarters, year=BASE_YEAR),
        "totals": pd.DataFrame(
            [
                (area, 2005, *np.sort(random.poisson(size * 20, 2)))
                for area, size in counties.items()
            ],
            columns=["area", "year", "group_quarters", "population"],
        ),
        "births": events("births"),
        "deaths": events("deaths"),
        "fertility": pd.concat(
            asfr_rows({area: cells(0.2)[0, 0] for area in mothers}, period)
            for period in ("2005-2010", "2010-2015")
        ),
        "survival": cell_rows("survival", {area: 1 - cells(risk) for area in own()}),
        "death_rates": cell_rows(
            "death_rate", {area: cells(2 * risk) for area in own()}, year=BASE_YEAR
        ),
        "cohort_deaths": cohorts.assign(
            deaths=random.binomial(cohorts["cohort"], risk / 2)
        ),
        "migration_rates": rate_rows(
            {
                area: random.uniform(-swing, swing, random.integers(1, 5))
                for area in areas
            }
        ),
    }
    if movers := draw(st.lists(st.sampled_from(areas), unique=True)):
        patterns = {
            area: random.normal(0, 1 + swing * counties.get(area, sum(sizes)), SHAPE)
            for area in movers
        }
        tables["migrants_by_age"] = cell_rows(
            "net_migrants", patterns, period="2005-2015"
        )
    if colleges := draw(some):
        students = {area: random.binomial(people[area], 0.5) for area in colleges}
        tables["students"] = cell_rows("students", students, year=BASE_YEAR).query(
            "age == '20-24'"
        )
    options = draw(CHOICES) | {
        "end_year": BASE_YEAR + 5 * draw(st.integers(1, 6)),
        "hold_group_quarters_apart": draw(st.sampled_from([True, True, False])),
        "exceptions": [exception(draw(st.sampled_from(areas)), **draw(CHOICES))],
    }
    return Case(seed, sizes, options, without_detail(tables, draw(some), draw(some)))


def project(tables, **options):
    with tempfile.TemporaryDirectory() as folder:
        return cohortbook.project(write_vintage(folder, tables, **options))


@BOTH_CONTROLS
@settings(max_examples=settings().max_examples * 2 // 5)
@given(vintage=random_vintages())
def test_persons_are_whole_never_negative_and_add_up(control, vintage):
    tables = vintage.tables
    options = vintage.options
    projection = project(tables, control=control, **options)
    assert_adds_up(projection)
    start = projection.population().query(f"year == {BASE_YEAR}")
    kept = tables["population"].merge(start, on=["area", "sex", "age"], how="left")
    assert kept["population_x"].tolist() == kept["population_y"].tolist()
    totals = (
        tables["totals"].query(f"year == {BASE_YEAR}").set_index("area")["population"]
    )
    assert (
        start.groupby("area")["population"].sum().drop(REGION).to_dict()
        == totals.to_dict()
    )
    assert_deaths_are_the_models(projection)


def assert_deaths_are_the_models(projection):
    """Deaths are a residual, so the balance alone would miss persons who vanish."""
    run = projection._run
    unrounded = np.stack([step.deaths.sum((1, 2)) for step in run.steps])
    four_roundings = 4  # the opening and closing populations, births and migration
    assert (
        np.abs(run.integerized.deaths.sum(-1) - unrounded)[:, 1:].max()
        <= four_roundings
    )


@BOTH_CONTROLS
@settings(max_examples=settings().max_examples // 10)
@given(vintage=random_vintages(), seed=st.integers(0, 1000))
def test_the_order_of_rows_and_columns_does_not_matter(control, vintage, seed):
    tables = vintage.tables
    options = vintage.options
    shuffled = {
        name: rows.sample(frac=1, random_state=seed).iloc[:, ::-1]
        for name, rows in reversed(tables.items())
    }
    first = project(tables, control=control, **options)
    second = project(shuffled, control=control, **options)
    for frame in ("population", "components", "adjustments"):
        assert_frame_equal(
            getattr(first, frame)(), getattr(second, frame)(), check_exact=True
        )


def test_ohio_adds_up(ohio):
    assert_adds_up(ohio)
    assert_deaths_are_the_models(ohio)
