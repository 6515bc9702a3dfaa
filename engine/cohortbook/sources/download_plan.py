"""Which of the Census Bureau's files to download, and of which vintage."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from cohortbook.errors import CohortbookError
from cohortbook.sources.downloads import API, FILES, Download, is_cached, is_published
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import DECADE, NATION

FIRST_BASE_YEAR = 2000
# From this series on, a vintage's files lie in a folder named for its census and year.
FIRST_REGULAR_SERIES = 2020
_ESTIMATES = "/programs-surveys/popest/datasets"
VintageFile = Callable[[int], Download]  # one kind of file, by its vintage


def plan(
    state: State,
    base_year: int | None,
    announce: Callable[[str], None],
    last_year: int = 0,
    single_ages: bool = False,
) -> list[Download]:
    """List the files for a state, or the nation, and a base year.

    Without a base year, it is that of the newest estimates by age. Each series since
    2020 is taken in its newest vintage, which may be a year later for totals than for
    ages. `last_year` is that of any later totals that are wanted.
    """
    if base_year is not None and base_year < FIRST_BASE_YEAR:
        raise CohortbookError(
            f"Downloads cover base years from {FIRST_BASE_YEAR}. "
            "Give the files with --from."
        )
    finder = _VintageFinder(announce)
    last_series = min(base_year or finder.this_year, finder.this_year)
    recent = []
    newest_ages = 0
    for series in range(FIRST_REGULAR_SERIES, last_series + 1, DECADE):
        ages = finder.newest(series, partial(_ages, state, series))
        if ages is None:
            break
        totals = finder.newest(series, partial(_totals, series)) or ages
        recent += [_totals(series, totals), _ages(state, series, ages)]
        if single_ages:
            recent.append(_single_ages(state, series, ages))
        newest_ages = ages
    if base_year is None or base_year >= FIRST_REGULAR_SERIES:
        base_year = _covered(base_year, newest_ages, finder.answers)
    closed = _closed_series(state, base_year, max(last_year, base_year))
    return [*closed, *recent, *_tables(state, base_year)]


class _VintageFinder:
    """Finds the newest vintage of a file, on the server while it `answers`."""

    def __init__(self, announce: Callable[[str], None]) -> None:
        self.this_year = _this_year()
        self.answers = True
        self._announce = announce

    def newest(self, series: int, file: VintageFile) -> int | None:
        """Return a series' newest vintage that the cache or the server has."""
        for vintage in range(min(self.this_year, series + DECADE), series, -1):
            if is_cached(file(vintage)) or self._is_on_server(file(vintage)):
                return vintage
        return None

    def _is_on_server(self, item: Download) -> bool:
        published = is_published(item) if self.answers else False
        if published is None:
            self.answers = False
            self._announce(
                "The Census Bureau's server does not answer, so the newest vintage is "
                "sought in the cache."
            )
        return bool(published)


def _this_year() -> int:
    return datetime.now(UTC).year


def _covered(base_year: int | None, newest_ages: int, answers: bool) -> int:
    """Return the base year, or by default the newest, if the ages reach it."""
    if newest_ages >= (base_year or FIRST_REGULAR_SERIES):
        return base_year or newest_ages
    where = "on the Census Bureau's server" if answers else "in the cache"
    if newest_ages:
        cause = f"The newest county estimates by age {where} are for {newest_ages}"
        remedy = "Give that --base-year or none"
    else:
        cause = f"There are no recent county estimates by age {where}"
        remedy = "Try again"
    folder = Download("", FILES, _ESTIMATES).url
    raise CohortbookError(
        f"{cause}. {remedy}, or save co-estYEAR-alldata.csv and cc-estYEAR-agesex.csv "
        f"from {folder} with the earlier files, and give their folder with --from."
    )


def _estimates(path: str) -> Download:
    return Download(path.rpartition("/")[2], FILES, f"{_ESTIMATES}/{path}")


def _place(state: State) -> str:
    return "all" if state.code == NATION else state.code


def _totals(series: int, vintage: int) -> Download:
    return _estimates(f"{series}-{vintage}/counties/totals/co-est{vintage}-alldata.csv")


def _ages(state: State, series: int, vintage: int) -> Download:
    name = f"cc-est{vintage}-agesex-{_place(state)}.csv"
    return _estimates(f"{series}-{vintage}/counties/asrh/{name}")


def _single_ages(state: State, series: int, vintage: int) -> Download:
    """Return the file of single ages, without which the groups are graduated."""
    place = "" if state.code == NATION else f"-{state.code}"
    name = f"cc-est{vintage}-syasex{place}.csv"
    return replace(_estimates(f"{series}-{vintage}/counties/asrh/{name}"), needed=False)


def _closed_series(state: State, base_year: int, last_year: int) -> list[Download]:
    """List the files of the series before 2020, which will have no further vintage."""
    paths = [
        "1980-1990/counties/totals/comp8090.zip",
        "2010/2010-eval-estimates/co-est2010-alldata.csv",
    ]
    if base_year > 2000:
        paths.append("2000-2010/intercensal/county/co-est00int-tot.csv")
    if last_year > 2010:
        paths.append("2010-2020/counties/totals/co-est2020-alldata.csv")
    if base_year > 2010:
        place = _place(state).upper()
        paths.append(f"2010-2020/counties/asrh/CC-EST2020-AGESEX-{place}.csv")
    files = [_estimates(path) for path in paths]
    if base_year - 2 * DECADE <= 2010:
        # From 2020 on, these ages serve the earlier launch alone.
        ages = _estimates("2000-2010/intercensal/county/co-est00int-agesex-5yr.csv")
        files.append(replace(ages, needed=base_year < 2020))
    return files


def _tables(state: State, base_year: int) -> list[Download]:
    """List the census tables of the base year and of ten years before."""
    tables = [
        _census_table(state, year, "P012" if year == 2000 else "P12")
        for year in (base_year - DECADE, base_year)
        if year in (2000, 2010, 2020)
    ]
    if base_year in (2010, 2020):
        tables.append(_census_table(state, base_year, "PCO1"))
    return tables


def _census_table(state: State, year: int, table: str) -> Download:
    """A table from the API. It is not `needed`, since the API may ask for a key."""
    product = "dhc" if year == 2020 else "sf1"
    within = "" if state.code == NATION else f"&in=state:{state.code}"
    path = f"/data/{year}/dec/{product}?get=group({table})&for=county:*{within}"
    name = f"census-{year}-{table}-{state.postal}.json"
    return Download(name, API, path, needed=False)
