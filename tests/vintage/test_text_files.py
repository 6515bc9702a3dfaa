"""CSV and TSV files as people keep them."""

import codecs
import csv
import io
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cohortbook.vintage.areas import Areas
from cohortbook.vintage.reading.delimited import split_text
from cohortbook.vintage.schema.tables import TABLES
from vintage.hand_kept import only, read, same

HEADER = "area,period,births\n"
ROWS = "Alder,2010-2015,1838\nDoña Ana,2010-2015,12000\nSt. Clair,2010-2015,97\n"
CLEAN = HEADER + ROWS
SEMICOLONS = CLEAN.replace(",", ";")
FOOTNOTES = """
Source: Health, 2010-2015, 3
* Provisional
1/ Revised in 2016
By place of residence, as filed"""


def with_births(text, alder, dona_ana):
    return text.replace("1838", alder).replace("12000", dona_ana)


VARIATIONS = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "two encodings": "Año\n".encode("cp1252") + CLEAN.encode(),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "invisible characters": CLEAN.replace("1838", "\u200b1838\u200e"),
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": "sep=;\n" + SEMICOLONS,
    "thousands commas": with_births(CLEAN, '"1,838"', '"12,000"'),
    "thousands commas among semicolons": with_births(SEMICOLONS, "1,838", "12,000"),
    "thousands points": with_births(SEMICOLONS, "1.838", "12.000"),
    "thousands spaces": CLEAN.replace("1838", "1\u202f838"),
    "decimal commas": with_births(SEMICOLONS, "1.838,0", "12.000,0"),
    "capitals": CLEAN.upper(),
    "stray spaces": CLEAN.replace(",", " ,  ")
    .replace("Alder", ' "Alder" ')
    .replace("\n", "\xa0\n"),
    "title": 'Births, by area and period\n"Table 3\nWestmark"\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "other columns": "".join(f"{line},remark\n" for line in CLEAN.splitlines()),
    "another order": "".join(
        ",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()
    ),
    "rows reversed": HEADER + "".join(ROWS.splitlines(keepends=True)[::-1]),
    "repeated header": CLEAN.replace("Doña", HEADER + "Doña"),
    "subheading": CLEAN.replace("Doña", "Southern counties\nDoña"),
    "units": HEADER + ",,persons\n" + ROWS,
    "footnotes": CLEAN + FOOTNOTES,
    "footnote marks": CLEAN.replace("births", "Births¹")
    .replace("38", "38*")
    .replace("97", "97 (p)")
    .replace("er", "er†"),
    "lost zeros": CLEAN.replace("Alder", "1001"),
    "guarded codes": CLEAN.replace("Alder", '="01001"').replace("St. Clair", "'01005"),
    "with the noun": CLEAN.replace("Alder", "Alder County"),
    "en dashes": CLEAN.replace("-", "–").encode("cp1252"),
    "a totals row": CLEAN + "Total,,13935\n",
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_variation_reads_as_the_clean_file(tmp_path, name):
    same(read(tmp_path, VARIATIONS[name]), read(tmp_path, CLEAN))


def test_the_clean_file(tmp_path):
    rows = read(tmp_path, CLEAN).rows
    assert rows.to_numpy().tolist() == [
        [2, "01001", "2010-2015", 1838, 2010, 2015],
        [3, "01003", "2010-2015", 12000, 2010, 2015],
        [4, "01005", "2010-2015", 97, 2010, 2015],
    ]


@pytest.mark.parametrize(
    ("text", "words", "row", "column"),
    [
        (
            CLEAN.replace("1838", "1x38"),
            '"1x38" is not a number (Alder, 2010-2015). Type',
            2,
            "births",
        ),
        (
            '"Two\nlines"\n\n' + CLEAN.replace("97", "Suppressed"),
            "withheld",
            6,
            "births",
        ),
        (CLEAN.replace("97", ""), "is empty", 4, "births"),
        (CLEAN.replace("97", "-97"), "below 0", 4, "births"),
        (CLEAN.replace("97", "9.7"), "not a whole number", 4, "births"),
        (CLEAN.replace("1838", "1.838"), "thousands separator", 2, "births"),
        (CLEAN.replace("1838", "1,838"), "more cells than the header", 2, None),
        (
            "area,period,births,note\nAlder,2010-2015,1,838,\n",
            "more cells than the header",
            2,
            None,
        ),
        (
            CLEAN.replace("St. Clair", "St. Clear"),
            '(2010-2015). Did you mean "St. Clair"?',
            4,
            "area",
        ),
        (CLEAN.replace("Alder", "*Alder*?x"), "not the code or name", 2, "area"),
        (CLEAN + "1001,2010-15,5\n", "rows 2, 5 are all for 1001, 2010-15", 5, None),
        (CLEAN.replace("births", "brths"), 'Is it "brths"?', 1, "births"),
        (CLEAN.replace("births", "births,Births"), "two columns", 1, "births"),
        (CLEAN.replace("Doña", '"Doña'), "quotation mark", 3, None),
        ("Westmark,2010-2015,5\n" + CLEAN, "above the header", 1, None),
        (ROWS, "area,period,births", None, None),
        ("\n \n", "is empty", None, None),
        (b"\x89PNG\0\0\0\r", "not a text file", None, None),
        (SEMICOLONS.replace("12000", "12.000"), 'Add decimal: "."', 3, "births"),
    ],
)
def test_a_fault_has_its_place_and_cause(tmp_path, text, words, row, column):
    only(read(tmp_path, text).problems, words, row=row, column=column)


