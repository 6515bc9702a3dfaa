"""A corrected count corrects the whole book, as a rebuild from its source would."""

import re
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
    """A vintage's data files and its monograph, with its tables and charts."""

    data: dict
    text: str

    @property
    def results(self):
        return re.search(r"(?ms)^# [^\n]*#section-results.*?(?=^# )", self.text)[0]


first_monograph = cache(cohortbook.Monograph)


def data_files(projection, vintage):
    folder = vintage.with_name(f"{vintage.name}-data")
    write_data(projection, folder)
    return contents(folder)


def published(vintage):
    monograph = cohortbook.Monograph(vintage)
    text = f"{monograph.front_matter()}{monograph.chapters()}{monograph.appendices()}"
    without_fingerprint = re.sub(r"\b[0-9a-f]{16}\b", "", text)
    return Book(data_files(monograph.projection, vintage), without_fingerprint)


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """Build Delaware for ten years, from the first files or from corrected ones."""

    @cache
    def files(count):
        folder = tmp_path_factory.mktemp("files")
        return collect([samples.write(folder, public_files(count))])

    @cache
    def new(method, count=None):
        folder = tmp_path_factory.mktemp(method) / "vintage"
        build(folder, Request(find_state("DE"), 2020, 2030, method), files(count))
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
    rebuilt = published(new(method, count))
    edited = by_editing(new(method), tmp_path / "edited", name, *change)
    declared = published(
        by_declaring(new(method), tmp_path / "declared", name, *change)
    )

    assert data_files(cohortbook.project(edited), edited) == rebuilt.data
    assert declared.data == rebuilt.data
    assert declared.results == rebuilt.results
    is_read = method not in UNREAD.get(count, ())
    assert (rebuilt.data != first_edition(method).data) == is_read
    assert (rebuilt.text != first_edition(method).text) == is_read


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("route", [by_editing, by_declaring])
def test_the_table_the_chart_and_the_sentence_follow(new, tmp_path, method, route):
    change = the_one_change(new(method), new(method, "births"), "births")
    before = first_monograph(new(method))
    after = cohortbook.Monograph(route(new(method), tmp_path / "a", "births", *change))

    def closing(monograph):
        rows = monograph.projection.components()
        main = rows[(rows["scenario"] == rows["scenario"][0]) & (rows["area"] == "10")]
        return f"{main['population'].iloc[-1]:,}"

    for show in (
        lambda monograph: monograph.exhibit("tbl-components"),
        lambda monograph: monograph.exhibit("fig-population"),
        lambda monograph: monograph.front_matter(),
    ):
        assert closing(after) in str(show(after))
        assert closing(before) in str(show(before))
        assert closing(before) not in str(show(after))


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
