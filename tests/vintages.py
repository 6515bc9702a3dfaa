"""Vintages for tests: a copy of Ohio's, a small made-up one, and ways to edit either."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from cohortbook import bundle

BASE_YEAR = 2015
REGION = "90"
ALDER, BIRCH, CEDAR = "90001", "90003", "90005"
COUNTIES = {ALDER: "Alder County", BIRCH: "Birch County", CEDAR: "Cedar County"}
SEXES = ("male", "female")
AGES = (*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+")
MOTHER_AGES = AGES[3:9]


def copy_ohio(tmp_path):
    """A copy of the bundled Ohio vintage that a test may change. Returns its folder."""
    return Path(
        shutil.copytree(bundle.VINTAGES / "ohio-2000", Path(tmp_path) / "ohio-2000")
    )


def small_vintage(folder, tables=None, **settings):
    """Write the three counties of Westmark, 2015-2030, with full age detail, and return the folder.

    `tables` maps a table's name to a frame that replaces or adds it, a function that edits its frame, or None to leave
    it out. `settings` are merged into vintage.yml, where None removes one. Use `edit_settings` for its `tables` block.
    """
    frames = small_tables()
    for name, change in (tables or {}).items():
        frames[name] = change(frames[name]) if callable(change) else change
    return write_vintage(folder, frames, **settings)


def method_vintage(folder, tables=None, **settings):
    """Westmark with the national and household tables as well, so that it runs under any method."""
    frames = small_tables() | method_tables()
    for name, change in (tables or {}).items():
        frames[name] = change(frames[name]) if callable(change) else change
    return write_vintage(folder, frames, **settings)


def write_vintage(folder, frames, **settings):
    """Write these tables alone, under Westmark's settings, and return the folder."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    frames = {name: frame for name, frame in frames.items() if frame is not None}
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    defaults = {
        "format_version": 1,
        "base_year": BASE_YEAR,
        "end_year": BASE_YEAR + 15,
        "region": {"code": REGION, "name": "Westmark"},
        "tables": {
            name: {"source": f"Made-up {name.replace('_', ' ')}."} for name in frames
        },
    }
    _write_settings(folder, _merged(defaults, settings))
    return folder


def read_table(folder, name):
    return pd.read_csv(Path(folder) / f"{name}.csv", dtype={"area": str})


def edit_table(folder, name, change):
    """Replace a table by what `change` returns for its frame."""
    change(read_table(folder, name)).to_csv(Path(folder) / f"{name}.csv", index=False)


def edit_settings(folder, **settings):
    """Merge settings into vintage.yml. None removes one, and a list replaces the list that was there."""
    current = yaml.safe_load((Path(folder) / "vintage.yml").read_text(encoding="utf-8"))
    _write_settings(Path(folder), _merged(current, settings))


def put(column, value, **where):
    """An edit that sets a column in the rows that `where` picks: `put("births", 0, area=CEDAR)`."""
    return lambda frame: frame.assign(
        **{column: frame[column].mask(picked(frame, **where), value)}
    )


def drop(**where):
    """An edit that removes the rows that `where` picks."""
    return lambda frame: frame[~picked(frame, **where)]


def picked(frame, **where):
    """Which rows have these values, or one of these lists of values. There must be some."""
    rows = pd.Series(True, index=frame.index)
    for column, value in where.items():
        rows &= frame[column].isin(
            value if isinstance(value, list | tuple) else [value]
        )
    assert rows.any(), f"no row has {where}"
    return rows


def cell_rows(column, by_area, **keys):
    """A tidy table from {area: values by (sex, age)}. A number or a row of ages is repeated."""
    rows = [
        {"area": area, **keys, "sex": SEXES[sex], "age": AGES[age], column: value}
        for area, cells in by_area.items()
        for (sex, age), value in np.ndenumerate(
            np.broadcast_to(cells, (len(SEXES), len(AGES)))
        )
    ]
    return pd.DataFrame(rows)


