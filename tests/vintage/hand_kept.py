"""Reading one table from text or rows typed in a test."""

import pandas as pd

from cohortbook.vintage.areas import Areas
from cohortbook.vintage.loading import examine
from cohortbook.vintage.reading.reader import read_table
from cohortbook.vintage.schema.settings import TableEntry
from cohortbook.vintage.schema.tables import TABLES

AREAS = Areas(
    ("01", "01001", "01003", "01005"),
    ("Westmark", "Alder County", "Doña Ana County", "St. Clair County"),
    "county",
)


def read(folder, content, table="births", areas=AREAS, **entry):
    if isinstance(content, str):
        content = content.encode()
    (folder / "table").write_bytes(content)
    entry = TableEntry(source="Made up.", **entry)
    return read_table(folder, "table", entry, TABLES[table], areas)


def same(found, expected):
    """Two tables have no problems, and the same rows apart from their numbers."""
    assert [str(problem) for problem in (*found.problems, *expected.problems)] == []
    assert len(expected.rows)
    pd.testing.assert_frame_equal(
        found.rows.drop(columns="row"),
        expected.rows.drop(columns="row"),
        check_exact=True,
    )


def only(problems, words, **place):
    """There is one problem, with these words, and at this file, row or column."""
    assert len(problems) == 1, "\n".join(map(str, problems))
    assert words in problems[0].message
    assert {name: getattr(problems[0], name) for name in place} == place


def errors(folder):
    return examine(folder).errors


def doubts(folder):
    examined = examine(folder)
    assert examined.errors == []
    return examined.doubts()


def retype(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def line_of(path, words):
    lines = path.read_text(encoding="utf-8").splitlines()
    return next(n for n, line in enumerate(lines, start=1) if words in line)
