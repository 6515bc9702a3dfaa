"""The reviewer's pack."""

from dataclasses import replace

import numpy as np
import pytest

import cohortbook
from cohortbook import Review
from cohortbook.audit import balances, indicators, sensitivity
from cohortbook.demography.life_table import implied_expectancy, life_table
from cohortbook.exhibits.view import View
from releases import html_text, invoke, pdf_text, squeezed
from vintages import BIRCH, CEDAR, put, read_table, small_vintage


def test_the_pack_joins_the_release_in_both_formats(tmp_path):
    mill = {
        "areas": [BIRCH],
        "reason": "A <mill> opens",
        "migration": {"overrides": {"2015-2020": 0.9}},
    }
    vintage = small_vintage(tmp_path / "vintage", exceptions=[mill])
    release = tmp_path / "release"
    assert invoke("render", vintage, "--review", "--out", release).exit_code == 0
    expected = [
        "Birch County: migration {overrides: {2015-2020: 0.9}}. A <mill> opens.",
        "Survival rates borrowed",
        "Every balance check holds",
        "out of line in Birch County",
        "Modeled and registered births and deaths",
        "Survival rates by source",
        "Fertility rates +10%",
    ]
    for read, name in ((pdf_text, "review.pdf"), (html_text, "review.html")):
        shown = read(release, name)
        assert [text for text in expected if squeezed(text) not in shown] == []
    assert invoke("verify", release).exit_code == 0


def test_a_vintage_with_yearly_steps_and_several_series_has_a_pack():
    pack = Review("lancaster-2000")
    assert "Every balance check holds" in str(pack.front_matter())
    assert "**high:**" in str(pack.chapters())


@pytest.mark.parametrize(
    ("part", "failing"),
    [("household", {0, 2, 3}), ("deaths", {2, 4}), ("migrants", {2, 4})],
)
def test_the_balance_checks_notice_one_stray_person(tmp_path, part, failing):
    run = cohortbook.project(small_vintage(tmp_path))._run
    counts = getattr(run.integerized, part).copy()
    counts[0, 1].flat[0] += 1
    assert not any(gap.any() for gap in balances.gaps(run).values())
    stray = replace(run.integerized, **{part: counts})
    gaps = balances.gaps(replace(run, integerized=stray))
    assert {n for n, gap in enumerate(gaps.values()) if gap.any()} == failing


def test_survival_gives_back_its_life_tables_expectancy():
    table = life_table(0.0002 * np.exp(0.075 * np.arange(0, 90, 5)), 5)
    assert implied_expectancy(table.survival, 5) == pytest.approx(table.ex[0])


def test_ohios_one_high_fertility_county_is_flagged(ohio):
    fertility = indicators.indicators(View(ohio._run))[0]
    names = np.array(ohio._run.vintage.areas.names)
    assert list(names[fertility.flagged]) == ["Holmes County"]


def test_rates_that_contradict_registered_births_are_flagged(tmp_path):
    high = put("asfr", 0.3, area=CEDAR, age="25-29")
    folder = small_vintage(tmp_path, {"fertility": high})
    projection = cohortbook.project(folder)
    births = indicators.modelled_against_registered(View(projection._run), "births")
    assert list(births.ratio.flagged) == [False, False, False, True]

    in_cedar = f"area == '{CEDAR}'"
    first = projection.components().query(in_cedar).iloc[0]
    earlier = read_table(folder, "totals").query(in_cedar)["population"].sum()
    base = read_table(folder, "population").query(in_cedar)["population"].sum()
    crude_rate = first["births"] / 5 / ((base + first["population"]) / 2)
    expected = crude_rate * (0.25 * earlier + 0.75 * base)
    assert births.modelled[3] == pytest.approx(expected, abs=0.2)
    latest = read_table(folder, "births").query(in_cedar)["births"].iloc[-1]
    assert births.registered[3] == latest / 5


def test_each_trial_is_the_projection_that_the_changed_setting_gives(tmp_path):
    def vintage(name, scale):
        exceptions = [
            {"areas": [BIRCH], "reason": "Few.", "fertility": {"scale": 0.5 * scale}}
        ]
        return small_vintage(
            tmp_path / name, fertility={"scale": scale}, exceptions=exceptions
        )

    usual = cohortbook.project(vintage("usual", 1))._run
    tried = sensitivity.outcomes(usual.vintage)
    more = cohortbook.project(vintage("more", 1.1))._run
    by_hand = more.integerized.population.sum((-2, -1))
    assert (tried["Fertility rates", "+10%"] == by_hand).all()
    published = usual.integerized.population[-1, 0].sum()
    signs = [np.sign(people[-1, 0] - published) for people in tried.values()]
    assert signs == [1, -1, -1, 1, 1, -1]


def test_a_projection_and_an_exhibit_show_in_jupyter(ohio, tmp_path):
    assert "<td>740,564</td>" in ohio._repr_html_()
    exhibit = cohortbook.Monograph(small_vintage(tmp_path)).exhibit("tbl-births")
    assert "<table" in exhibit._repr_mimebundle_()["text/markdown"]


def test_counties_with_large_group_quarters_keep_their_share_of_deaths(ohio):
    deaths = indicators.modelled_against_registered(View(ohio._run), "deaths").ratio
    prisons = [
        ohio._run.vintage.areas.names.index(f"{name} County")
        for name in ("Noble", "Pickaway", "Madison")
    ]
    assert deaths.values[prisons] == pytest.approx(deaths.median, abs=0.1)
