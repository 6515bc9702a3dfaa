"""The totals and residuals that a run derives from made-up public files."""

import pytest

import cohortbook
from built import completed, projected, table, totals
from sources import samples

FILES = samples.enough_for_2010()


def net_migrants(folder, area):
    rows = completed(folder).derived["net_migration"]
    return rows[rows["area"] == area].set_index("period")["net_migrants"]


def test_residuals_close_the_gap_between_the_censuses(made_up):
    folder = made_up(FILES)
    births = table(folder, "births").groupby("area")["births"].sum()
    deaths = table(folder, "deaths").groupby("area")["deaths"].sum()
    changes = {
        code: samples.everyone(code, 2010) - samples.everyone(code, 2000)
        for code in samples.COUNTIES
    }
    for code, change in changes.items():
        assert births[code] - deaths[code] + net_migrants(folder, code).sum() == change
    natural_increase = births.sum() - deaths.sum()
    assert natural_increase + net_migrants(folder, "10").sum() == sum(changes.values())


def test_the_error_of_closure_is_spread_over_the_decade(made_up):
    """The estimates here rise evenly, but end far below the census."""
    higher = samples.factfinder_table(2030).replace("VD", "D0")
    folder = made_up(FILES | {"base.csv": higher})
    halfway = (samples.everyone("10001", 2000) + samples.everyone("10001", 2030)) / 2
    assert totals(folder).loc["10001", 2005] == pytest.approx(halfway, rel=0.002)


def test_a_july_base_needs_no_closing_census(made_up):
    series = [2010, 2010, *range(2010, 2021)]
    folder = made_up({"cc-est2020-agesex.csv": samples.wide_ages(series)}, 2020)
    past = completed(folder).derivation.past.totals
    assert dict(zip(past.years, past.population[0], strict=True)) == {
        year: samples.everyone("10001", year) for year in (2010, 2015, 2020)
    }
    assert past.known.all()


def test_tax_flows_time_a_decade_and_can_be_switched_on(made_up):
    rows = ["year,fips,exmpt_in,exmpt_out"]
    for code in samples.COUNTIES:
        for year in range(1992, 2000):
            rows.append(f"{year},{code},{300 if year < 1995 else 340},300")
    files = FILES | {"1980s.txt": samples.the_1980s()}
    decade = net_migrants(made_up(files), "10001")["1990-2000"]
    folder = made_up(files | {"irs.csv": "\n".join(rows)})
    halves = net_migrants(folder, "10001")
    assert halves["1995-2000"] - halves["1990-1995"] == 5 * 40
    assert halves["1995-2000"] + halves["1990-1995"] == pytest.approx(decade, abs=1)
    assert completed(folder).tables["migration_flows"].empty

    text = (folder / "vintage.yml").read_text("utf-8")
    text = text.replace("estimation:\n", "estimation:\n  flows: observations\n")
    (folder / "vintage.yml").write_text(text, "utf-8")
    assert "flows" in set(cohortbook.project(folder).migration_history()["source"])


def test_a_boom_is_limited_and_the_log_says_so(made_up):
    """Every county here grows by about two thirds in ten years."""
    boom = samples.factfinder_table(2055)
    folder = made_up({"earlier.csv": FILES["earlier.csv"], "base.csv": boom})
    path = projected(folder).migration_rates().query("area == '10001'")["assumed"]
    assert path.is_monotonic_decreasing
    assert path.iloc[0] > path.iloc[-1] == pytest.approx(0.10)
    limited = projected(folder).adjustments().query("rule == 'rate_limited'")
    assert "10001" in set(limited["area"])
