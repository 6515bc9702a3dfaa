"""The rates of fertility and mortality that a run derives from made-up public files."""

import numpy as np
import pytest

import cohortbook
from built import completed, events_between, projected, provenance, relaxed, table
from cohortbook.components.local_rates import Cells, borrow_strength
from sources import samples

FILES = samples.enough_for_2010()


def test_each_countys_rates_give_its_own_births(made_up):
    folder = made_up(FILES)
    wanted = "area == '10003' and period == '2005-2010'"
    rates = completed(folder).derived["fertility"].query(wanted)["asfr"]
    women = [samples.by_age("10003", year, "female")[3:9] for year in (2005, 2010)]
    births = events_between(folder, "births", 2005, 2010)["10003"]
    assert 5 * rates @ np.mean(women, axis=0) == pytest.approx(births, rel=0.01)


def test_with_no_births_on_record_they_are_inferred_from_the_children(made_up):
    folder = made_up({name: FILES[name] for name in ("earlier.csv", "base.csv")})
    assert "births" not in provenance(folder)
    past = completed(folder).derivation.past
    assert past.totals.periods == ["2000-2005", "2005-2010"]
    assert not past.births.recorded.any()
    assert not past.deaths.recorded.any()
    children = past.observed.population[..., 0].sum(-1)
    assert (past.births.counts[:, -1] > children).all()
    assert past.births.counts[:, -1] == pytest.approx(children, rel=0.01)
    assert "unscaled" in relaxed(folder)
    assert cohortbook.check(folder) == []


def test_group_quarters_are_held_apart_where_their_ages_are_known(made_up):
    apart = made_up(FILES | {"quarters.json": samples.api_quarters(2010)})
    together = made_up(FILES)
    assert cohortbook.check(apart) == []
    assert projected(together).group_quarters()["group_quarters"].sum() == 0
    last = projected(apart).group_quarters().query("area == '10001' and year == 2040")
    counted, *_ = samples.table_cells("10001", 2010, samples.GROUPS, 20)
    assert last["group_quarters"].sum() == counted

    def first_events(folder):
        return projected(folder).components().loc[0, ["births", "deaths"]].tolist()

    # Holding them apart must not lose their births or their deaths.
    assert first_events(apart) == pytest.approx(first_events(together), rel=0.015)


def test_hidden_cells_are_imputed_and_the_working_says_whose_rates_are_own(made_up):
    vintage = completed(made_up(FILES | {"d.csv": samples.some_deaths("Suppressed")}))
    local = vintage.derivation.mortality.periods[0].local
    rows = local.rows
    assert len(rows) == 10
    assert rows["suppressed"].sum() == 1
    assert (rows["deaths"].isna() & rows["suppressed"].isna()).sum() == 5
    assert rows["deaths"].between(1, 19).sum() == 1
    assert (rows["deaths"] == 0).sum() == 1
    assert local.own.tolist() == [True, True, False]
    assert not local.from_state.any()
    rates = vintage.derived["death_rates"]
    assert (rates["death_rate"] > 0).all()
    with_zero = completed(made_up(FILES | {"d.csv": samples.some_deaths(0)}))
    assert not rates.equals(with_zero.derived["death_rates"])


def test_borrowing_strength_by_hand():
    """Four cells of 1,000 years lived, in each of which the donor expects 20 events.

    They are 50 counted, zero, suppressed, and no cell.
    """
    low = np.array([[[50, 0, 1, np.nan]]])
    high = np.array([[[50, 0, 9, np.nan]]])
    cells = Cells(low, high, np.full((1, 1, 4), 1000.0))
    rates = borrow_strength(cells, np.full((1, 1, 4), 0.02))
    level = (50 + 10) / (40 + 10)
    assert rates.ravel() == pytest.approx(
        [0.05, 0.02 * level * 10 / 34, 0.02 * level * 19 / 34, 0.02 * level]
    )


def test_a_county_has_its_own_sex_ratio_unless_a_count_is_suppressed(made_up):
    rows = [
        ("10001", "Male", 550),
        ("10001", "Female", 450),
        ("10003", "Male", 12),
        ("10003", "Female", "Suppressed"),
    ]
    own = made_up(FILES | {"sexes.csv": samples.births_by_sex(rows)}, method="scripps")
    plain = made_up(FILES, method="scripps")
    assert set(table(own, "births_by_sex")["area"]) == {"10001"}
    assert completed(own).settings.fertility.male_share == "own"
    assert completed(plain).settings.fertility.male_share == 0.512

    def boys(folder):
        people = projected(folder).population()
        young = people.query("area == '10001' and age == '0-4' and year == 2015")
        by_sex = young.set_index("sex")["population"]
        return by_sex["male"] / by_sex.sum()

    assert boys(own) - boys(plain) == pytest.approx(0.55 - 0.512, abs=0.005)
