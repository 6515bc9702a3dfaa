"""Births and deaths exported from CDC WONDER.

Each cell keeps its `status` and the bounds, `low` and `high`, within which its count lies. Total rows are never read,
so no suppressed count can be recovered from them.
"""

import csv
import re

import numpy as np
import pandas as pd

from cohortbook.sources.readers.public_file import AGAIN, PublicFile, area_codes
from cohortbook.sources.readers.reading import Reading, UnusableError
from cohortbook.sources.states import NATION

COUNTED, UNRELIABLE, ZERO, SUPPRESSED, ABSENT = (
    "counted",
    "unreliable",
    "zero",
    "suppressed",
    "absent",
)
MOST_SUPPRESSED = 9
OLDEST = 200  # the `last_age` of an open group
POOL = "999"  # ends the code of a state's unidentified counties
BY_SEX = "births_by_sex"

_SEX = r"sex(ofinfant)?|gender"
_NOT_GIVEN = ("Not Available", "Not Applicable", "Missing")
_AGE = r"ageofmother\d*|(fiveyear|tenyear)?agegroups?|singleyearages"
_COLUMNS = {
    "county": r"county(ofresidence)?code",
    "state": r"state(ofresidence)?code",
    "year": r"yearcode",
    "sex": _SEX,
    "age": _AGE,
    "births": r"births",
    "deaths": r"deaths",
    "exposure": r"(female)?population",
    "rate": r"cruderate|fertilityrate",
}
_DIMENSIONS = rf"{_AGE}|(county|states?)(ofresidence)?|year(month)?|{_SEX}"
_OPTIONS = (
    r"title|groupby|show.*|calculate.*|rateoptions|populationoption|standardpopulation"
)

Query = dict[str, str]


def read_wonder(file: PublicFile) -> Reading | None:
    delimiter = "\t" if "\t" in file.top[0] else ","
    header = [_key(cell) for cell in file.top[0].split(delimiter)]
    kind: str | None = next(
        (name for name in ("births", "deaths") if name in header), None
    )
    if kind is None or not any(
        re.fullmatch(rf"notes|({_AGE})code", name) for name in header
    ):
        return None
    lines = file.text.splitlines()
    end = next(
        (n for n, line in enumerate(lines) if line.lstrip('"').startswith("---")),
        len(lines),
    )
    query = _query([line.strip('\t, "') for line in lines[end:]])
    by_age = any(re.fullmatch(_AGE, name) for name in header)
    if (
        kind == "births"
        and not by_age
        and any(re.fullmatch(_SEX, name) for name in header)
    ):
        kind = BY_SEX
    _refuse_subsets(query, kind)
    rows = _rows(file, header, list(csv.reader(lines[1:end], delimiter=delimiter)))
    cells = (
        _births_by_sex(file, rows, query)
        if kind == BY_SEX
        else _by_age(file, rows, query, kind)
    )
    title = f"{query['dataset'].replace('-', '–')}, on CDC WONDER"
    return Reading("National Center for Health Statistics", title, {kind: cells})


def _by_age(
    file: PublicFile, rows: pd.DataFrame, query: Query, kind: str
) -> pd.DataFrame:
    if list(rows.columns).count("age") != 1:
        raise UnusableError(
            "it is not grouped by one kind of age group. Export it by five-year ages"
        )
    rows = rows[rows["age"].str.contains(r"\d")]
    if rows.empty:
        raise UnusableError("it has no rows with a stated age")
    cells = _keys(file, rows, query, kind).join(_counts(file, rows, kind))
    file.refuse_repeats(cells[["area", "year", "sex", "age"]])
    return _with_absent(cells, query)


def _births_by_sex(file: PublicFile, rows: pd.DataFrame, query: Query) -> pd.DataFrame:
    births = file.numbers(rows, ["births"], ("Suppressed", *_NOT_GIVEN))["births"]
    cells = _places_and_years(file, rows, query).assign(
        sex=rows["sex"].str.lower(), births=births
    )
    file.refuse_repeats(cells[["area", "year", "sex"]])
    return cells


def _key(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())


def _query(footer: list[str]) -> Query:
    """The dataset and the query's parameters. A long parameter runs on over several lines."""
    start = next(
        (n for n, line in enumerate(footer) if line.startswith("Dataset:")), None
    )
    if start is None:
        raise UnusableError(
            "the notes at its foot, which say what was counted, are gone. Export it again"
        )
    query: Query = {}
    for line in footer[start:]:
        if line == "---":
            break
        name, colon, value = line.partition(":")
        if colon:
            query[_key(name)] = value.strip()
        else:
            query[list(query)[-1]] += f" {line}"
    return query


def _refuse_subsets(query: Query, kind: str) -> None:
    for name, value in query.items():
        known = re.fullmatch(rf"dataset|queryparameters|{_DIMENSIONS}|{_OPTIONS}", name)
        by_month = name == "yearmonth" and re.search(r"[A-Za-z]{3}\.?,? ?\d{4}", value)
        by_sex = kind != "deaths" and re.fullmatch(_SEX, name)
        by_age = kind == BY_SEX and re.fullmatch(_AGE, name)
        if (not known or by_month or by_sex or by_age) and value not in ("", "All"):
            raise UnusableError(
                f"it counts only some {kind.partition('_')[0]} ({value[:60]}). Export them all"
            )
    for name in re.split(r"[;,] ", query.get("groupby", "")):
        if not re.fullmatch(_DIMENSIONS, _key(name)) or (
            kind == "births" and re.fullmatch(_SEX, _key(name))
        ):
            raise UnusableError(
                f'it is grouped by "{name}". Group only by place, year, age and, for deaths, sex'
            )


