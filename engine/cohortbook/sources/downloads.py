"""Downloading the Census Bureau's files into a cache."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pooch
import requests

from cohortbook.errors import CohortbookError
from cohortbook.sources.states import NATION, State

FILES = "https://www2.census.gov"
API = "https://api.census.gov"
LATEST_VINTAGE = 2024
RETRIES = 2
TIMEOUT = 60  # seconds without an answer
_OFFLINE = "no connection"
_ESTIMATES = "/programs-surveys/popest/datasets"


@dataclass(frozen=True)
class Download:
    """A vintage can do without a file that is not `needed`."""

    name: str
    host: str
    path: str
    needed: bool = True

    @property
    def url(self) -> str:
        return (
            os.environ.get("COHORTBOOK_CENSUS_URL", self.host).rstrip("/") + self.path
        )


def plan(state: State, base_year: int) -> list[Download]:
    """The files for a base year. The API's census tables are wanted but not needed, since it may ask for a key."""
    if not 2000 <= base_year <= LATEST_VINTAGE:
        raise CohortbookError(
            f"Downloads cover base years 2000 to {LATEST_VINTAGE}. Give the files with --from."
        )
    one, latest = state.code != NATION, f"2020-{LATEST_VINTAGE}/counties"
    paths = [
        "1980-1990/counties/totals/comp8090.zip",
        "2010/2010-eval-estimates/co-est2010-alldata.csv",
    ]
    if base_year < 2020:
        paths.append("2000-2010/intercensal/county/co-est00int-agesex-5yr.csv")
    if base_year > 2000:
        paths.append("2000-2010/intercensal/county/co-est00int-tot.csv")
    if base_year > 2010:
        paths.append("2010-2020/counties/totals/co-est2020-alldata.csv")
        paths.append(
            f"2010-2020/counties/asrh/CC-EST2020-AGESEX-{state.code if one else 'ALL'}.csv"
        )
    if base_year >= 2020:
        paths.append(f"{latest}/totals/co-est{LATEST_VINTAGE}-alldata.csv")
        paths.append(
            f"{latest}/asrh/cc-est{LATEST_VINTAGE}-agesex-{state.code if one else 'all'}.csv"
        )
    files = [
        Download(path.rpartition("/")[2], FILES, f"{_ESTIMATES}/{path}")
        for path in paths
    ]
    censuses = [
        year for year in (base_year - 10, base_year) if year >= 2000 and year % 10 == 0
    ]
    tables = [(year, "P012" if year == 2000 else "P12") for year in censuses]
    tables += [(base_year, "PCO1")] * (base_year in (2010, 2020))
    return [*files, *(_census_table(state, year, table) for year, table in tables)]


def _census_table(state: State, year: int, table: str) -> Download:
    within = "" if state.code == NATION else f"&in=state:{state.code}"
    path = f"/data/{year}/dec/{'dhc' if year == 2020 else 'sf1'}?get=group({table})&for=county:*{within}"
    return Download(
        f"census-{year}-{table}-{state.postal}.json", API, path, needed=False
    )


def cache_folder() -> Path:
    return Path(os.environ.get("COHORTBOOK_CACHE") or pooch.os_cache("cohortbook"))


def download(
    wanted: list[Download], announce: Callable[[str], None], bars: bool
) -> list[Path]:
    """Each file's path in the cache. CohortbookError names every file that is missing, and where to get it."""
    cache, paths, failures = cache_folder(), [], {}
    unreachable: dict[str, str] = {}
    for item in wanted:
        if not _is_cached(cache / item.name):
            if item.host not in unreachable:
                announce(f"Downloading {item.name}")
            if cause := unreachable.get(item.host) or _fetch(item, cache, bars):
                failures[item] = cause
                unreachable |= {item.host: cause} if cause == _OFFLINE else {}
                continue
        paths.append(cache / item.name)
    lines = [f"  {item.name} ({cause}): {item.url}" for item, cause in failures.items()]
    if any(item.needed for item in failures):
        remedy = "Try again, or save them under these names in one folder and give it with --from."
        raise CohortbookError(
            "\n".join(["These files could not be downloaded:", *lines, remedy])
        )
    for line in lines:
        announce(f"Going on without {line.strip()}")
    return paths


def _record(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _is_cached(path: Path) -> bool:
    """A file counts only while it has the hash that was recorded when it came."""
    return (
        path.is_file()
        and _record(path).is_file()
        and _record(path).read_bytes() == _digest(path).encode()
    )


def _fetch(item: Download, cache: Path, bars: bool) -> str:
    """Download one file and record its hash. Returns the cause of a failure, or nothing."""
    key = os.environ.get("CENSUS_API_KEY") if item.host == API else None
    http = pooch.HTTPDownloader(
        progressbar=bars, chunk_size=2**16, timeout=TIMEOUT, params={"key": key}
    )
    store = pooch.Pooch(
        cache, "", {item.name: None}, {item.name: item.url}, retry_if_failed=RETRIES
    )
    logger, path = pooch.get_logger(), cache / item.name
    was_disabled, logger.disabled = logger.disabled, True
    try:
        path.unlink(missing_ok=True)
        store.fetch(item.name, downloader=http)
        if path.read_bytes()[:1000].lstrip()[:1] in (b"<", b""):
            path.unlink()
            return "the answer was not data" + "; the API may need CENSUS_API_KEY" * (
                item.host == API
            )
        _record(path).write_text(_digest(path))
    except requests.HTTPError as error:
        return (
            f"HTTP {error.response.status_code}"
            if error.response is not None
            else "HTTP error"
        )
    except (requests.ConnectionError, requests.Timeout):
        return _OFFLINE
    except requests.RequestException:
        return "the transfer failed"
    except OSError as error:
        message = f"The cache {cache} cannot be written ({error.strerror}). Set COHORTBOOK_CACHE to another folder."
        raise CohortbookError(message) from None
    finally:
        logger.disabled = was_disabled
    return ""
