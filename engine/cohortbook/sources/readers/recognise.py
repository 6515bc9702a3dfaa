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

LARGEST_FILE = (
    500 * 2**20
)  # the nation's largest file of estimates is about a third of this
MOST_FILES = 2_000


@dataclass(frozen=True, eq=False)
class Source:
    """A file that was read."""

    name: str
    sha256: str
    reading: Reading


@dataclass
class Collection:
    """The files that were read, and the name of each other file with the reason why it was not."""

    sources: list[Source] = field(default_factory=list)
    passed_over: list[tuple[str, str]] = field(default_factory=list)


def read_file(file: PublicFile, censuses: Censuses) -> Reading:
    """UnusableError says why a file is of no use; InputError says what is broken in it."""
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
    """Read files, folders and zip archives. A file that does not show its year waits until the others can date it."""
    found, problems = Collection(), list[Problem]()
    seen: dict[str, str] = {}
    undated = []
    for file in _files(paths, found):
        if file.sha256 in seen:
            found.passed_over.append(
                (file.name, f"it is a copy of {seen[file.sha256]}")
            )
            continue
        seen[file.sha256] = file.name
        if not _add(file, None, found, problems):
            undated.append(file)
    censuses = _censuses(found.sources) if undated else {}
    for file in undated:
        _add(file, censuses, found, problems)
    if problems:
        raise InputError(problems)
    return found


def _add(
    file: PublicFile,
    censuses: Censuses | None,
    found: Collection,
    problems: list[Problem],
) -> bool:
    """File it as read, passed over or broken. False if it must wait for `censuses`."""
    try:
        found.sources.append(
            Source(file.name, file.sha256, read_file(file, censuses or {}))
        )
    except UnusableError as reason:
        if isinstance(reason, UndatedError) and censuses is None:
            return False
        found.passed_over.append((file.name, str(reason)))
    except InputError as error:
        problems += error.problems
    return True


def _censuses(sources: list[Source]) -> Censuses:
    frames = [
        source.reading.frames["totals"]
        for source in sources
        if "totals" in source.reading.frames
    ]
    if not frames:
        return {}
    totals = pd.concat(
        frame[frame["basis"] != JULY] for frame in frames
    ).drop_duplicates(["year", "area"])
    return {
        int(str(year)): rows.set_index("area")["population"]
        for year, rows in totals.groupby("year")
    }


def _files(paths: Iterable[Path], found: Collection) -> Iterator[PublicFile]:
    for path in _walk(paths):
        try:
            if _fits(path.name, path.stat().st_size, found):
                yield from _unpack(PublicFile(path.name, path.read_bytes()), found)
        except OSError as error:
            message = f"the file cannot be read ({error.strerror}). Close it elsewhere, or check its permissions."
            raise InputError([Problem(str(path), message)]) from None


def _walk(paths: Iterable[Path]) -> list[Path]:
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(
                [
                    Problem(
                        str(path),
                        "there is no such file or folder. Correct the path after --from.",
                    )
                ]
            )
        for file in path.rglob("*") if path.is_dir() else [path]:
            if file.is_file() and not any(
                part.startswith(".") for part in file.relative_to(path).parts
            ):
                files[file.resolve()] = file
            if len(files) > MOST_FILES:
                raise InputError(
                    [
                        Problem(
                            str(path),
                            f"there are over {MOST_FILES:,} files. Name a smaller folder.",
                        )
                    ]
                )
    return sorted(files.values(), key=lambda file: (file.name, file))


def _fits(name: str, size: int, found: Collection) -> bool:
    if size > LARGEST_FILE:
        found.passed_over.append(
            (
                name,
                f"it is larger than {LARGEST_FILE // 2**20} MB. Use each state's own file",
            )
        )
    return size <= LARGEST_FILE


def _unpack(file: PublicFile, found: Collection) -> Iterator[PublicFile]:
    """The members of a zip archive, as data.census.gov delivers tables; or else the file itself."""
    if not file.content.startswith(b"PK\x03\x04"):
        yield file
        return
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if (
                "[Content_Types].xml" in archive.namelist()
            ):  # a workbook is a zip archive too
                yield file
            elif _fits(
                file.name, sum(member.file_size for member in archive.infolist()), found
            ):
                for member in archive.infolist():
                    if not member.is_dir():
                        yield PublicFile(
                            PurePosixPath(member.filename).name, archive.read(member)
                        )
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        file.refuse(f"the archive cannot be unpacked ({error}). {AGAIN}")
