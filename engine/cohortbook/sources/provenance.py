"""Where a table's figures came from, and how that is cited."""

from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from cohortbook.sources.crosswalk import Change
from cohortbook.sources.readers.recognise import Source


@dataclass(frozen=True)
class Provenance:
    """The files that some figures came from, and the county changes made to them."""

    sources: tuple[Source, ...] = ()
    changes: tuple[Change, ...] = ()

    def __add__(self, other: "Provenance") -> "Provenance":
        sources = dict.fromkeys(self.sources + other.sources)
        changes = dict.fromkeys(self.changes + other.changes)
        return Provenance(tuple(sources), tuple(changes))

    def citation(self) -> str:
        """Cite the files, with one sentence for each publisher."""
        titles = defaultdict(list)
        for source in self.sources:
            titles[source.reading.publisher].append(source.reading.title)
        return " ".join(
            f"{publisher}, {'; '.join(dict.fromkeys(named))}."
            for publisher, named in titles.items()
        )

    def restatement(self) -> list[str]:
        """Say what the crosswalk did to the figures, in sentences."""
        if not self.changes:
            return []
        changes = sorted(self.changes, key=lambda change: change.year)
        notes = dict.fromkeys(f"{change.note} ({change.year})." for change in changes)
        text = ["Earlier figures are restated for the base year's boundaries.", *notes]
        if any(change.divides for change in changes):
            text.append(
                "Divided figures are shared in fixed proportions, so the parts have "
                "the past rates of the whole."
            )
        return text


@dataclass(frozen=True)
class CountTable:
    """One table of a new vintage.

    `caveats` are sentences on what in it was not counted. `source` takes the place of
    the citation of its files.
    """

    name: str
    rows: pd.DataFrame
    provenance: Provenance
    caveats: tuple[str, ...] = ()
    source: str = ""

    @property
    def estimated(self) -> str:
        return " ".join([*self.caveats, *self.provenance.restatement()])
