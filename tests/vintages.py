"""Vintages for tests: a copy of Ohio's, a small made-up one, and ways to edit them."""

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

_MIDDLE_AGE = np.arange(len(AGES)) * 5 + 2.5
_FEMALE = np.array([[0], [1]])  # by sex, as a column
_ASFR = np.array([0.03, 0.09, 0.11, 0.09, 0.04, 0.01])
_FERTILITY_LEVELS = {REGION: 1.0, ALDER: 0.98, BIRCH: 1.06, CEDAR: 1.15}


def copy_ohio(tmp_path):
    """Copy the bundled Ohio vintage for a test to change, and return its folder."""
    return shutil.copytree(bundle.VINTAGES / "ohio-2000", Path(tmp_path) / "ohio-2000")


def small_vintage(folder, tables=None, **settings):
    """Write Westmark's three counties, 2015-2030, and return the folder.

    `tables` maps a table's name to a frame that replaces or adds it, a function that
    edits its frame, or None to leave it out. `settings` are merged into vintage.yml,
    where None removes one. Use `edit_settings` for its `tables` block.
    """
    return write_vintage(folder, changed(small_tables(), tables), **settings)


def method_vintage(folder, tables=None, **settings):
    """Westmark with the national and household tables too, to run under any method."""
    frames = changed(small_tables() | method_tables(), tables)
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


def changed(frames, changes):
    """Return the frames with some added, replaced, or passed through a function."""
    for name, change in (changes or {}).items():
        frames[name] = change(frames[name]) if callable(change) else change
    return frames


def overlaid(settings, changes):
    """Lay changes over settings, section by section. None stays, as YAML's null."""
    merged = settings | changes
    for key in settings.keys() & changes.keys():
        if isinstance(settings[key], dict) and isinstance(changes[key], dict):
            merged[key] = settings[key] | changes[key]
    return merged


def read_table(folder, name):
    return pd.read_csv(Path(folder) / f"{name}.csv", dtype={"area": str})


def edit_table(folder, name, change):
    """Replace a table by what `change` returns for its frame."""
    change(read_table(folder, name)).to_csv(Path(folder) / f"{name}.csv", index=False)


def edit_settings(folder, **settings):
    """Merge settings into vintage.yml. None removes one; a list is replaced whole."""
    current = yaml.safe_load((Path(folder) / "vintage.yml").read_text(encoding="utf-8"))
    _write_settings(Path(folder), _merged(current, settings))


def put(column, value, **where):
    """An edit that sets a column in some rows, as in `put("births", 0, area=CEDAR)`."""

    def edit(frame):
        values = frame[column].mask(picked(frame, **where), value)
        return frame.assign(**{column: values})

    return edit


def drop(**where):
    """An edit that removes the rows that `where` picks."""
    return lambda frame: frame[~picked(frame, **where)]


def picked(frame, **where):
    """Which rows have these values, or one in a list of values. There must be some."""
    rows = pd.Series(True, index=frame.index)
    for column, value in where.items():
        values = value if isinstance(value, list | tuple) else [value]
        rows &= frame[column].isin(values)
    assert rows.any(), f"no row has {where}"
    return rows


def cell_rows(column, by_area, **keys):
    """A table from {area: values by (sex, age)}. A number or a row is repeated."""
    rows = [
        {"area": area, **keys, "sex": sex, "age": age, column: value}
        for area, cells in by_area.items()
        for sex, age, value in _cells(cells, AGES)
    ]
    return pd.DataFrame(rows)


def small_tables():
    """Westmark's tables, with full age detail. Only the region has survival rates.

    Alder is large and growing, Birch is old and shrinking, and Cedar is small.
    """
    shape = 1 / (1 + np.exp((_MIDDLE_AGE - 72 - 5 * _FEMALE) / 8))
    sizes = {ALDER: (5000, -0.002), BIRCH: (1100, 0.005), CEDAR: (260, 0.0)}
    people = {
        area: np.rint(size * shape * np.exp(tilt * _MIDDLE_AGE)).astype(int)
        for area, (size, tilt) in sizes.items()
    }
    students = np.abs(_MIDDLE_AGE - 20) < 5
    share = 0.004 + 0.08 * students + 0.12 * (_MIDDLE_AGE > 80)
    quarters = {area: np.rint(people[area] * share).astype(int) for area in COUNTIES}
    return {
        "areas": pd.DataFrame(COUNTIES.items(), columns=["area", "name"]),
        "population": cell_rows("population", people, year=BASE_YEAR),
        "group_quarters": cell_rows("group_quarters", quarters, year=BASE_YEAR),
        "totals": _earlier_totals(people, quarters),
        "births": _births(people),
        "deaths": _deaths(people),
        "fertility": _fertility(),
        **_mortality_tables(sum(people.values())),
        "migration_rates": _migration_rates(),
        "migrants_by_age": _migrants_by_age(people),
    }


def national_deaths(by_year, open_age=100, width=5):
    """The table `national_mortality`, from {year: death rates by (sex, age)}.

    A number or a row of ages is repeated.
    """
    starts = range(0, open_age, width)
    ages = [f"{age}-{age + 4}" if width == 5 else str(age) for age in starts]
    ages.append(f"{open_age}+")
    rows = [
        (year, *cell) for year, rates in by_year.items() for cell in _cells(rates, ages)
    ]
    return pd.DataFrame(rows, columns=["year", "sex", "age", "death_rate"])


