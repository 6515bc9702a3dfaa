"""A full render of ohio-2000, as the median of three."""

import tempfile

from measuring import cohortbook, median

with tempfile.TemporaryDirectory() as scratch:
    print("render:", median([cohortbook("render", "ohio-2000", "--out", f"{scratch}/{n}") for n in range(3)]))
