import math

import pytest

from cohortbook import InputError
from cohortbook.sources.readers.reading import UnusableError
from sources import samples

ROWS = [
    ("10001", "5-9", "Suppressed", 5000, "Suppressed"),
    ("10001", "10-14", 0, 5000, "Unreliable"),
    ("10001", "15-19", 12, 5000, "Unreliable"),
    ("10001", "20-24", 40, "Not Available", "Not Available"),
    ("10003", "25-29", 25, 9000, 277.8),
]


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_wonder_keeps_each_kind_of_cell_distinct(read, delimiter):
    deaths = read(samples.wonder_deaths(ROWS, delimiter=delimiter)).frames["deaths"]
    cells = deaths.query("area == '10001'")
    assert cells[["age", "status", "low", "high"]].to_numpy().tolist() == [
        [5, "suppressed", 1, 9],
        [10, "zero", 0, 0],
        [15, "unreliable", 12, 12],
        [20, "counted", 40, 40],
        [25, "absent", 0, math.inf],
    ]
    keys = cells[["first_year", "year", "sex"]].drop_duplicates()
    assert keys.to_numpy().tolist() == [[2006, 2010, "female"]]
    assert cells["exposure"].isna().tolist() == [False, False, False, True, True]


@pytest.mark.parametrize(
    ("shown", "bounds"),
    [
        (("False", "False"), [0, 9]),
        (("True", "False"), [1, 9]),
        (("False", "True"), [0, 0]),
    ],
)
def test_an_absent_row_holds_what_the_query_hid(read, shown, bounds):
    cells = read(samples.wonder_deaths(ROWS[3:], shown=shown)).frames["deaths"]
    absent = cells[cells["status"] == "absent"]
    assert absent[["low", "high"]].to_numpy().tolist() == [bounds, bounds]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            samples.wonder_deaths(ROWS, extra=["ICD-10 Codes: C00-D48 (Neoplasms)"]),
            "only some deaths",
        ),
        (samples.wonder_deaths(ROWS, years="2006; 2010"), "do not follow"),
        (
            samples.wonder_deaths(ROWS).replace("Sex: Female", "Sex: All"),
            "pools the sexes",
        ),
        (
            samples.wonder_deaths(ROWS).replace("; County", "; County; Race"),
            'grouped by "Race"',
        ),
        (samples.wonder_deaths(ROWS).partition('"---"')[0], "notes at its foot"),
    ],
    ids=["cause", "years", "sexes", "race", "footer"],
)
def test_an_export_that_is_not_all_deaths_by_sex_is_passed_over(read, text, reason):
    with pytest.raises(UnusableError, match=reason):
        read(text)


def test_a_damaged_wonder_count_is_named(read):
    with pytest.raises(InputError, match=r'row 4, column "deaths": "1x"'):
        read(samples.wonder_deaths(ROWS).replace(",12,", ",1x,"))


def test_years_come_from_the_rows_and_not_the_name(read_real):
    births = read_real(
        "cdc-wonder/USCOUNTY-Natality, 2003-2006 - with notes.txt"
    ).frames["births"]
    assert set(births["first_year"]) == set(births["year"]) == {2006}
    assert "39999" in set(births["area"])


FLOWS = """\
{0}_statefips,{0}_countyfips,{1}_statefips,{1}_countyfips,{1}_state,{1}_countyname,n1,n2,agi
10,001,96,000,DE,Alder County Total Migration-US and Foreign,50,120,9
10,001,97,000,DE,Alder County Total Migration-US,45,110,8
10,001,10,001,DE,Alder County Non-migrants,900,2000,70
10,003,96,000,DE,Birch County Total Migration-US and Foreign,-1,-1,-1
"""


