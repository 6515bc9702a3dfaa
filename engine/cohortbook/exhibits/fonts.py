"""The one typeface of text, tables and charts."""

import shutil
from importlib.resources import files
from pathlib import Path

FAMILY = "Source Sans Pro"
FOLDER = Path(str(files("font_source_sans_pro"))) / "files"
REGULAR, ITALIC, SEMIBOLD = (FOLDER / f"SourceSansPro-{face}.ttf" for face in ("Regular", "It", "Semibold"))


def copy_to(folder: Path) -> None:
    """Typst takes every font of a folder, so it gets one that holds these alone."""
    folder.mkdir(exist_ok=True)
    for file in (REGULAR, ITALIC, SEMIBOLD):
        shutil.copyfile(file, folder / file.name)
