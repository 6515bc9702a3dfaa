"""The reference pages match the schema and the catalogue."""

import re
from operator import attrgetter
from pathlib import Path

import pytest

import cohortbook
from cohortbook.vintage.schema.methods import METHODS, method_defaults
from cohortbook.vintage.schema.reference import refreshed
from cohortbook.vintage.schema.settings import Settings
from vintages import method_vintage, small_vintage

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize(
    ("name", "entry"), [("tables.md", "`death_rate`"), ("settings.md", "`male_share`")]
)
def test_a_page_is_current(name, entry):
    page = (DOCS / name).read_text(encoding="utf-8")
    assert entry in page
    assert refreshed(page.replace(entry, "`stale`")) == page, (
        "run: python -m cohortbook.vintage.schema.reference docs"
    )


def test_the_example_settings_work(tmp_path):
    example = re.search(
        r"```yaml\n(.*?)```",
        (DOCS / "settings.md").read_text(encoding="utf-8"),
        re.DOTALL,
    )[1]
    (small_vintage(tmp_path) / "vintage.yml").write_text(example, encoding="utf-8")
    for table in tmp_path.glob("*.csv"):
        if f"  {table.stem}:" not in example.partition("tables:")[2]:
            table.unlink()
    assert cohortbook.check(tmp_path) == []


def test_the_table_of_presets_is_current():
    page = (DOCS / "methods.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| `([\w.]+)` \| (.+) \| (.+) \| (.+) \| (.+) \|$", page, re.MULTILINE
    )
    changed = {
        f"{name}.{setting}".rstrip(".")
        for method in METHODS
        for name, value in method_defaults(method, 2).items()
        for setting in (value if isinstance(value, dict) else [""])
    }
    assert {row[0] for row in rows} == changed
    least = {
        "format_version": 2,
        "base_year": 2000,
        "end_year": 2005,
        "region": {"code": "1", "name": "A"},
        "tables": {},
    }
    for setting, *printed in rows:
        for method, text in zip(METHODS, printed, strict=True):
            value = attrgetter(setting)(
                Settings.model_validate(least | {"method": method})
            )
            shown = text.strip("`") if text.startswith("`") else "none"
            assert str(value).lower().removesuffix(".0") == shown.removesuffix(".0"), (
                method,
                setting,
            )


@pytest.mark.parametrize("example", [0, 1])
def test_the_examples_of_methods_work(tmp_path, example):
    examples = re.findall(
        r"```yaml\n(.*?)```",
        (DOCS / "methods.md").read_text(encoding="utf-8"),
        re.DOTALL,
    )
    with (method_vintage(tmp_path) / "vintage.yml").open("a", encoding="utf-8") as file:
        file.write(examples[example])
    assert cohortbook.check(tmp_path) == []
