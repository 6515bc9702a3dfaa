"""No count that WONDER suppressed can be worked out from a vintage or its data.

Each test makes up the true counts by (county, year, age), exports them as WONDER would,
and builds a vintage. The unknowns of a reader are those counts, and each row of the
vintage bounds a sum of them.
"""

from itertools import islice, product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

from built import estimated, provenance, table, tables
from cohortbook.sources.states import UNITED_STATES
from releases import invoke
from sources import samples

FILES = samples.enough_for_2010()
COUNTIES = list(samples.COUNTIES)
YEARS = (2009, 2010)
POOLED = [YEARS]
YEARLY = [(2009,), (2010,)]
GROUPS = [f"{age}-{age + 4}" for age in range(5, 85, 5)]
MOTHERS = GROUPS[2:8]
INFANTS = "< 1"


def true_counts(counties, ages=GROUPS, seed=0):
    """Draw counts that are often hidden, and often at an end of the hidden range."""
    index = pd.MultiIndex.from_product([counties, YEARS, ages])
    draws = np.random.default_rng(seed).choice([0, 0, 1, 1, 4, 9, 9, 30], len(index))
    return pd.Series(draws, index)


def counted(counts, area, years, ages):
    """Mark the true counts that one row adds up."""
    county, year, age = map(counts.index.get_level_values, range(3))
    in_area = county.str.startswith("" if area == "US" else area)
    return in_area & year.isin(years) & age.isin(ages)


def export(counts, areas, years, ages=None, events="Deaths", show_hidden=True):
    """Return an export's text, and a mask of the true counts for each hidden cell."""
    place = {2: "State", 5: "County"}[len(areas[0])]
    age_name = "Five-Year Age Groups" if events == "Deaths" else "Age of Mother 9"
    rows = [["Notes", age_name, f"{place} Code", events, "Population"]]
    hidden = []
    for area, age in product(areas, ages or counts.index.unique(2)):
        parts = [INFANTS, "1-4"] if age == "0-4" else [age]
        cell = counted(counts, area, years, parts)
        count = counts[cell].sum()
        if 0 < count < 10:
            hidden.append(cell)
            count = "Suppressed"
        if show_hidden or count != "Suppressed":
            rows.append(["", f"{age} years", area, count, 5000])
    if areas == ["US"]:
        rows = [row[:2] + row[3:] for row in rows]
    footer = [
        "---",
        f"Dataset: {events}, 1999-2020",
        *(["Sex: Female"] if events == "Deaths" else []),
        f"Year: {'; '.join(map(str, years))}",
        f"Group By: {age_name}",
        "Show Zero Values: True",
        f"Show Suppressed: {show_hidden}",
        "---",
    ]
    return samples.as_csv(rows) + "\n".join(footer), hidden


def exports(counts, *queries):
    """Export each query, which is (areas, spans of years, further options)."""
    files = {}
    hidden = []
    for areas, spans, *options in queries:
        for years in spans:
            text, cells = export(counts, areas, years, **dict(*options))
            files[f"{len(files)}.csv"] = text
            hidden += cells
    return files, hidden


def what_is_known(folder, counts, events="deaths", youngest=("1-4",)):
    """Return what the vintage's rows say of the true counts, as one constraint.

    The reader is told which ages a partial group counts: by default, the `youngest`.
    """
    rows = table(folder, f"{events}_by_age")
    sums = []
    least = rows[events].fillna(rows["at_least"])
    most = rows[events].fillna(rows["at_most"])
    for n, row in rows.iterrows():
        ages = [row["age"]]
        if row["age"] == "0-4" and np.isnan(most[n]):
            ages = youngest
            most[n] = 9 if row["suppressed"] == 1 else least[n]
        elif row["age"] == "0-4":
            ages = [INFANTS, "1-4"]
        years = range(row["first_year"], row["last_year"] + 1)
        sums.append(counted(counts, row["area"], years, ages))
    return np.array(sums, float), least.to_numpy(), most.fillna(np.inf).to_numpy()


def possible_values(known, cell):
    """Yield each value from 1 to 9 that a hidden cell could have."""
    for value in range(1, 10):
        rules = [LinearConstraint(*known), LinearConstraint(cell, value, value)]
        nothing = np.zeros(len(cell))
        if milp(nothing, constraints=rules, integrality=1).success:
            yield value


