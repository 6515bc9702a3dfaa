"""Derives the tables of `lancaster-2000`. To write them:

    python tests/projection/lancaster_tables.py ../shared

The rates see the report's columns up to 2010 alone. Later columns give the comparison
tables, and the average household sizes, which the report states as assumptions.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from cohortbook import bundle
from cohortbook.demography.graduation import fold
from cohortbook.projection.run import run
from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.labels import SEXES, age_labels, youngest

FOLDER = bundle.VINTAGES / "lancaster-2000"
PRINTED = Path(__file__).resolve().parents[1] / "published" / "lancaster-2010"
COUNTY = "31109"
LAST_SEEN = 2010
GROUPS = age_labels(85)
MOTHERS = GROUPS[3:9]
BANDS = (*(f"{age}-{age + 9}" for age in range(15, 85, 10)), "85+")
STANDS_FOR = {"low": "1980-1990", "trend": "1980-2000", "high": "1990-2000"}
BIRTHS_SEEN = (("trend", 2005), ("low", 2010), ("trend", 2010), ("high", 2010))
HOUSEHOLD_MEASURES = {
    "In households": "household_population",
    "Total Households": "households",
    "1-person": "one_person",
    "Family households": "families",
    "With own children under 18": "families_with_children",
}


class Report:
    """The printed tables in a folder, up to a year."""

    def __init__(self, until, folder=PRINTED):
        def read(name):
            rows = pd.read_csv(folder / f"{name}.csv")
            years = rows["year"].astype(str).replace("2006-08", "2007").astype(int)
            return rows.assign(year=years)[years <= until]

        cells = read("tables1-3_population")
        self._cells = cells.set_index(["series", "year", "sex", "age"])["population"]
        self.components = read("tables1-3_components").set_index(["series", "year"])
        self.decades = read("table4_history").set_index("year")
        self.broad_ages = read("table5_age_groups")
        self.households = read("table6_households").pivot(
            index="year", columns="measure", values="value"
        )

    def cells(self, series, year):
        """The population by (sex, age)."""
        keys = [(series, year, sex, age) for sex in SEXES for age in GROUPS]
        return self._cells.loc[keys].to_numpy(float).reshape(len(SEXES), -1)

    def householders(self, year):
        names = [f"householder {band.replace('-', ' to ')} years" for band in BANDS]
        return self.households.loc[year, names].to_numpy(float)


def by_cell(column, values, **keys):
    index = pd.MultiIndex.from_product([SEXES, GROUPS], names=["sex", "age"])
    cells = index.to_frame(index=False)
    return pd.DataFrame({"area": COUNTY, **keys, **cells, column: values.ravel()})


def in_bands(cells, bands):
    """Both sexes of a (sex, age) array together, summed into these bands of ages."""
    return np.add.reduceat(cells.sum(0), [youngest(band) // 5 for band in bands])


def national_fertility(national):
    rows = pd.read_csv(national / "USAasfrRR.txt", sep=r"\s+", skiprows=2)
    rows = rows[rows["Year"].between(1999, 2008)]
    rows = rows[rows["Age"].isin(map(str, range(15, 45)))]
    years = rows["Year"].rename("year")
    ages = rows["Age"].map(lambda age: GROUPS[int(age) // 5]).rename("age")
    return rows.groupby([years, ages])["ASFR"].mean().round(4).reset_index(name="asfr")


def national_mortality(national):
    ages = age_labels(100)
    rows = []
    for sex in SEXES:
        files = (
            national / f"PerLifeTables_{sex[0].upper()}_{kind}_TR2020.csv"
            for kind in ("Hist", "Alt2")
        )
        tables = pd.concat(pd.read_csv(file, skiprows=4) for file in files)
        for year in range(2000, 2081, 5):
            table = tables[tables["Year"] == year]
            dx = fold((table["q(x)"] * table["l(x)"]).to_numpy(float), 5, len(ages))
            Lx = fold(table["L(x)"].to_numpy(float), 5, len(ages))
            rows += [
                (year, sex, age, float(f"{rate:.3g}"))
                for age, rate in zip(ages, dx / Lx, strict=True)
            ]
    return pd.DataFrame(rows, columns=["year", "sex", "age", "death_rate"])


def national_migration(national, report):
    """Up to 2010 the county's rate over 0.8, and then the Census Bureau's outlook."""
    trend = report.components.loc["trend"]
    person_years = (5 * trend["population"].rolling(2).mean()).sum()
    past_rate = trend["international"].sum() / person_years / 0.8
    rates = dict.fromkeys((2000, LAST_SEEN), past_rate)
    people = pd.read_csv(national / "np2014_d1.csv").query("sex == 0").set_index("year")
    migrants = pd.read_csv(national / "np2014_d4.csv").set_index("YEAR")
    migrants = migrants.query("RACE_HISP == 0 and SEX == 0")
    for year in range(2015, 2041, 5):
        rates[year] = migrants.loc[year, "total_nim"] / people.loc[year, "total_pop"]
    return pd.Series(rates).round(5).rename_axis("year").reset_index(name="rate")


def household_shares(report):
    """Ohio's shares by age, with that at 15-24 set to give the county's total."""
    ohio = load("ohio-2000")
    bands = ("0-14", *BANDS)
    people = in_bands(ohio.in_year("population", 2000)[0], bands)
    group_quarters = in_bands(ohio.in_year("group_quarters", 2000)[0], bands)
    shares = 1 - group_quarters / people
    frames = []
    for year in (2000, LAST_SEEN):
        county = in_bands(report.cells("trend", year), bands)
        shortfall = report.households.loc[year, "In households"] - shares @ county
        shares[1] += shortfall / county[1]
        keys = {"area": COUNTY, "year": year, "age": bands}
        frames.append(pd.DataFrame({**keys, "in_households": shares.round(5)}))
    return pd.concat(frames)


def headship(report):
    rates = {
        year: report.householders(year) / in_bands(report.cells("trend", year), BANDS)
        for year in (2000, 2010)
    }
    rates[2015] = (rates[2000] + rates[2010]) / 2
    alone = report.households["1-person"] / report.households["Total Households"]
    rows = [
        (COUNTY, year, band, rate, alone.get(year))
        for year in rates
        for band, rate in zip(BANDS, rates[year], strict=True)
    ]
    columns = ["area", "year", "age", "headship", "one_person"]
    return pd.DataFrame(rows, columns=columns).round(5)


def household_types(report, sizes):
    census = report.households.loc[2000]
    other_households = census["Nonfamily households"] - census["1-person"]
    other = other_households / census["Total Households"]
    with_children = census["With own children under 18"] / census["Family households"]
    columns = {
        "size": sizes[(sizes.index == 2000) | (sizes.index >= LAST_SEEN)],
        "other_nonfamily": pd.Series({2000: other, LAST_SEEN: 0.046}),
        "with_children": pd.Series({2000: with_children, LAST_SEEN: 0.5}),
    }
    rows = pd.DataFrame(columns).round(4).rename_axis("year").reset_index()
    return pd.DataFrame({"area": COUNTY, **rows})


def history(report):
    def totals(measure, by_year):
        return [(measure, year, "all", value) for year, value in by_year.items()]

    table = report.households.loc[:2007]
    merged = {1970: {"45-54": "45-64", "75-84": "65+"}, 1980: {"75-84": "75+"}}
    rows = []
    for name in ("population", "natural_change", "net_migration"):
        rows += totals(name, report.decades[name])
    for label, name in HOUSEHOLD_MEASURES.items():
        rows += totals(name, table[label])
    for year in table.index:
        counts = pd.Series(report.householders(year), BANDS).dropna()
        counts = counts.rename(merged.get(year, {}))
        rows += [("householders", year, band, value) for band, value in counts.items()]
    rows += totals("group_quarters", table["In group quarters"])
    frame = pd.DataFrame(rows, columns=["measure", "year", "age", "value"])
    return pd.DataFrame({"area": COUNTY, **frame.dropna().astype({"value": int})})


def comparison(printed):
    rows = []
    for year, row in printed.components.loc["trend"].iloc[1:].iterrows():
        period = f"{year - 5}-{year}"
        for name in ("population", "births", "deaths", "net_migration"):
            rows.append((name, period, "all", row[name]))
        households = printed.households["Total Households"].get(year)
        rows.append(("households", period, "all", households))
        people = printed.cells("trend", year).sum(0)
        shares = (100 * people / people.sum()).round(2)
        for age, share in zip(GROUPS, shares, strict=True):
            rows.append(("age_share", period, age, share))
    return pd.DataFrame(rows, columns=["measure", "period", "age", "value"]).dropna()


def series_comparison(printed):
    names = {"series": "scenario", "population": "value"}
    rows = printed.broad_ages.rename(columns=names)
    rows = rows.assign(measure="population", age=rows["group"].replace("total", "all"))
    return rows[["scenario", "measure", "year", "age", "value"]]


def national_tables(shared, folder=PRINTED):
    """The three tables that need the agencies' public files."""
    national = shared / "public-data" / "national"
    return {
        "national_fertility": national_fertility(national),
        "national_mortality": national_mortality(national),
        "national_migration": national_migration(national, Report(LAST_SEEN, folder)),
    }


