"""`cohortbook new`."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cohortbook
from cohortbook.cli.console import plain_errors, say
from cohortbook.errors import CohortbookError
from cohortbook.sources.states import STATES, State, find_state

if TYPE_CHECKING:
    from cohortbook.sources.new_vintage import Report
    from cohortbook.sources.readers.recognise import Collection
    from cohortbook.sources.request import Request

BLANK_BASE_YEAR = 2020
_announce = partial(say, error=True)


class Method(StrEnum):
    recommended = "recommended"
    ohio = "ohio"
    scripps = "scripps"
    lancaster = "lancaster"


def new(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The vintage's folder: new, or empty.")
    ],
    more: Annotated[
        list[Path] | None, typer.Argument(hidden=True, metavar="PATH")
    ] = None,
    state: Annotated[
        str | None,
        typer.Option(metavar="ST", help="A state, such as OH, or US for all."),
    ] = None,
    base_year: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR",
            min=1000,
            max=2799,
            help="The base population's year. By default, the latest with ages by "
            "county, followed by any later estimates.",
        ),
    ] = None,
    end_year: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR",
            help="By default, 30 years on, rounded down to a fifth year under "
            "recommended; 40 under scripps and lancaster.",
        ),
    ] = None,
    method: Annotated[Method, typer.Option(help="The method.")] = Method.recommended,
    county: Annotated[
        list[str] | None,
        typer.Option(metavar="FIPS", help="Only this county. Repeat it for several."),
    ] = None,
    sources: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="PATH ...",
            help="Public files or folders. Without it, files are downloaded.",
        ),
    ] = None,
    crosswalk: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own changes to counties.")
    ] = None,
    pool_unmatched: Annotated[
        bool,
        typer.Option(
            "--pool-unmatched",
            help="Give new areas the pooled past of the counties they replaced.",
        ),
    ] = False,
    rates_through: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR", help="Allow births and deaths by age up to this later year."
        ),
    ] = None,
    estimates_through: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR",
            min=1000,
            help="Tie the years up to this one to the yearly estimates.",
        ),
    ] = None,
    outlook_through: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR",
            min=1000,
            max=2799,
            help="Allow national outlooks published up to this year.",
        ),
    ] = None,
    compare_with: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR",
            min=1000,
            help="Keep this later year's estimates, only to flag those that lie "
            "outside the intervals.",
        ),
    ] = None,
    scenarios: Annotated[
        bool,
        typer.Option("--scenarios", help="Add low, high and zero-migration series."),
    ] = False,
    blank: Annotated[
        bool,
        typer.Option("--blank", help="Write empty templates for data of your own."),
    ] = False,
) -> None:
    """Build a vintage from the public files of the Census Bureau, CDC, IRS and SSA."""
    from cohortbook.sources.latest import (
        Years,
        latest_years,
        years_from,
        years_from_today,
    )
    from cohortbook.sources.request import Request, usual_end
    from cohortbook.staging import require_empty

    with plain_errors():
        if more and not sources:
            raise CohortbookError(
                f"`new` takes one folder. Put --from before {more[0]} if it is a "
                "source."
            )
        if blank:
            through = (
                rates_through or estimates_through or outlook_through or compare_with
            )
            if sources or county or crosswalk or pool_unmatched or through:
                raise CohortbookError(
                    "--blank reads no files. Give it only --state, --base-year, "
                    "--end-year, --method and --scenarios."
                )
            base_year = base_year or BLANK_BASE_YEAR
            _blank(folder, base_year, end_year, method, state, scenarios)
            return
        place = _place(state, county or [])

        def request_from(years: Years) -> Request:
            base = years.base
            return Request(
                state=place,
                base_year=base,
                end_year=usual_end(base, method) if end_year is None else end_year,
                method=method.value,
                counties=tuple(county or ()),
                crosswalk=crosswalk,
                pool_unmatched=pool_unmatched,
                rates_through=rates_through or years.rates,
                estimates_through=years.estimates,
                outlook_through=outlook_through or years.outlook,
                scenarios=scenarios,
                compare_with=compare_with,
            )

        # A request that names its base year is checked before any file is read.
        request = None
        if base_year:
            request = request_from(years_from(base_year, method, estimates_through))
        require_empty(folder)
        paths = [*(sources or ()), *(more or ())]
        last_year = max(estimates_through or 0, compare_with or 0)
        files = _read(paths or _download(place, base_year, last_year, method))
        with _explaining(files):
            if request is None:
                latest = latest_years(files.sources, place)
                years, remarks = years_from_today(latest, method, estimates_through)
                request = request_from(years)
                for remark in remarks:
                    say(remark)
            _build(folder, request, files)


def _place(state: str | None, counties: list[str]) -> State:
    """Return the state that is named, or else the one that the counties' codes give."""
    if state is not None:
        return find_state(state)
    codes = {code.zfill(5)[:2] for code in counties if code.isdecimal()}
    if len(codes) != 1 or not codes <= set(STATES):
        raise CohortbookError(
            "Give a state, as in --state OH, or --state US; or use --blank for data of "
            "your own."
        )
    return STATES[codes.pop()]


def _blank(
    folder: Path,
    base_year: int,
    end_year: int | None,
    method: Method,
    state: str | None,
    scenarios: bool,
) -> None:
    from cohortbook.sources.blank import write_blank
    from cohortbook.sources.request import check_years, usual_end

    if end_year is None:
        end_year = usual_end(base_year, method)
    check_years(base_year, end_year, method)
    place = find_state(state) if state else None
    write_blank(folder, base_year, end_year, method.value, place, scenarios)
    say(
        f"Wrote blank templates in {folder}. Start with vintage.yml, then run: "
        f"cohortbook check {folder}"
    )


def _download(
    place: State, base_year: int | None, last_year: int, method: Method
) -> list[Path]:
    from cohortbook.sources.download_plan import plan
    from cohortbook.sources.downloads import download
    from cohortbook.sources.request import steps_yearly

    wanted = plan(place, base_year, _announce, last_year, steps_yearly(method))
    return download(wanted, _announce, bars=sys.stderr.isatty())


def _read(paths: list[Path]) -> "Collection":
    from cohortbook.sources.readers.recognise import collect

    _announce("Reading the files ...")
    return collect(paths)


@contextmanager
def _explaining(files: "Collection") -> Iterator[None]:
    """List the files that could not be read before an error, which they may explain."""
    try:
        yield
    except CohortbookError:
        for line in _passed_over(files.passed_over):
            _announce(line)
        raise


def _build(folder: Path, request: "Request", files: "Collection") -> None:
    from cohortbook.sources.new_vintage import build

    _announce("Selecting the counts ...")
    _tell(folder, build(folder, request, files, try_out=cohortbook.project))


def _tell(folder: Path, report: "Report") -> None:
    say("Used:")
    for name, tables in report.used:
        say(f"  {name}: {', '.join(tables)}")
    for line in _passed_over(report.passed_over):
        say(line)
    base = f"a base population of {report.population:,}"
    say(f"Wrote {folder}: {report.title}, from {base}.")
    if report.estimated:
        estimated = ", ".join(report.estimated)
        say(f"Not wholly counted, as provenance.yml explains: {estimated}.")
    say(f"Next: cohortbook render {folder}")


def _passed_over(files: list[tuple[str, str]]) -> list[str]:
    """Return lines that list the unused files, each under the reason for it."""
    by_reason = defaultdict(list)
    for name, reason in files:
        by_reason[reason].append(f"  {name}")
    lines = []
    for reason, names in by_reason.items():
        lines += [f"Passed over, because {reason}:", *names]
    return lines
