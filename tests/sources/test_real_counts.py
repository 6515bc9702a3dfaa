"""What `new` selects from the real public files."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from built import made_from, provenance, table, tables
from cohortbook.sources.counts.disclosure import MARGIN
from cohortbook.sources.counts.national import SHIPPED, fertility_by_group
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import Collection
from cohortbook.sources.request import Request
from cohortbook.sources.states import STATES, find_state


def tripled_after(year, source):
    """Return a file with every figure that is dated after a year tripled."""
    frames = {}
    for kind, rows in source.reading.frames.items():
        rows = rows.copy()
        figures = rows.select_dtypes(float).columns.difference(["start", "end"])
        if len(figures):
            rows.loc[rows["year"] > year, figures] *= 3
        frames[kind] = rows
    return replace(source, reading=replace(source.reading, frames=frames))


@pytest.mark.parametrize("year", [2000, 2010, 2020])
def test_nothing_dated_after_the_base_year_matters(real, public_files, year, tmp_path):
    sources = [tripled_after(year, source) for source in public_files.sources]
    build(tmp_path, Request(find_state("OH"), year, year + 30), Collection(sources))
    assert tables(tmp_path) == tables(real("OH", year))


@pytest.mark.parametrize("year", [2000, 2010, 2020])
@pytest.mark.parametrize("state", ["OH", "NM", "GA"])
def test_the_text_names_no_other_state_and_no_path(real, state, year):
    files = sorted(real(state, year).glob("*.yml"))
    text = "".join(file.read_text("utf-8") for file in files)
    named = [other.name for other in STATES.values() if other.name in text]
    assert named == [find_state(state).name]
    assert not re.search(r"(^|\s)/\w|\\", text)


def test_later_events_by_age_are_written_only_when_asked_for(real):
    assert "deaths_by_age" not in provenance(real("OH", 2020))
    asked = real("OH", 2020, rates_through=2024)
    assert all("2019-2023" in name for name in made_from(asked, "deaths_by_age"))
    assert table(asked, "deaths_by_age")["suppressed"].sum() > 0


def test_ohios_totals_leave_each_suppressed_death_count_open(real):
    """Only a cell's own state and the nation bear on it, and all have one span."""
    rows = table(real("OH", 2020, rates_through=2024), "deaths_by_age")
    assert len(rows.drop_duplicates(["first_year", "last_year"])) == 1
    rows["low"] = rows["deaths"].fillna(rows["at_least"])
    rows["high"] = rows["deaths"].fillna(rows["at_most"]).fillna(np.inf)
    state = rows.query("area == '39'").set_index(["sex", "age"])["deaths"]
    counties = rows[rows["area"].str.len() == 5].groupby(["sex", "age"])
    sums = counties[["low", "high", "suppressed"]].sum().join(state)
    hiding = sums.query("suppressed > 0")
    shown = hiding.dropna()
    assert 0 < len(shown) < len(hiding)
    assert (shown["suppressed"] > 1).all()
    assert shown["deaths"].between(shown["low"] + MARGIN, shown["high"] - MARGIN).all()


def mortality_by_group(rows):
    """Return each five-year group's deaths over its years lived."""
    first_age = rows["age"].clip(upper=85) // 5 * 5
    labels = first_age.map(lambda age: "85+" if age == 85 else f"{age}-{age + 4}")
    rows = rows.assign(age=labels, deaths=rows["death_rate"] * rows["Lx"])
    sums = rows.groupby(["year", "sex", "age"])[["deaths", "Lx"]].sum()
    return (sums["deaths"] / sums["Lx"]).rename("summary").reset_index()


def test_the_shipped_schedule_is_a_true_summary(public_files):
    summaries = []
    for source in public_files.sources:
        for kind, rows in source.reading.frames.items():
            if "projected" not in rows or rows["projected"].all():
                continue
            rows = rows[~rows["projected"]]
            if kind == "national_fertility":
                rates = fertility_by_group(rows).rename(columns={"asfr": "summary"})
                summaries.append(rates.assign(measure="fertility", sex="female"))
            elif kind == "national_mortality":
                summaries.append(mortality_by_group(rows).assign(measure="mortality"))
    shipped = pd.read_csv(SHIPPED, comment="#")
    both = shipped.merge(pd.concat(summaries), "left")
    assert both["rate"].tolist() == pytest.approx(both["summary"].tolist(), abs=5e-7)
