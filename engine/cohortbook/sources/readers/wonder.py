"""Births and deaths exported from CDC WONDER.

Each cell keeps its `status` and the bounds, `low` and `high`, within which its count
lies. Total rows are never read, so no suppressed count can be recovered from them.
"""

import csv
import re
from itertools import takewhile

import numpy as np
import pandas as pd

from cohortbook.sources.readers.public_file import PublicFile, area_codes
from cohortbook.sources.readers.reading import Reading, UnusableError
from cohortbook.vintage.schema.labels import MOST_SUPPRESSED, NATION

PUBLISHER = "National Center for Health Statistics"

# The values of `status`.
COUNTED = "counted"
UNRELIABLE = "unreliable"
ZERO = "zero"
SUPPRESSED = "suppressed"
ABSENT = "absent"

OLDEST = 200  # the `last_age` of an open group
BY_SEX = "births_by_sex"

_NO_FIGURE = ("Suppressed", "Not Available", "Not Applicable", "Missing")
# These patterns match the names of columns and parameters, as `_key` writes them.
_SEX = r"sex(ofinfant)?|gender"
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
    r"dataset|queryparameters|title|groupby|show.*|calculate.*|rateoptions"
    r"|populationoption|standardpopulation"
)

Query = dict[str, str]  # the parameters in an export's footer


def read_wonder(file: PublicFile) -> Reading | None:
    """Read an export of births by age of mother or by sex, or of deaths by age."""
    delimiter = "\t" if "\t" in file.top[0] else ","
    header = [_key(cell) for cell in file.top[0].split(delimiter)]
    kind = _kind(header)
    if kind is None:
        return None
    lines = file.text.splitlines()
    table = list(takewhile(lambda line: not line.lstrip('"').startswith("---"), lines))
    query = _query([line.strip('\t, "') for line in lines[len(table) :]])
    _refuse_subsets(query, kind)
    rows = _rows(file, header, list(csv.reader(table[1:], delimiter=delimiter)))
    title = f"{query['dataset'].replace('-', '–')}, on CDC WONDER"
    if kind == BY_SEX:
        return Reading(PUBLISHER, title, {kind: _births_by_sex(file, rows, query)})
    return Reading(PUBLISHER, title, {kind: _events_by_age(file, rows, query, kind)})


def _key(text: str) -> str:
    """A name in lower case, with only its letters and digits."""
    return re.sub(r"[^a-z0-9]", "", text.lower())


def _kind(header: list[str]) -> str | None:
    """The kind of frame that a header stands for, or None if it is not WONDER's."""

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, name) for name in header)

    if not has(rf"notes|({_AGE})code"):
        return None
    if has("births"):
        return BY_SEX if has(_SEX) and not has(_AGE) else "births"
    return "deaths" if has("deaths") else None


def _query(footer: list[str]) -> Query:
    """The dataset and the query's parameters. A long one runs over several lines."""
    starts = [n for n, line in enumerate(footer) if line.startswith("Dataset:")]
    if not starts:
        raise UnusableError(
            "the notes at its foot, which say what was counted, are gone. "
            "Export it again"
        )
    query: Query = {}
    for line in footer[starts[0] :]:
        if line == "---":
            break
        name, colon, value = line.partition(":")
        if colon:
            query[_key(name)] = value.strip()
        else:
            query[list(query)[-1]] += f" {line}"
    return query


def _refuse_subsets(query: Query, kind: str) -> None:
    """Raise UnusableError if the query leaves out events, or groups them otherwise."""
    events = "deaths" if kind == "deaths" else "births"
    for name, value in query.items():
        if value not in ("", "All") and _selects_subset(name, value, kind):
            raise UnusableError(
                f"it counts only some {events} ({value[:60]}). Export them all"
            )
    for name in re.split(r"[;,] ", query.get("groupby", "")):
        splits_births = kind == "births" and re.fullmatch(_SEX, _key(name))
        if splits_births or not re.fullmatch(_DIMENSIONS, _key(name)):
            raise UnusableError(
                f'it is grouped by "{name}". '
                "Group only by place, year, age and, for deaths, sex"
            )


def _selects_subset(name: str, value: str, kind: str) -> bool:
    """Whether a parameter selects events by something that the frame does not show."""
    if name == "yearmonth":
        return bool(re.search(r"[A-Za-z]{3}\.?,? ?\d{4}", value))  # it names a month
    if re.fullmatch(_SEX, name):
        return kind != "deaths"
    if re.fullmatch(_AGE, name):
        return kind == BY_SEX
    return not re.fullmatch(f"{_DIMENSIONS}|{_OPTIONS}", name)


def _rows(file: PublicFile, header: list[str], body: list[list[str]]) -> pd.DataFrame:
    """The rows that are not totals, with the columns named as in `_COLUMNS`."""
    cells = {
        n: row for n, row in enumerate(body, start=2) if any(row) and row[0] != "Total"
    }
    file.refuse_ragged(cells, len(header))
    rows = pd.DataFrame(cells.values(), index=list(cells), columns=header, dtype=object)
    names = {}
    for name in header:
        for ours, pattern in _COLUMNS.items():
            if re.fullmatch(pattern, name):
                names[name] = ours
    return rows[list(names)].rename(columns=names)


