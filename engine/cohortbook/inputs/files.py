"""Opening the files of a vintage's folder."""

import codecs
import hashlib
from pathlib import Path, PureWindowsPath

from cohortbook.errors import InputError, Problem, suggest


def read_bytes(folder: Path, name: str) -> bytes:
    """A file's content. A vintage reads nothing outside its folder."""
    path = folder / name
    portable = PureWindowsPath(name)
    if portable.anchor or ".." in portable.parts or not path.resolve().is_relative_to(folder.resolve()):
        raise InputError([Problem(name, "the file is outside the vintage's folder. Copy it in.")])
    if not path.is_file():
        hint = suggest(name, (other.name for other in folder.iterdir()))
        raise InputError([Problem(name, f"the file is missing from {folder}. Add it, or correct its name.{hint}")])
    try:
        return path.read_bytes()
    except OSError as error:
        message = f"the file cannot be read ({error.strerror}). Close it elsewhere, or check its permissions."
        raise InputError([Problem(name, message)]) from None


def table_hash(content: bytes) -> str:
    """The `sha256` of a table's entry. Line endings do not count, since Git and editors change them."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")).hexdigest()


def read_text(folder: Path, name: str) -> str:
    """A file's text: UTF-16 where it is marked so, else UTF-8, else Windows-1252."""
    content = read_bytes(folder, name)
    marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if marked else ("utf-8-sig", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError([Problem(name, "this is not a text file that cohortbook can read. Save it as UTF-8.")])
