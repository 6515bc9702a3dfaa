"""The nation's rates before and after the base year, for the methods that follow them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES
from cohortbook.building.draft import Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.library import Holding
from cohortbook.building.oldest_ages import OLDEST, from_groups, from_single_ages
from cohortbook.building.schedules import MOTHERS, National, summarise_fertility
from cohortbook.building.wording import citation, sentences
from cohortbook.demography.arrays import FEMALE, Array
from cohortbook.vintage.schema.labels import SEXES, STEP, age_labels


@dataclass(frozen=True)
class Outlook:
    """A national table, and the year in which its projection was made: None if it has no projection."""

    table: Table
    made: int | None


def chosen_series(holdings: Sequence[Holding], base_year: int) -> list[Holding]:
    """The files of the latest projection made by the base year; failing any, of the earliest made after it."""
    editions: dict[tuple[int, str], list[Holding]] = defaultdict(list)
    for source, rows in holdings:
        editions[source.reading.edition, source.reading.publisher].append(
            (source, rows)
        )
    whole = [
        key
        for key, files in editions.items()
        if all("sex" not in rows for _, rows in files)
        or {*SEXES} <= {sex for _, rows in files for sex in rows["sex"]}
    ]
    in_time = [key for key in whole if key[0] <= base_year]
    return editions[max(in_time) if in_time else min(whole)] if whole else []


def made_when(made: int, base_year: int) -> str:
    if made <= base_year:
        return f"The projection dates from {made}."
    return (
        f"The projection dates from {made}, after the base year, so it draws on events that were not known in "
        f"{base_year}. The sources have no earlier one."
    )


def fertility_outlook(evidence: Evidence) -> Outlook:
    base, library = evidence.counties.year, evidence.picker.library
    past = [
        evidence.national_fertility.during(year, year)
        for year in range(base - 2 * STEP, base + 1)
    ]
    rates = {schedule.years[-1]: schedule.rates[FEMALE, MOTHERS] for schedule in past}
    series, last = (
        chosen_series(library.projections("national_fertility"), base),
        max(rates),
    )
    if series:
        later = summarise_fertility(_together(series)).pivot(
            index="year", columns="age", values="rate"
        )
        years = _thinned(later.index, last, evidence.request.end_year)
        rates |= {
            year: later.loc[year].reindex(AGES[MOTHERS]).to_numpy(float)
            for year in years
        }
    rows = tidy_rows(
        {"year": list(rates), "age": AGES[MOTHERS]},
        asfr=np.stack(list(rates.values())).round(5),
    )
    observed = Provenance(
        tuple(source for schedule in past for source in schedule.sources)
    )
    credit = max(schedule.credit for schedule in past)
    how = "Each group's rate is the mean of its single ages."
    return _outlook(
        "national_fertility", rows, observed, credit, series, last, base, how
    )


def mortality_outlook(evidence: Evidence, reach: int = 0) -> Outlook:
    """`reach` is the years beyond the projection's own that a lead may call for."""
    base, library = evidence.counties.year, evidence.picker.library
    first = base - STEP - reach
    files = [
        (source, rows[~rows["projected"]])
        for source, rows in library.of("national_mortality")
    ]
    files = chosen_series([(source, rows) for source, rows in files if len(rows)], base)
    rates, credit, how = _death_rates(files, first - STEP, base), "", ""
    if not rates:
        files, (rates, credit) = (
            [],
            _shipped_death_rates(evidence.national_mortality, first, base),
        )
        how = (
            "Single ages are interpolated from five-year groups. Beyond 85, the rates rise at the steady pace that "
            "keeps the schedule's life expectancy at that age."
        )
    series, last = (
        chosen_series(library.projections("national_mortality"), base),
        max(rates),
    )
    rates |= _death_rates(series, last, evidence.request.end_year + reach)
    keys = {"year": list(rates), "sex": SEXES, "age": age_labels(OLDEST, 1)}
    rows = tidy_rows(keys, death_rate=np.stack(list(rates.values())).round(6))
    observed = Provenance(tuple(source for source, _ in files))
    return _outlook(
        "national_mortality", rows, observed, credit, series, last, base, how
    )


def _together(files: Sequence[Holding]) -> pd.DataFrame:
    rows = pd.concat(rows for _, rows in files)
    return rows.drop_duplicates([key for key in ("year", "sex", "age") if key in rows])


def _thinned(years: Iterable[int], after: int, through: int) -> list[int]:
    """The first and last years and every fifth, as far as the first that reaches `through`."""
    later = sorted({int(year) for year in years if year > after})
    kept = [year for year in later if year % STEP == 0 or year in (later[0], later[-1])]
    return kept[: sum(year < through for year in kept) + 1]


def _death_rates(
    files: Sequence[Holding], after: int, through: int
) -> dict[int, Array]:
    """By year, each by (sex, single age). A year that lacks a sex is left out."""
    if not files:
        return {}
    rates = (
        _together(files)
        .pivot(index="year", columns=["sex", "age"], values="death_rate")
        .dropna()
    )
    return {
        year: np.stack(
            [
                from_single_ages(rates[sex].loc[year].sort_index().to_numpy(float))
                for sex in SEXES
            ]
        )
        for year in _thinned(rates.index, after, through)
    }


def _shipped_death_rates(
    national: National, first: int, last: int
) -> tuple[dict[int, Array], str]:
    past = [national.during(year, year) for year in range(first, last + 1)]
    by_year = {schedule.years[-1]: schedule.rates for schedule in past}
    return {year: from_groups(rates) for year, rates in by_year.items()}, past[
        -1
    ].credit


def _outlook(
    name: str,
    rows: pd.DataFrame,
    observed: Provenance,
    credit: str,
    series: Sequence[Holding],
    last: int,
    base: int,
    how: str,
) -> Outlook:
    provenance = observed + Provenance(tuple(source for source, _ in series))
    source = sentences(
        citation(provenance), f"Past rates are from {credit}." * bool(credit)
    )
    projected = rows["year"][rows["year"] > last]
    if projected.empty:
        account = f"The sources have no national projection, so the rates of {last} are held constant."
        return Outlook(
            Table(name, rows, source, provenance.sources, sentences(account, how)), None
        )
    made = series[0][0].reading.edition
    account = sentences(
        f"The rates are observed to {last} and projected from {projected.min()}, and are linear between the years "
        "shown.",
        made_when(made, base),
        how,
    )
    return Outlook(Table(name, rows, source, provenance.sources, account), made)