@pytest.mark.parametrize(
    "last",
    [
        "Westmark",
        "Westmark;2010-2015;5",
        "Westmark 2010-2015 5",
        "Nowhere,20x0,5",
        ",2010-2015,",
    ],
)
def test_a_broken_last_row_does_not_pass_for_a_footnote(tmp_path, last):
    assert {problem.row for problem in read(tmp_path, CLEAN + last).problems} == {5}


@pytest.mark.parametrize(("decimal", "value"), [(".", 12), (",", 12_000)])
def test_the_decimal_setting_settles_a_doubtful_figure(tmp_path, decimal, value):
    table = read(
        tmp_path, "area;period;births\nAlder;2010-2015;12.000", decimal=decimal
    )
    assert (list(table.problems), table.rows["births"].tolist()) == ([], [value])


@pytest.mark.parametrize(
    "rates",
    [("0,02", "-0,015"), ("2%", "-1,5 %"), ("0.02", "-0.015"), ("2,0E-02", "-,015")],
)
def test_rates(tmp_path, rates):
    text = "area;period;rate\nAlder;2005-2010;{}\nAlder;2010-2015;{}".format(*rates)
    rows = read(tmp_path, text, "migration_rates").rows
    assert rows["rate"].tolist() == [0.02, -0.015]


def test_one_slip_does_not_turn_thousands_into_decimals(tmp_path):
    text = (
        "area,period,net_migrants\n"
        '1001,2010-2015,"1,087"\n'
        '1003,2010-2015,"-7,718"\n'
        '1005,2010-2015,"1,08"'
    )
    only(read(tmp_path, text, "net_migration").problems, "not a number", row=4)


def test_suppressed_unreliable_zero_and_absent_are_kept_apart(tmp_path):
    rows = "".join(
        f"Alder,2010-2015,{row}\n"
        for row in ("15-19,Suppressed", "20-24,Unreliable", "25-29,0")
    )
    table = read(tmp_path, "area,period,age,asfr\n" + rows, "fertility")
    only(table.problems[:1], "withheld", row=2)
    only(table.problems[1:], "few events", row=3)
    assert table.rows.dropna()[["age", "asfr"]].to_numpy().tolist() == [["25-29", 0]]


def test_a_misspelt_optional_column_is_not_passed_over(tmp_path):
    text = "area,year,population,group quarter\nAlder,2015,50,5"
    problems = read(tmp_path, text, "totals").problems
    only(problems, 'Is it "group quarter"?', column="group_quarters")


def test_figures_in_thousands_are_doubted(tmp_path):
    problems = read(tmp_path, "Births (in thousands)\n" + CLEAN).problems
    only(problems, "in thousands", row=1, severity="doubt")


def test_many_faults_are_counted(tmp_path):
    rows = "".join(f"Alder,{1900 + n}-2015,x{n}\n" for n in range(50))
    problems = read(tmp_path, HEADER + rows).problems
    assert [problem.row for problem in problems] == list(range(2, 23))
    assert "22, 23, 24, 25, 26, 27 and 24 more" in problems[-1].message


def test_a_county_named_like_its_state_is_not_taken_for_it(tmp_path):
    areas = Areas(
        ("49", "49001", "49049"), ("Utah", "Beaver County", "Utah County"), "county"
    )
    text = HEADER + "Beaver,2010-2015,5\nUtah,2010-2015,9\n"
    only(read(tmp_path, text, areas=areas).problems, "could be 49 or 49049", row=3)
    table = read(tmp_path, text + "Utah County,2010-2015,4", areas=areas)
    assert (list(table.problems), table.rows["births"].tolist()) == ([], [9, 5, 4])


@given(st.lists(st.lists(st.text('ab ,"\n;é', max_size=4), max_size=5), max_size=6))
def test_any_cells_keep_their_rows_and_columns(rows):
    rows = [["area", "period", "births"], *rows]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    grid = split_text(text.getvalue(), "table", TABLES["births"])

    def squeezed(cells):
        padded = cells + [""] * (5 - len(cells))
        return [cell.replace(" ", "").strip() for cell in padded]

    found = [squeezed(grid.row(n)) for n in range(len(grid))]
    assert found == [squeezed(row) for row in rows]


@given(
    st.text('Aldertotal,,,;"\n\n*-.0125 ', max_size=40),
    st.sampled_from(["births", "areas", "totals"]),
)
def test_any_text_gives_rows_or_a_message(tmp_path_factory, text, name):
    kind = TABLES[name]
    areas = {"areas": None} if name == "areas" else {}
    header = ",".join(kind.columns)
    table = read(tmp_path_factory.getbasetemp(), f"{header}\n{text}", name, **areas)
    assert set(kind.columns) <= set(table.rows)
    for problem in table.problems:
        assert problem.row
        assert problem.message.endswith((".", "?"))