def _rows(file: PublicFile, header: list[str], body: list[list[str]]) -> pd.DataFrame:
    """The rows that are not totals, with the columns under our names."""
    cells = {
        n: row for n, row in enumerate(body, start=2) if any(row) and row[0] != "Total"
    }
    for row in (n for n, values in cells.items() if len(values) != len(header)):
        file.refuse(
            f"the row does not have the header's {len(header)} cells. {AGAIN}", row
        )
    frame = pd.DataFrame(
        cells.values(), index=list(cells), columns=header, dtype=object
    )
    names = {
        name: ours
        for name in header
        for ours, pattern in _COLUMNS.items()
        if re.fullmatch(pattern, name)
    }
    return frame[list(names)].rename(columns=names)


def _places_and_years(
    file: PublicFile, rows: pd.DataFrame, query: Query
) -> pd.DataFrame:
    keys = pd.DataFrame({"area": _areas(file, rows, query)}, index=rows.index)
    if "year" in rows:
        keys["first_year"] = keys["year"] = file.numbers(rows, ["year"])["year"].astype(
            int
        )
    else:
        keys["first_year"], keys["year"] = _pooled_years(query)
    return keys


def _keys(
    file: PublicFile, rows: pd.DataFrame, query: Query, kind: str
) -> pd.DataFrame:
    keys = _places_and_years(file, rows, query)
    sex = query.get("sex", query.get("gender", "")).lower()
    if kind == "deaths" and "sex" not in rows and sex not in ("male", "female"):
        raise UnusableError("it pools the sexes. Export it by sex")
    keys["sex"] = (
        "female"
        if kind == "births"
        else rows["sex"].str.lower()
        if "sex" in rows
        else sex
    )
    spans = {label: _age_span(label) for label in rows["age"].unique()}
    keys["age"], keys["last_age"] = (
        rows["age"].map({k: span[n] for k, span in spans.items()}) for n in (0, 1)
    )
    return keys


def _areas(
    file: PublicFile, rows: pd.DataFrame, query: Query
) -> "pd.Series[str] | str":
    if "county" in rows:
        return area_codes(file.numbers(rows, ["county"])["county"])
    if "state" in rows:
        return area_codes(file.numbers(rows, ["state"])["state"] * 1000)
    places = " ".join(
        value
        for name, value in query.items()
        if name.startswith(("state", "county")) and value != "All"
    )
    codes: list[str] = re.findall(r"\((\d{2}|\d{5})\)", places)
    if places and len(codes) != 1:
        raise UnusableError("it pools several places. Group it by state or county")
    return codes[0] if codes else NATION


def _pooled_years(query: Query) -> tuple[int, int]:
    """A query that names no years covers all those of its dataset."""
    named = sorted(
        {
            int(year)
            for year in re.findall(
                r"\d{4}", query.get("year", query.get("yearmonth", ""))
            )
        }
    )
    if named and named[-1] - named[0] >= len(named):
        raise UnusableError(
            "it pools years that do not follow one another. Group it by year"
        )
    years = named or [int(year) for year in re.findall(r"\d{4}", query["dataset"])]
    if not years:
        raise UnusableError("it does not say which years it covers. Group it by year")
    return years[0], years[-1]


def _age_span(label: str) -> tuple[int, int]:
    ages = [int(age) for age in re.findall(r"\d+", label)]
    if re.match(r"\s*(<|under)", label.lower()):
        return 0, ages[0] - 1
    return ages[0], OLDEST if re.search(r"\+|over|older", label) else ages[-1]


def _counts(file: PublicFile, rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    count = file.numbers(rows, [kind], ("Suppressed", *_NOT_GIVEN))[kind]
    suppressed = rows[kind] == "Suppressed"
    unreliable = (
        rows["rate"].str.contains("Unreliable") if "rate" in rows else count < 0
    )
    status = np.select(
        [suppressed, count.isna(), count == 0, unreliable],
        [SUPPRESSED, ABSENT, ZERO, UNRELIABLE],
        COUNTED,
    )
    low, high = (
        count.fillna(0).mask(suppressed, 1),
        count.fillna(np.inf).mask(suppressed, MOST_SUPPRESSED),
    )
    counts = pd.DataFrame(
        {"status": status, "low": low, "high": high, "exposure": np.nan}
    )
    if "exposure" in rows:
        counts["exposure"] = file.numbers(
            rows, ["exposure"], ("Suppressed", *_NOT_GIVEN)
        )["exposure"]
    return counts


def _with_absent(cells: pd.DataFrame, query: Query) -> pd.DataFrame:
    """Add the rows that the export left out. What they may hold depends on what the query asked to hide."""
    grid = cells[["area", "first_year", "year"]].drop_duplicates()
    for columns in (["sex"], ["age", "last_age"]):
        grid = grid.merge(cells[columns].drop_duplicates(), how="cross")
    zeros, suppressed = (
        query.get(option) != "True" for option in ("showzerovalues", "showsuppressed")
    )
    low, high = (
        float(suppressed and not zeros),
        MOST_SUPPRESSED if suppressed else 0 if zeros else np.inf,
    )
    return grid.merge(cells, how="left").fillna(
        {"status": ABSENT, "low": low, "high": high}
    )
