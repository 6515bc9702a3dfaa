"""Opening the files of a vintage's folder."""

import codecs
import hashlib
import re
import unicodedata
from pathlib import Path, PureWindowsPath

from cohortbook.errors import InputError, Problem, suggest
from cohortbook.vintage.schema.limits import LARGEST_FILE, MEGABYTE

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_NOT_UTF8 = re.compile(r"[\udc80-\udcff]+")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def read_bytes(folder: Path, name: str, largest: int = LARGEST_FILE) -> bytes:
    """A file's content. A vintage reads nothing outside its folder."""
    path, portable = folder / name, PureWindowsPath(name)
    try:
        if (
            portable.anchor
            or ".." in portable.parts
            or not path.resolve().is_relative_to(folder.resolve())
        ):
            message = "the file is outside the vintage's folder. Copy it in."
        elif not path.is_file():
            message = f"the file is missing from {folder}. Add it, or correct its name.{_nearest_file(path)}"
        elif (size := path.stat().st_size) > largest:
            message = (
                f"the file has {size / MEGABYTE:,.1f} MB, and the limit is {largest // MEGABYTE} MB. "
                "Leave out what the projection does not need."
            )
        else:
            return path.read_bytes()
    except OSError as error:
        message = f"the file cannot be read ({error.strerror}). Close it elsewhere, or check its name and permissions."
    except (ValueError, RuntimeError):
        message = "no file can be opened by this name. Correct it."
    raise InputError([Problem(name, message)])


def _nearest_file(path: Path) -> str:
    others = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
    for other in others:
        if other.stem.lower() == path.stem.lower():
            return (
                f' To use {other.name}, add "file: {other.name}" to the table\'s entry.'
            )
    return suggest(path.name, (other.name for other in others))


def table_hash(content: bytes) -> str:
    """The `sha256` of a table's entry. Line endings do not count, since Git and editors change them."""
    return hashlib.sha256(
        content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    ).hexdigest()


def read_text(folder: Path, name: str, largest: int = LARGEST_FILE) -> str:
    """A file's text: UTF-16 or UTF-32 where it shows so, else UTF-8, else Windows-1252."""
    return decode(read_bytes(folder, name, largest), name)


def decode(content: bytes, name: str) -> str:
    try:
        text = _decode(content)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError(
            [
                Problem(
                    name,
                    "this is not a text file that cohortbook can read. Save it as UTF-8.",
                )
            ]
        )
    return normalise(text.removesuffix("\x1a"))


def normalise(text: str) -> str:
    """Text that looks the same becomes the same: accents are composed, and invisible characters go."""
    return (
        text
        if text.isascii()
        else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    )


def _decode(content: bytes) -> str:
    for marks, encoding in _MARKS.items():
        if content.startswith(marks):
            return content.decode(encoding)
    if content[:4].count(0) == 2:
        return content.decode("utf-16-le" if content[0] else "utf-16-be")
    try:
        return content.decode()
    except UnicodeDecodeError:
        # Text pasted together from several files may be in both encodings at once.
        mixed = content.decode(errors="surrogateescape")
        return _NOT_UTF8.sub(
            lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"), mixed
        )
