"""Files in the agencies' layouts, for three made-up counties of Delaware."""

import csv
import io
import json

COUNTIES = {
    "10001": "Alder County",
    "10003": "Doña Inés County",
    "10005": "Cedar County",
}
GROUPS = tuple(range(0, 90, 5))
P12_AGES = tuple(sorted([*GROUPS, 18, 21, 22, 62, 67]))
SEXES = ("male", "female")


def persons(code, year, sex, first, last):
    """The made-up population aged `first` up to, but not including, `last`."""
    size = int(code[2:]) % 7 + 1
    return sum(
        size * (200 - age + 2 * (year - 2000) + 3 * (sex == "female"))
        for age in range(first, last)
    )


def by_age(code, year, sex, ages=GROUPS):
    return [
        persons(code, year, sex, first, last)
        for first, last in zip(ages, [*ages[1:], 88], strict=True)
    ]


def everyone(code, year):
    return sum(persons(code, year, sex, 0, 88) for sex in SEXES)


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def table_cells(code, year, ages=P12_AGES, part=1):
    males = [count // part for count in by_age(code, year, "male", ages)]
    females = [count // part for count in by_age(code, year, "female", ages)]
    return [sum(males + females), sum(males), *males, sum(females), *females]


def api_table(year, variable="P012{:03d}", counties=COUNTIES, ages=P12_AGES, part=1):
    names = [variable.format(n) for n in range(1, 2 * len(ages) + 4)]
    rows = []
    for code, name in counties.items():
        cells = map(str, table_cells(code, year, ages, part))
        rows.append([f"{name}, Delaware", *cells, None, code[:2], code[2:]])
    return json.dumps([["NAME", *names, f"{names[0]}ERR", "state", "county"], *rows])


def api_quarters(year):
    """One person in twenty lives in group quarters."""
    variable = "PCO1_{:03d}N" if year == 2020 else "PCO001{:03d}"
    return api_table(year, variable, ages=GROUPS, part=20)


def download_table(year, variable="P12_{:03d}N"):
    """As from data.census.gov: labels under the header, and a comma after each line."""
    names = [variable.format(n) for n in range(1, 50)]
    rows = [
        [f"0500000US{code}", f"{name}, Delaware", *table_cells(code, year), ""]
        for code, name in COUNTIES.items()
    ]
    labels = ["Geography", "Geographic Area Name", *[" !!Total:"] * 49, ""]
    state = ["0400000US10", "Delaware", *table_cells("10000", year), ""]
    return "\ufeff" + as_csv([["GEO_ID", "NAME", *names, ""], labels, state, *rows])


def factfinder_table(year, counties=COUNTIES):
    names = [f"VD{n:02d}" if year == 2000 else f"D{n:03d}" for n in range(1, 50)]
    labels = ["Id", "Id2", "Geography", "Total:", "Male:", "Male: - Under 5 years"]
    labels += ["Another"] * 46
    rows = [
        [f"0500000US{code}", code, f"{name}, Delaware", *table_cells(code, year)]
        for code, name in counties.items()
    ]
    return as_csv([["GEO.id", "GEO.id2", "GEO.display-label", *names], labels, *rows])


PLACE = ["SUMLEV", "STATE", "COUNTY", "STNAME", "CTYNAME"]


def _place(code, counties=COUNTIES):
    return [50, code[:2], int(code[2:]), "Delaware", counties[code]]


def components(first, vintage, births=0.012, counties=COUNTIES):
    """co-est…-alldata, with steady crude rates."""
    years = range(first, vintage + 1)
    header = [*PLACE, f"CENSUS{first}POP", f"ESTIMATESBASE{first}"]
    for prefix in ("POPESTIMATE", "BIRTHS", "DEATHS"):
        header += [f"{prefix}{year}" for year in years]
    rows = []
    for code in counties:
        people = everyone(code, first)
        row = [*_place(code, counties), people, people]
        row += [everyone(code, year) for year in years]
        for rate in (births, 0.016):
            row += [round(rate * people / (4 if y == first else 1)) for y in years]
        rows.append(row)
    return as_csv([header, *rows])


def long_ages(years, column="AGEGRP", infants=False):
    """cc-est…-alldata or syasex.

    `years` gives the year whose population stands under each code of YEAR, from 1.
    """
    five_year = (0, 1, *GROUPS[1:]) if infants else GROUPS
    ages = tuple(range(86)) if column == "AGE" else five_year
    first_group = 0 if column == "AGE" or infants else 1
    rows = [[*PLACE, "YEAR", column, "TOT_POP", "TOT_MALE", "TOT_FEMALE"]]
    for code in COUNTIES:
        for n, year in enumerate(years, start=1):
            males = by_age(code, year, "male", ages)
            females = by_age(code, year, "female", ages)
            groups = dict(enumerate(zip(males, females, strict=True), first_group))
            if column == "AGEGRP":
                groups[99 if infants else 0] = (sum(males), sum(females))
            for group, pair in groups.items():
                rows.append([*_place(code), n, group, sum(pair), *pair])
    return as_csv(rows)


def wide_ages(years):
    names = [f"AGE{age}{age + 4}" for age in GROUPS[:-1]] + ["AGE85PLUS"]
    header = [*PLACE, "YEAR", "AGE513_MALE"]
    for sex in ("MALE", "FEM"):
        header += [f"{name}_{sex}" for name in names]
    rows = []
    for code in COUNTIES:
        for n, year in enumerate(years, start=1):
            counts = by_age(code, year, "male") + by_age(code, year, "female")
            rows.append([*_place(code), n, 1, *counts])
    return as_csv([header, *rows])


def intercensal_ages():
    """co-est00int-agesex-5yr."""
    dates = {
        "ESTIMATESBASE2000": 2000,
        **{f"POPESTIMATE{y}": y for y in range(2000, 2011)},
        "CENSUS2010POP": 2010,
    }
    spans = [(0, 88), *zip(GROUPS, [*GROUPS[1:], 88], strict=True)]
    rows = []
    for code in COUNTIES:
        for number, sexes in enumerate([SEXES, SEXES[:1], SEXES[1:]]):
            for group, (first, last) in enumerate(spans):
                counts = [
                    sum(persons(code, year, sex, first, last) for sex in sexes)
                    for year in dates.values()
                ]
                rows.append([*_place(code), number, group, *counts])
    return as_csv([[*PLACE, "SEX", "AGEGRP", *dates], *rows])


def the_1980s():
    events = " ".join(map(str, [500, *[400] * 8, 300, 250, *[200] * 8, 150]))
    lines = []
    for code, name in COUNTIES.items():
        counts = f"{everyone(code, 1980):9} {everyone(code, 1990):9}"
        lines.append(f"A {code} {counts} 0 .0 0 0 0 .0 DE {name}")
        lines.append(f"B {code} {events}")
    return "\n".join(lines) + "\n"


def wonder_deaths(
    rows,
    years="2006; 2007; 2008; 2009; 2010",
    extra=(),
    delimiter=",",
    shown=("True", "True"),
):
    """Women's deaths. Each row is (code, age, deaths, population, rate)."""
    header = [
        "Notes",
        "Five-Year Age Groups",
        "Five-Year Age Groups Code",
        "County",
        "County Code",
    ]
    body = [
        ["", f"{age} years", age, "A County, DE", code, *figures]
        for code, age, *figures in rows
    ]
    footer = [
        "---",
        "Dataset: Underlying Cause of Death, 1999-2020",
        "Query Parameters:",
        "Sex: Female",
        *extra,
        f"Year/Month: {years}",
        "Group By: Five-Year Age Groups; County",
        f"Show Zero Values: {shown[0]}",
        f"Show Suppressed: {shown[1]}",
        "---",
        "Caveats:",
    ]
    table = as_csv([[*header, "Deaths", "Population", "Crude Rate"], *body], delimiter)
    return table + "".join(f'"{line}"\n' for line in footer)


def write(folder, files, encoding="utf-8"):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode(encoding))
    return folder


def enough_for_2010():
    return {
        "earlier.csv": factfinder_table(2000),
        "base.csv": factfinder_table(2010),
        "components.csv": components(2000, 2010),
    }


def some_deaths(hidden):
    """A WONDER export whose first cell is `hidden`, with a zero and a small count."""
    rows = [
        ("10001", "45-49", hidden, 50_000, "Suppressed"),
        ("10001", "50-54", 0, 5000, "Unreliable"),
        ("10001", "55-59", 12, 5000, "Unreliable"),
        ("10001", "60-64", 80, 5000, 1600),
        ("10003", "65-69", 90, 5000, 1800),
    ]
    return wonder_deaths(rows)


def births_by_sex(rows, years="2006; 2007; 2008; 2009", extra=(), place="County"):
    """A WONDER export. Each row is (code, sex, births)."""
    header = f"Notes,{place},{place} Code,Gender,Gender Code,Births"
    body = [f",A Place,{code},{sex},{sex[0]},{births}" for code, sex, births in rows]
    footer = [
        "---",
        "Dataset: Natality, 2003-2009",
        "Query Parameters:",
        f"Year: {years}",
        *extra,
        f"Group By: {place}; Gender",
        "---",
    ]
    return "\n".join([header, *body, *(f'"{line}"' for line in footer)])


def projected_fertility(first, rate):
    """The Census Bureau's projection, made in its `first` year, of one level rate."""
    ages = range(14, 55)
    rows = [[0, year, *(rate for _ in ages)] for year in range(first, 2061)]
    return as_csv([["GROUP", "YEAR", *(f"ASFR_{age}" for age in ages)], *rows])
