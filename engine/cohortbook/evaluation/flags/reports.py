"""Flags as a frame, and as lines for a terminal."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import pandas as pd

from cohortbook.evaluation.flags.bounds import Flag
from cohortbook.evaluation.flags.finding import find_flags
from cohortbook.evaluation.flags.kinds import Kind
from cohortbook.evaluation.flags.later import Estimate
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import REGION
from cohortbook.words import listed

MOST_SHOWN = 3  # of each kind, in brief
_TEXT = ("scenario", "area", "name", "kind", "period", "reference_period", "message")
_COLUMNS = (
    *("scenario", "area", "name", "kind"),
    *("period", "value", "low", "high"),
    *("reference_period", "reference", "message"),
)


def flags_frame(run: Run, main: Run) -> pd.DataFrame:
    """Return a row for each flag of one series. Its periods are typed as in tables."""
    areas = run.vintage.areas
    rows = [
        (
            run.scenario,
            areas.codes[flag.area],
            areas.names[flag.area],
            flag.kind.name,
            flag.period.replace("–", "-"),
            flag.value,
            flag.low,
            flag.high,
            flag.reference_period.replace("–", "-"),
            flag.reference,
            f"{flag.kind.heading}: {flag.finding}. {flag.kind.advice}",
        )
        for flag in find_flags(run, main)
    ]
    types = {name: str if name in _TEXT else float for name in _COLUMNS}
    return pd.DataFrame(rows, columns=_COLUMNS).astype(types)


def flag_lines(
    main: Run, outside: Sequence[Estimate] = (), in_full: bool = False
) -> list[str]:
    """Return what a command prints: each kind's rule, worst flags and advice.

    In brief, the flags of the series other than the main one are only counted.
    """
    lines: list[str] = []
    for run in main.series:
        flags = find_flags(run, main, outside)
        if in_full or run is main:
            for kind, alike in groupby(flags, lambda flag: flag.kind):
                lines += _kind_lines(run, kind, list(alike), in_full, run is main)
        elif flags:
            lines.append(
                f'flag: The series "{run.scenario}" has {len(flags):,} flag(s), which '
                "`check --all` lists."
            )
    return lines


def _kind_lines(
    run: Run, kind: Kind, flags: Sequence[Flag], in_full: bool, is_main: bool
) -> Iterator[str]:
    series = "" if is_main else f' of the series "{run.scenario}"'
    rule = kind.stated(run.vintage.settings.flags)
    yield f"flag{series}: {kind.heading}, in {_places(run, flags)}: {rule}."
    shown = flags if in_full else flags[:MOST_SHOWN]
    for flag in shown:
        yield f"    {run.vintage.areas.names[flag.area]}: {flag.finding}."
    if more := len(flags) - len(shown):
        yield f"    ... and {more:,} more, which `check --all` lists."
    settings = listed(f"`{name}`" for name in kind.settings)
    yield f"    {kind.advice} The test is set by {settings} under `flags`."


def _places(run: Run, flags: Sequence[Flag]) -> str:
    """Count the flagged areas, as in "the state and 3 counties"."""
    region = run.vintage.settings.region
    count = sum(flag.area != REGION for flag in flags)
    places = [f"the {region.noun}"] if count < len(flags) else []
    if count:
        noun = region.area_noun if count == 1 else region.area_plural
        places.append(f"{count:,} {noun}")
    return listed(places)