def small_tables():
    """Alder is large and growing, Birch is old and shrinking, and Cedar is small. Only the region has survival."""
    middle, female = np.arange(len(AGES)) * 5 + 2.5, np.array([[0], [1]])
    shape = 1 / (1 + np.exp((middle - 72 - 5 * female) / 8))
    sizes = {ALDER: (5000, -0.002), BIRCH: (1100, 0.005), CEDAR: (260, 0.0)}
    people = _with_region(
        {
            a: np.rint(n * shape * np.exp(tilt * middle))
            for a, (n, tilt) in sizes.items()
        }
    )
    in_quarters = 0.004 + 0.08 * (np.abs(middle - 20) < 5) + 0.12 * (middle > 80)
    quarters = _with_region(
        {area: np.rint(people[area] * in_quarters) for area in COUNTIES}
    )
    death_rate = (0.0003 + 0.00004 * np.exp(0.094 * middle) + 0.001 * (middle < 5)) * (
        1 - 0.3 * female
    )
    exposure = np.concatenate(
        [death_rate[:, :1], death_rate[:, :-1] + death_rate[:, 1:]], axis=1
    )
    survival = np.exp(-2.5 * exposure)
    cohort = np.concatenate([people[REGION][:, :1], people[REGION][:, :-1]], axis=1)
    young = np.exp(-(((middle - 25) / 8) ** 2))
    moving = {
        ALDER: 0.09 * young - 0.01,
        BIRCH: 0.015 - 0.14 * young,
        CEDAR: 0.04 - 0.16 * young,
    }
    migrants = _with_region(
        {area: np.rint(people[area] * moving[area]) for area in COUNTIES}
    )
    asfr = np.array([0.03, 0.09, 0.11, 0.09, 0.04, 0.01])
    change = np.array([1.1, 1.05, 1.0, 0.95, 0.9, 0.9])
    level = {REGION: 1.0, ALDER: 0.98, BIRCH: 1.06, CEDAR: 1.15}
    fertility = [
        (area, period, age, round(level[area] * rate, 4))
        for area in level
        for period, rates in (("2005-2010", asfr * change), ("2010-2015", asfr))
        for age, rate in zip(MOTHER_AGES, rates, strict=True)
    ]
    births = {
        a: np.rint(5 * level[a] * (asfr * people[a][1, 3:9]).sum()) for a in COUNTIES
    }
    risk = {ALDER: 0.95, BIRCH: 1.1, CEDAR: 1.2}
    deaths = {
        a: np.rint(5 * risk[a] * (death_rate * people[a]).sum()) for a in COUNTIES
    }
    rates = {
        ALDER: (0.010, 0.024, 0.016, 0.021),
        BIRCH: (-0.05, -0.02, -0.035, -0.015),
        CEDAR: (0.0, 0.02, -0.01, 0.0),
    }
    rates = {REGION: (-0.002, 0.014, 0.004, 0.012), **rates}
    periods = ("1995-2000", "2000-2005", "2005-2010", "2010-2015")
    earlier = {ALDER: (0.93, 0.9), BIRCH: (1.04, 1.1), CEDAR: (0.98, 0.5)}
    totals = _with_region(
        {
            a: np.rint(np.array([people[a].sum(), quarters[a].sum()]) * earlier[a])
            for a in COUNTIES
        }
    )
    cohort_deaths = cell_rows("cohort", {REGION: cohort}, period="2010-2015")
    return {
        "areas": pd.DataFrame(COUNTIES.items(), columns=["area", "name"]),
        "population": cell_rows(
            "population", {area: people[area] for area in COUNTIES}, year=BASE_YEAR
        ),
        "group_quarters": cell_rows(
            "group_quarters",
            {area: quarters[area] for area in COUNTIES},
            year=BASE_YEAR,
        ),
        "totals": pd.DataFrame(
            [(area, 2005, *counts) for area, counts in totals.items()],
            columns=["area", "year", "population", "group_quarters"],
        ),
        "births": _events("births", births),
        "deaths": _events("deaths", deaths),
        "fertility": pd.DataFrame(fertility, columns=["area", "period", "age", "asfr"]),
        "survival": cell_rows("survival", {REGION: survival.round(5)}),
        "death_rates": cell_rows(
            "death_rate", {REGION: death_rate.round(6)}, year=BASE_YEAR
        ),
        "cohort_deaths": cohort_deaths.assign(
            deaths=np.rint(cohort * (1 - survival) * 1.05).astype(int).ravel()
        ),
        "migration_rates": pd.DataFrame(
            [
                (area, *row)
                for area in rates
                for row in zip(periods, rates[area], strict=True)
            ],
            columns=["area", "period", "rate"],
        ),
        "migrants_by_age": cell_rows("net_migrants", migrants, period="2010-2015"),
    }