def _births_by_sex(file: PublicFile, rows: pd.DataFrame, query: Query) -> pd.DataFrame:
    births = file.column(rows, "births", _NO_FIGURE)
    cells = _places_and_years(file, rows, query)
    cells = cells.assign(sex=rows["sex"].str.lower(), births=births)
    file.refuse_repeats(cells[["area", "year", "sex"]])
    return cells


def _events_by_age(
    file: PublicFile, rows: pd.DataFrame, query: Query, kind: str
) -> pd.DataFrame:
    if list(rows.columns).count("age") != 1:
        raise UnusableError(
            "it is not grouped by one kind of age group. Export it by five-year ages"
        )
    rows = rows[rows["age"].str.contains(r"\d")]
    if rows.empty:
        raise UnusableError("it has no rows with a stated age")
    cells = _places_and_years(file, rows, query)
    cells["sex"] = "female" if kind == "births" else _sex_of_deaths(rows, query)
    spans = {label: _age_span(label) for label in rows["age"].unique()}
    cells["age"] = rows["age"].map(lambda label: spans[label][0])
    cells["last_age"] = rows["age"].map(lambda label: spans[label][1])
    cells = cells.join(_counts(file, rows, kind))
    file.refuse_repeats(cells[["area", "year", "sex", "age"]])
    return _with_absent(cells, query)


def _places_and_years(
    file: PublicFile, rows: pd.DataFrame, query: Query
) -> pd.DataFrame:
    """Each row's `area`, `first_year` and `year`, from its cells or from the query."""
    keys = pd.DataFrame({"area": _areas(file, rows, query)}, index=rows.index)
    if "year" in rows:
        year = file.column(rows, "year").astype(int)
        return keys.assign(first_year=year, year=year)
    first, last = _pooled_years(query)
    return keys.assign(first_year=first, year=last)


def _areas(
    file: PublicFile, rows: pd.DataFrame, query: Query
) -> "pd.Series[str] | str":
    if "county" in rows:
        return area_codes(file.column(rows, "county"))
    if "state" in rows:
        return area_codes(file.column(rows, "state") * 1000)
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
    """The first and last years that the query names, or else those of its dataset."""
    chosen = query.get("year", query.get("yearmonth", ""))
    named = sorted({int(year) for year in re.findall(r"\d{4}", chosen)})
    if named and named[-1] - named[0] >= len(named):
        raise UnusableError(
            "it pools years that do not follow one another. Group it by year"
        )
    years = named or [int(year) for year in re.findall(r"\d{4}", query["dataset"])]
    if not years:
        raise UnusableError("it does not say which years it covers. Group it by year")
    return years[0], years[-1]


def _sex_of_deaths(rows: pd.DataFrame, query: Query) -> "pd.Series[str] | str":
    if "sex" in rows:
        return rows["sex"].str.lower()
    sex = query.get("sex", query.get("gender", "")).lower()
    if sex not in ("male", "female"):
        raise UnusableError("it pools the sexes. Export it by sex")
    return sex


def _age_span(label: str) -> tuple[int, int]:
    """The first and last ages of a label such as "< 1 year", "5-9 years" or "85+"."""
    ages = [int(age) for age in re.findall(r"\d+", label)]
    if re.match(r"\s*(<|under)", label.lower()):
        return 0, ages[0] - 1
    if re.search(r"\+|over|older", label):
        return ages[0], OLDEST
    return ages[0], ages[-1]


def _counts(file: PublicFile, rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Each row's `status`, `low`, `high` and `exposure`."""
    count = file.column(rows, kind, _NO_FIGURE)
    suppressed = rows[kind] == "Suppressed"
    unreliable = pd.Series(False, rows.index)
    if "rate" in rows:
        unreliable = rows["rate"].str.contains("Unreliable")
    status = np.select(
        [suppressed, count.isna(), count == 0, unreliable],
        [SUPPRESSED, ABSENT, ZERO, UNRELIABLE],
        COUNTED,
    )
    low = count.fillna(0).mask(suppressed, 1)
    high = count.fillna(np.inf).mask(suppressed, MOST_SUPPRESSED)
    counts = pd.DataFrame({"status": status, "low": low, "high": high})
    if "exposure" not in rows:
        return counts.assign(exposure=np.nan)
    return counts.assign(exposure=file.column(rows, "exposure", _NO_FIGURE))


def _with_absent(cells: pd.DataFrame, query: Query) -> pd.DataFrame:
    """Add the rows that the export left out, bounded by what the query hid."""
    grid = cells[["area", "first_year", "year"]].drop_duplicates()
    for columns in (["sex"], ["age", "last_age"]):
        grid = grid.merge(cells[columns].drop_duplicates(), how="cross")
    hides_zeros = query.get("showzerovalues") != "True"
    if query.get("showsuppressed") != "True":
        bounds = {"low": 0.0 if hides_zeros else 1.0, "high": MOST_SUPPRESSED}
    else:
        bounds = {"low": 0.0, "high": 0 if hides_zeros else np.inf}
    return grid.merge(cells, how="left").fillna({"status": ABSENT, **bounds})
