"""Reading one table into a tidy, typed frame."""

import csv
import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from cohortbook.errors import InputError, Problem, some, suggest
from cohortbook.inputs import cells
from cohortbook.inputs.areas import Areas
from cohortbook.inputs.files import read_text
from cohortbook.inputs.tables import MEASURES, TableKind, Value

Parser = Callable[[str], object]
Row = tuple[int, list[str]]
MOST_PROBLEMS = 20  # reported for one column


def read_table(folder: Path, file: str, kind: TableKind, areas: Areas | None) -> pd.DataFrame:
    """The table's rows in key order, with their row numbers in `row`. Without `areas`, codes are taken as they are."""
    rows, decimal = _rows(read_text(folder, file), file, kind)
    text = _text_frame(rows, file, kind)
    frame, problems = pd.DataFrame({"row": text["row"]}), []
    for column, parser in parsers(kind, areas, decimal).items():
        frame[column], faults = _parse_column(text, column, parser, file, kind)
        problems += faults
    if problems or (problems := _duplicates(frame, file, kind)):
        raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
    return tidy(frame, kind)


def tidy(frame: pd.DataFrame, kind: TableKind) -> pd.DataFrame:
    """Give columns their types, add each period's `start` and `end`, and sort, so that row order cannot matter."""
    types: dict[str, type] = {key: int if key == "year" else object for key in kind.keys}
    types |= {value.name: object if value.text else float for value in kind.values}
    frame = frame.astype({"row": int, **types})
    if "period" in kind.keys:
        frame["start"] = frame["period"].map(lambda period: int(period[:4])).astype(int)
        frame["end"] = frame["period"].map(lambda period: int(period[5:])).astype(int)
    return frame.sort_values(list(kind.keys), ignore_index=True)


def parsers(kind: TableKind, areas: Areas | None, decimal: str = ".") -> dict[str, Parser]:
    """The parser of each column."""
    keys: dict[str, Parser] = {
        "area": areas.find if areas else str,
        "year": cells.parse_year,
        "period": cells.parse_period,
        "sex": cells.parse_sex,
        "age": _age_or_all if "measure" in kind.keys else cells.parse_age,
        "measure": _measure,
    }
    found = {key: partial(_required, keys[key]) for key in kind.keys}
    return found | {value.name: partial(_value, value, decimal) for value in kind.values}


def _required(parser: Parser, text: str) -> object:
    if not text:
        raise ValueError("the cell is empty. Fill it in, or remove the row")
    return parser(text)


def _age_or_all(text: str) -> str:
    return "all" if text.lower() == "all" else cells.parse_age(text)


def _measure(text: str) -> str:
    if text.lower() not in MEASURES:
        raise ValueError(f'"{text}" is not a measure. Use one of {", ".join(MEASURES)}')
    return text.lower()


def _value(value: Value, decimal: str, text: str) -> object:
    if not text and value.optional:
        return None
    if value.text or not text:
        return _required(lambda words: " ".join(words.split()), text)
    number = cells.parse_number(text, decimal)
    if not value.low <= number <= value.high:
        bound = f"below {value.low:,.0f}" if number < value.low else f"above {value.high:,.0f}"
        raise ValueError(f"{text} is {bound}. {value.hint or 'Correct it'}")
    if value.whole and number != round(number):
        raise ValueError(f"{text} is not a whole number of persons. Round it")
    return number


def _heading(text: str) -> str:
    return "_".join(text.lower().replace("-", " ").split())


def _rows(text: str, file: str, kind: TableKind) -> tuple[list[Row], str]:
    """The header and the rows under it, numbered as a spreadsheet shows them, and the decimal mark."""

    def named(row: list[str]) -> int:
        return len({_heading(cell) for cell in row} & set(kind.columns))

    top = text[:20_000].splitlines()[:20] or [""]
    delimiter = max(",;\t", key=lambda mark: max(named(line.replace('"', "").split(mark)) for line in top))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    try:
        rows.extend((n, [cell.strip() for cell in row]) for n, row in enumerate(reader, start=1))
    except csv.Error as error:
        message = f"the row cannot be read ({error}). Look for a stray quotation mark."
        raise InputError([Problem(file, message, len(rows) + 1)]) from None
    rows = [row for row in rows if any(row[1])]
    if not rows:
        raise InputError([Problem(file, f"the file is empty. Its first row should be: {','.join(kind.columns)}")])
    rows = rows[max(range(min(len(rows), 20)), key=lambda n: named(rows[n][1])) :]
    commas = delimiter == ";" and any("," in cell for _, row in rows for cell in row if cell[-1:].isdecimal())
    return rows, "," if commas else "."


def _text_frame(rows: list[Row], file: str, kind: TableKind) -> pd.DataFrame:
    (top, header), *body = rows
    names = [_heading(cell) for cell in header]
    optional = {value.name for value in kind.values if value.optional}
    problems = []
    for column in kind.columns:
        if names.count(column) > 1:
            problems.append(Problem(file, "two columns have this name. Keep one.", top, column))
        elif column not in names and column not in optional:
            hint = suggest(column, set(names) - set(kind.columns)).replace("Did you mean", "Is it")
            problems.append(Problem(file, f"the column is missing. Add it, or rename it.{hint}", top, column))
    message = 'the row has more cells than the header. Put a number with a comma in quotes, like "1,234".'
    problems += [Problem(file, message, n) for n, row in body if any(row[len(header) :])][:MOST_PROBLEMS]
    if problems:
        raise InputError(problems)
    text = {"row": pd.Series([n for n, _ in body], dtype=int)}
    for column in kind.columns:
        at = names.index(column) if column in names else len(names)
        text[column] = pd.Series([row[at] if at < len(row) else "" for _, row in body], dtype=object)
    return pd.DataFrame(text)


def _parse_column(
    text: pd.DataFrame, column: str, parser: Parser, file: str, kind: TableKind
) -> tuple["pd.Series[str]", list[Problem]]:
    """Parse each distinct text once: a large table has few."""
    parsed, faults = {}, {}
    for cell in text[column].unique():
        try:
            parsed[cell] = parser(cell)
        except ValueError as error:
            faults[cell] = str(error)
    bad = text[text[column].isin(faults)]
    problems = []
    for row in bad.head(MOST_PROBLEMS).to_dict("records"):
        keys = ", ".join(row[key] for key in kind.keys if key != column and row[key])
        cause, _, remedy = faults[row[column]].partition(". ")
        end = "?" if "Did you mean" in remedy else "."
        problems.append(Problem(file, f"{cause}{f' ({keys})' if keys else ''}. {remedy}{end}", row["row"], column))
    if len(bad) > MOST_PROBLEMS:
        rest = bad["row"].iloc[MOST_PROBLEMS:]
        problems.append(Problem(file, f"more rows have such faults: {some(rest)}.", int(rest.iloc[0]), column))
    return text[column].map(parsed), problems


def _duplicates(frame: pd.DataFrame, file: str, kind: TableKind) -> list[Problem]:
    keys = list(kind.keys)
    problems = []
    for key, rows in frame[frame.duplicated(keys, keep=False)].groupby(keys)["row"]:
        message = f"rows {some(rows)} are all for {', '.join(map(str, key))}. Keep one."
        problems.append(Problem(file, message, int(rows.iloc[1])))
    return problems[:MOST_PROBLEMS]
