"""National schedules by single year of age: the Census Bureau's projections, SSA's life tables, and US fertility."""

import re

import pandas as pd

from cohortbook.sources.readers.public_file import AGAIN, PublicFile
from cohortbook.sources.readers.reading import Reading, UnusableError

# By the prefix of the columns of ages: the kind of frame, its value column, and what the title calls it.
_PROJECTED = {
    "ASFR": ("national_fertility", "asfr", "fertility rates"),
    "ASDR": ("national_mortality", "death_rate", "death rates"),
    "POP": ("national_population", "persons", "population"),
    "NIM": ("national_immigration", "persons", "net international migration"),
}
_SUBGROUPS = (
    "GROUP",
    "NATIVITY",
    "ORIGIN",
    "RACE",
    "RACE_HISP",
)  # in each, 0 is everyone


def read_national_projection(file: PublicFile) -> Reading | None:
    prefix = next(
        (
            prefix
            for prefix in _PROJECTED
            if file.has("YEAR", f"{prefix}_20", f"{prefix}_21")
        ),
        None,
    )
    if prefix is None or not (
        subgroups := [name for name in _SUBGROUPS if name in file.header]
    ):
        return None
    kind, value, about = _PROJECTED[prefix]
    ages = {
        name: int(name.partition("_")[2])
        for name in file.header
        if re.fullmatch(rf"{prefix}_\d+", name)
    }
    keys = ["YEAR"] if prefix == "ASFR" else ["YEAR", "SEX"]
    rows = file.numbers(
        file.table(), [*subgroups, *keys, *ages], signed=prefix == "NIM"
    )
    rows = rows[(rows[subgroups] == 0).all(axis=1)]
    if rows.empty:
        raise UnusableError("it has no rows for the whole population")
    frame = (
        rows.melt(keys, list(ages), "age", value)
        .rename(columns=str.lower)
        .astype({"year": int})
    )
    frame = frame.assign(age=frame["age"].map(ages), projected=True)
    if "sex" in frame:
        frame = frame.assign(sex=frame["sex"].map({1: "male", 2: "female"})).dropna(
            ignore_index=True
        )
    first = int(rows["YEAR"].min())
    return Reading(
        "US Census Bureau",
        f"national projections of {about} from {first}",
        {kind: frame},
        edition=first,
    )


def read_life_tables(file: PublicFile) -> Reading | None:
    """The period life tables of a Trustees Report: one sex, either historical or projected."""
    header = next(
        (
            n
            for n, line in enumerate(file.top)
            if f"{line},".startswith("Year,x,q(x),l(x),d(x),L(x),")
        ),
        None,
    )
    if header is None:
        return None
    titles = " ".join(file.top[:header])
    sex, report = (
        re.search(r"\b(Male|Female)s\b", titles),
        re.search(r"(\d{4}) Trustees Report", titles),
    )
    if not sex or not report:
        raise UnusableError(
            "the title lines that give its sex and its report are gone. Use the file as published"
        )
    columns = ["year", "age", "q(x)", "l(x)", "d(x)", "L(x)"]
    rows = file.numbers(
        file.table(r"YEAR|X|[QLD]\(X\)", header).iloc[:, :6].set_axis(columns, axis=1),
        columns,
    )
    file.refuse_repeats(rows[["year", "age"]])
    dying, lived, projected = rows["q(x)"], rows["L(x)"], "historical" not in titles
    # Beyond infancy deaths fall evenly through the year, and q(x) has more digits than d(x) and L(x).
    rate = (dying / (1 - dying / 2)).mask(
        rows["age"] == 0, dying * rows["l(x)"] / lived
    )
    frame = rows[["year", "age"]].astype(int)
    frame = frame.assign(
        sex=sex[1].lower(), death_rate=rate, years_lived=lived, projected=projected
    )
    title = f"{'projected ' * projected}period life tables of the {report[1]} Trustees Report"
    return Reading(
        "Social Security Administration",
        title,
        {"national_mortality": frame},
        edition=int(report[1]),
    )


def read_fertility(file: PublicFile) -> Reading | None:
    """The Human Fertility Database's period rates by year and age."""
    header = next(
        (
            n
            for n, line in enumerate(file.top)
            if line.split() == ["Year", "Age", "ASFR"]
        ),
        None,
    )
    if header is None:
        return None
    if not file.top[0].startswith(("United States", "U.S.A", "USA")):
        raise UnusableError("its title does not name the United States")
    lines = {
        n: line.split()
        for n, line in enumerate(file.text.splitlines(), start=1)
        if n > header + 1 and line.strip()
    }
    for row in (n for n, words in lines.items() if len(words) != 3):
        file.refuse(f"the row does not hold a year, an age and a rate. {AGAIN}", row)
    rows = pd.DataFrame(
        lines.values(), index=list(lines), columns=["year", "age", "asfr"], dtype=object
    )
    rows = file.numbers(rows.assign(age=rows["age"].str.rstrip("+-")), rows.columns)
    frame = rows.astype({"year": int, "age": int}).assign(projected=False)
    title = "period fertility rates of the United States"
    return Reading(
        "Human Fertility Database",
        title,
        {"national_fertility": frame},
        edition=max(frame["year"], default=0),
    )
