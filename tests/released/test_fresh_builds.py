"""A vintage of counts gives what the released `new` gave from the same files."""

import pandas as pd
import pytest

import cohortbook

# A census base under each published method, a July base, and a part of a state. The
# released `recommended` is another method than format 2's, and stays with format 1.
BUILDS = [
    ("NM", 2020, "ohio", ()),
    ("NM", 2020, "scripps", ()),
    ("NM", 2010, "lancaster", ("35001", "35043")),
    ("OH", 2024, "ohio", ()),
]


@pytest.fixture(scope="module")
def old_data(released, shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    commands = []
    for n, (state, year, method, counties) in enumerate(BUILDS):
        options = ["--state", state, "--base-year", year, "--end-year", year + 30]
        options += ["--method", method, "--from", shared / "public-data"]
        options += [word for county in counties for word in ("--county", county)]
        commands.append(["new", folder / str(n), *options])
        commands.append(["project", folder / str(n), "--out", folder / f"{n}-out"])
    released.commands(*commands)
    return [folder / f"{n}-out" / "data" for n in range(len(BUILDS))]


@pytest.mark.parametrize("n", range(len(BUILDS)), ids=lambda n: f"{BUILDS[n][:3]}")
def test_totals_and_intervals_match(real, old_data, n):
    state, year, method, counties = BUILDS[n]
    options = {"counties": counties} if counties else {}
    projection = cohortbook.project(real(state, year, method=method, **options))
    new = projection.components()
    old = pd.read_csv(old_data[n] / "components.csv", dtype={"area": str})
    assert new["area"].tolist() == old["area"].tolist()
    gaps = (new["population"] / old["population"] - 1).abs()
    assert gaps[new["area"] == new["area"][0]].max() < 0.0005
    # The released code rounded its rates, which moves a person or two in a tiny county.
    assert gaps[old["population"] > 5000].max() < 0.001

    new = projection.intervals()
    old = pd.read_csv(old_data[n] / "intervals.csv")
    widths = (new["high"] - new["low"]) / (old["high"] - old["low"])
    assert widths.between(0.99, 1.01).all()