@pytest.mark.parametrize(
    ("order", "direction"), [(("y2", "y1"), "in"), (("y1", "y2"), "out")]
)
def test_flows_take_the_total_row_and_keep_suppression(read, order, direction):
    flows = read(FLOWS.format(*order), "county1920.csv").frames["flows"]
    assert flows.astype(object).fillna("hidden").to_numpy().tolist() == [
        ["10001", 2020, direction, 120],
        ["10003", 2020, direction, "hidden"],
    ]


def test_flows_without_years_are_passed_over(read):
    with pytest.raises(UnusableError, match="countyinflow1415"):
        read(FLOWS.format("y2", "y1"), "flows.csv")


@pytest.mark.parametrize(
    ("name", "year", "direction"),
    [
        ("1718oh.xls", 2018, "in"),
        ("1718oh.xls", 2018, "out"),
        ("countyinflow1415.csv", 2015, "in"),
        ("countyoutflow1415.csv", 2015, "out"),
    ],
)
def test_counties_flows_add_up_to_the_states(read_real, name, year, direction):
    flows = read_real(f"irs/{name}").frames["flows"]
    flows = flows.query("year == @year and direction == @direction")
    ohio = flows[flows["area"].str.startswith("39")].set_index("area")["persons"]
    assert len(ohio) == 89
    assert ohio.drop("39").sum() == pytest.approx(ohio["39"], rel=0.001)


def test_compiled_flows_are_dated_by_their_second_year(read):
    flows = read("year,fips,exmpt_in,exmpt_out\n1995,9001,30,20\n").frames["flows"]
    assert flows.to_numpy().tolist() == [
        ["09001", 1996, "in", 30],
        ["09001", 1996, "out", 20],
    ]


def test_national_projections_keep_everyone_by_sex_and_single_age(read):
    text = "NATIVITY,SEX,GROUP,YEAR,ASDR_20,ASDR_21\n"
    text += "0,0,0,2030,.3,.3\n0,1,0,2030,.1,.2\n1,1,0,2030,.5,.5\n0,2,1,2030,.6,.6\n"
    rates = read(text).frames["national_mortality"]
    assert rates[["sex", "age", "death_rate"]].to_numpy().tolist() == [
        ["male", 20, 0.1],
        ["male", 21, 0.2],
    ]
    assert rates["projected"].all()


@pytest.mark.parametrize(
    ("name", "kind", "printed"),
    [
        ("np2014_d1.csv", "national_population", 4),
        ("np2014_d4.csv", "national_immigration", 3),
    ],
)
def test_projected_persons_add_up_to_the_files_own_total(
    read_real, shared, name, kind, printed
):
    lines = (shared / "public-data/national" / name).read_text().splitlines()
    total = int(lines[1].split(",")[printed])
    rows = read_real(f"national/{name}").frames[kind].query("year == 2014")
    assert rows["persons"].sum() == total


def test_life_table_rates_give_back_the_radix(read_real):
    past = read_real("national/PerLifeTables_M_Hist_TR2020.csv")
    rows = past.frames["national_mortality"].query("year == 2010")
    assert set(rows["sex"]) == {"male"}
    assert not rows["projected"].any()
    deaths = (rows["death_rate"] * rows["Lx"]).sum()
    assert deaths == pytest.approx(100_000, abs=10)
    future = read_real("national/PerLifeTables_F_Alt2_TR2020.csv")
    assert future.frames["national_mortality"]["projected"].all()


def test_observed_and_projected_fertility_meet(read_real):
    def total_fertility(name):
        rates = read_real(f"national/{name}").frames["national_fertility"]
        return rates.query("year == 2023")["asfr"].sum()

    observed = total_fertility("USAasfrRR.txt")
    projected = total_fertility("np2023_a1.csv")
    assert observed == pytest.approx(projected, rel=0.03)


def test_another_countrys_fertility_is_passed_over(read):
    with pytest.raises(UnusableError, match="United States"):
        read(
            "Ruritania, Period fertility rates\nLast modified\n"
            "Year Age ASFR\n2000 20 0.1\n"
        )