def given_away(known, counts, hidden):
    """List the hidden cells that have only one possible value."""
    sums, least, most = known
    group = counts.index.get_level_values(2).map({INFANTS: "1-4"}.get)
    group = group.where(group.notna(), counts.index.get_level_values(2))
    found = []
    for cell in hidden:
        near = group == group[cell][0]  # no row adds up two groups
        rows = sums[:, near].any(1)
        local = sums[rows][:, near], least[rows], most[rows]
        values = list(islice(possible_values(local, cell[near].astype(float)), 2))
        assert values
        if len(values) == 1:
            found.append(counts[cell].to_dict())
    return found


STATE = ["10"]
NOT_SHOWN = {"show_hidden": False}
CASES = {
    "pooled": (COUNTIES, (COUNTIES, POOLED), (STATE, POOLED)),
    "yearly": (COUNTIES, (COUNTIES, YEARLY), (STATE, YEARLY)),
    "yearly counties": (COUNTIES, (COUNTIES, YEARLY), (STATE, POOLED)),
    "yearly state": (COUNTIES, (COUNTIES, POOLED), (STATE, YEARLY)),
    "one county both ways": (
        COUNTIES,
        (COUNTIES[:1], POOLED),
        (COUNTIES, YEARLY),
        (STATE, YEARLY),
    ),
    "unidentified counties": (
        ["10001", "10999"],
        (["10001", "10999"], POOLED),
        (STATE, POOLED),
    ),
    "a county not exported": (COUNTIES, (COUNTIES[:2], POOLED), (STATE, POOLED)),
    "a county that is gone": (
        [*COUNTIES, "10007"],
        ([*COUNTIES, "10007"], POOLED),
        (STATE, POOLED),
    ),
    "hidden rows left out": (COUNTIES, (COUNTIES, POOLED, NOT_SHOWN), (STATE, POOLED)),
}


@pytest.mark.parametrize("case", CASES)
def test_every_hidden_count_could_have_another_value(made_up, case):
    counties, *queries = CASES[case]
    counts = true_counts(counties)
    files, hidden = exports(counts, *queries)
    known = what_is_known(made_up(FILES | files), counts)
    assert len(hidden) > 5
    assert given_away(known, counts, hidden) == []


def test_the_enumeration_does_find_what_every_total_would_give_away():
    counts = true_counts(COUNTIES)
    _, hidden = export(counts, COUNTIES, YEARS)
    cells = product([*COUNTIES, *STATE], GROUPS)
    sums = np.array([counted(counts, area, YEARS, [age]) for area, age in cells], float)
    totals = sums @ counts.to_numpy()
    is_hidden = (totals > 0) & (totals < 10)
    known = sums, np.where(is_hidden, 1, totals), np.where(is_hidden, 9, totals)
    assert given_away(known, counts, hidden)


def test_a_total_that_hides_its_counts_well_is_kept(made_up):
    rows = {"45-49": (4, 5, 30), "50-54": (4, 20, 30), "55-59": (10, 20, 30)}
    folder = made_up(FILES | pooled_exports(rows))
    state = table(folder, "deaths_by_age").query("area == '10'")
    assert state.set_index("age")["deaths"].to_dict() == {"45-49": 39, "55-59": 60}
    assert "are left out" in estimated(folder, "deaths_by_age")


def pooled_exports(by_age, events="Deaths"):
    """Export the three counties' counts at each age, and the state's."""
    counts = pd.Series(
        {
            (county, 2010, age): count
            for age, row in by_age.items()
            for county, count in zip(COUNTIES, row, strict=True)
        }
    )
    options = {"events": events}
    files, _ = exports(counts, (COUNTIES, POOLED, options), (STATE, POOLED, options))
    return files


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("county_ages", "state_ages"),
    [(["1-4"], ["1-4"]), ([INFANTS, "1-4"], ["1-4"]), ([INFANTS, "1-4"], ["0-4"])],
)
def test_nor_do_parts_of_an_age_group_give_one_away(
    made_up, county_ages, state_ages, seed
):
    counts = true_counts(COUNTIES, [INFANTS, "1-4", "5-9"], seed)
    files, hidden = exports(
        counts,
        (COUNTIES[:1], POOLED, {"ages": county_ages}),
        (COUNTIES[1:], POOLED, {"ages": ["1-4"]}),
        (STATE, POOLED, {"ages": state_ages}),
    )
    known = what_is_known(made_up(FILES | files), counts)
    assert given_away(known, counts, hidden) == []


