"""Opening the files of a vintage's folder, and decoding any file's bytes to text."""

import codecs
import hashlib
import re
import unicodedata
from pathlib import Path, PureWindowsPath

from cohortbook.errors import InputError, Problem, suggest
from cohortbook.vintage.schema.limits import LARGEST_FILE, MEGABYTE

_NOT_UTF8 = re.compile(r"[\udc80-\udcff]+")  # bytes that `surrogateescape` set aside
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def read_bytes(folder: Path, name: str, largest: int = LARGEST_FILE) -> bytes:
    """A file's content. InputError refuses one that is outside `folder` or too big."""
    path = folder / name
    try:
        if not _is_inside(folder, name):
            message = "the file is outside the vintage's folder. Copy it in."
        elif not path.is_file():
            message = (
                f"the file is missing from {folder}. Add it, or correct its name."
                f"{_nearest_file(path)}"
            )
        elif (size := path.stat().st_size) > largest:
            message = (
                f"the file has {size / MEGABYTE:,.1f} MB, and the limit is "
                f"{largest // MEGABYTE} MB. "
                "Leave out what the projection does not need."
            )
        else:
            return path.read_bytes()
    except OSError as error:
        message = (
            f"the file cannot be read ({error.strerror}). "
            "Close it elsewhere, or check its name and permissions."
        )
    except (ValueError, RuntimeError):
        message = "no file can be opened by this name. Correct it."
    raise InputError([Problem(name, message)])


def _is_inside(folder: Path, name: str) -> bool:
    """Whether a name stays in the folder on every system, with links followed."""
    portable = PureWindowsPath(name)
    if portable.anchor or ".." in portable.parts:
        return False
    return (folder / name).resolve().is_relative_to(folder.resolve())


def _nearest_file(path: Path) -> str:
    """A sentence that suggests a file beside a missing one, or "" if none is alike."""
    others = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
    for other in others:
        if other.stem.lower() == path.stem.lower():
            setting = f'"file: {other.name}"'
            return f" To use {other.name}, add {setting} to the table's entry."
    return suggest(path.name, (other.name for other in others))


def table_hash(content: bytes) -> str:
    """A table's `sha256`. It ignores line endings, which Git and editors change."""
    with_newlines = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return hashlib.sha256(with_newlines).hexdigest()


def read_text(folder: Path, name: str, largest: int = LARGEST_FILE) -> str:
    """The text of a file in `folder`, as `decode` gives it."""
    return decode(read_bytes(folder, name, largest), name)


def decode(content: bytes, name: str) -> str:
    """The normalised text of a user's file. InputError refuses one that is not text."""
    try:
        text = to_text(content, "cp1252")
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        message = "this is not a text file that cohortbook can read. Save it as UTF-8."
        raise InputError([Problem(name, message)])
    return normalise(text.removesuffix("\x1a"))  # DOS's end-of-file mark


def to_text(content: bytes, code_page: str, errors: str = "strict") -> str:
    """Decode bytes as UTF-32 or UTF-16 if they start like it, and otherwise as UTF-8.

    Bytes that are not valid UTF-8 are read in `code_page`, run by run, since text
    pasted together from several files may be in both encodings. A byte-order mark is
    dropped. `errors` is as for `bytes.decode`.
    """
    # UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", errors)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors)
    if content[:4].count(0) == 2:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", errors)

    def in_code_page(run: re.Match[str]) -> str:
        return run[0].encode(errors="surrogateescape").decode(code_page, errors)

    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        escaped = content.decode("utf-8-sig", "surrogateescape")
        return _NOT_UTF8.sub(in_code_page, escaped)


def normalise(text: str) -> str:
    """Compose accents and drop invisible characters, so that like texts are equal."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
