"""The reference pages match the schema and the catalogue."""

import re
from pathlib import Path

import pytest

import cohortbook
from cohortbook.vintage.schema.reference import refreshed
from vintage.counts import counted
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


def example_settings(format_version):
    page = (DOCS / "settings.md").read_text(encoding="utf-8")
    example = rf"```yaml\n(format_version: {format_version}\n.*?)```"
    return re.search(example, page, re.DOTALL)[1]


@pytest.mark.parametrize(("version", "write"), [(1, small_vintage), (2, counted)])
def test_the_example_settings_work(tmp_path, version, write):
    example = example_settings(version)
    (write(tmp_path) / "vintage.yml").write_text(example, encoding="utf-8")
    (tmp_path / "provenance.yml").unlink(missing_ok=True)
    for table in tmp_path.glob("*.csv"):
        if f"  {table.stem}:" not in example.partition("tables:")[2]:
            table.unlink()
    assert cohortbook.check(tmp_path) == []


def test_the_table_of_methods_has_their_defaults_and_format_1s_differences():
    block = refreshed("<!-- generated: methods -->\n<!-- end -->")
    current, released = block.split("format_version: 1")
    assert "| `control` | `region` | `none` | `none` | `none` |" in current
    assert "| `migration.stop_age` | `null` | `null` | `85` | `null` |" in current
    assert "| `control` | `none` |  |  |  |" in released
    assert "| `migration.international` |  |  | `1.0` |  |" in released
    assert "stop_age" not in released
    assert block in (DOCS / "settings.md").read_text(encoding="utf-8")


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
