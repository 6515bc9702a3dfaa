"""`verify`, `diff` and `explain` on ohio-2000, each as the median of five."""

import shutil
import tempfile
from pathlib import Path

from measuring import cohortbook, median

FIGURE = ["--area", "Cuyahoga", "--year", "2030", "--sex", "female", "--age", "25-29"]

with tempfile.TemporaryDirectory() as scratch:
    old = Path(scratch, "old")
    new = Path(scratch, "new")
    cohortbook("render", "ohio-2000", "--out", old)
    vintage = shutil.copytree(old / "inputs", Path(scratch, "vintage"))
    # Two components change, so that diff has to attribute the difference.
    settings = vintage / "vintage.yml"
    text = settings.read_text(encoding="utf-8")
    text = text.replace("growth: 0.07", "growth: 0.06").replace("0.51339", "0.512")
    settings.write_text(text, encoding="utf-8")
    cohortbook("render", vintage, "--out", new)
    commands = [("verify", old), ("diff", old, new), ("explain", "ohio-2000", *FIGURE)]
    for command in commands:
        print(f"{command[0]}:", median([cohortbook(*command) for _ in range(5)]))
