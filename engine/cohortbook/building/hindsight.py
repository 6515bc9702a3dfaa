"""What a vintage needs in order to be judged: earlier populations by age, and an earlier launch of its method."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES, OPEN_AGE
from cohortbook.building.crosswalk import Change, read_changes
from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.past_ages import from_files
from cohortbook.building.request import Request
from cohortbook.building.wording import boundaries, citation, sentences
from cohortbook.components.migration.damped import WEIGHTS_FITTED_TO
from cohortbook.demography.graduation import fold
from cohortbook.errors import CohortbookError
from cohortbook.projection.run import Run
from cohortbook.sources.readers.recognise import Source
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP, period_label

Launcher = Callable[[Request], tuple[Run, Sequence[Source]]]
# Under the other methods, the first ten years depend on the end year.
_ANY_END_YEAR = ("recommended", "lancaster")
_LIMITS = "The limits on its migration were set from history up to 2010, which postdates that launch."
_WEIGHTS = f"Its weights were fitted to data up to {WEIGHTS_FITTED_TO}, so this is not a wholly independent test."
# For each method, the last year that its constants saw, and what an earlier launch has to admit.
_FORESIGHT = {
    "ohio": (2010, _LIMITS),
    "lancaster": (2010, _LIMITS),
    "recommended": (WEIGHTS_FITTED_TO, _WEIGHTS),
}


def hindsight(evidence: Evidence, launch: Launcher) -> Part:
    return Part([*_past_population(evidence), *_past_projection(evidence, launch)])


def redrawn(changes: Iterable[Change], since: int, until: int) -> set[str]:
    """The codes of the counties that were recoded, joined or divided between two years."""
    return {
        code
        for change in changes
        if since < change.year <= until
        for code in (change.old, *change.shares)
    }


def _past_population(evidence: Evidence) -> list[Table]:
    base, region, frames, provenance = (
        evidence.counties.year,
        evidence.region,
        [],
        Provenance(),
    )
    for year in (base - 2 * DECADE, base - DECADE):
        cells, used = from_files(evidence.picker, year)
        if not np.isnan(cells[region.chosen]).any():
            keys = {
                "area": region.area_codes,
                "year": [year],
                "sex": SEXES,
                "age": AGES,
            }
            frames.append(tidy_rows(keys, population=cells[region.chosen].round()))
            provenance += used
    if not frames:
        return []
    source = sentences(citation(provenance), boundaries(provenance, base))
    return [Table("past_population", pd.concat(frames), source, provenance.sources)]


def _past_projection(evidence: Evidence, launch: Launcher) -> list[Table]:
    """The launch is a whole vintage of its own, so it sees only what any vintage of its base year would."""
    request, base = evidence.request, evidence.request.base_year
    changed = redrawn(read_changes(request.crosswalk), base - DECADE, base)
    stable = [code for code in evidence.region.area_codes if code not in changed]
    if not stable:
        return []
    earlier = replace(
        request,
        base_year=base - DECADE,
        end_year=base
        if request.method in _ANY_END_YEAR
        else max(base, request.end_year - DECADE),
        counties=tuple(stable) if request.counties else (),
        rates_through=None,
    )
    try:
        run, sources = launch(earlier)
    except CohortbookError:
        return []  # the files do not reach back so far
    settings = run.vintage.settings
    by_age = run.integerized.population[settings.years.index(base), PARTS].sum(1)
    people = fold(by_age, STEP // settings.step, OPEN_AGE // STEP + 1).astype(float)
    keys = {
        "area": run.vintage.areas.codes[PARTS],
        "period": [period_label(base - DECADE, base)],
        "age": AGES,
    }
    rows = tidy_rows(keys, population=people)
    rows = rows[rows["area"].isin(stable)]
    seen, admission = _FORESIGHT.get(request.method, (0, ""))
    source = sentences(
        f"Computed by the same method with a base year of {base - DECADE}, from the same public files, "
        "when this vintage was built.",
        (settings.publication.note or "")
        .partition("those files. ")[2]
        .replace("They use", "Its tables use"),
        admission * (base - DECADE < seen),
    )
    return [Table("past_projection", rows, source, tuple(sources))] if len(rows) else []
