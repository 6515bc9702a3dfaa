"""`python -m cohortbook`."""

from cohortbook.cli import app

app(prog_name="cohortbook")
