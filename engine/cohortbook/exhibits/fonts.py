"""The one typeface of text, tables and charts."""

import shutil
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path

from fontTools.ttLib import TTFont

FAMILY = "Source Sans Pro"
FOLDER = Path(str(files("font_source_sans_pro"))) / "files"
REGULAR, ITALIC, SEMIBOLD = (
    FOLDER / f"SourceSansPro-{face}.ttf" for face in ("Regular", "It", "Semibold")
)


def copy_to(folder: Path) -> None:
    """Typst takes every font of a folder, so it gets one that holds these alone."""
    folder.mkdir(exist_ok=True)
    for file in (REGULAR, ITALIC, SEMIBOLD):
        shutil.copyfile(file, folder / file.name)


@cache
def _advances() -> dict[str, float]:
    """Each character's width in ems, in the wider of our two weights."""
    with TTFont(SEMIBOLD, lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {
            chr(code): metrics[glyph][0] / em
            for code, glyph in font.getBestCmap().items()
        }


@lru_cache(maxsize=4096)
def ems(text: str) -> float:
    """The width of a line of text."""
    advances = _advances()
    return sum(advances.get(character, 1.0) for character in text)
