"""Checking each line of an explanation as a reader with the files would."""

import csv
import math
import re
from functools import cache

import pytest

from cohortbook.audit.explanation import explain
from cohortbook.audit.explanation.lines import Kind
from cohortbook.audit.explanation.selection import select

CALCULATOR = {"ln": math.log, "exp": math.exp}


def number(text):
    return float(text.replace(",", ""))


def calculated(formula, printed):
    """Work a printed formula from the values printed above it."""
    formula = re.sub(r"\[(\d+)\]", lambda line: f"({printed[int(line[1])]})", formula)
    return eval(formula.replace(" x ", " * ").replace("^", "**"), dict(CALCULATOR))


def assert_formula_gives_value(entry, printed):
    formula = entry.working.removeprefix("= ").partition(";")[0]
    result = calculated(formula, printed)
    digits = math.floor(math.log10(abs(result))) if result else 0
    last_digit = 10.0 ** -min(max(7 - digits, 3), 12)
    assert abs(result - number(entry.value)) <= 0.501 * last_digit, entry


@cache
def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return dict(enumerate(csv.DictReader(file), start=2))


def assert_file_holds_value(entry, folder):
    citation = entry.line.citation
    file, listed = re.match(r"(?:sum of )?(\S+), ([^;]*)", entry.working).groups()
    if listed.startswith("row"):
        spans = re.findall(r"(\d+)(?:-(\d+))?", listed)
        named = [
            n for low, high in spans for n in range(int(low), int(high or low) + 1)
        ]
        assert named == list(citation.rows)
    assert entry.working.startswith("sum of") == (len(citation.rows) > 1)
    held = {n: rows_of(folder / file)[n][citation.column] for n in citation.rows}
    corrections = r"row (\d+) holds (\S+), corrected to (\S+) by"
    for row, before, after in re.findall(corrections, entry.working):
        assert number(held[int(row)]) == number(before)
        held[int(row)] = after
    total = sum(map(number, held.values()))
    assert number(entry.value) == pytest.approx(total, rel=1e-11), entry


def assert_settings_hold_value(entry, folder):
    place = re.fullmatch(r"vintage.yml, line (\d+)", entry.working)
    if not place or "," in entry.line.name or entry.value.startswith("["):
        return
    lines = (folder / "vintage.yml").read_text(encoding="utf-8").splitlines()
    name = entry.line.name.rpartition(".")[2]
    value = re.search(rf"\b{name}: ([^\s,}}]+)", lines[int(place[1]) - 1])[1]
    if entry.line.word:
        assert value.strip("'\"") == entry.value
    else:
        assert float(value) == number(entry.value)


def checked(main, area, year, sex=None, age=None, scenario=None):
    """Explain a figure, check every line, and return the lines by name."""
    chosen = select(main, area, year, sex, age, scenario)
    entries = explain(chosen).entries
    printed = {}
    for entry in entries:
        line = entry.line
        # Each formula was compared with the engine. This marks one that differed.
        assert line.kind is not Kind.UNTRACED, (chosen.label, entry)
        assert not re.search(r"\brows? 0\b", entry.working)
        assert all(
            int(n) < entry.number for n in re.findall(r"\[(\d+)\]", entry.working)
        )
        if line.kind is Kind.FORMULA:
            assert_formula_gives_value(entry, printed)
        elif line.kind is Kind.ROWS:
            assert_file_holds_value(entry, main.vintage.folder)
        elif line.kind is Kind.SETTING:
            assert_settings_hold_value(entry, main.vintage.folder)
        elif line.kind is Kind.SUM:
            assert re.match(r"sum over .*(`explain --|\.csv, |see \[)", entry.working)
        if not line.word:
            printed[entry.number] = number(entry.value)
            assert printed[entry.number] == pytest.approx(
                line.exact, rel=1e-5, abs=0.01
            )
    return {entry.line.name: entry for entry in entries}
