"""The one typeface of text, tables and charts."""

from importlib.resources import files
from pathlib import Path

FAMILY = "Source Sans Pro"
FOLDER = Path(str(files("font_source_sans_pro"))) / "files"
REGULAR, ITALIC, SEMIBOLD = (FOLDER / f"SourceSansPro-{face}.ttf" for face in ("Regular", "It", "Semibold"))
FILES = (REGULAR, ITALIC, SEMIBOLD)
