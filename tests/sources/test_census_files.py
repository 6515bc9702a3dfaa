import pytest

from cohortbook import InputError
from cohortbook.sources.readers.public_file import PublicFile
from cohortbook.sources.readers.reading import UndatedError, UnusableError
from cohortbook.sources.readers.recognise import read_file
from sources import samples

SERIES_2010S = [2010, 2010, *range(2010, 2020)]


def cell(reading, year, basis, sex, first, last, kind="ages", area="10003"):
    rows = reading.frames[kind].query(
        "area == @area and year == @year and basis == @basis and sex == @sex"
    )
    return rows[(rows["age"] >= first) & (rows["age"] < last)]["population"].sum()


@pytest.mark.parametrize(
    ("text", "name", "year"),
    [
        (samples.factfinder_table(2000), "a.csv", 2000),
        (samples.factfinder_table(2010), "a.csv", 2010),
        (samples.download_table(2020), "a.csv", 2020),
        (
            samples.download_table(2010, "P012{:03d}"),
            "DECENNIALSF12010.P12-Data.csv",
            2010,
        ),
        (samples.api_table(2020, "P12_{:03d}N"), "a.json", 2020),
        (samples.api_table(2000), "census-2000-P012-DE.json", 2000),
    ],
    ids=[
        "factfinder-2000",
        "factfinder-2010",
        "download-2020",
        "download-2010",
        "api-2020",
        "api-2000",
    ],
)
def test_every_delivery_of_p12_gives_the_same_cells(read, text, name, year):
    reading = read(text, name)
    assert set(reading.frames["ages"]["area"]) == set(samples.COUNTIES)
    for sex, first, last in [
        ("male", 0, 5),
        ("male", 85, 88),
        ("female", 0, 5),
        ("female", 20, 25),
        ("female", 60, 65),
    ]:
        expected = samples.persons("10003", year, sex, first, last)
        assert cell(reading, year, "census", sex, first, last) == expected
    names = reading.frames["names"].set_index("area")["name"]
    assert names.to_dict() == samples.COUNTIES


def test_a_table_whose_year_nothing_shows_is_not_guessed(read):
    with pytest.raises(UndatedError, match="Name it like"):
        read(samples.api_table(2010), "table.json")


def test_a_table_of_one_race_is_not_taken_for_everyone(read):
    with pytest.raises(UnusableError, match="other than P12"):
        read(samples.factfinder_table(2010), "DEC_10_SF1_P12B_with_ann.csv")


@pytest.mark.parametrize("year", [2010, 2020])
def test_group_quarters_by_age(read, year):
    reading = read(samples.api_quarters(year))
    assert "ages" not in reading.frames
    wanted = samples.persons("10003", year, "female", 20, 25) // 20
    assert (
        cell(reading, year, "census", "female", 20, 25, kind="group_quarters") == wanted
    )


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("x", 'row 3, column "D003": "x" is not a figure'),
        ("7", "row 3: the ages add up to"),
        ("", "cell is empty"),
    ],
)
def test_a_damaged_cell_is_named(read, wrong, message):
    right = samples.persons("10001", 2010, "male", 0, 5)
    with pytest.raises(InputError, match=message):
        read(samples.factfinder_table(2010).replace(f",{right},", f",{wrong},", 1))


def test_a_repeated_county_is_refused(read):
    text = samples.components(2000, 2010)
    with pytest.raises(
        InputError, match=r"row 5: this row repeats an earlier one \(10005\)"
    ):
        read(text + text.splitlines()[-1])


@pytest.mark.parametrize(
    ("name", "text", "dates"),
    [
        (
            "cc-est2019-agesex-10.csv",
            samples.wide_ages(SERIES_2010S),
            [(2010, "census"), (2010, "base"), (2019, "july")],
        ),
        (
            "cc-est2016-alldata-10.csv",
            samples.long_ages(SERIES_2010S[:9]),
            [(2010, "july"), (2016, "july")],
        ),
        (
            "CC-EST2020-AGESEX-10.csv",
            samples.wide_ages([*SERIES_2010S, 2020]),
            [(2020, "july")],
        ),
        (
            "CC-EST2020-AGESEX-10.csv",
            samples.wide_ages([*SERIES_2010S, 1999, 2020]),
            [(2020, "july")],
        ),
        (
            "cc-est2024-syasex-10.csv",
            samples.long_ages([2020, 2020, 2021], "AGE"),
            [(2020, "base"), (2021, "july")],
        ),
        (
            "any name.csv",
            samples.long_ages([2000, *range(2000, 2011), 2010], infants=True),
            [(2000, "base"), (2009, "july"), (2010, "census"), (2010, "july")],
        ),
        (
            "any name.csv",
            samples.intercensal_ages(),
            [(2000, "base"), (2004, "july"), (2010, "census")],
        ),
    ],
    ids=[
        "wide",
        "long",
        "2020",
        "2020-with-april",
        "single",
        "intercensal",
        "intercensal-wide",
    ],
)
def test_year_and_age_codes_follow_each_files_layout(read, name, text, dates):
    reading = read(text, name)
    for year, basis in dates:
        for first, last in [(0, 5), (5, 10), (85, 88), (0, 88)]:
            expected = samples.persons("10003", year, "female", first, last)
            assert cell(reading, year, basis, "female", first, last) == expected
    assert cell(reading, 2020, "census", "male", 0, 88) == 0