def test_the_nations_total_does_not_bring_back_a_states(made_up):
    everywhere = {f"{state}001": "A County" for state in UNITED_STATES.members}
    everywhere |= samples.COUNTIES | {"39003": "B County"}
    censuses = {
        f"p12-{year}.csv": samples.factfinder_table(year, everywhere)
        for year in (2000, 2010)
    }
    counties = [*COUNTIES, "39001", "39003", "56001"]
    counts = true_counts(counties)
    counts.loc[:, :, "80-84"] = 30
    # Delaware's total is withheld, and Ohio's two hidden counts would seem to cover it.
    counts.loc[:, :, "75-79"] = 30
    counts.loc[["10001", "39001", "39003"], :, "75-79"] = 3
    files, hidden = exports(
        counts, (counties, POOLED), (["10", "39", "56"], POOLED), (["US"], POOLED)
    )
    folder = made_up(censuses | files, state="US")
    nation = set(table(folder, "deaths_by_age").query("area == 'US'")["age"])
    assert "80-84" in nation
    assert "75-79" not in nation
    assert given_away(what_is_known(folder, counts), counts, hidden) == []


def sexes(births, place="County"):
    """Export births by sex, given each area's boys and girls."""
    rows = []
    for area, (boys, girls) in births.items():
        rows += [(area, "Male", boys), (area, "Female", girls)]
    rows = [row for row in rows if row[2] is not None]
    return {f"{place}.csv": samples.births_by_sex(rows, "2009; 2010", place=place)}


def test_births_by_sex_do_not_add_up_what_births_by_age_hide(made_up):
    by_age = dict.fromkeys(MOTHERS, (20, 20, 20)) | {"40-44": (3, 20, 20)}
    files = FILES | pooled_exports(by_age, "Births")
    files |= sexes({"10001": (52, 51), "10003": (60, 60), "10005": (60, 60)})
    files |= sexes({"10": (172, 171)}, "State")
    folder = made_up(files, method="scripps")
    assert set(table(folder, "births_by_sex")["area"]) == {"10003", "10005"}
    state = table(folder, "births_by_age").query("area == '10'")
    assert state["age"].tolist() == MOTHERS[:-1]


def test_nor_do_the_states_births_by_sex_alone(made_up):
    by_age = dict.fromkeys(MOTHERS, (20, 20, 20))
    state = FILES | sexes({"10": (172, 171)}, "State")
    shown = made_up(state | pooled_exports(by_age, "Births"), method="scripps")
    assert set(table(shown, "births_by_sex")["area"]) == {"10"}
    by_age["40-44"] = (3, 20, 20)
    hiding = made_up(state | pooled_exports(by_age, "Births"), method="scripps")
    assert "births_by_sex" not in provenance(hiding)


@pytest.mark.parametrize("girls", ["Suppressed", None])
def test_the_states_births_by_sex_give_no_countys_away(made_up, girls):
    counties = {"10001": (50, 50), "10003": (60, 60), "10005": (12, girls)}
    files = FILES | sexes(counties) | sexes({"10": (122, 117)}, "State")
    rows = table(made_up(files, method="scripps"), "births_by_sex")
    assert set(rows["area"]) == {"10001", "10003"}


def test_a_total_row_in_an_export_is_never_read(made_up):
    def with_total(total):
        row = f'Total,,,"A County, DE",10001,{total},65000,1'
        text = samples.some_deaths("Suppressed").replace('"---"', f'{row}\n"---"', 1)
        return tables(made_up(FILES | {"d.csv": text}))

    assert with_total(93) == with_total(101)


def test_hidden_values_leave_no_trace_in_the_tables_or_the_data(made_up, tmp_path):
    """The totals that differ are withheld: one count is alone, or two are at an end."""
    worlds = [
        {"45-49": (2, 20, 30), "50-54": (1, 1, 30), "55-59": (3, 6, 30)},
        {"45-49": (8, 20, 30), "50-54": (9, 8, 30), "55-59": (7, 2, 30)},
    ]
    seen = []
    for n, world in enumerate(worlds):
        folder = made_up(FILES | pooled_exports(world))
        assert invoke("project", folder, "--out", tmp_path / str(n)).exit_code == 0
        data = tables(tmp_path / str(n) / "data")
        assert "derived_death_rates.csv" in data
        entry = provenance(folder)["deaths_by_age"]
        seen.append((tables(folder), data, entry["estimated"], entry["sha256"]))
    assert seen[0] == seen[1]
