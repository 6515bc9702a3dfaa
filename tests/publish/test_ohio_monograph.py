"""The bundled Ohio vintage, rendered by the command that the README gives."""

import re
from itertools import pairwise

import pandas as pd
import pypdfium2
import pytest
from pypdf import PdfReader

from releases import (
    bookmarks,
    html_text,
    page,
    pdf_pages,
    pdf_text,
    squeezed,
    table_rows,
)

APPENDICES = [
    "Flow chart",
    "Inputs",
    "Births, deaths and natural increase",
    "Fertility",
    "Migrants by age and sex",
    "Plus-minus worksheet",
    "Births by county",
    "Deaths by county",
    "Population by county",
    "Fertility rates by county",
    "Life tables, 1980",
    "Life tables, 1990",
    "Life tables, 2000",
    "Census survival rates",
    "Past migration by county",
    "Migration charts and regressions",
    "Age distribution",
    "Projections by county",
    "Adjustments log",
    "Comparison with another projection",
]


def test_the_command_shows_progress_and_ends_by_saying_where_the_files_are(ohio_render):
    done, folder = ohio_render
    assert "Typesetting" in done.stderr
    named = folder / done.stdout.splitlines()[-1].rpartition(" in ")[2]
    assert {"monograph.pdf", "index.html", "manifest.json", "inputs", "data"} <= {
        path.name for path in named.iterdir()
    }
    assert [path.name for path in named.parent.iterdir()] == ["ohio-2000"]


def test_the_appendices_are_in_the_printed_order(ohio_release):
    expected = [f"Appendix {n}. {title}" for n, title in enumerate(APPENDICES, start=1)]
    headings = [
        " ".join(heading.get_text().split())
        for heading in page(ohio_release).select("main h2")
    ]
    for titles in (bookmarks(ohio_release), headings):
        assert [title for title in titles if title.startswith("Appendix")][
            : len(expected)
        ] == expected


@pytest.mark.parametrize(
    "caption",
    [
        "Table 1. Age-specific and total fertility rates: Ohio, 1980–2030",
        "Table 2. Projected births by age of mother: Ohio, 2000–2030",
        "Table 3. Projected net migration: Ohio, 2000–2030",
        "Figure 1. Past and projected net migration rates: Ohio, 1990–2030",
    ],
)
def test_the_four_exhibits_keep_their_numbers(ohio_release, caption):
    assert squeezed(caption) in pdf_text(ohio_release)
    assert squeezed(caption) in html_text(ohio_release)


def test_tables_print_what_the_data_files_hold(ohio_release):
    state = pd.read_csv(ohio_release / "data" / "components.csv").query("area == 39")
    printed = {
        column: [f"{n:,}".replace("-", "−") for n in state[column]]
        for column in ("births", "net_migration")
    }
    assert table_rows(ohio_release, "table-births")[-1] == ["Total", *printed["births"]]
    assert table_rows(ohio_release, "table-migration")[0] == [
        "Net migrants",
        *printed["net_migration"],
    ]


def test_the_data_files_add_up_exactly(ohio_release):
    people, change = (
        pd.read_csv(ohio_release / "data" / f"{n}.csv", dtype={"area": str})
        for n in ("population", "components")
    )
    assert ",".join(people) == "scenario,area,name,year,sex,age,population"
    assert (
        ",".join(change) == "scenario,area,name,period,births,deaths,net_migration,"
        "group_quarters_change,population"
    )
    cells = people.pivot(
        index="area", columns=["year", "sex", "age"], values="population"
    )
    assert cells.shape == (89, 7 * 2 * 18)
    assert (cells.drop("39").sum() == cells.loc["39"]).all()
    totals = people.groupby(["area", "year"])["population"].sum().unstack().to_numpy()
    change["sum"] = change.eval(
        "births - deaths + net_migration + group_quarters_change"
    )
    by_period = change.pivot(index="area", columns="period")
    assert (by_period["population"].to_numpy() == totals[:, 1:]).all()
    assert (by_period["sum"].to_numpy() == totals[:, 1:] - totals[:, :-1]).all()


