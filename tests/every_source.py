"""Made-up public files that fill every table of Delaware 2020, and one slip in each.

`public_files()` gives them as first published. `public_files("births")` gives them
after the agency has corrected the one figure that `CORRECTIONS` names. `latest_files`
does the same for a start from the ages of 2024 and the estimates of 2025.
"""

import csv
import io
import json
import math

from sources import samples

ALDER = "10001"
MOTHERS = [f"{age}-{age + 4}" for age in range(15, 45, 5)]


def census(year):
    """Table P12. Its cell D010 is the men aged 22-24."""
    return samples.factfinder_table(year)


def estimates(first, vintage):
    """co-est…-alldata, with migration and group quarters."""
    header, *rows = csv.reader(io.StringIO(samples.components(first, vintage)))
    for year in range(first, vintage + 1):
        header += [
            f"INTERNATIONALMIG{year}",
            f"DOMESTICMIG{year}",
            f"GQESTIMATES{year}",
        ]
        for n, row in enumerate(rows, start=1):
            row += [20 * n, 500 * n, 1000 + 10 * (year - 2000)]
    return samples.as_csv([header, *rows])


def wonder(events, columns, rows, sex=()):
    notes = ["---", f"Dataset: {events}, 2016-2020", "Query Parameters:", *sex]
    notes += [f"Group By: County; {columns[0]}", "---"]
    header = ["Notes", "County", "County Code", *columns]
    body = [["", "A County, DE", *row] for row in rows]
    return samples.as_csv([header, *body, *([line] for line in notes)])


def births_by_age():
    columns = ["Age of Mother 9", "Age of Mother 9 Code", "Births", "Female Population"]
    rows = [
        [code, f"{age} years", age, 300 + 40 * n, 9000]
        for code in samples.COUNTIES
        for n, age in enumerate(MOTHERS)
    ]
    return wonder("Natality", columns, rows)


def births_by_sex():
    rows = [
        [code, sex, sex[0], births]
        for code in samples.COUNTIES
        for sex, births in (("Male", 1020), ("Female", 980))
    ]
    return wonder("Natality", ["Gender", "Gender Code", "Births"], rows)


def deaths_by_age():
    columns = [
        "Five-Year Age Groups",
        "Five-Year Age Groups Code",
        "Deaths",
        "Population",
    ]
    rows = [
        [code, f"{age} years", age, deaths, 8000]
        for code in samples.COUNTIES
        for age, deaths in (("60-64", 70), ("65-69", 110), ("70-74", "Suppressed"))
    ]
    return wonder("Underlying Cause of Death", columns, rows, ["Sex: Female"])


def tax_flows():
    rows = [
        [year, code, 900 + 20 * (year - 1990), 800]
        for code in samples.COUNTIES
        for year in range(1992, 2000)
    ]
    return samples.as_csv([["year", "fips", "exmpt_in", "exmpt_out"], *rows])


def asfr(age):
    return round(0.1 * math.exp(-(((age - 28) / 9) ** 2)), 5)


def death_rate(year, age):
    return round(
        min(0.0002 + 0.00004 * math.exp(0.095 * age - (year - 2000) / 100), 0.6), 6
    )


def national_fertility():
    lines = [
        f"{year} {age} {asfr(age)}"
        for year in (2005, 2010, 2018)
        for age in range(15, 45)
    ]
    return "\n".join(["United States", "Year Age ASFR", *lines])


def life_tables(sex):
    titles = [["historical probabilities used in the 2020 Trustees Report"], [sex]]
    rows = [
        [year, age, death_rate(year, age), 100_000, 0, 100_000]
        for year in (2005, 2010, 2015, 2017)
        for age in range(101)
    ]
    return samples.as_csv(
        [*titles, ["Year", "x", "q(x)", "l(x)", "d(x)", "L(x)"], *rows]
    )


def projection(prefix, ages, figure):
    """One of the Census Bureau's national projections, made in 2018."""
    header = ["GROUP", "SEX", "YEAR", *(f"{prefix}_{age}" for age in ages)]
    rows = [
        [0, sex, year, *(figure(year, age) for age in ages)]
        for sex in ((2,) if prefix == "ASFR" else (1, 2))
        for year in (2018, 2025, 2030, 2070)
    ]
    return samples.as_csv([header, *rows])


