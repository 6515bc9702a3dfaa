import numpy as np
import pytest
from cohortbook.building.past_ages import steady_migrants
from cohortbook.building.vital_cells import Bounds, blend

import cohortbook
from building.built import estimated, made_from, settings, table, tables, totals
from sources import samples

FILES = samples.enough_for_2010()


def test_births_of_five_years_run_from_april_to_april(made_up):
    births = (
        table(made_up(FILES), "births")
        .query("area == '10001'")
        .set_index("period")["births"]
    )
    yearly = round(0.012 * samples.everyone("10001", 2000))
    assert births.to_dict() == pytest.approx(
        {"2000-2005": 5 * yearly, "2005-2010": 5 * yearly}, abs=1
    )


def test_residuals_close_the_gap_between_the_censuses(made_up):
    folder = made_up(FILES)
    sums = {
        name: table(folder, name).groupby("area").sum().iloc[:, -1]
        for name in ("births", "deaths", "net_migration")
    }
    change = totals(folder)[2010] - totals(folder)[2000]
    assert (
        sums["births"] - sums["deaths"] + sums["net_migration"]
    ).to_dict() == change.to_dict()


def test_the_error_of_closure_is_spread_over_the_decade(made_up):
    """The estimates here rise evenly, but end far below the census."""
    higher = samples.factfinder_table(2030).replace("VD", "D0")
    folder = made_up(FILES | {"base.csv": higher})
    halfway = (samples.everyone("10001", 2000) + samples.everyone("10001", 2030)) / 2
    assert totals(folder).loc["10001", 2005] == pytest.approx(halfway, rel=0.002)


def test_each_countys_rates_give_its_own_births(made_up):
    folder = made_up(FILES)
    rates = table(folder, "fertility").query(
        "area == '10003' and period == '2005-2010'"
    )["asfr"]
    women = np.mean(
        [samples.by_age("10003", year, "female")[3:9] for year in (2005, 2010)], axis=0
    )
    births = (
        table(folder, "births")
        .query("area == '10003' and period == '2005-2010'")["births"]
        .item()
    )
    assert 5 * rates @ women == pytest.approx(births, rel=0.01)


def test_of_two_vintages_the_later_is_used_whole(made_up):
    files = {
        "base.csv": samples.download_table(2020),
        "earlier.csv": samples.factfinder_table(2010),
    }
    old, new = (
        samples.components(2010, 2020, births=0.02),
        samples.components(2010, 2021, births=0.01),
    )
    for names in (("a.csv", "b.csv"), ("b.csv", "a.csv")):
        both = made_up(files | dict(zip(names, (old, new), strict=True)), 2020)
        assert made_from(both, "births") == [names[1]]
        assert tables(both) == tables(made_up(files | {"new.csv": new}, 2020))


def test_a_census_comes_before_the_estimates_base(made_up):
    files = {
        "cc-est2024-agesex.csv": samples.wide_ages([2020]),
        "earlier.csv": samples.factfinder_table(2010),
    }
    assert "not a census count" in estimated(made_up(files, 2020), "population")
    folder = made_up(files | {"p12.csv": samples.download_table(2020)}, 2020)
    assert made_from(folder, "population") == ["p12.csv"]
    assert estimated(folder, "population") == ""


def test_a_july_base_needs_no_closing_census(made_up):
    series = [2010, 2010, *range(2010, 2021)]
    folder = made_up({"cc-est2020-agesex.csv": samples.wide_ages(series)}, 2020)
    assert totals(folder).loc["10001"].to_dict() == {
        year: samples.everyone("10001", year) for year in (2010, 2015, 2020)
    }


def test_with_no_earlier_total_the_missing_file_is_named(made_up):
    files = {
        "cc-est2023-agesex.csv": samples.wide_ages([2020, *range(2020, 2024)]),
        "p12.csv": FILES["base.csv"],
    }
    with pytest.raises(
        cohortbook.CohortbookError, match="five or ten years before 2023"
    ):
        made_up(files, 2023)


def test_with_no_births_on_record_the_text_says_what_was_modeled(made_up):
    folder = made_up({name: FILES[name] for name in ("earlier.csv", "base.csv")})
    assert "inferred from the children under five" in estimated(folder, "fertility")
    assert (
        "lack births and deaths in 2000–2005 and 2005–2010 for all 3 counties"
        in estimated(folder, "net_migration")
    )
    assert "births" not in settings(folder)["tables"]
    assert cohortbook.check(folder) == []


def test_group_quarters_are_held_apart_where_their_ages_are_known(made_up):
    apart, together = (
        made_up(FILES | {"quarters.json": samples.api_quarters(2010)}),
        made_up(FILES),
    )
    assert [
        settings(folder)["hold_group_quarters_apart"] for folder in (apart, together)
    ] == [True, False]
    assert cohortbook.check(apart) == []
    quarters = (
        cohortbook.project(apart)
        .group_quarters()
        .query("area == '10001' and year == 2040")
    )
    assert (
        quarters["group_quarters"].sum()
        == samples.table_cells("10001", 2010, samples.GROUPS, 20)[0]
    )
    # Holding them apart must not lose their births or their deaths.
    first = [
        cohortbook.project(folder).components().iloc[0] for folder in (apart, together)
    ]
    assert first[0][["births", "deaths"]].tolist() == pytest.approx(
        first[1][["births", "deaths"]].tolist(), rel=0.015
    )