def national_births(by_year):
    """The table `national_fertility`, from {year: rates by the mother's age}."""
    rows = []
    for year, rates in by_year.items():
        by_age = np.broadcast_to(rates, len(MOTHER_AGES))
        rows += [(year, *row) for row in zip(MOTHER_AGES, by_age, strict=True)]
    return pd.DataFrame(rows, columns=["year", "age", "asfr"])


def method_tables():
    """The national and household tables.

    In the nation, death rates fall by 1% a year and births move to older mothers.
    """
    death_rate = _death_rates(np.arange(21) * 5 + 2.5, slope=0.09)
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


def _earlier_totals(people, quarters):
    """Population and group quarters in 2005, as multiples of the base year's."""
    factors = {ALDER: (0.93, 0.9), BIRCH: (1.04, 1.1), CEDAR: (0.98, 0.5)}
    totals = {}
    for area in COUNTIES:
        now = np.array([people[area].sum(), quarters[area].sum()])
        totals[area] = np.rint(now * factors[area])
    rows = [(area, 2005, *counts) for area, counts in _with_region(totals).items()]
    return pd.DataFrame(rows, columns=["area", "year", "population", "group_quarters"])


def _births(people):
    births = {}
    for area in COUNTIES:
        women = people[area][1, 3:9]
        births[area] = np.rint(5 * _FERTILITY_LEVELS[area] * (_ASFR * women).sum())
    return _events("births", births)


def _deaths(people):
    risks = {ALDER: 0.95, BIRCH: 1.1, CEDAR: 1.2}
    deaths = {
        area: np.rint(5 * risk * (_death_rates() * people[area]).sum())
        for area, risk in risks.items()
    }
    return _events("deaths", deaths)


def _events(column, latest):
    """Births or deaths in two periods, of which the earlier had 3% fewer."""
    rows = []
    for period, scale in (("2005-2010", 0.97), ("2010-2015", 1)):
        counts = {area: np.rint(count * scale) for area, count in latest.items()}
        rows += [(area, period, int(n)) for area, n in _with_region(counts).items()]
    return pd.DataFrame(rows, columns=["area", "period", column])


def _fertility():
    earlier = _ASFR * [1.1, 1.05, 1.0, 0.95, 0.9, 0.9]
    rows = [
        (area, period, age, round(level * rate, 4))
        for area, level in _FERTILITY_LEVELS.items()
        for period, rates in (("2005-2010", earlier), ("2010-2015", _ASFR))
        for age, rate in zip(MOTHER_AGES, rates, strict=True)
    ]
    return pd.DataFrame(rows, columns=["area", "period", "age", "asfr"])


def _death_rates(middle_age=_MIDDLE_AGE, slope=0.094):
    """Gompertz-Makeham rates by (sex, age), raised under 5 and 30% lower for women."""
    male = 0.0003 + 0.00004 * np.exp(slope * middle_age) + 0.001 * (middle_age < 5)
    return male * (1 - 0.3 * _FEMALE)


def _mortality_tables(people):
    """The region's mortality in each of its three forms."""
    rates = _death_rates()
    exposure = np.concatenate([rates[:, :1], rates[:, :-1] + rates[:, 1:]], axis=1)
    survival = np.exp(-2.5 * exposure)
    cohort = np.concatenate([people[:, :1], people[:, :-1]], axis=1)
    cohorts = cell_rows("cohort", {REGION: cohort}, period="2010-2015")
    deaths = np.rint(cohort * (1 - survival) * 1.05).astype(int)
    death_rates = cell_rows("death_rate", {REGION: rates.round(6)}, year=BASE_YEAR)
    return {
        "survival": cell_rows("survival", {REGION: survival.round(5)}),
        "death_rates": death_rates,
        "cohort_deaths": cohorts.assign(deaths=deaths.ravel()),
    }


def _migration_rates():
    periods = ("1995-2000", "2000-2005", "2005-2010", "2010-2015")
    rates = {
        REGION: (-0.002, 0.014, 0.004, 0.012),
        ALDER: (0.010, 0.024, 0.016, 0.021),
        BIRCH: (-0.05, -0.02, -0.035, -0.015),
        CEDAR: (0.0, 0.02, -0.01, 0.0),
    }
    rows = [
        (area, *row) for area in rates for row in zip(periods, rates[area], strict=True)
    ]
    return pd.DataFrame(rows, columns=["area", "period", "rate"])


def _migrants_by_age(people):
    """Young adults move to Alder, and leave the others."""
    young = np.exp(-(((_MIDDLE_AGE - 25) / 8) ** 2))
    rates = {
        ALDER: 0.09 * young - 0.01,
        BIRCH: 0.015 - 0.14 * young,
        CEDAR: 0.04 - 0.16 * young,
    }
    migrants = {area: np.rint(people[area] * rates[area]) for area in COUNTIES}
    return cell_rows("net_migrants", _with_region(migrants), period="2010-2015")


def _cells(values, ages):
    """Yield (sex, age, value) from anything that broadcasts to (sex, age)."""
    cells = np.broadcast_to(values, (len(SEXES), len(ages)))
    for (sex, age), value in np.ndenumerate(cells):
        yield SEXES[sex], ages[age], value


def _with_region(by_county):
    """Whole counts by area, with the region's sum first."""
    by_area = {REGION: sum(by_county.values()), **by_county}
    return {area: np.asarray(value, int) for area, value in by_area.items()}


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
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    (folder / "vintage.yml").write_text(text, encoding="utf-8")
