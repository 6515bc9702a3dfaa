"""Where the notebooks, chapters and bundled vintages are, in a wheel or a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
NOTEBOOKS = ROOT / "notebooks"
REPORT = ROOT / "report"
VINTAGES = ROOT / "tables"
