"""The spellings of one cell."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cohortbook.vintage.areas import Areas
from cohortbook.vintage.reading.columns import parse_figures, parse_value
from cohortbook.vintage.reading.grid import Column
from cohortbook.vintage.schema.cells import (
    parse_age,
    parse_number,
    parse_period,
    parse_sex,
    parse_year,
)
from cohortbook.vintage.schema.tables import Value
from vintage.hand_kept import AREAS

SPELLINGS = [
    (parse_age, "0-4", ["Under 5", "under 5 years", "<5"]),
    (parse_age, "0-4", ["0 to 4", "0–4", "00 - 04", "Ages 0-4", "0-4yrs"]),
    (parse_age, "0", ["0", "00", "Under 1", "<1", "Age 0", "0.0"]),
    (parse_age, "85+", ["85 +", "≥85", "85+ years", "85 plus"]),
    (parse_age, "85+", ["85 and over", "85 years and over", "85 or older"]),
    (parse_sex, "male", ["M", "m", "MALE", "Males", "men"]),
    (parse_sex, "female", ["F", "Female", "women"]),
    (parse_year, 2020, ["2020", "2020.0", "2,020", "2 020"]),
    (parse_period, "1995-2000", ["1995–2000", "1995 to 2000", "1995 - 2000"]),
    (parse_period, "1995-2000", ["1995/2000", "1995-00"]),
    (parse_number, 1234.5, ["1,234.5", "1 234.5", "1\xa0234.50", "1'234.5"]),
    (parse_number, 1234.5, ["+1234.5", "1.2345E+03"]),
    (parse_number, -12, ["-12", "−12", "–12", "- 12", "(12)", "12-"]),
    (AREAS.find, "01001", ["1001", "1001.0", "1,001"]),
    (AREAS.find, "01001", ["Alder", "ALDER  county", "Alder Co."]),
    (AREAS.find, "01001", ["Alder County, Westmark"]),
    (AREAS.find, "01003", ["Doña Ana", "Don\u0303a Ana County"]),
    (AREAS.find, "01003", ["Dona Ana", "DOÑA ANA"]),
    (AREAS.find, "01005", ["St Clair", "Saint Clair County"]),
    (AREAS.find, "01", ["1", "westmark"]),
]
REFUSALS = [
    (parse_age, "5-Sep", '"5-9" turned into a date'),
    (parse_age, "9-May", '"5-9" turned into a date'),
    (parse_age, "Oct-14", '"10-14" turned into a date'),
    (parse_age, "10/14/2024", '"10-14" turned into a date'),
    (parse_age, "2014-10-01 00:00:00", '"10-14" turned into a date'),
    (parse_age, "45540", "turned into a date"),
    (parse_age, "7.5", "not an age group"),
    (parse_sex, "1", "not a sex"),
    (parse_year, "20", "not a year"),
    (parse_year, "7/1/2020", "is a date"),
    (parse_period, "2000-1995", "not a period"),
    (parse_period, "2000", "not a period"),
    (parse_period, "May-00", "turned into a date"),
    (parse_number, "Suppressed", "withheld, which is not the same as 0"),
    (parse_number, "<10", "withheld"),
    (parse_number, "Unreliable", "rests on few events"),
    (parse_number, "0.4 (Unreliable)", "rests on few events"),
    (parse_number, "—", "zero or not known"),
    (parse_number, "N/A", "not known"),
    (parse_number, "(1)", "or a footnote mark"),
    (parse_number, "#DIV/0!", "formula or error"),
    (parse_number, "1,83", "not a number"),
    (parse_number, "1_000", "not a number"),
    (parse_number, "inf", "not a number"),
    (parse_number, "1e999", "not a number"),
    (AREAS.find, "Aldre", 'Did you mean "Alder"'),
    (AREAS.find, "Westmark County", "not the code or name"),
    (AREAS.find, "01007", "Add it to the areas table"),
]


@pytest.mark.parametrize(("parser", "value", "texts"), SPELLINGS)
def test_spellings_of_one_value(parser, value, texts):
    assert {text: parser(text) for text in texts} == dict.fromkeys(texts, value)


@pytest.mark.parametrize(("parser", "text", "words"), REFUSALS)
def test_a_refusal_names_its_cause(parser, text, words):
    with pytest.raises(ValueError, match=words):
        parser(text)


def test_a_name_that_fits_two_areas_is_refused():
    areas = Areas(
        ("US", "39001", "42001"),
        ("United States", "Adams County", "Adams County"),
        "county",
    )
    with pytest.raises(ValueError, match="any of 39001, 42001"):
        areas.find("Adams")


def test_a_county_and_a_city_of_one_name_stay_apart():
    areas = Areas(
        ("24", "24005", "24510"),
        ("Maryland", "Baltimore County", "Baltimore city"),
        "county",
    )
    assert areas.find("Baltimore County") == "24005"
    assert areas.find("Baltimore City") == "24510"
    assert areas.find("baltimore co") == "24005"


@given(
    st.text("0123456789.,-+e_ %*(naif", max_size=7),
    st.sampled_from(".,"),
    st.booleans(),
)
def test_the_quick_parser_agrees_with_the_full_one(text, decimal, whole):
    value = Value("figure", low=-100, high=1e6, whole=whole)
    quick = parse_figures(Column([text.strip()], [0]), value, decimal)
    try:
        full = parse_value(value, decimal, text.strip())
    except ValueError:
        assert quick.faults
    else:
        assert (quick.values[0], quick.faults) == (full, {})
