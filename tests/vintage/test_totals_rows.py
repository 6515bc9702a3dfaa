"""A totals row is held against its rows, and then left out."""

import pytest

from vintage.hand_kept import only, read, same

HEADER = "area,year,sex,age,population\n"
ALDER = """\
Alder,2015,M,0-4,10
Alder,2015,M,5-9,20
Alder,2015,F,0-4,30
Alder,2015,F,5-9,40
"""
CLAIR = """\
1005,2015,M,0-4,1
1005,2015,M,5-9,2
1005,2015,F,0-4,3
1005,2015,F,5-9,4
"""
REGION = """\
Westmark,2015,M,0-4,11
Westmark,2015,M,5-9,22
Westmark,2015,F,0-4,33
Westmark,2015,F,5-9,44
"""
CLEAN = HEADER + ALDER + CLAIR + REGION
TOTALS = {
    "Total,,,,": 110,
    "GRAND TOTAL,,,,": 220,
    ",,,,": 110,
    "Total,24180,,,": 220,
    "All counties,2015,F,5-9,": 44,
    "Alder,2015,M,All ages,": 30,
    "Alder,2015,Both sexes,0-4,": 40,
    "Alder,2015,Total,Total,": 100,
    "St. Clair Total,,,,": 10,
    "Total for Alder,,,,": 100,
    "Westmark,2015,M,Total*,": 33,
}


def population(folder, text):
    return read(folder, text, "population")


@pytest.mark.parametrize(("label", "total"), TOTALS.items())
def test_a_total_is_left_out_only_if_it_agrees(tmp_path, label, total):
    same(population(tmp_path, f"{CLEAN}{label}{total}"), population(tmp_path, CLEAN))
    wrong = population(tmp_path, f"{CLEAN}{label}{total + 1}")
    only(wrong.problems, "its rows add up to", row=14, column="population")


@pytest.mark.parametrize(
    "text",
    [
        f"{ALDER}Subtotal,,,,100\n{CLAIR}Subtotal,,,,10\nTotal,,,,110",
        f"Total,,,,100\n{ALDER}Total,,,,10\n{CLAIR}",
    ],
)
def test_a_bare_total_may_cover_the_block_beside_it(tmp_path, text):
    without_totals = population(tmp_path, HEADER + ALDER + CLAIR)
    same(population(tmp_path, HEADER + text), without_totals)


@pytest.mark.parametrize(
    ("row", "words", "column"),
    [
        ("Doña Ana,2015,Total,,50", "no rows for it to total", "population"),
        ("Aldre,2015,Total,,100", 'Did you mean "Alder"', "area"),
        ("Total,,,,1x0", "not a number", "population"),
    ],
)
def test_a_total_that_cannot_be_checked_is_refused(tmp_path, row, words, column):
    only(population(tmp_path, CLEAN + row).problems, words, row=14, column=column)


def test_a_bad_figure_is_not_reported_again_by_its_total(tmp_path):
    text = HEADER + ALDER.replace(",40", ",4o") + "Total,,,,100"
    only(population(tmp_path, text).problems, "4o", row=5)


@pytest.mark.parametrize(
    ("total", "agrees"),
    [
        ("0.14", True),
        ("0.70", True),
        ("700", True),
        ("0.06", True),
        ("0.9", False),
        ("0.2", False),
    ],
)
def test_the_total_of_fertility_rates(tmp_path, total, agrees):
    text = (
        "area,period,age,asfr\n"
        "Alder,2010-2015,15-19,0.031\n"
        "Alder,2010-2015,20-24,0.109\n"
        f"Alder,2010-2015,Total,{total}"
    )
    assert read(tmp_path, text, "fertility").sound == agrees


@pytest.mark.parametrize(
    ("total", "agrees"), [("3.8", True), ("3.7", True), ("4", True), ("3.4", False)]
)
def test_fractions_add_up_within_their_rounding(tmp_path, total, agrees):
    rows = f"1001,2010-2015,1.2\n1003,2010-2015,2.5\nTotal,,{total}"
    text = "area,period,net_migrants\n" + rows
    assert read(tmp_path, text, "net_migration").sound == agrees
