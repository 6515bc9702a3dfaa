"""Small pieces of the prose that a built vintage carries into its monograph."""

from collections import defaultdict
from collections.abc import Iterable

from cohortbook.building.figures import Provenance
from cohortbook.building.request import Request
from cohortbook.exhibits.numbers import listed


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def years_of(years: Iterable[int]) -> str:
    """A run of years as a span, and any other set as a list."""
    ordered = sorted(set(years))
    return (
        span(ordered[0], ordered[-1])
        if ordered[-1] - ordered[0] < len(ordered)
        else listed(ordered)
    )


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)


def publication_note(request: Request, apart_from: str = "") -> str:
    """For the title page. `apart_from` names the inputs that do look ahead."""
    they = f"Apart from {apart_from}, they" if apart_from else "They"
    return sentences(
        "These projections were computed from the public files that each table names. They are not the work of the "
        "agencies that published those files.",
        f"Births and deaths by age may date from as late as {request.last_vital_year}."
        if request.last_vital_year > request.base_year
        else f"{they} use no figure for a date after {request.base_year}, though some figures were published later.",
    )


def citation(provenance: Provenance) -> str:
    """The source of figures that are given as published."""
    return sentences(
        *(
            f"{publisher}, {titles}."
            for publisher, titles in _by_publisher(provenance).items()
        )
    )


def derivation(provenance: Provenance, *others: str) -> str:
    """The source of figures that were computed from the files, and from any `others`."""
    cited = [
        f"the {publisher} ({titles})"
        for publisher, titles in _by_publisher(provenance).items()
    ]
    return f"Derived from data of {listed(cited)}{''.join(f', with {other}' for other in dict.fromkeys(others) if other)}."


def _by_publisher(provenance: Provenance) -> dict[str, str]:
    titles: dict[str, dict[str, None]] = defaultdict(dict)
    for source in provenance.sources:
        titles[source.reading.publisher][source.reading.title] = None
    return {publisher: "; ".join(named) for publisher, named in titles.items()}


def boundaries(provenance: Provenance, base_year: int) -> str:
    """What the crosswalk did to a table's figures."""
    if not provenance.changes:
        return ""
    notes = dict.fromkeys(
        f"{change.note} ({change.year})"
        for change in sorted(provenance.changes, key=lambda c: c.year)
    )
    divided = any(change.divides for change in provenance.changes)
    return sentences(
        f"Earlier figures are restated for the boundaries of {base_year}. {'. '.join(notes)}.",
        "Divided figures are shared in fixed proportions, so the parts have the past rates of the whole."
        * divided,
    )
