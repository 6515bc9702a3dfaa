"""Derives the tables of `lancaster-2000`. To write them: `python tests/projection/lancaster_tables.py ../shared`.

The rates see the report's columns up to 2010 alone. Later columns give the comparison tables, and the average
household sizes, which the report states as assumptions.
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

FOLDER, COUNTY, LAST_SEEN = bundle.VINTAGES / "lancaster-2000", "31109", 2010
GROUPS, MOTHERS = age_labels(85), age_labels(85)[3:9]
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
    """The printed tables, up to a year."""

    def __init__(self, shared, until):
        def read(name):
            rows = pd.read_csv(shared / "published" / "lancaster-2010" / f"{name}.csv")
            rows["year"] = (
                rows["year"].astype(str).replace("2006-08", "2007").astype(int)
            )
            return rows[rows["year"] <= until]

        self._cells = read("tables1-3_population").set_index(
            ["series", "year", "sex", "age"]
        )["population"]
        self.components = read("tables1-3_components").set_index(["series", "year"])
        self.decades, self.broad_ages = (
            read("table4_history").set_index("year"),
            read("table5_age_groups"),
        )
        self.households = read("table6_households").pivot(
            index="year", columns="measure", values="value"
        )

    def cells(self, series, year):
        return np.array(
            [[self._cells[series, year, sex, age] for age in GROUPS] for sex in SEXES],
            float,
        )

    def householders(self, year):
        names = [f"householder {band.replace('-', ' to ')} years" for band in BANDS]
        return self.households.loc[year, names].to_numpy(float)


def by_cell(column, values, **keys):
    index = pd.MultiIndex.from_product([SEXES, GROUPS], names=["sex", "age"]).to_frame(
        index=False
    )
    return pd.DataFrame({"area": COUNTY, **keys, **index, column: values.ravel()})


def national_fertility(national):
    rows = pd.read_csv(national / "USAasfrRR.txt", sep=r"\s+", skiprows=2)
    rows = rows[
        rows["Year"].between(1999, 2008) & rows["Age"].isin(map(str, range(15, 45)))
    ]
    ages = rows["Age"].map(lambda age: GROUPS[int(age) // 5])
    return (
        rows.groupby([rows["Year"].rename("year"), ages.rename("age")])["ASFR"]
        .mean()
        .round(4)
        .reset_index(name="asfr")
    )


def national_mortality(national):
    ages, rows = age_labels(100), []
    for sex in SEXES:
        files = (
            national / f"PerLifeTables_{sex[0].upper()}_{kind}_TR2020.csv"
            for kind in ("Hist", "Alt2")
        )
        tables = pd.concat(pd.read_csv(file, skiprows=4) for file in files)
        for year in range(2000, 2081, 5):
            table = tables[tables["Year"] == year]
            dying = table["q(x)"] * table["l(x)"]
            deaths, lived = (
                fold(column.to_numpy(float), 5, len(ages))
                for column in (dying, table["L(x)"])
            )
            rows += [
                (year, sex, age, float(f"{rate:.3g}"))
                for age, rate in zip(ages, deaths / lived, strict=True)
            ]
    return pd.DataFrame(rows, columns=["year", "sex", "age", "death_rate"])


def national_migration(national, report):
    trend = report.components.loc["trend"]
    person_years = (5 * trend["population"].rolling(2).mean()).sum()
    rates = dict.fromkeys(
        (2000, LAST_SEEN), trend["international"].sum() / person_years / 0.8
    )
    people = (
        pd.read_csv(national / "np2014_d1.csv")
        .query("sex == 0")
        .set_index("year")["total_pop"]
    )
    migrants = (
        pd.read_csv(national / "np2014_d4.csv")
        .query("RACE_HISP == 0 and SEX == 0")
        .set_index("YEAR")
    )
    rates |= {
        year: migrants.loc[year, "total_nim"] / people[year]
        for year in range(2015, 2041, 5)
    }
    return pd.Series(rates).round(5).rename_axis("year").reset_index(name="rate")


def household_shares(report):
    ohio = load("ohio-2000")
    people, quarters = (
        ohio.in_year(table, 2000)[0].sum(0)
        for table in ("population", "group_quarters")
    )
    bands = ("0-14", *BANDS)
    starts = [youngest(band) // 5 for band in bands]
    shares, frames = (
        1 - np.add.reduceat(quarters, starts) / np.add.reduceat(people, starts),
        [],
    )
    for year in (2000, LAST_SEEN):
        county = np.add.reduceat(report.cells("trend", year).sum(0), starts)
        shares[1] += (
            report.households.loc[year, "In households"] - shares @ county
        ) / county[1]
        frames.append(
            pd.DataFrame(
                {
                    "area": COUNTY,
                    "year": year,
                    "age": bands,
                    "in_households": shares.round(5),
                }
            )
        )
    return pd.concat(frames)


def headship(report):
    starts, table = [youngest(band) // 5 for band in BANDS], report.households
    rates = {
        y: report.householders(y)
        / np.add.reduceat(report.cells("trend", y).sum(0), starts)
        for y in (2000, 2010)
    }
    rates[2015] = (rates[2000] + rates[2010]) / 2
    alone = table["1-person"] / table["Total Households"]
    rows = [
        (COUNTY, y, band, rates[y][n], alone.get(y))
        for y in rates
        for n, band in enumerate(BANDS)
    ]
    return pd.DataFrame(
        rows, columns=["area", "year", "age", "headship", "one_person"]
    ).round(5)


def household_types(report, sizes):
    census = report.households.loc[2000]
    other = (census["Nonfamily households"] - census["1-person"]) / census[
        "Total Households"
    ]
    with_children = census["With own children under 18"] / census["Family households"]
    columns = {
        "size": sizes[(sizes.index == 2000) | (sizes.index >= LAST_SEEN)],
        "other_nonfamily": pd.Series({2000: other, LAST_SEEN: 0.046}),
        "with_children": pd.Series({2000: with_children, LAST_SEEN: 0.5}),
    }
    rows = pd.DataFrame(columns).round(4).rename_axis("year").reset_index()
    return pd.DataFrame({"area": COUNTY, **rows})


def history(report):
    measures, table = (
        ("population", "natural_change", "net_migration"),
        report.households.loc[:2007],
    )
    rows = [
        (name, year, "all", value)
        for name in measures
        for year, value in report.decades[name].items()
    ]
    rows += [
        (name, y, "all", value)
        for label, name in HOUSEHOLD_MEASURES.items()
        for y, value in table[label].items()
    ]
    for year in table.index:
        counts = pd.Series(report.householders(year), BANDS).dropna()
        counts = counts.rename(
            {1970: {"45-54": "45-64", "75-84": "65+"}, 1980: {"75-84": "75+"}}.get(
                year, {}
            )
        )
        rows += [("householders", year, band, value) for band, value in counts.items()]
    rows += [
        ("group_quarters", year, "all", value)
        for year, value in table["In group quarters"].items()
    ]
    frame = (
        pd.DataFrame(rows, columns=["measure", "year", "age", "value"])
        .dropna()
        .astype({"value": int})
    )
    return pd.DataFrame({"area": COUNTY, **frame})


def comparison(printed):
    rows = []
    for year, row in printed.components.loc["trend"].iloc[1:].iterrows():
        period, people = f"{year - 5}-{year}", printed.cells("trend", year).sum(0)
        rows += [
            (name, period, "all", row[name])
            for name in ("population", "births", "deaths", "net_migration")
        ]
        rows += [
            (
                "households",
                period,
                "all",
                printed.households["Total Households"].get(year),
            )
        ]
        shares = (100 * people / people.sum()).round(2)
        rows += [
            ("age_share", period, age, share)
            for age, share in zip(GROUPS, shares, strict=True)
        ]
    return pd.DataFrame(rows, columns=["measure", "period", "age", "value"]).dropna()


def series_comparison(printed):
    rows = printed.broad_ages.rename(
        columns={"series": "scenario", "population": "value"}
    )
    rows = rows.assign(measure="population", age=rows["group"].replace("total", "all"))
    return rows[["scenario", "measure", "year", "age", "value"]]


def direct_tables(shared):
    """Every table but the two that are fitted."""
    report, printed, national = (
        Report(shared, LAST_SEEN),
        Report(shared, 2040),
        shared / "public-data" / "national",
    )
    past = report.decades.loc[:2000]
    totals = past[["population"]].assign(
        group_quarters=report.households["In group quarters"].astype("Int64")
    )
    residual = past["net_migration"].dropna().astype(int)
    return {
        "areas": pd.DataFrame({"area": [COUNTY], "name": ["Lancaster County"]}),
        "population": by_cell(
            "population", report.cells("trend", 2000).astype(int), year=2000
        ),
        "totals": pd.DataFrame({"area": COUNTY, **totals.reset_index()}),
        "net_migration": pd.DataFrame(
            {
                "area": COUNTY,
                "period": [f"{year - 10}-{year}" for year in residual.index],
                "net_migrants": residual,
            }
        ),
        "national_fertility": national_fertility(national),
        "national_mortality": national_mortality(national),
        "national_migration": national_migration(national, report),
        "household_shares": household_shares(report),
        "headship": headship(report),
        "household_types": household_types(
            report, printed.households["Persons per household (average hhold size)"]
        ),
        "history": history(report),
        "comparison": comparison(printed),
        "series_comparison": series_comparison(printed),
    }


def fitted_tables(nation, ratios, logs):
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


def first_decade(vintage, tables, lead):
    """The county's steps to 2010 in each series, with its migration left as the rates give it."""
    settings = vintage.settings
    changes = {
        "end_year": LAST_SEEN,
        "mortality": settings.mortality.model_copy(update={"lead": lead}),
        "migration": settings.migration.model_copy(update={"path": "sum"}),
    }
    dated = {
        name: rows.assign(
            row=0,
            start=rows["period"].str[:4].astype(int),
            end=rows["period"].str[5:].astype(int),
        )
        for name, rows in tables.items()
    }
    rows = {**vintage.tables, **dated, "headship": vintage.tables["headship"][:0]}
    found = run(
        replace(vintage, settings=settings.model_copy(update=changes), tables=rows)
    )
    return {series.scenario: series.steps for series in found.series}


