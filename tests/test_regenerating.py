"""A corrected count corrects the whole book, as a rebuild from its source would."""

import shutil
from dataclasses import dataclass
from functools import cache

import pandas as pd
import pytest
import yaml

import cohortbook
from built import provenance, tables
from cohortbook.publish.release.data import write_data
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import find_state
from cohortbook.vintage.schema.methods import METHODS
from cohortbook.vintage.schema.tables import TABLES
from every_source import CORRECTIONS, public_files
from releases import contents
from sources import samples
from vintages import edit_table, put

NO_COUNTS = {"areas", "geography"}
# The tables that `new` writes only for the methods that use them.
ONLY_FOR = {
    "group_quarters": {"recommended", "ohio"},
    "births_by_sex": {"scripps", "lancaster"},
    "mortality_outlook": {"scripps", "lancaster"},
    "fertility_outlook": {"lancaster"},
    "migration_outlook": {"lancaster"},
}
# Kept for a change of settings, but nothing in these methods' own reads them.
UNREAD = {
    "estimates of group quarters": {"ohio", "scripps", "lancaster"},
    "components": {"ohio", "scripps"},
}
CASES = [
    (method, count)
    for count in CORRECTIONS
    for method in METHODS
    if method in ONLY_FOR.get(count, METHODS)
]


@dataclass(frozen=True)
class Book:
    """A vintage's data files, and its monograph."""

    data: dict
    monograph: cohortbook.Monograph

    @property
    def closing(self):
        """The state's last total, as it is printed."""
        rows = self.monograph.projection.components()
        main = rows[(rows["scenario"] == rows["scenario"][0]) & (rows["area"] == "10")]
        return f"{main['population'].iloc[-1]:,}"

    @property
    def table_chart_and_sentence(self):
        return [
            str(self.monograph.exhibit("tbl-components")),
            str(self.monograph.exhibit("fig-population")),
            str(self.monograph.front_matter()),
        ]

    def assert_follows(self, earlier):
        """Each of the three has this edition's total, and none has the earlier one."""
        for text in self.table_chart_and_sentence:
            assert self.closing in text
            assert earlier.closing == self.closing or earlier.closing not in text


def data_files(vintage, projection=None):
    folder = vintage.with_name(f"{vintage.name}-data")
    write_data(projection or cohortbook.project(vintage), folder)
    return contents(folder)


def published(vintage):
    monograph = cohortbook.Monograph(vintage)
    return Book(data_files(vintage, monograph.projection), monograph)


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """Build Delaware for five years, from the first files or from corrected ones."""

    @cache
    def files(count):
        folder = tmp_path_factory.mktemp("files")
        return collect([samples.write(folder, public_files(count))])

    @cache
    def new(method, count=None):
        folder = tmp_path_factory.mktemp(method) / "vintage"
        build(folder, Request(find_state("DE"), 2020, 2025, method), files(count))
        return folder

    return new


@pytest.fixture(scope="module")
def first_edition(new):
    return cache(lambda method: published(new(method)))


def the_one_change(before, after, name):
    """Return the keys and new value of the only cell in which two vintages differ."""
    old_files = tables(before)
    new_files = tables(after)
    changed = [file for file in old_files if old_files[file] != new_files[file]]
    assert changed == [f"{name}.csv"]
    old = pd.read_csv(before / changed[0], dtype=str, keep_default_na=False)
    rows = pd.read_csv(after / changed[0], dtype=str, keep_default_na=False)
    differs = (old != rows).stack()
    ((row, column),) = differs.index[differs]
    return rows.loc[row, list(TABLES[name].keys)].to_dict(), {column: rows[column][row]}


def by_editing(folder, copy, name, where, values):
    shutil.copytree(folder, copy)
    rows = pd.read_csv(copy / f"{name}.csv", dtype=str, keep_default_na=False)
    ((column, value),) = values.items()
    put(column, value, **where)(rows).to_csv(copy / f"{name}.csv", index=False)
    return copy


def by_declaring(folder, copy, name, where, values):
    shutil.copytree(folder, copy)
    correction = {"table": name, "where": where, "set": values, "reason": "Revised."}
    with (copy / "vintage.yml").open("a", encoding="utf-8") as file:
        yaml.safe_dump({"corrections": [correction]}, file)
    return copy


@pytest.mark.parametrize("method", METHODS)
def test_every_table_of_counts_has_a_case(new, method):
    cases = {count.split()[0] for each, count in CASES if each == method}
    assert set(provenance(new(method))) - NO_COUNTS == cases


@pytest.mark.parametrize(("method", "count"), CASES)
def test_one_edit_gives_what_a_rebuild_gives(
    new, first_edition, tmp_path, method, count
):
    name = count.split()[0]
    change = the_one_change(new(method), new(method, count), name)
    rebuilt = data_files(new(method, count))
    edited = by_editing(new(method), tmp_path / "edited", name, *change)
    declared = by_declaring(new(method), tmp_path / "declared", name, *change)
    book = published(declared)

    assert data_files(edited) == rebuilt
    assert book.data == rebuilt
    book.assert_follows(first_edition(method))
    is_read = method not in UNREAD.get(count, ())
    assert (rebuilt != first_edition(method).data) == is_read


@pytest.mark.parametrize("method", METHODS)
def test_the_monograph_follows_an_edited_file(new, first_edition, tmp_path, method):
    change = the_one_change(new(method), new(method, "births"), "births")
    book = published(by_editing(new(method), tmp_path / "edited", "births", *change))
    assert book.closing != first_edition(method).closing
    book.assert_follows(first_edition(method))


@pytest.mark.parametrize(
    ("table", "more", "area", "effect"),
    [("births", 1150, "35045", 4621), ("deaths", 782, "35", -2756)],
)
def test_san_juan_county(real, tmp_path, table, more, area, effect):
    """The effects in 2050 are those of a rebuild by the released code."""

    def closing(folder):
        rows = cohortbook.project(folder).components()
        return rows[rows["area"] == area].iloc[-1]

    def corrected(rows):
        chosen = (rows["area"] == "35045") & (rows["period"] == "2015-2020")
        return rows.assign(**{table: rows[table] + more * chosen})

    first = real("NM", 2020, method="recommended")
    folder = shutil.copytree(first, tmp_path / "corrected")
    edit_table(folder, table, corrected)
    change = closing(folder)["population"] - closing(first)["population"]
    assert change == pytest.approx(effect, rel=0.01)
