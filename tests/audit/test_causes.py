"""The causes that `diff` gives for a change in a yearly projection."""

import pytest

from audit.uneven import uneven_vintage
from cohortbook import CorrectionNotice
from cohortbook.audit.attribution import PARTS
from cohortbook.audit.difference import Difference
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.schema.tables import TABLES
from recent import outlook
from vintages import ALDER, BIRCH, drop, edit_table, put


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return uneven_vintage(tmp_path_factory.mktemp("old"))


def test_every_table_and_setting_has_a_cause_or_no_bearing_on_the_population():
    estimation = Settings.model_fields["estimation"].annotation.model_fields
    names = {*TABLES, *Settings.model_fields, *(f"estimation.{n}" for n in estimation)}
    # These make two vintages incomparable, or are compared through other settings.
    frame = {"format_version", "base_year", "end_year", "step", "project_only", "areas"}
    frame |= {
        "method",
        "estimation",
        "tables",
        "scenarios",
        "exceptions",
        "corrections",
    }
    households = {"households", "household_shares", "headship", "household_types"}
    printed = {"region", "publication", "maps", "revisions", "commentary", "tabulate"}
    printed |= {"history", "past_population", "past_projection", "flags"}
    printed |= {"comparison", "series_comparison"}
    assert names - set().union(*PARTS.values()) == frame | households | printed


@pytest.mark.parametrize(
    ("cause", "tables", "settings"),
    [
        ("fertility", {}, {"estimation": {"fertility_years": 1}}),
        ("mortality", {}, {"estimation": {"skip_death_years": [2011]}}),
        ("migration", {"national_immigration": put("net_migrants", 0, year=2017)}, {}),
        ("outlook", {"national_outlook": outlook(tfr=[2.0, 1.0])}, {}),
        ("group_quarters", {}, {"group_quarters": {"special_populations": False}}),
        (
            "later_estimates",
            {"estimates": put("population", 36_900, area=ALDER, year=2017)},
            {},
        ),
        ("end_year", {}, {"end_year": 2033}),
    ],
)
def test_a_change_has_its_own_cause(tmp_path, cause, tables, settings):
    # The path of migration first fades after ten years.
    horizon = {"end_year": 2030} if cause == "end_year" else {}
    old = uneven_vintage(tmp_path / "old", **horizon)
    difference = Difference(old, uneven_vintage(tmp_path / "new", tables, **settings))
    assert list(difference.causes) == [cause]
    assert difference.causes[cause].any()


@pytest.fixture(scope="module")
def a_year_sooner(tmp_path_factory):
    """The vintage before 2017 was estimated, and with another count of past deaths."""
    folder = tmp_path_factory.mktemp("sooner")
    uneven_vintage(folder, estimation={"estimates_through": 2016})
    for table in ("estimates", "components", "national_immigration"):
        edit_table(folder, table, drop(year=2017))
    for table in ("births", "deaths"):
        edit_table(folder, table, drop(period="2016-2017"))
    edit_table(folder, "deaths", put("deaths", 260, area=BIRCH, period="2013-2014"))
    return folder


def test_a_further_year_of_estimates_is_one_cause(tmp_path, a_year_sooner, old):
    causes = Difference(a_year_sooner, old).causes
    assert set(causes) - {"interaction"} == {"mortality", "later_estimates"}

    # Its effect is that of the year alone, with the count of deaths left as it was.
    alone = uneven_vintage(tmp_path)
    edit_table(alone, "deaths", put("deaths", 260, area=BIRCH, period="2013-2014"))
    change = Difference(a_year_sooner, alone).by_area["change"]
    assert causes["later_estimates"].equals(change)


def test_the_notice_says_what_the_later_estimates_are(a_year_sooner, old):
    text = CorrectionNotice(a_year_sooner, old).chapters().for_jupyter()
    assert "estimation.estimates" in text
    assert "The later estimates are the totals after the base year" in text