def test_tax_flows_time_a_decade_and_can_be_switched_on(made_up):
    rows = [
        f"{year},{code},{300 if year < 1995 else 340},300"
        for code in samples.COUNTIES
        for year in range(1992, 2000)
    ]
    files = FILES | {"1980s.txt": samples.the_1980s()}
    decade = table(made_up(files), "net_migration").query(
        "area == '10001' and period == '1990-2000'"
    )
    folder = made_up(
        files | {"irs.csv": "\n".join(["year,fips,exmpt_in,exmpt_out", *rows])}
    )
    halves = (
        table(folder, "net_migration")
        .query("area == '10001'")
        .set_index("period")["net_migrants"]
    )
    assert halves["1995-2000"] - halves["1990-1995"] == 5 * 40
    assert halves["1995-2000"] + halves["1990-1995"] == pytest.approx(
        decade["net_migrants"].item(), abs=1
    )
    head, entry, tail = (
        (folder / "vintage.yml").read_text("utf-8").partition("  # migration_flows:")
    )
    (folder / "vintage.yml").write_text(
        head + entry.replace("# ", "") + tail.replace("  #   ", "    "), "utf-8"
    )
    assert "flows" in set(cohortbook.project(folder).migration_history()["source"])


def test_a_boom_is_limited_and_the_exception_says_so(made_up):
    """Every county here grows by about two thirds in ten years."""
    folder = made_up(
        {
            "earlier.csv": FILES["earlier.csv"],
            "base.csv": samples.factfinder_table(2055),
        }
    )
    path = (
        cohortbook.project(folder).migration_rates().query("area == '10001'")["assumed"]
    )
    assert path.is_monotonic_decreasing
    assert path.iloc[0] > path.iloc[-1] == pytest.approx(0.10)
    assert "10001" in settings(folder)["exceptions"][-1]["areas"]


def deaths_of(hidden):
    return [
        ("10001", "45-49", hidden, 50_000, "Suppressed"),
        ("10001", "50-54", 0, 5000, "Unreliable"),
        ("10001", "55-59", 12, 5000, "Unreliable"),
        ("10001", "60-64", 80, 5000, 1600),
        ("10003", "65-69", 90, 5000, 1800),
    ]


def test_imputed_cells_are_disclosed_kind_by_kind(made_up):
    folder = made_up(
        FILES | {"deaths.csv": samples.wonder_deaths(deaths_of("Suppressed"))}
    )
    text = estimated(folder, "death_rates")
    assert (
        "10 cells for these areas include 1 suppressed, 5 not shown, 1 flagged as unreliable and 1 zero"
        in text
    )
    assert (
        "own for Alder County and Doña Inés County, and borrowed from the nation for Cedar County"
        in text
    )
    assert (table(folder, "death_rates")["death_rate"] > 0).all()
    assert tables(folder) != tables(
        made_up(FILES | {"deaths.csv": samples.wonder_deaths(deaths_of(0))})
    )


def test_a_total_row_cannot_reveal_a_suppressed_count(made_up):
    def with_total(total):
        text = samples.wonder_deaths(deaths_of("Suppressed"))
        return text.replace(
            '"---"', f'Total,,,"A County, DE",10001,{total},65000,1\n"---"', 1
        )

    assert tables(made_up(FILES | {"d.csv": with_total(93)})) == tables(
        made_up(FILES | {"d.csv": with_total(101)})
    )


def test_exports_that_overlap_are_not_added(made_up):
    pooled = {"pooled.csv": samples.wonder_deaths(deaths_of(30))}
    one_year = {
        "2010.csv": samples.wonder_deaths(
            [("10001", "60-64", 70, 1000, 1)], years="2010"
        )
    }
    assert tables(made_up(FILES | pooled | one_year)) == tables(made_up(FILES | pooled))


def test_blending_by_hand():
    """Four cells of 1,000 years lived, in which the donor expects 20 events: 50 counted, 0, suppressed, and no cell."""
    low, high = np.array([[[50, 0, 1, np.nan]]]), np.array([[[50, 0, 9, np.nan]]])
    rates = blend(
        Bounds(low, high, np.full((1, 1, 4), 1000.0)), np.full((1, 1, 4), 0.02)
    )
    level = (50 + 10) / (40 + 10)
    assert rates.ravel() == pytest.approx(
        [0.05, 0.02 * level * 10 / 34, 0.02 * level * 19 / 34, 0.02 * level]
    )


def test_a_decades_residual_is_split_into_five_year_migrants():
    survival, migrants = np.full(18, 0.98), np.zeros(18)
    migrants[3:8] = 300, 500, -200, -400, -100
    residual = migrants + survival * np.roll(migrants, 1)
    assert steady_migrants(residual, survival) == pytest.approx(
        migrants, abs=migrants.max() / 10
    )
    assert np.abs(residual / 2 - migrants).max() > 300  # which halving it would not do
