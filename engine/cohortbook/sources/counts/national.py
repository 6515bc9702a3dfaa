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
from cohortbook.vintage.schema.tables import edition_for

SHIPPED = Path(__file__).with_name("national_schedule.csv")
_SHIPPED_SOURCES = {
    "fertility": "the Human Fertility Database",
    "mortality": "the Social Security Administration's life tables",
}
_GROUP_MEANS = "Each group's rate is the mean of its single ages."
Summary = Callable[[pd.DataFrame], pd.DataFrame]


def fertility_by_group(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rates by year and five-year group: the plain mean of its single ages."""
    rows = rows[(rows["age"] // STEP).isin(MOTHERS)]
    group = (rows["age"] // STEP).map(dict(enumerate(AGES)))
    return rows["asfr"].groupby([rows["year"], group]).mean().reset_index()


def mortality_by_age(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rates by year, sex and single age, for the years that have both sexes."""
    wide = rows.pivot(
        index="year", columns=["sex", "age"], values="death_rate"
    ).dropna()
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
    """Return the nation's observed `fertility` or `mortality`, each year from one edition."""
    frames = []
    provenance = Provenance()
    taken: set[int] = set()
    for edition in _editions(files.of(f"national_{measure}")).values():
        rows = _together(edition)
        # Files that stop before the years wanted still give their last.
        rows = rows[
            (rows["year"] >= min(first_year, rows["year"].max()))
            & ~rows["year"].isin(taken)
        ]
        if len(rows) and len(rates := _SUMMARIES[measure](rows)):
            frames.append(rates)
            taken |= set(rates["year"])
            provenance += Provenance(tuple(source for source, _ in edition))
    if not frames:
        return shipped_standard(measure, last_year)
    rows = pd.concat(frames).sort_values("year", kind="stable")
    caveats = (_GROUP_MEANS,) if measure == "fertility" else ()
    return CountTable(f"standard_{measure}", rows, provenance, caveats)


def shipped_standard(measure: str, last_year: int) -> CountTable:
    """Return the schedule that comes with cohortbook: every fifth year, by age group."""
    rows = pd.read_csv(SHIPPED, comment="#")
    rows = rows[(rows["measure"] == measure) & (rows["year"] <= last_year)]
    if measure == "fertility":
        rows = rows[["year", "age", "rate"]].rename(columns={"rate": "asfr"})
    else:
        rows = rows[["year", "sex", "age", "rate"]].rename(
            columns={"rate": "death_rate"}
        )
    source = (
        "cohortbook's national schedule for the United States, summarized from "
        f"{_SHIPPED_SOURCES[measure]}."
    )
    return CountTable(f"standard_{measure}", rows, Provenance(), source=source)


def outlook_table(
    files: AvailableFiles, request: Request, measure: str
) -> CountTable | None:
    """Return the national projection of `fertility` or `mortality` for each launch."""
    editions = _editions(files.projections(f"national_{measure}"))
    frames = {}
    provenance = Provenance()
    for launch in request.launches:
        if edition := _edition_at(editions, launch):
            rates = _SUMMARIES[measure](_together(edition))
            frames[edition[0][0].reading.edition] = rates
            provenance += Provenance(tuple(source for source, _ in edition))
    return _outlook(
        measure, frames, provenance, _GROUP_MEANS if measure == "fertility" else ""
    )


def migration_outlook_table(
    files: AvailableFiles, request: Request
) -> CountTable | None:
    """Return the nation's projected net immigrants per person."""
    editions = [
        _edition_at(_editions(files.projections(kind)), request.base_year)
        for kind in ("national_immigration", "national_population")
    ]
    if not all(editions):
        return None
    sources = tuple(edition[0][0] for edition in editions)
    migrants, people = (
        edition[0][1].groupby("year")["persons"].sum() for edition in editions
    )
    rates = (migrants / people).dropna().rename("rate").reset_index()
    made = max(source.reading.edition for source in sources)
    how = "The rate is projected net international migrants over the projected population."
    return _outlook("migration", {made: rates}, Provenance(sources), how)


def _outlook(
    measure: str, editions: dict[int, pd.DataFrame], provenance: Provenance, how: str
) -> CountTable | None:
    if not editions:
        return None
    rows = pd.concat(dict(sorted(editions.items())), names=["made"]).reset_index("made")
    caveats = (
        ("These rates are projected, not observed.", how)
        if how
        else ("These rates are projected, not observed.",)
    )
    return CountTable(f"{measure}_outlook", rows, provenance, caveats)


def _editions(files: Sequence[FileRows]) -> dict[tuple[int, str], list[FileRows]]:
    """Group files by their year and publisher, leaving out editions that lack a sex."""
    editions = defaultdict(list)
    for source, rows in files:
        editions[source.reading.edition, source.reading.publisher].append(
            (source, rows)
        )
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
