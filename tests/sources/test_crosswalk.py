import pandas as pd
import pytest

from built import estimated, totals
from cohortbook import CohortbookError, InputError
from cohortbook.sources.crosswalk import Crosswalk, read_changes
from sources import samples

HEADER = "year,old,new,share,note\n"


def moved(counts, sizes):
    figures = pd.DataFrame({"n": counts}, dtype=float)
    restated, _ = Crosswalk(read_changes(None), sizes).move(figures)
    return restated["n"].to_dict()


def test_a_recode_works_in_both_directions():
    assert moved({"46113": 7}, {"46102": 1}) == {"46102": 7}
    assert moved({"46102": 7}, {"46113": 1}) == {"46113": 7}


def test_a_change_after_the_base_year_is_not_made():
    counts = {"51515": 3, "51019": 30}
    assert moved(counts, {"51515": 1, "51019": 1}) == counts
    assert moved(counts, {"51019": 1}) == {"51019": 33}


def test_divisions_follow_one_another_and_lose_nobody():
    sizes = {"02105": 50, "02230": 30, "02282": 20}
    assert moved({"02231": 1000}, sizes) == pytest.approx(
        {"02105": 500, "02230": 300, "02282": 200}
    )


def test_a_file_that_has_the_new_county_is_not_divided_again():
    counts = {"04027": 900, "04012": 100}
    assert moved(counts, counts) == counts


def test_the_user_can_add_a_change(made_up, tmp_path):
    old = {"10001": "Alder County", "10003": "Birch County", "10009": "Old County"}
    files = {
        "earlier.csv": samples.factfinder_table(2000, old),
        "base.csv": samples.factfinder_table(2010),
    }
    with pytest.raises(
        CohortbookError, match=f"{samples.everyone('10009', 2000):,} people .*10009"
    ):
        made_up(files)
    (tmp_path / "own.csv").write_text(
        f"{HEADER}2004,10009,10005,0.75,Old County was divided\n2004,10009,10001,,\n"
    )
    folder = made_up(files, crosswalk=tmp_path / "own.csv")
    assert totals(folder).loc["10005", 2000] == 0.75 * samples.everyone("10009", 2000)
    assert totals(folder)[2000].sum() == sum(
        samples.everyone(code, 2000) for code in old
    )
    assert "Old County was divided (2004)" in estimated(folder, "population")


def test_a_county_missing_from_the_base_is_not_dropped_silently(made_up):
    two = dict(list(samples.COUNTIES.items())[:2])
    files = samples.enough_for_2010() | {
        "base.csv": samples.factfinder_table(2010, two)
    }
    with pytest.raises(CohortbookError, match=r"(?s)10005.*get it whole"):
        made_up(files)
    assert list(totals(made_up(files, counties=("10001",))).index) == ["10001"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            f"{HEADER}2004,10009,10005,0.5,\n",
            'row 2, column "share": the shares of 10009 add up to 0.5',
        ),
        (f"{HEADER}2004,10009,10005,75,\n2004,10009,10001,,\n", "add up to 75"),
        (f"{HEADER}2004,10009,Kent,,\n", 'row 2, column "new": "Kent" is not'),
        (f"{HEADER}2004,10009,10005,,\n2004,10009,10005,,\n", "row 3.*the same county"),
        ("from,to\n", 'column "year": the column is missing'),
    ],
)
def test_a_faulty_crosswalk_is_refused(tmp_path, text, message):
    (tmp_path / "own.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_changes(tmp_path / "own.csv")
