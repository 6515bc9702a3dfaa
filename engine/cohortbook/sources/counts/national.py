"""The national schedules: observed rates as a standard, and published projections."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.demography.oldest_ages import OLDEST, pool_oldest
from cohortbook.sources.available import AvailableFiles, FileRows
from cohortbook.sources.counties import AGES
from cohortbook.sources.counts.events_by_age import MOTHERS
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.request import Request
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import SEXES, STEP, age_labels
from cohortbook.vintage.schema.tables import TABLES, edition_for

SHIPPED = Path(__file__).with_name("national_schedule.csv")
MEASURES = ("fertility", "mortality")
_SHIPPED_SOURCES = {
    "fertility": "the Human Fertility Database",
    "mortality": "the Social Security Administration's life tables",
}
_HOW_SUMMARIZED = {
    "fertility": ("Each group's rate is the mean of its single ages.",),
    "mortality": (),
    "migration": (
        "The rate is projected net international migrants over the projected "
        "population.",
    ),
}
Summary = Callable[[pd.DataFrame], pd.DataFrame]


def fertility_by_group(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rates by year and five-year group: the plain mean of its single ages."""
    rows = rows[(rows["age"] // STEP).isin(MOTHERS)]
    group = (rows["age"] // STEP).map(dict(enumerate(AGES)))
    return rows["asfr"].groupby([rows["year"], group]).mean().reset_index()


def mortality_by_age(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rates by year, sex and single age, for the years that have both sexes."""
    wide = rows.pivot(index="year", columns=["sex", "age"], values="death_rate")
    wide = wide.dropna()
    if wide.empty or set(rows["sex"]) != set(SEXES):
        return pd.DataFrame(columns=["year", "sex", "age", "death_rate"])
    by_sex = [
        pool_oldest(wide[sex].sort_index(axis=1).to_numpy(float)) for sex in SEXES
    ]
    keys = {"year": list(wide.index), "sex": SEXES, "age": age_labels(OLDEST, 1)}
    return tidy_rows(keys, death_rate=np.stack(by_sex, axis=1))


_SUMMARIES: dict[str, Summary] = {
    "fertility": fertility_by_group,
    "mortality": mortality_by_age,
}


def standard_table(
    files: AvailableFiles, measure: str, first_year: int, last_year: int
) -> CountTable:
    """Return the nation's observed `fertility` or `mortality`.

    Each year comes from one edition. The shipped schedule serves instead if the files
    stop more than five years short, and before it does.
    """
    frames = []
    provenance = Provenance()
    taken: set[int] = set()
    for edition in _editions(files.of(f"national_{measure}")).values():
        rows = _together(edition)
        rows = rows[(rows["year"] >= first_year) & ~rows["year"].isin(taken)]
        if len(rows) and len(rates := _SUMMARIES[measure](rows)):
            frames.append(rates)
            taken.update(rates["year"])
            provenance += _provenance(edition)
    shipped = shipped_standard(measure, last_year)
    if not taken or max(taken) < min(last_year - STEP, shipped.rows["year"].max()):
        return shipped
    rows = pd.concat(frames).sort_values("year", kind="stable")
    return CountTable(f"standard_{measure}", rows, provenance, _HOW_SUMMARIZED[measure])


def shipped_standard(measure: str, last_year: int) -> CountTable:
    """Return the schedule that comes with cohortbook: every fifth year, by age group.

    If it starts after `last_year`, its first rates stand for that year.
    """
    rows = pd.read_csv(SHIPPED, comment="#")
    rows = rows[rows["measure"] == measure]
    first = rows["year"].min()
    caveats = []
    if last_year < first:
        rows = rows[rows["year"] == first].assign(year=last_year)
        caveats.append(
            f"The schedule starts in {first}, whose rates stand for {last_year}."
        )
    name = f"standard_{measure}"
    (rate,) = TABLES[name].values
    rows = rows[rows["year"] <= last_year].rename(columns={"rate": rate.name})
    source = (
        "cohortbook's national schedule for the United States, summarized from "
        f"{_SHIPPED_SOURCES[measure]}."
    )
    return CountTable(name, rows, Provenance(), tuple(caveats), source)


def outlook_table(
    files: AvailableFiles, request: Request, measure: str
) -> CountTable | None:
    """Return the national projection of `fertility` or `mortality` for each launch."""
    editions = _editions(files.projections(f"national_{measure}"))
    by_year_made = {}
    provenance = Provenance()
    for launch in request.launches:
        if edition := _edition_at(editions, launch):
            by_year_made[_year_made(edition)] = _SUMMARIES[measure](_together(edition))
            provenance += _provenance(edition)
    return _outlook(measure, by_year_made, provenance) if by_year_made else None


def migration_outlook_table(
    files: AvailableFiles, request: Request
) -> CountTable | None:
    """Return the nation's projected net immigrants per person."""
    migrants = _editions(files.projections("national_immigration"))
    people = _editions(files.projections("national_population"))
    if not (migrants and people):
        return None
    migrants_file = _edition_at(migrants, request.base_year)[:1]
    people_file = _edition_at(people, request.base_year)[:1]
    rates = _persons_by_year(migrants_file) / _persons_by_year(people_file)
    rows = rates.dropna().rename("rate").reset_index()
    both = migrants_file + people_file
    return _outlook("migration", {_year_made(both): rows}, _provenance(both))


def _persons_by_year(files: Sequence[FileRows]) -> "pd.Series[float]":
    rows = pd.concat(rows for _, rows in files)
    return rows.groupby("year")["persons"].sum()


def _outlook(
    measure: str, by_year_made: dict[int, pd.DataFrame], provenance: Provenance
) -> CountTable:
    made = sorted(by_year_made)
    rows = pd.concat(by_year_made[year].assign(made=year) for year in made)
    caveats = ("These rates are projected, not observed.", *_HOW_SUMMARIZED[measure])
    return CountTable(f"{measure}_outlook", rows, provenance, caveats)


def _year_made(files: Sequence[FileRows]) -> int:
    return max(source.reading.edition for source, _ in files)


def _provenance(files: Sequence[FileRows]) -> Provenance:
    return Provenance(tuple(source for source, _ in files))


def _editions(files: Sequence[FileRows]) -> dict[tuple[int, str], list[FileRows]]:
    """Group files by year and publisher, leaving out editions that lack a sex."""
    editions = defaultdict(list)
    for source, rows in files:
        edition = source.reading.edition, source.reading.publisher
        editions[edition].append((source, rows))
    return {key: parts for key, parts in editions.items() if _has_both_sexes(parts)}


def _has_both_sexes(files: Sequence[FileRows]) -> bool:
    sexes = [set(rows["sex"]) for _, rows in files if "sex" in rows]
    return not sexes or set().union(*sexes) >= set(SEXES)


def _edition_at(
    editions: dict[tuple[int, str], list[FileRows]], launch: int
) -> list[FileRows]:
    """Return the files of the projection that a launch takes, or none."""
    made = edition_for([year for year, _ in editions], launch)
    keys = [key for key in editions if key[0] == made]
    return editions[max(keys)] if keys else []


def _together(files: Sequence[FileRows]) -> pd.DataFrame:
    rows = pd.concat(rows for _, rows in files)
    return rows.drop_duplicates([key for key in ("year", "sex", "age") if key in rows])