def report_tables(folder=PRINTED):
    """The tables that come from the report without fitting."""
    report = Report(LAST_SEEN, folder)
    printed = Report(2040, folder)
    base = report.cells("trend", 2000).astype(int)
    past = report.decades.loc[:2000]
    group_quarters = report.households["In group quarters"].astype("Int64")
    totals = past[["population"]].assign(group_quarters=group_quarters)
    residual = past["net_migration"].dropna().astype(int)
    decades = [f"{year - 10}-{year}" for year in residual.index]
    sizes = printed.households["Persons per household (average hhold size)"]
    return {
        "areas": pd.DataFrame({"area": [COUNTY], "name": ["Lancaster County"]}),
        "population": by_cell("population", base, year=2000),
        "totals": pd.DataFrame({"area": COUNTY, **totals.reset_index()}),
        "net_migration": pd.DataFrame(
            {"area": COUNTY, "period": decades, "net_migrants": residual}
        ),
        "household_shares": household_shares(report),
        "headship": headship(report),
        "household_types": household_types(report, sizes),
        "history": history(report),
        "comparison": comparison(printed),
        "series_comparison": series_comparison(printed),
    }


def fitted_tables(nation, ratios, logs):
    """The tables of fertility and migration.

    `ratios` are the county's fertility over the nation's, under 25 and from 25. `logs`
    are each series' log(1 + net migration rate), by (sex, age).
    """
    asfr = nation.query("year == 1999")["asfr"].to_numpy() * np.repeat(ratios, (2, 4))
    rates = [
        by_cell("rate", np.expm1(logs[name]), period=period)
        for name, period in STANDS_FOR.items()
    ]
    return {
        "fertility": pd.DataFrame(
            {"area": COUNTY, "period": "1999-2000", "age": MOTHERS, "asfr": asfr}
        ),
        "migration_by_age": pd.concat(rates, ignore_index=True),
    }