def test_every_county_has_its_regression_and_its_projection(ohio_release, ohio):
    names = list(ohio.regressions()["name"])
    panels = page(ohio_release).select("section[id^=panel-regressions]")
    assert [panel.h3.get_text() for panel in panels] == names
    assert all(panel.svg and "Slope" in panel.get_text() for panel in panels)
    marks = bookmarks(ohio_release)
    assert {marks.count(name) for name in names} == {2}


def test_each_countys_projection_says_that_its_ages_are_estimated(ohio_release):
    state, *counties = page(ohio_release).select("section[id^=panel-projections]")
    assert all("estimated, not counted" in panel.get_text() for panel in counties)
    assert "estimated" not in state.get_text()


def test_every_row_of_every_table_is_in_the_pdf(ohio_release):
    lines = {
        squeezed(line) for text in pdf_pages(ohio_release) for line in text.splitlines()
    }
    printed = "\n".join(lines)
    tables = [
        table
        for table in page(ohio_release).select("figure table")
        if not table.select("td.text")
    ]
    rows = [
        squeezed(row.get_text()) for table in tables for row in table.select("tbody tr")
    ]
    assert len(rows) > 1500
    assert [row for row in rows if row not in lines and row not in printed] == []


def test_long_tables_repeat_their_header_under_a_running_head(ohio_release):
    sheets = [
        squeezed(text)
        for text in pdf_pages(ohio_release)
        if "Appendix\xa015." in text[:120] or "Appendix 15." in text[:120]
    ]
    assert len(sheets) >= 4 * 2
    assert all(re.search(r"County\D{0,30}1990–", text) for text in sheets)


def test_wide_tables_are_in_landscape_and_nothing_leaves_the_margins_or_is_overprinted(
    ohio_release,
):
    document = pypdfium2.PdfDocument(ohio_release / "monograph.pdf")
    assert {sheet.get_width() > sheet.get_height() for sheet in document} == {
        True,
        False,
    }
    for n, sheet in enumerate(document):
        text = sheet.get_textpage()
        boxes = sorted(text.get_rect(k) for k in range(text.count_rects()))
        assert boxes[0][0] > 60, n
        assert max(box[2] for box in boxes) < sheet.get_width() - 60, n
        assert [box for box in boxes if 45 < box[1] < 55] == [], n
        labels = sorted(
            (box for box in boxes if box[0] < 70 and box[2] - box[0] > 12),
            key=lambda box: box[1],
        )
        assert all(upper[1] - lower[1] > 4 for lower, upper in pairwise(labels)), n


def test_the_pdf_is_tagged_and_declares_its_standards(ohio_release):
    root = PdfReader(ohio_release / "monograph.pdf").root_object
    metadata = root["/Metadata"].get_data().decode()
    assert root["/MarkInfo"]["/Marked"].value is True
    assert "<pdfuaid:part>1<" in metadata
    assert "<pdfaid:part>2<" in metadata


def test_the_page_needs_no_other_file_and_its_links_all_land(ohio_release):
    html = page(ohio_release)
    ids = [tag["id"] for tag in html.select("[id]")]
    assert len(ids) == len(set(ids))
    assert len(html.select("nav a")) > 30
    assert {link["href"][1:] for link in html.select("a[href^='#']")} <= set(ids)
    assert [
        tag
        for tag in html.select("[src], link[href]")
        if not (tag.get("src") or tag["href"]).startswith("data:")
    ] == []
    assert not re.search(r"url\((?!data:|#)|@import", str(html))


def test_the_list_of_tables_leaves_out_the_untitled_table_of_symbols(ohio_release):
    front = "\n".join(pdf_pages(ohio_release)[:6])
    titles = re.findall(r"^Table\s[A\d.]+ (.*?)(?: ?\.){3}", front, re.MULTILINE)
    assert len(titles) > 20
    assert all(re.search("[a-z]", title) for title in titles)
