"""The reference pages match the schema and the catalogue."""

import re
from pathlib import Path

import pytest

import cohortbook
from cohortbook.inputs.reference import refreshed
from vintages import small_vintage

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize(("name", "entry"), [("tables.md", "`death_rate`"), ("settings.md", "`male_share`")])
def test_a_page_is_current(name, entry):
    page = (DOCS / name).read_text(encoding="utf-8")
    assert entry in page
    assert refreshed(page.replace(entry, "`stale`")) == page, "run: python -m cohortbook.inputs.reference docs"


def test_the_example_settings_work(tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (DOCS / "settings.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    (small_vintage(tmp_path) / "vintage.yml").write_text(example, encoding="utf-8")
    assert cohortbook.check(tmp_path) == []
