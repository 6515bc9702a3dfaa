"""The one typeface of text, tables and charts."""

import shutil
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path

from fontTools.ttLib import TTFont

FAMILY = "Source Sans Pro"
FOLDER = Path(str(files("font_source_sans_pro"))) / "files"
REGULAR = FOLDER / "SourceSansPro-Regular.ttf"
ITALIC = FOLDER / "SourceSansPro-It.ttf"
SEMIBOLD = FOLDER / "SourceSansPro-Semibold.ttf"


def copy_to(folder: Path) -> None:
    """Copy our three faces to a folder, since Typst loads every font in one."""
    folder.mkdir(exist_ok=True)
    for file in (REGULAR, ITALIC, SEMIBOLD):
        shutil.copyfile(file, folder / file.name)


@cache
def _advances() -> dict[str, float]:
    """Each character's width in ems, in the wider of our two weights."""
    with TTFont(SEMIBOLD, lazy=True) as font:
        metrics = font["hmtx"]
        em = font["head"].unitsPerEm
        glyphs = font.getBestCmap()
        return {chr(code): metrics[glyph][0] / em for code, glyph in glyphs.items()}


@lru_cache(maxsize=4096)
def ems(text: str) -> float:
    """The width of a line of text, in ems."""
    advances = _advances()
    return sum(advances.get(character, 1.0) for character in text)
