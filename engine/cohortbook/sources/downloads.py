"""Downloading the Census Bureau's files into a cache."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pooch
import requests

from cohortbook.errors import CohortbookError

FILES = "https://www2.census.gov"
API = "https://api.census.gov"
RETRIES = 2
TIMEOUT = 60  # seconds without an answer
_OPENING = 1000  # bytes by which an answer is told from a web page
_OFFLINE = "no connection"
_ABSENT = (403, 404, 410)  # the statuses of a file that is not there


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
        if is_cached(item):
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


def is_cached(item: Download) -> bool:
    """Whether the cache has a file, with the hash recorded at its download."""
    path = cache_folder() / item.name
    if not path.is_file() or not _hash_file(path).is_file():
        return False
    return _hash_file(path).read_bytes() == _digest(path).encode()


def is_published(item: Download) -> bool | None:
    """Ask the server whether it has a file. Return None if it does not say."""
    try:
        with requests.get(item.url, stream=True, timeout=TIMEOUT) as answer:
            if answer.status_code in _ABSENT:
                return False
            answer.raise_for_status()
            return _is_data(next(answer.iter_content(_OPENING), b""))
    except requests.RequestException:
        return None


def _is_data(opening: bytes) -> bool:
    """Tell a file's first bytes from an empty answer or a web page."""
    return opening.lstrip()[:1] not in (b"", b"<")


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
        if not _is_data(path.read_bytes()[:_OPENING]):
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