def test_single_ages_are_kept(read):
    reading = read(samples.long_ages([2020], "AGE"), "cc-est2024-syasex-10.csv")
    assert set(reading.frames["ages"]["age"]) == set(range(86))


def test_a_file_cut_off_in_a_county_is_refused(read):
    lines = samples.long_ages([2020], "AGE").splitlines()
    with pytest.raises(InputError, match="county 10005 lacks some ages"):
        read("\n".join(lines[:-3]), "cc-est2024-syasex-10.csv")


def test_the_first_year_of_components_runs_from_april(read):
    components = read(samples.components(2010, 2020)).frames["components"]
    rows = components.query("area == '10001'")
    assert rows[["start", "end"]].to_numpy()[[0, 1, -1]].tolist() == [
        [2010.25, 2010.5],
        [2010.5, 2011.5],
        [2019.5, 2020.5],
    ]


@pytest.mark.parametrize(
    "encoding", ["latin-1", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]
)
def test_accents_survive_any_encoding(read, encoding):
    reading = read(samples.components(2010, 2020), encoding=encoding)
    assert "Doña Inés County" in set(reading.frames["names"]["name"])


def test_rows_pasted_together_in_two_encodings_keep_their_accents():
    content = samples.components(2010, 2020).encode().replace(b"Alder", b"Ca\xf1on")
    names = read_file(PublicFile("file.csv", content), {}).frames["names"]
    assert list(names["name"][:2]) == ["Cañon County", "Doña Inés County"]


def test_a_byte_that_windows_does_not_define_is_read(read):
    text = samples.components(2010, 2020).replace("Alder", "Ald\x81r")
    assert len(read(text, encoding="latin-1").frames["names"]) == 3


def test_utf16_that_is_cut_inside_a_character_is_refused():
    content = samples.components(2010, 2020).encode("utf-16")[:-1]
    with pytest.raises(InputError, match="the rows cannot be read"):
        read_file(PublicFile("file.csv", content), {})


def test_the_1980s_periods_add_up_to_the_printed_decade(read_real, shared):
    path = shared / "public-data/census-to-2010/comp8090.txt"
    lines = path.read_text("latin-1").splitlines()
    printed = {
        line[2:7]: [int(n) for n in line.split()[6:8]]
        for line in lines
        if line.startswith("A 39")
    }
    del printed["39000"]
    rows = read_real("census-to-2010/comp8090.txt").frames["components"]
    sums = rows.groupby("area")[["births", "deaths"]].sum()
    assert sums.loc[list(printed)].to_numpy().tolist() == list(printed.values())
    # The nation's yearly deaths are level only if the first and last periods have
    # the right lengths.
    nation = rows[rows["area"] == "US"]
    yearly = nation["deaths"] / (nation["end"] - nation["start"])
    assert yearly.max() / yearly.min() < 1.1


@pytest.mark.parametrize(
    ("ages", "totals"),
    [
        (
            "census-after-2010/cc-est2024-syasex-35.csv",
            "census-after-2010/co-est2024-alldata.csv",
        ),
        (
            "census-to-2010/co-est00int-alldata-12.csv",
            "census-to-2010/co-est00int-tot.csv",
        ),
    ],
)
def test_coded_years_match_the_named_columns_of_the_same_series(
    read_real, ages, totals
):
    coded = read_real(ages).frames["totals"]
    named = read_real(totals).frames["totals"]
    both = coded.merge(named, on=["area", "year", "basis"])
    assert len(both) == len(coded)
    assert (both["population_x"] == both["population_y"]).all()


@pytest.mark.parametrize(
    "name", ["cc-est2019-agesex-39.csv", "cc-est2016-alldata-39.csv"]
)
def test_the_census_code_gives_table_p12(read_real, name):
    def cells(reading):
        rows = reading.frames["ages"].query("basis == 'census'")
        rows = rows[rows["area"].str.startswith("39")]
        groups = rows.groupby(["area", "sex", rows["age"] // 5])
        return groups["population"].sum().to_dict()

    estimates = read_real(f"census-after-2010/{name}")
    census = read_real("census-to-2010/DEC_10_SF1_P12_with_ann.csv")
    assert cells(estimates) == cells(census)


def test_a_census_column_that_leaves_people_out_is_not_a_count(read_real):
    totals = read_real("census-to-2010/co-est2010-alldata.csv").frames["totals"]
    counts = totals.query("basis == 'census'")
    assert "39001" in set(counts["area"])
    assert "51005" not in set(counts["area"])  # Virginia's column lacks Clifton Forge
