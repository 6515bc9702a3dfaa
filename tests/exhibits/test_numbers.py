import math

import pytest

from cohortbook.exhibits.numbers import (
    COUNT,
    P_VALUE,
    PERCENT,
    TENTHS,
    Series,
    exact,
    moves,
    words,
)
from cohortbook.exhibits.view import AreaList
from cohortbook.vintage.schema.settings import Region
from cohortbook.words import listed


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (COUNT(-34770), "−34,770"),
        (COUNT(-0.2), "0"),
        (COUNT(math.nan), "–"),
        (PERCENT(0.0852), "8.5%"),
        (abs(PERCENT(-0.0852)), "8.5%"),
        (P_VALUE(0.0004), "<0.001"),
        (exact(0.51339), "0.51339"),
        (exact(0.07, percent=True), "7%"),
    ],
)
def test_a_number_prints_in_its_format(number, text):
    assert str(number) == text


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ([1, 2], "rises from 1.0 in a to 2.0 in b"),
        ([2, 1], "falls from 2.0 in a to 1.0 in b"),
        ([1.01, 1.04], "is 1.0 in both a and b"),
        ([1], "is 1.0 in a"),
    ],
)
def test_a_series_moves_as_its_printed_figures_do(values, text):
    assert str(Series("ab"[: len(values)], values, TENTHS)) == text


def test_a_series_knows_its_turns():
    series = Series("abcd", [2, 5, -1, 3], COUNT)
    assert series.peaks
    assert series.high_at == "b"
    assert series.dips
    assert series.low_at == "c"
    assert series.first_negative_at == "c"
    assert str(series.sum) == "9"
    assert str(series.growth) == "50.0%"
    assert not Series("ab", [1, 2], COUNT).peaks


def test_words():
    signs = [moves(COUNT(n), "gain", "loss", "none") for n in (3, -3, 0.2)]
    assert signs == ["gain", "loss", "none"]
    assert [words(n) for n in (0, 5, 1200)] == ["no", "five", "1,200"]
    assert [listed("abc"[:n]) for n in range(4)] == ["", "a", "a and b", "a, b and c"]


@pytest.mark.parametrize(
    ("named", "others", "with_region", "text"),
    [
        (1, 5, False, "N0 County"),
        (2, 5, True, "the state as a whole and N0 and N1 counties"),
        (20, 0, False, "every county"),
        (20, 1, False, "every county except N20 County"),
        (20, 20, False, "20 counties"),
    ],
)
def test_areas_are_named_while_they_are_few(named, others, with_region, text):
    names = [f"N{n} County" for n in range(named + others)]
    region = Region(code="1", name="S")
    assert str(AreaList(region, names[:named], names[named:], with_region)) == text
