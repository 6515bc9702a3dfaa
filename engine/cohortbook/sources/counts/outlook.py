"""The nation's outlook and its immigration, from summaries that ship here."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.readers.reading import BUREAU
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.states import STATES
from cohortbook.words import listed

# The figures of national_outlook.csv that an edition implies, but does not state.
_IMPLIED = {
    2014: "In the edition of 2014, total fertility is implied by the projected births.",
    2018: (
        "In that of 2018, it is implied by the projected infants, and immigration is "
        "a residual."
    ),
}
# The source of each edition of immigrant_ages.csv, and how its shares were made.
_AGE_EDITIONS = {
    2000: (
        "cohortbook's model of migrants' ages: the standard schedule of Rogers and "
        "Castro (1981), applied to the United States census of 2000.",
        "The shares of 2000 are modeled, not observed.",
    ),
    2014: (
        "cohortbook's summary of the first five years of net international migration "
        f"in the {BUREAU}'s national projections of 2014.",
        "Those of 2014 are projected, not observed.",
    ),
}


def shipped(table: str) -> pd.DataFrame:
    """Read the summary that ships for a table. Its header names its sources."""
    return pd.read_csv(Path(__file__).with_name(f"{table}.csv"), comment="#")


def national_outlook_table(last_edition: int) -> CountTable | None:
    """Return the editions of `national_outlook` that were published by a year."""
    rows = shipped("national_outlook")
    rows = rows[rows["made"] <= last_edition]
    if rows.empty:
        return None
    editions = [
        f"the {publisher!s} in {listed(made.unique())}"
        for publisher, made in rows.groupby("publisher")["made"]
    ]
    source = (
        "cohortbook's national outlook for the United States, summarized from the "
        f"projections published by {', and by '.join(editions)}."
    )
    caveats = [
        "These figures are projected, not observed.",
        "Life expectancy is computed from the publisher's projected mortality.",
    ]
    caveats += [text for made, text in _IMPLIED.items() if made <= last_edition]
    return CountTable("national_outlook", rows, Provenance(), tuple(caveats), source)


def immigrant_ages_table(last_edition: int) -> CountTable | None:
    """Return the editions of `immigrant_ages` that were made by a year, if any."""
    rows = shipped("immigrant_ages")
    rows = rows[rows["made"] <= last_edition]
    if rows.empty:
        return None
    editions = [_AGE_EDITIONS[made] for made in rows["made"].unique()]
    sources, caveats = zip(*editions, strict=True)
    return CountTable("immigrant_ages", rows, Provenance(), caveats, " ".join(sources))


def national_immigration_table(components: CountTable) -> CountTable | None:
    """Return the nation's net immigrants in the years of the counties' `components`.

    Each series is summed from the counties' own file, if that has every state.
    Otherwise it is the shipped total of that file's vintage, or of the nearest.
    """
    frames = []
    summed: list[Source] = []
    vintages = []
    caveats = ["These are the Census Bureau's estimates, not counts."]
    for series, years in components.rows.groupby("series")["year"]:
        first = int(str(series))
        source = _file_of_series(components.provenance.sources, first)
        edition = source.reading.edition
        totals = _sum_of_states(source)
        if len(totals):
            summed.append(source)
        elif vintage := _nearest_vintage(first, edition):
            totals = shipped("national_immigration").query(f"vintage == {vintage}")
            vintages.append(vintage)
            if vintage != edition:
                caveats.append(
                    f"The series of {first} is of vintage {vintage}, and the "
                    f"counties' is of vintage {edition}."
                )
        frames.append(totals[totals["year"].isin(years)].assign(series=first))
    if not (summed or vintages):
        return None
    provenance = Provenance(tuple(summed))
    cited = provenance.citation()
    if vintages:
        noun = "vintage" if len(vintages) == 1 else "vintages"
        cited += (
            f" cohortbook's national totals of the {BUREAU}'s county components of "
            f"change, {noun} {listed(vintages)}."
        )
    rows = pd.concat(frame for frame in frames if len(frame))
    return CountTable(
        "national_immigration", rows, provenance, tuple(caveats), cited.strip()
    )


def _file_of_series(sources: Iterable[Source], series: int) -> Source:
    """Return the latest of the files whose components start in a census year."""
    starting = [
        source
        for source in sources
        if source.reading.frames["components"]["year"].min() == series
    ]
    return max(starting, key=lambda source: source.reading.edition)


def _sum_of_states(source: Source) -> pd.DataFrame:
    """Return a file's `net_migrants` by `year`, or no rows if it lacks a state's."""
    rows = source.reading.frames["components"]
    states = rows[rows["area"].isin(STATES)]
    if states["area"].nunique() < len(STATES):
        states = states.iloc[:0]
    totals = states.groupby("year")["international"].sum()
    return totals.rename("net_migrants").reset_index()


def _nearest_vintage(series: int, edition: int) -> int | None:
    """Return the shipped vintage of a series that is nearest to a file's, if any."""
    rows = shipped("national_immigration")
    vintages: list[int] = rows["vintage"][rows["series"] == series].unique().tolist()
    return min(vintages, key=lambda vintage: abs(vintage - edition), default=None)
