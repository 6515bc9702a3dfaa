"""Print the tables of docs/ohio-2010.md: our Ohio 2010 beside the state's own.

python benchmarks/ohio_2010.py ../shared
"""

import argparse
from pathlib import Path

import pandas as pd
from launches import unsaved

import cohortbook
from cohortbook.evaluation.results import derived_tables
from cohortbook.projection.run import run
from cohortbook.sources.readers.recognise import collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import STATES

OHIO = "area == '39'"


def show(title: str, rows: dict[str, "pd.Series[str]"]) -> None:
    """Print a Markdown table."""
    table = pd.DataFrame(rows).T
    print(f"\n{title}\n")
    print(f"| | {' | '.join(table.columns)} |")
    print(f"|---|{'---:|' * len(table.columns)}")
    for label, cells in table.iterrows():
        print(
            f"| {label} | {' | '.join(cells)} |".replace(" -", " −").replace("(-", "(−")
        )


def beside(
    ours: "pd.Series[float]", printed: "pd.Series[float]", style: str
) -> "pd.Series[str]":
    """Return each of our figures, with the printed one in brackets."""
    cells = {key: f"{ours[key]:{style}} ({printed[key]:{style}})" for key in ours.index}
    return pd.Series(cells)


def by_age(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot(index="period", columns="age", values=column)


def compare_fertility(projection: cohortbook.Projection, published: Path) -> None:
    projected = projection.fertility().query(OHIO)
    past = derived_tables(projection)["fertility"].query(OHIO)
    rates = by_age(pd.concat([past, projected]), "asfr")
    its_rates = by_age(pd.read_csv(published / "table1_asfr.csv"), "asfr")
    its_tfr = pd.read_csv(published / "table1_tfr.csv", index_col="period")["tfr"]
    rows = {age: beside(rates[age], its_rates[age], ".3f") for age in rates.columns}
    rows["TFR"] = beside(5000 * rates.sum(axis=1), its_tfr, ",.0f")
    show("Table 1", rows)

    births = by_age(projected, "births")
    its_births = by_age(pd.read_csv(published / "table2_births.csv"), "births")
    its_births = its_births[births.columns]
    rows = {age: beside(births[age], its_births[age], ",") for age in births.columns}
    rows["Total"] = beside(births.sum(axis=1), its_births.sum(axis=1), ",")
    show("Table 2", rows)

    first = births.index[0]
    women = births.loc[first] / rates.loc[first] / 5
    its_women = its_births.loc[first] / its_rates.loc[first] / 5
    rows = {"Women": beside(women, its_women, ",.0f")}
    show(f"Women implied by births and rates, {first}", rows)
    implied = 5 * (women * its_rates.loc[first]).sum()
    print(f"\nThe printed rates on our women give {implied:,.0f} births in {first}.")


def compare_migration(projection: cohortbook.Projection, published: Path) -> None:
    net = projection.components().query(OHIO).set_index("period")["net_migration"]
    rate = projection.migration_rates().query(OHIO).set_index("period")["realised"]
    its = pd.read_csv(published / "table3_net_migration.csv").set_axis(net.index)
    rows = {
        "Net migrants": beside(net, its["net_migrants"], ","),
        "Rate, %": beside(100 * rate, its["rate_percent"], ".2f"),
    }
    show("Table 3", rows)
    history = projection.migration_history().query(OHIO).set_index("period")["rate"]
    percent = (100 * history).map("{:.2f}".format)
    show("Past rates", {"Rate per five years, %": percent})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("shared", type=Path, help="holds public-data and published")
    shared = parser.parse_args().shared
    files = collect([shared / "public-data"])
    vintage = unsaved(Request(STATES["39"], 2010, 2040), files)
    projection = cohortbook.Projection(run(vintage))
    compare_fertility(projection, shared / "published/ohio-2013")
    compare_migration(projection, shared / "published/ohio-2013")


if __name__ == "__main__":
    main()
