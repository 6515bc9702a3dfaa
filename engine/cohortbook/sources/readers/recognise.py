"""Reading whatever files and folders a user names, each by its content."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from cohortbook.errors import InputError, Problem
from cohortbook.sources.readers import (
    census_ages,
    census_tables,
    census_totals,
    irs,
    national,
    wonder,
)
from cohortbook.sources.readers.dating import Censuses
from cohortbook.sources.readers.public_file import AGAIN, PublicFile
from cohortbook.sources.readers.reading import (
    JULY,
    Reading,
    UndatedError,
    UnusableError,
)

# The nation's largest file of estimates is about a third of this.
LARGEST_FILE = 500 * 2**20
MOST_FILES = 2_000


@dataclass(frozen=True, eq=False)
class Source:
    """A file that was read."""

    name: str
    sha256: str
    reading: Reading


@dataclass
class Collection:
    """The files that were read, and each other file's name with why it was not."""

    sources: list[Source] = field(default_factory=list)
    passed_over: list[tuple[str, str]] = field(default_factory=list)


def read_file(file: PublicFile, censuses: Censuses) -> Reading:
    """Read a file with the first reader that recognises it.

    UnusableError says why a file is of no use, and InputError what is broken in it.
    """
    readers: tuple[Callable[[PublicFile], Reading | None], ...] = (
        irs.read_flow_workbook,
        partial(census_tables.read_census_table, censuses=censuses),
        partial(census_ages.read_age_estimates, censuses=censuses),
        census_ages.read_intercensal_ages,
        census_totals.read_estimates,
        census_totals.read_past_censuses,
        census_totals.read_1980s,
        wonder.read_wonder,
        irs.read_flows,
        irs.read_flow_totals,
        national.read_national_projection,
        national.read_life_tables,
        national.read_fertility,
    )
    for reader in readers:
        if reading := reader(file):
            return reading
    raise UnusableError("it is not a kind of file that cohortbook reads")


def collect(paths: Iterable[Path]) -> Collection:
    """Read files, folders and zip archives. InputError lists every broken file.

    A file that does not show its year is read last, and dated from the others.
    """
    found = Collection()
    problems: list[Problem] = []
    undated: list[PublicFile] = []

    def add(file: PublicFile, censuses: Censuses, can_wait: bool) -> None:
        try:
            reading = read_file(file, censuses)
        except UnusableError as reason:
            if can_wait and isinstance(reason, UndatedError):
                undated.append(file)
            else:
                found.passed_over.append((file.name, str(reason)))
        except InputError as error:
            problems.extend(error.problems)
        else:
            found.sources.append(Source(file.name, file.sha256, reading))

    names_by_hash: dict[str, str] = {}
    for file in _files(paths, found):
        if file.sha256 in names_by_hash:
            original = names_by_hash[file.sha256]
            found.passed_over.append((file.name, f"it is a copy of {original}"))
        else:
            names_by_hash[file.sha256] = file.name
            add(file, {}, can_wait=True)
    censuses = _censuses(found.sources) if undated else {}
    for file in undated:
        add(file, censuses, can_wait=False)
    if problems:
        raise InputError(problems)
    return found


def _censuses(sources: list[Source]) -> Censuses:
    """Each area's population on census day, from the first source that gives it."""
    frames = [source.reading.frames.get("totals") for source in sources]
    counts = [frame[frame["basis"] != JULY] for frame in frames if frame is not None]
    if not counts:
        return {}
    totals = pd.concat(counts).drop_duplicates(["year", "area"])
    return {
        int(str(year)): rows.set_index("area")["population"]
        for year, rows in totals.groupby("year")
    }


def _files(paths: Iterable[Path], found: Collection) -> Iterator[PublicFile]:
    """Open each file, and each member of an archive. `found` notes the oversized."""
    for path in _walk(paths):
        try:
            if path.stat().st_size > LARGEST_FILE:
                _pass_over_as_large(path.name, found)
            else:
                yield from _unpack(PublicFile(path.name, path.read_bytes()), found)
        except OSError as error:
            message = (
                f"the file cannot be read ({error.strerror}). "
                "Close it elsewhere, or check its permissions."
            )
            raise InputError([Problem(str(path), message)]) from None


def _walk(paths: Iterable[Path]) -> list[Path]:
    """The files at or under these paths, once each, by name and without hidden ones."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            message = "there is no such file or folder. Correct the path after --from."
            raise InputError([Problem(str(path), message)])
        entries = path.rglob("*") if path.is_dir() else [path]
        for entry in entries:
            parts = entry.relative_to(path).parts
            if entry.is_file() and not any(part.startswith(".") for part in parts):
                files[entry.resolve()] = entry
            if len(files) > MOST_FILES:
                message = f"there are over {MOST_FILES:,} files. Name a smaller folder."
                raise InputError([Problem(str(path), message)])
    return sorted(files.values(), key=lambda file: (file.name, file))


def _pass_over_as_large(name: str, found: Collection) -> None:
    reason = f"it is larger than {LARGEST_FILE // 2**20} MB. Use each state's own file"
    found.passed_over.append((name, reason))


def _unpack(file: PublicFile, found: Collection) -> Iterator[PublicFile]:
    """The members of a zip archive, as data.census.gov delivers, or else the file."""
    if not file.content.startswith(b"PK\x03\x04"):
        yield file
        return
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            is_workbook = "[Content_Types].xml" in archive.namelist()
            members = [member for member in archive.infolist() if not member.is_dir()]
            if is_workbook:
                yield file
            elif sum(member.file_size for member in members) > LARGEST_FILE:
                _pass_over_as_large(file.name, found)
            else:
                for member in members:
                    name = PurePosixPath(member.filename).name
                    yield PublicFile(name, archive.read(member))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        file.refuse(f"the archive cannot be unpacked ({error}). {AGAIN}")