def national_deaths(by_year, open_age=100, width=5):
    """The table `national_mortality` from {year: death rates by (sex, age)}. A number or a row of ages is repeated."""
    ages = [
        *(
            f"{age}-{age + 4}" if width == 5 else str(age)
            for age in range(0, open_age, width)
        ),
        f"{open_age}+",
    ]
    rows = [
        (year, SEXES[sex], ages[age], rate)
        for year, rates in by_year.items()
        for (sex, age), rate in np.ndenumerate(
            np.broadcast_to(rates, (len(SEXES), len(ages)))
        )
    ]
    return pd.DataFrame(rows, columns=["year", "sex", "age", "death_rate"])


def national_births(by_year):
    """The table `national_fertility` from {year: rates by the mother's age}."""
    rows = [
        (year, age, rate)
        for year, rates in by_year.items()
        for age, rate in zip(
            MOTHER_AGES, np.broadcast_to(rates, len(MOTHER_AGES)), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["year", "age", "asfr"])


def method_tables():
    """In the nation, death rates fall by 1% a year and births move to older mothers."""
    middle, female = np.arange(21) * 5 + 2.5, np.array([[0], [1]])
    death_rate = (0.0003 + 0.00004 * np.exp(0.09 * middle) + 0.001 * (middle < 5)) * (
        1 - 0.3 * female
    )
    falling = {
        year: (death_rate * 0.99 ** (year - BASE_YEAR)).round(6)
        for year in range(1970, 2101, 10)
    }
    asfr = {
        2010: [0.03, 0.085, 0.11, 0.095, 0.045, 0.01],
        2060: [0.015, 0.06, 0.1, 0.11, 0.06, 0.015],
    }
    by_sex = {ALDER: (4120, 3880), BIRCH: (1010, 990), CEDAR: (265, 235)}
    heads = {"15-34": (0.3, 0.25), "35-64": (0.55, 0.2), "65+": (0.62, 0.45)}
    return {
        "national_mortality": national_deaths(falling),
        "national_fertility": national_births(asfr),
        "national_migration": pd.DataFrame(
            {"year": [2010, 2060], "rate": [0.003, 0.004]}
        ),
        "births_by_sex": pd.DataFrame(
            [
                (area, "2010-2015", *row)
                for area in by_sex
                for row in zip(SEXES, by_sex[area], strict=True)
            ],
            columns=["area", "period", "sex", "births"],
        ),
        "headship": pd.DataFrame(
            [
                (REGION, year, age, rate, round(alone + rise, 2))
                for year, rise in ((2005, 0), (BASE_YEAR, 0.02))
                for age, (rate, alone) in heads.items()
            ],
            columns=["area", "year", "age", "headship", "one_person"],
        ),
        "household_types": pd.DataFrame(
            {
                "area": [REGION],
                "year": BASE_YEAR,
                "size": 2.4,
                "other_nonfamily": 0.06,
                "with_children": 0.45,
            }
        ),
    }


def _with_region(by_county):
    return {
        area: np.asarray(value, int)
        for area, value in {REGION: sum(by_county.values()), **by_county}.items()
    }


def _events(column, latest):
    rows = [
        (area, period, int(count))
        for period, scale in (("2005-2010", 0.97), ("2010-2015", 1))
        for area, count in _with_region(
            {area: np.rint(count * scale) for area, count in latest.items()}
        ).items()
    ]
    return pd.DataFrame(rows, columns=["area", "period", column])


def _merged(settings, changes):
    merged = dict(settings)
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, dict) and isinstance(merged.get(key), dict):
            merged[key] = _merged(merged[key], value)
        else:
            merged[key] = value
    return merged


def _write_settings(folder, settings):
    (folder / "vintage.yml").write_text(
        yaml.safe_dump(settings, sort_keys=False, allow_unicode=True), encoding="utf-8"
    )
