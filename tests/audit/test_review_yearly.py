"""The reviewer's pack, for a yearly projection that is tied to later estimates."""

from dataclasses import replace

import pytest

import cohortbook
from audit.uneven import uneven_vintage
from cohortbook.audit import balances, indicators, sensitivity
from cohortbook.audit.review import Review
from cohortbook.exhibits.view import View
from recent import LATER
from vintages import ALDER, BIRCH, CEDAR, put

IMMIGRATION = "Yearly immigration to the nation"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    series = {"main": {"main": True}, "zero": {"migration": {"path": "none"}}}
    return uneven_vintage(tmp_path_factory.mktemp("uneven"), scenarios=series)


@pytest.fixture(scope="module")
def main(folder):
    return cohortbook.project(folder)._run


def test_the_pack_gives_the_reasons_the_limits_and_the_years_compared(folder):
    pack = Review(folder)
    assert "Every balance check holds" in pack.front_matter().for_jupyter()
    text = pack.chapters().for_jupyter()
    expected = [
        "The assumptions and their reasons",
        "The settings in force for the main series",
        "largest_break",
        "Estimated years have the input totals",
        "The births are those of 2014–2017",
        "The deaths are those of 2016–2017",
        "The years up to 2017 keep their estimates",
        IMMIGRATION,
    ]
    assert [each for each in expected if each not in text] == []


@pytest.mark.parametrize(
    ("part", "check"),
    [("household", "totals"), ("deaths", "births and deaths")],
)
def test_the_balance_checks_notice_a_departure_from_an_estimate(main, part, check):
    (zero,) = main.others
    counts = getattr(zero.integerized, part).copy()
    counts[1, 1].flat[0] += 1
    stray = replace(zero, integerized=replace(zero.integerized, **{part: counts}))
    gaps = balances.gaps(replace(main, others=(stray,)))
    assert gaps[f"Estimated years have the input {check}"].abs().sum() == 1


def test_modeled_events_are_compared_with_the_last_years_that_are_not_skipped(main):
    later = LATER[LATER["area"] == ALDER].set_index("year")
    births = indicators.modelled_against_registered(View(main), "births")
    assert births.registered[1] == pytest.approx((360 + later["births"].sum()) / 3)
    deaths = indicators.modelled_against_registered(View(main), "deaths")
    assert deaths.registered[1] == later["deaths"][2017]
    assert deaths.registered[0] == pytest.approx(deaths.registered[1:].sum())


def test_a_gap_that_chance_could_give_is_not_flagged(tmp_path):
    def fewer(rows):
        rows = put("deaths", 25, area=CEDAR, period="2016-2017")(rows)
        return put("deaths", 120, area=BIRCH, period="2016-2017")(rows)

    view = View(cohortbook.project(uneven_vintage(tmp_path, {"deaths": fewer}))._run)
    deaths = indicators.modelled_against_registered(view, "deaths").ratio
    assert deaths.values[3] > deaths.usual[1]
    assert list(deaths.flagged) == [False, False, True, False]


def test_the_trials_of_immigration_lie_on_either_side_and_keep_the_estimates(main):
    tried = sensitivity.outcomes(main.vintage)
    published = main.integerized.totals
    assert tried[IMMIGRATION, "0.5 million"][-1, 0] < published[-1, 0]
    assert tried[IMMIGRATION, "1.5 million"][-1, 0] > published[-1, 0]
    for people in tried.values():
        assert (people[:3] == published[:3]).all()
