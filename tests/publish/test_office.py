"""An office's own project."""

import subprocess

import pytest
from PIL import Image

from cohortbook import InputError, Monograph
from cohortbook.publish.office import find_project
from cohortbook.publish.render.quarto import find_quarto
from releases import command, contents, html_text, invoke, page, pdf_text, squeezed
from vintages import small_vintage

SETTINGS = """
title: "{{ region.name }} to {{ years.last }}"
publisher: Westmark Bureau of Statistics
authors: [The Projections Unit, The Census Unit]
logo: logo.png
primary_color: "#5a1a6b"
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office") / "ours"
    assert invoke("init", folder).exit_code == 0
    (folder / "cohortbook.yml").write_text(SETTINGS)
    (folder / "report/chapters/introduction.md").write_text(
        "# Our preface {#sec-introduction}\n\nFor {{ region.name }}."
    )
    Image.new("RGB", (8, 4), "purple").save(folder / "logo.png")
    small_vintage(folder / "tables" / "westmark")
    return folder


@pytest.fixture(scope="module")
def release(project):
    done = command("render", "westmark", cwd=project / "tables")
    assert done.returncode == 0, done.stderr
    return project / "tables" / "releases" / "westmark"


OURS = [
    "Westmark to 2030",
    "The Projections Unit and The Census Unit",
    "Bureau of Statistics",
    "Our preface For Westmark.",
]


@pytest.mark.parametrize("read", [pdf_text, html_text])
def test_the_offices_words_take_the_place_of_ours(release, read):
    assert [text for text in OURS if squeezed(text) not in read(release)] == []
    assert squeezed("A projection is conditional") not in read(release)


def test_the_offices_logo_and_colors_are_used(release):
    html = page(release)
    assert (
        html.select_one("header img")["alt"] == "Logo of Westmark Bureau of Statistics"
    )
    assert "#5a1a6b" in str(html.select_one("#figure-migration"))
    assert "#0b5c8f" not in str(html)
    assert b"/Subtype/Image" in (release / "monograph.pdf").read_bytes().replace(
        b" ", b""
    )


def test_the_release_carries_what_the_office_changed_and_can_be_made_again_alone(
    release,
):
    assert sorted(contents(release / "office")) == [
        "cohortbook.yml",
        "logo.png",
        "report/chapters/introduction.md",
    ]
    assert invoke("verify", release, "--full").stdout.startswith("Verified")


@pytest.mark.skipif(find_quarto() is None, reason="Quarto is not installed")
def test_the_project_is_a_quarto_project(project):
    arguments = [
        "render",
        "notebooks/monograph.qmd",
        "-P",
        "vintage:tables/westmark",
        "--to",
        "html",
        "--no-execute-daemon",
    ]
    subprocess.run(
        [find_quarto(), *arguments], cwd=project, check=True, capture_output=True
    )
    text = html_text(project / "_output" / "notebooks", "monograph.html")
    assert [words for words in OURS if squeezed(words) not in text] == []


def test_a_vintages_own_title_comes_first(project, tmp_path):
    assert "Its own" in repr(
        Monograph(small_vintage(tmp_path, publication={"title": "Its own"}), project)
    )


def test_a_vintage_cannot_bring_a_project_of_its_own(tmp_path, monkeypatch):
    (small_vintage(tmp_path) / "cohortbook.yml").write_text(SETTINGS)
    monkeypatch.chdir(tmp_path)
    assert find_project(tmp_path) is None
    assert find_project(tmp_path / "elsewhere") == tmp_path


def test_init_leaves_a_folder_with_files_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    assert "is not empty" in invoke("init", tmp_path).output
    assert contents(tmp_path) == {"thesis.txt": b"mine"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("titel: x", 'line 2, setting "titel".*"title"'),
        ("primary_color: #123456", 'line 2, setting "primary_color".*in quotes'),
        ("logo: ../logo.png", "outside"),
        ("logo: cohortbook.yml", "PNG, JPEG or SVG"),
        ("title: {{ x }}", "cohortbook.yml, line 2"),
        ('title: "{{ x }}"', "'x' is undefined"),
    ],
)
def test_a_bad_setting_gets_a_message(tmp_path, line, message):
    (tmp_path / "cohortbook.yml").write_text(f"format_version: 1\n{line}\n")
    with pytest.raises(InputError, match=message):
        Monograph(small_vintage(tmp_path / "vintage"), tmp_path)
