"""National schedules by single year of age: projections, life tables and fertility."""

import re

import pandas as pd

from cohortbook.sources.readers.public_file import PublicFile
from cohortbook.sources.readers.reading import BUREAU, SEX_CODES, Reading, UnusableError

# By the prefix of the columns of ages: the kind of frame, its value column, and what
# the title calls it.
_PROJECTED = {
    "ASFR": ("national_fertility", "asfr", "fertility rates"),
    "ASDR": ("national_mortality", "death_rate", "death rates"),
    "POP": ("national_population", "persons", "population"),
    "NIM": ("national_immigration", "persons", "net international migration"),
}
# In each of these columns, 0 is everyone.
_SUBGROUPS = ("GROUP", "NATIVITY", "ORIGIN", "RACE", "RACE_HISP")
_LIFE_TABLE_HEADER = re.compile(r"Year,x,q\(x\),l\(x\),d\(x\),L\(x\)(,|$)")
_FERTILITY_HEADER = re.compile(r"\s*Year\s+Age\s+ASFR\s*$")


def read_national_projection(file: PublicFile) -> Reading | None:
    """Read one of the Census Bureau's national projections, such as np2023_a1.csv."""
    prefixes = [name for name in _PROJECTED if file.has(f"{name}_20", f"{name}_21")]
    subgroups = [name for name in _SUBGROUPS if name in file.header]
    if not (file.has("YEAR") and prefixes and subgroups):
        return None
    prefix = prefixes[0]
    kind, value, subject = _PROJECTED[prefix]
    ages = {
        name: int(name.partition("_")[2])
        for name in file.header
        if re.fullmatch(rf"{prefix}_\d+", name)
    }
    keys = ["YEAR"] if prefix == "ASFR" else ["YEAR", "SEX"]
    signed = prefix == "NIM"
    rows = file.numbers(file.table(), [*subgroups, *keys, *ages], signed=signed)
    rows = rows[(rows[subgroups] == 0).all(axis=1)]
    if rows.empty:
        raise UnusableError("it has no rows for the whole population")
    frame = rows.melt(keys, list(ages), "age", value).rename(columns=str.lower)
    frame = frame.astype({"year": int})
    frame = frame.assign(age=frame["age"].map(ages), projected=True)
    if "sex" in frame:
        frame["sex"] = frame["sex"].map(SEX_CODES)
        frame = frame.dropna(ignore_index=True)
    first = int(rows["YEAR"].min())
    title = f"national projections of {subject} from {first}"
    return Reading(BUREAU, title, {kind: frame}, edition=first)


def _title_lines(file: PublicFile, header: re.Pattern[str]) -> list[str] | None:
    """The lines above a header, or None if the top of the file has no such header."""
    for n, line in enumerate(file.top):
        if header.match(line):
            return file.top[:n]
    return None


def read_life_tables(file: PublicFile) -> Reading | None:
    """Read one sex's period life tables from a Social Security Trustees Report.

    The death rate is mx = qx / (1 - qx / 2), since deaths fall evenly through the year
    and the file's qx has more digits than its dx and Lx. For infants it is qx lx / Lx.
    """
    title_lines = _title_lines(file, _LIFE_TABLE_HEADER)
    if title_lines is None:
        return None
    titles = " ".join(title_lines)
    sex = re.search(r"\b(Male|Female)s\b", titles)
    report = re.search(r"(\d{4}) Trustees Report", titles)
    if not sex or not report:
        raise UnusableError(
            "the title lines that give its sex and its report are gone. "
            "Use the file as published"
        )
    # In capitals l(x) and L(x) have one name, so the columns are named by position.
    columns = ["year", "age", "q(x)", "l(x)", "d(x)", "L(x)"]
    table = file.table(r"YEAR|X|[QLD]\(X\)", skip=len(title_lines))
    rows = file.numbers(table.iloc[:, :6].set_axis(columns, axis=1), columns)
    file.refuse_repeats(rows[["year", "age"]])
    qx = rows["q(x)"]
    Lx = rows["L(x)"]
    mx = (qx / (1 - qx / 2)).mask(rows["age"] == 0, qx * rows["l(x)"] / Lx)
    projected = "historical" not in titles
    frame = rows[["year", "age"]].astype(int).assign(sex=sex[1].lower())
    frame = frame.assign(death_rate=mx, Lx=Lx, projected=projected)
    subject = "projected period life tables" if projected else "period life tables"
    return Reading(
        "Social Security Administration",
        f"{subject} of the {report[1]} Trustees Report",
        {"national_mortality": frame},
        edition=int(report[1]),
    )


def read_fertility(file: PublicFile) -> Reading | None:
    """Read the Human Fertility Database's period rates by year and age."""
    title_lines = _title_lines(file, _FERTILITY_HEADER)
    if title_lines is None:
        return None
    if not file.top[0].startswith(("United States", "U.S.A", "USA")):
        raise UnusableError("its title does not name the United States")
    header_row = len(title_lines) + 1
    cells = {
        row: line.split()
        for row, line in enumerate(file.text.splitlines(), start=1)
        if row > header_row and line.strip()
    }
    columns = ["year", "age", "asfr"]
    cause = "the row does not hold a year, an age and a rate"
    file.refuse_ragged(cells, len(columns), cause)
    rows = pd.DataFrame(cells.values(), list(cells), columns, dtype=object)
    rows["age"] = rows["age"].str.rstrip("+-")  # the open groups, 12- and 55+
    frame = file.numbers(rows, columns).astype({"year": int, "age": int})
    return Reading(
        "Human Fertility Database",
        "period fertility rates of the United States",
        {"national_fertility": frame.assign(projected=False)},
        edition=max(frame["year"], default=0),
    )
