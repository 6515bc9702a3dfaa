"""A corrected count corrects the whole book, as a rebuild from its source would."""

import shutil
from dataclasses import dataclass
from functools import cache

import pandas as pd
import pytest
import yaml

import cohortbook
from built import provenance, settings, tables
from cohortbook.publish.release.data import write_data
from cohortbook.sources.counts import outlook
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import find_state
from cohortbook.vintage.schema.assumptions import Migration
from cohortbook.vintage.schema.methods import METHODS
from cohortbook.vintage.schema.tables import TABLES
from counted import FIVE_YEAR_RATES
from every_source import CORRECTIONS, LATEST_CORRECTIONS, latest_files, public_files
from releases import contents
from sources import samples
from vintages import edit_table, overlaid, put

DELAWARE = find_state("DE")
NO_COUNTS = {"areas", "geography"}
# The tables that `new` writes only for the methods that use them.
ONLY_FOR = {
    "group_quarters": {"recommended", "ohio"},
    "deaths_by_age": {"ohio", "scripps", "lancaster"},  # since this export has 2020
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
TODAY = "today"  # in place of a method: `recommended` from 2024, tied to 2025
# The tables that ship with cohortbook, and a correction to each that TODAY reads.
SHIPPED = {
    "national_outlook of fertility": put("tfr", 1.8, made=2023, year=2030),
    "national_outlook of mortality": put("male_expectancy", 80.0, made=2023, year=2030),
    "national_outlook of immigration": put(
        "net_immigration", 3_000_000, made=2023, year=2030
    ),
    "national_immigration": put("net_migrants", 400_000, vintage=2025, year=2025),
    "immigrant_ages": put("share", 0.04, made=2014, sex="female", age="25-29"),
}
CASES = [
    (method, count)
    for count in CORRECTIONS
    for method in METHODS
    if method in ONLY_FOR.get(count, METHODS)
]
CASES += [(TODAY, count) for count in (*LATEST_CORRECTIONS, *SHIPPED)]
# Under one method, each count is edited and declared, and both are projected. Under
# the others, it is enough that the edited folder holds what a rebuild writes.
PROJECTED = {count: method for method, count in CASES if method != TODAY}
# For each table, the case that is followed into the monograph too: its last.
IN_PRINT = {count.split()[0]: (method, count) for method, count in CASES}

RELEASED_WEIGHTS = (
    "persistence",
    "half_weight_size",
    "small_area_rate",
    "natural_offset",
    "fade",
    "own_share",
    "steady_share",
)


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

    def latest(count):
        folder = tmp_path_factory.mktemp("latest")
        return collect([samples.write(folder, latest_files(count))])

    def from_today(folder, count):
        request = Request(DELAWARE, 2024, 2030, "recommended", estimates_through=2025)
        with pytest.MonkeyPatch.context() as patch:
            if count in SHIPPED:
                patch.setattr(outlook, "shipped", corrected_summaries(count))
            build(folder, request, latest(None if count in SHIPPED else count))

    @cache
    def new(method, count=None):
        folder = tmp_path_factory.mktemp(method) / "vintage"
        if method == TODAY:
            from_today(folder, count)
        else:
            build(folder, Request(DELAWARE, 2020, 2025, method), files(count))
        return folder

    return new


def corrected_summaries(count):
    """Return a reader of the shipped tables, in which one figure is corrected."""
    read = outlook.shipped
    return lambda name: (
        SHIPPED[count](read(name)) if name == count.split()[0] else read(name)
    )


@pytest.fixture(scope="module")
def first_edition(new):
    return cache(lambda method: published(new(method)))


def changes(before, after, name):
    """Return the keys, column and new value of each cell in which two vintages differ.

    There is one, but for the events of a year to July, which fall in two April years.
    """
    old_files = tables(before)
    new_files = tables(after)
    changed = [file for file in old_files if old_files[file] != new_files[file]]
    assert changed == [f"{name}.csv"]
    old = pd.read_csv(before / changed[0], dtype=str, keep_default_na=False)
    rows = pd.read_csv(after / changed[0], dtype=str, keep_default_na=False)
    differs = (old != rows).stack()
    cells = differs.index[differs]
    in_april = settings(before)["estimation"]["base_month"] == 4
    assert len(cells) == (2 if in_april and name in ("births", "deaths") else 1)
    keys = list(TABLES[name].keys)
    return [
        (rows.loc[row, keys].to_dict(), column, rows[column][row])
        for row, column in cells
    ]


def by_editing(folder, copy, name, cells):
    shutil.copytree(folder, copy)
    rows = pd.read_csv(copy / f"{name}.csv", dtype=str, keep_default_na=False)
    for where, column, value in cells:
        rows = put(column, value, **where)(rows)
    rows.to_csv(copy / f"{name}.csv", index=False)
    return copy


def by_declaring(folder, copy, name, cells):
    shutil.copytree(folder, copy)
    corrections = [
        {"table": name, "where": where, "set": {column: value}, "reason": "Revised."}
        for where, column, value in cells
    ]
    with (copy / "vintage.yml").open("a", encoding="utf-8") as file:
        yaml.safe_dump({"corrections": corrections}, file)
    return copy


@pytest.mark.parametrize("method", METHODS)
def test_every_table_of_counts_has_a_case(new, method):
    builds = {method, TODAY} if method == "recommended" else {method}
    cases = {count.split()[0] for each, count in CASES if each in builds}
    written = {name for each in builds for name in provenance(new(each))}
    assert written - NO_COUNTS == cases


@pytest.mark.parametrize(("method", "count"), CASES)
def test_one_edit_gives_what_a_rebuild_gives(
    new, first_edition, tmp_path, method, count
):
    name = count.split()[0]
    change = changes(new(method), new(method, count), name)
    rebuilt = data_files(new(method, count))
    edited = by_editing(new(method), tmp_path / "edited", name, change)
    declared = by_declaring(new(method), tmp_path / "declared", name, change)

    assert tables(edited) == tables(new(method, count))
    assert settings(edited) == settings(new(method, count))
    if method in (TODAY, PROJECTED.get(count)):
        assert data_files(edited) == rebuilt
        if IN_PRINT[name] == (method, count):
            book = published(declared)
            book.assert_follows(first_edition(method))
            assert book.data == rebuilt
        else:
            assert data_files(declared) == rebuilt
    is_read = method not in UNREAD.get(count, ())
    assert (rebuilt != first_edition(method).data) == is_read


@pytest.mark.parametrize("method", METHODS)
def test_the_monograph_follows_an_edited_file(new, first_edition, tmp_path, method):
    change = changes(new(method), new(method, "births"), "births")
    book = published(by_editing(new(method), tmp_path / "edited", "births", change))
    assert book.closing != first_edition(method).closing
    book.assert_follows(first_edition(method))


@pytest.mark.parametrize(
    ("table", "more", "area", "effect"),
    [("births", 1150, "35045", 4621), ("deaths", 782, "35", -2756)],
)
def test_san_juan_county(real, tmp_path, table, more, area, effect):
    """The effects in 2050 are those of a rebuild by the released code.

    The settings are that code's `recommended`, whose weights are the schema's defaults.
    """

    def closing(folder):
        rows = cohortbook.project(folder).components()
        return rows[rows["area"] == area].iloc[-1]

    def corrected(rows):
        chosen = (rows["area"] == "35045") & (rows["period"] == "2017-2018")
        return rows.assign(**{table: rows[table] + more * chosen})

    first = shutil.copytree(real("NM", 2020, method="ohio"), tmp_path / "first")
    built = settings(first)
    kept = {
        name: built[name]
        for name in ("format_version", "base_year", "end_year", "region")
    }
    weights = Migration().model_dump(include=set(RELEASED_WEIGHTS))
    changed = {"estimation": {"base_month": 4}, "migration": weights}
    released = overlaid(FIVE_YEAR_RATES, kept | changed)
    (first / "vintage.yml").write_text(yaml.safe_dump(released), encoding="utf-8")
    folder = shutil.copytree(first, tmp_path / "corrected")
    edit_table(folder, table, corrected)
    change = closing(folder)["population"] - closing(first)["population"]
    assert change == pytest.approx(effect, rel=0.01)