FILES = {
    **{f"p12-{year}.csv": census(year) for year in (2000, 2010)},
    "p12-2020.csv": samples.download_table(2020),
    "group-quarters.json": samples.api_quarters(2020),
    "1980s.txt": samples.the_1980s(),
    **{
        f"co-est{first + 10}.csv": estimates(first, first + 10)
        for first in (2000, 2010)
    },
    "births-by-age.csv": births_by_age(),
    "births-by-sex.csv": births_by_sex(),
    "deaths-by-age.csv": deaths_by_age(),
    "irs.csv": tax_flows(),
    "asfr.txt": national_fertility(),
    **{f"life-{sex}.csv": life_tables(sex) for sex in ("Males", "Females")},
    "np-asfr.csv": projection("ASFR", range(15, 45), lambda _, age: asfr(age)),
    "np-asdr.csv": projection("ASDR", range(101), death_rate),
    "np-nim.csv": projection("NIM", range(20, 23), lambda *_: 1500),
    "np-pop.csv": projection("POP", range(20, 23), lambda *_: 500_000),
}


LATEST_FILES = {
    "co-est2020.csv": estimates(2010, 2020),
    "co-est2025.csv": estimates(2020, 2025),
    "cc-est2020-agesex.csv": samples.wide_ages([2010, 2010, *range(2010, 2021)]),
    "cc-est2024-agesex.csv": samples.wide_ages([2020, *range(2020, 2025)]),
    "deaths-by-age.csv": deaths_by_age().replace("2016-2020", "2023-2024"),
}


def adding(amount, row, *columns):
    """Return an edit that adds to some columns of one row. The header is row 0."""

    def edit(text):
        is_json = text.startswith("[")
        rows = json.loads(text) if is_json else list(csv.reader(io.StringIO(text)))
        for column in columns:
            place = rows[0].index(column)
            rows[row][place] = f"{float(rows[row][place]) + amount:.10g}"
        return json.dumps(rows) if is_json else samples.as_csv(rows)

    return edit


def replacing(old, new):
    def edit(text):
        assert text.count(old) == 1
        return text.replace(old, new)

    return edit


# For each kind of count: its table, the file that is corrected, and how. A census
# table's totals are corrected with its cell.
CORRECTIONS = {
    "population": ("p12-2020.csv", adding(900, 3, "P12_001N", "P12_002N", "P12_010N")),
    "population of 2010": ("p12-2010.csv", adding(900, 2, "D001", "D002", "D010")),
    "group_quarters": (
        "group-quarters.json",
        adding(900, 1, "PCO1_001N", "PCO1_002N", "PCO1_007N"),
    ),
    "censuses": (
        "1980s.txt",
        replacing(f" {samples.everyone(ALDER, 1990)} ", " 99000 "),
    ),
    "estimates": ("co-est2020.csv", adding(3000, 1, "POPESTIMATE2015")),
    "estimates of group quarters": (
        "co-est2020.csv",
        adding(900, 1, "GQESTIMATES2020"),
    ),
    "births": ("co-est2020.csv", adding(1150, 1, "BIRTHS2017")),
    "deaths": ("co-est2020.csv", adding(782, 1, "DEATHS2017")),
    "components": ("co-est2020.csv", adding(900, 1, "INTERNATIONALMIG2017")),
    "births_by_age": ("births-by-age.csv", adding(400, 2, "Births")),
    "births_by_sex": ("births-by-sex.csv", adding(100, 1, "Births")),
    "deaths_by_age": ("deaths-by-age.csv", adding(200, 1, "Deaths")),
    "migration_flows": ("irs.csv", adding(2000, 6, "exmpt_in")),
    "standard_fertility": ("asfr.txt", replacing(f"2018 22 {asfr(22)}", "2018 22 0.3")),
    "standard_mortality": (
        "life-Males.csv",
        replacing(f"2017,70,{death_rate(2017, 70)},", "2017,70,0.3,"),
    ),
    "fertility_outlook": ("np-asfr.csv", adding(0.2, 2, "ASFR_27")),
    "mortality_outlook": ("np-asdr.csv", adding(0.2, 2, "ASDR_70")),
    "migration_outlook": ("np-nim.csv", adding(9000, 2, "NIM_21")),
}


def public_files(corrected=None):
    if corrected is None:
        return FILES
    name, edit = CORRECTIONS[corrected]
    return FILES | {name: edit(FILES[name])}


def revising(column):
    return "co-est2025.csv", adding(300, 1, column)


LATEST_CORRECTIONS = {
    "estimates of 2025": revising("POPESTIMATE2025"),
    "estimates of the base year": revising("POPESTIMATE2024"),
    "births of 2025": revising("BIRTHS2025"),
    "births of 2024": revising("BIRTHS2024"),
    "deaths of 2025": revising("DEATHS2025"),
    "deaths of 2024": revising("DEATHS2024"),
    "components from abroad": revising("INTERNATIONALMIG2025"),
    "components within the nation": revising("DOMESTICMIG2025"),
    "deaths_by_age": CORRECTIONS["deaths_by_age"],
}


def latest_files(corrected=None):
    if corrected is None:
        return LATEST_FILES
    name, edit = LATEST_CORRECTIONS[corrected]
    return LATEST_FILES | {name: edit(LATEST_FILES[name])}
