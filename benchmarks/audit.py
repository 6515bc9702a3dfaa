"""`verify`, `diff` and `explain` on ohio-2000, each as the median of five."""

import shutil
import tempfile
from pathlib import Path

from measuring import cohortbook, median

with tempfile.TemporaryDirectory() as scratch:
    old, new, vintage = (Path(scratch, name) for name in ("old", "new", "vintage"))
    cohortbook("render", "ohio-2000", "--out", old)
    settings = shutil.copytree(old / "inputs", vintage) / "vintage.yml"
    # Two components change, so that diff has to attribute the difference.
    text = settings.read_text(encoding="utf-8")
    settings.write_text(
        text.replace("growth: 0.07", "growth: 0.06").replace("0.51339", "0.512"),
        encoding="utf-8",
    )
    cohortbook("render", vintage, "--out", new)
    explain = (
        "explain",
        "ohio-2000",
        "--area",
        "Cuyahoga",
        "--year",
        "2030",
        "--sex",
        "female",
        "--age",
        "25-29",
    )
    for command in (("verify", old), ("diff", old, new), explain):
        print(f"{command[0]}:", median([cohortbook(*command) for _ in range(5)]))