def cohort_misfit(report, steps, series, year):
    """The log of the report's cohort ratios over the model's, in the five years up to `year`."""

    def ratios(opening, closing, births):
        cohorts = np.column_stack([births * np.array([0.51, 0.49]), opening[:, :-1]])
        return closing[:, :-1] / cohorts[:, :-1]

    span = steps[series][year - 2005 : year - 2000]
    opening = (
        report.cells(series, 2000)
        if year == 2005
        else fold(steps[series][4].household[1], 5, len(GROUPS))
    )
    ours = ratios(
        opening,
        fold(span[-1].household[1], 5, len(GROUPS)),
        sum(step.births[1].sum() for step in span),
    )
    births = report.components.loc[(series, year), "births"]
    theirs = ratios(report.cells(series, year - 5), report.cells(series, year), births)
    return np.pad(
        np.log(theirs / ours), ((0, 0), (0, 1))
    )  # the report has no migration at 85+


def fit(shared, vintage, rounds=4):
    """Migration, fertility and the lead in turn, each with the others held. Returns the two tables and the lead."""
    report, nation = Report(shared, LAST_SEEN), vintage.tables["national_fertility"]
    ratios, lead, logs = (
        np.ones(2),
        15,
        {name: np.zeros((2, len(GROUPS))) for name in STANDS_FOR},
    )
    births = [report.components.loc[key, "births"] for key in BIRTHS_SEEN]

    def project(lead):
        return first_decade(vintage, fitted_tables(nation, ratios, logs), lead)

    def excess_deaths(lead):
        ours = sum(step.deaths[1].sum() for step in project(lead)["trend"])
        return ours - report.components.loc["trend", "deaths"].sum()

    for _ in range(rounds):
        for _ in range(6):
            steps = project(lead)
            for name in logs:
                years = (2005, 2010) if name == "trend" else (2010,)
                logs[name] += np.mean(
                    [cohort_misfit(report, steps, name, year) for year in years], axis=0
                )
        by_age = [
            sum(step.births[1] for step in steps[name][year - 2005 : year - 2000])
            for name, year in BIRTHS_SEEN
        ]
        per_unit = np.add.reduceat(by_age, [0, 25], axis=1) / ratios
        ratios = lsq_linear(per_unit, births, bounds=([0, 1], [1, np.inf])).x
        now = excess_deaths(lead)
        lead += round(now / (now - excess_deaths(lead + 1)))
    return {
        name: rows.round(5)
        for name, rows in fitted_tables(nation, ratios, logs).items()
    }, lead


def write(tables):
    for name, rows in tables.items():
        rows.to_csv(
            FOLDER / f"{name}.csv",
            index=False,
            lineterminator="\n",
            float_format="%.10g",
        )


if __name__ == "__main__":
    shared = Path(sys.argv[1])
    direct = direct_tables(shared)
    write(
        direct
        | fitted_tables(
            direct["national_fertility"],
            np.ones(2),
            dict.fromkeys(STANDS_FOR, np.zeros((2, 18))),
        )
    )
    tables, lead = fit(shared, load(FOLDER))
    write(tables)
    print(f"Set mortality.lead to {lead} in vintage.yml.")
