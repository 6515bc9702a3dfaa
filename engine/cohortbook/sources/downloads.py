"""Downloading the Census Bureau's files into a cache."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pooch
import requests

from cohortbook.errors import CohortbookError
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import NATION

FILES = "https://www2.census.gov"
API = "https://api.census.gov"
LATEST_VINTAGE = 2024
RETRIES = 2
TIMEOUT = 60  # seconds without an answer
_OFFLINE = "no connection"
_ESTIMATES = "/programs-surveys/popest/datasets"


@dataclass(frozen=True)
class Download:
    """A file to download. A vintage can be built without one that is not `needed`."""

    name: str
    host: str
    path: str
    needed: bool = True

    @property
    def url(self) -> str:
        host = os.environ.get("COHORTBOOK_CENSUS_URL", self.host)
        return host.rstrip("/") + self.path


def plan(state: State, base_year: int) -> list[Download]:
    """The files to download for a state, or the nation, and a base year."""
    if not 2000 <= base_year <= LATEST_VINTAGE:
        raise CohortbookError(
            f"Downloads cover base years 2000 to {LATEST_VINTAGE}. "
            "Give the files with --from."
        )
    files = [
        Download(path.rpartition("/")[2], FILES, f"{_ESTIMATES}/{path}")
        for path in _estimates_paths(state, base_year)
    ]
    for year in (base_year - 10, base_year):
        if year in (2000, 2010, 2020):
            files.append(_census_table(state, year, "P012" if year == 2000 else "P12"))
    if base_year in (2010, 2020):
        files.append(_census_table(state, base_year, "PCO1"))
    return files


def _estimates_paths(state: State, base_year: int) -> list[str]:
    place = "all" if state.code == NATION else state.code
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
        paths.append(f"2010-2020/counties/asrh/CC-EST2020-AGESEX-{place.upper()}.csv")
    if base_year >= 2020:
        latest = f"2020-{LATEST_VINTAGE}/counties"
        paths.append(f"{latest}/totals/co-est{LATEST_VINTAGE}-alldata.csv")
        paths.append(f"{latest}/asrh/cc-est{LATEST_VINTAGE}-agesex-{place}.csv")
    return paths


def _census_table(state: State, year: int, table: str) -> Download:
    """A table from the API. It is not `needed`, since the API may ask for a key."""
    product = "dhc" if year == 2020 else "sf1"
    within = "" if state.code == NATION else f"&in=state:{state.code}"
    path = f"/data/{year}/dec/{product}?get=group({table})&for=county:*{within}"
    name = f"census-{year}-{table}-{state.postal}.json"
    return Download(name, API, path, needed=False)


def cache_folder() -> Path:
    """Where downloads are kept: `COHORTBOOK_CACHE`, or else the user's cache folder."""
    return Path(os.environ.get("COHORTBOOK_CACHE") or pooch.os_cache("cohortbook"))


def download(
    wanted: list[Download], announce: Callable[[str], None], bars: bool
) -> list[Path]:
    """Download the files that the cache lacks, and return the paths of all it has.

    If a needed file fails, CohortbookError names every missing file and its address.
    """
    cache = cache_folder()
    failures: dict[Download, str] = {}
    offline_hosts = set()
    for item in wanted:
        if _is_cached(cache / item.name):
            continue
        if item.host in offline_hosts:
            failures[item] = _OFFLINE
            continue
        announce(f"Downloading {item.name}")
        cause = _fetch(item, cache, bars)
        if cause:
            failures[item] = cause
        if cause == _OFFLINE:
            offline_hosts.add(item.host)
    missing = [f"{item.name} ({cause}): {item.url}" for item, cause in failures.items()]
    if any(item.needed for item in failures):
        listing = "".join(f"  {line}\n" for line in missing)
        raise CohortbookError(
            f"These files could not be downloaded:\n{listing}Try again, or save them "
            "under these names in one folder and give it with --from."
        )
    for line in missing:
        announce(f"Going on without {line}")
    return [cache / item.name for item in wanted if item not in failures]


def _hash_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _is_cached(path: Path) -> bool:
    """Whether the file is there, and still has the hash recorded at its download."""
    if not path.is_file() or not _hash_file(path).is_file():
        return False
    return _hash_file(path).read_bytes() == _digest(path).encode()


def _fetch(item: Download, cache: Path, bars: bool) -> str:
    """Download one file and record its hash. Return the cause of a failure, or ""."""
    key = os.environ.get("CENSUS_API_KEY") if item.host == API else None
    http = pooch.HTTPDownloader(
        progressbar=bars, chunk_size=2**16, timeout=TIMEOUT, params={"key": key}
    )
    store = pooch.Pooch(
        cache, "", {item.name: None}, {item.name: item.url}, retry_if_failed=RETRIES
    )
    path = cache / item.name
    logger = pooch.get_logger()
    was_disabled = logger.disabled
    logger.disabled = True
    try:
        path.unlink(missing_ok=True)
        store.fetch(item.name, downloader=http)
        opening = path.read_bytes()[:1000].lstrip()
        if not opening or opening.startswith(b"<"):  # nothing, or a web page
            path.unlink()
            hint = "; the API may need CENSUS_API_KEY" if item.host == API else ""
            return f"the answer was not data{hint}"
        _hash_file(path).write_text(_digest(path))
    except requests.HTTPError as error:
        status = "error" if error.response is None else error.response.status_code
        return f"HTTP {status}"
    except (requests.ConnectionError, requests.Timeout):
        return _OFFLINE
    except requests.RequestException:
        return "the transfer failed"
    except OSError as error:
        raise CohortbookError(
            f"The cache {cache} cannot be written ({error.strerror}). "
            "Set COHORTBOOK_CACHE to another folder."
        ) from None
    finally:
        logger.disabled = was_disabled
    return ""