def no_migration():
    return {name: np.zeros((len(SEXES), len(GROUPS))) for name in STANDS_FOR}


def first_decade(vintage, tables, time_shift):
    """Each series' steps to 2010, with its migration left as the rates give it."""
    settings = vintage.settings
    changes = {
        "end_year": LAST_SEEN,
        "mortality": settings.mortality.model_copy(update={"lead": time_shift}),
        "migration": settings.migration.model_copy(update={"path": "sum"}),
    }
    frames = {**vintage.tables, "headship": vintage.tables["headship"][:0]}
    for name, rows in tables.items():
        start = rows["period"].str[:4].astype(int)
        end = rows["period"].str[5:].astype(int)
        frames[name] = rows.assign(row=0, start=start, end=end)
    trial = replace(
        vintage, settings=settings.model_copy(update=changes), tables=frames
    )
    return {series.scenario: series.steps for series in run(trial).series}


def cohort_misfit(report, steps, series, year):
    """The log of the report's cohort ratios over ours, in the five years to `year`."""

    def ratios(opening, closing, births):
        cohorts = np.column_stack([births * np.array([0.51, 0.49]), opening[:, :-1]])
        return closing[:, :-1] / cohorts[:, :-1]

    def grouped(step):
        return fold(step.household[1], 5, len(GROUPS))

    span = steps[series][year - 2005 : year - 2000]
    opening = report.cells(series, 2000) if year == 2005 else grouped(steps[series][4])
    our_births = sum(step.births[1].sum() for step in span)
    ours = ratios(opening, grouped(span[-1]), our_births)
    births = report.components.loc[(series, year), "births"]
    theirs = ratios(report.cells(series, year - 5), report.cells(series, year), births)
    # The report has no migration at 85+.
    return np.pad(np.log(theirs / ours), ((0, 0), (0, 1)))


def fit(vintage, folder=PRINTED, rounds=4):
    """Fit migration, fertility and the time shift of mortality, each in turn.

    Returns the two tables and the time shift.
    """
    report = Report(LAST_SEEN, folder)
    nation = vintage.tables["national_fertility"]
    births = [report.components.loc[key, "births"] for key in BIRTHS_SEEN]
    ratios = np.ones(2)
    logs = no_migration()
    time_shift = 15

    def project(time_shift):
        return first_decade(vintage, fitted_tables(nation, ratios, logs), time_shift)

    def excess_deaths(time_shift):
        ours = sum(step.deaths[1].sum() for step in project(time_shift)["trend"])
        return ours - report.components.loc["trend", "deaths"].sum()

    for _ in range(rounds):
        for _ in range(6):
            steps = project(time_shift)
            for name in logs:
                years = (2005, 2010) if name == "trend" else (2010,)
                misfits = [cohort_misfit(report, steps, name, year) for year in years]
                logs[name] += np.mean(misfits, axis=0)
        by_age = [
            sum(step.births[1] for step in steps[name][year - 2005 : year - 2000])
            for name, year in BIRTHS_SEEN
        ]
        per_unit = np.add.reduceat(by_age, [0, 25], axis=1) / ratios
        ratios = lsq_linear(per_unit, births, bounds=([0, 1], [1, np.inf])).x
        excess = excess_deaths(time_shift)
        time_shift += round(excess / (excess - excess_deaths(time_shift + 1)))
    tables = fitted_tables(nation, ratios, logs)
    return {name: rows.round(5) for name, rows in tables.items()}, time_shift


def write(tables):
    for name, rows in tables.items():
        path = FOLDER / f"{name}.csv"
        rows.to_csv(path, index=False, lineterminator="\n", float_format="%.10g")


def main(shared):
    national = national_tables(shared)
    unfitted = fitted_tables(national["national_fertility"], np.ones(2), no_migration())
    write(report_tables() | national | unfitted)
    fitted, time_shift = fit(load(FOLDER))
    write(fitted)
    print(f"Set mortality.lead to {time_shift} in vintage.yml.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
