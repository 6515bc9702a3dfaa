"""Reading a release as its readers would."""

import os
import re
import subprocess
import sys
from functools import cache

import pypdfium2
from bs4 import BeautifulSoup
from pypdf import PdfReader
from typer.testing import CliRunner

from cohortbook import Monograph
from cohortbook.cli import app


def command(*arguments, cwd=None, **environment):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "cohortbook", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "PYTHONUTF8": "1", **environment},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def contents(folder):
    """Every file's bytes, by its path."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def squeezed(text):
    """Line breaks fall differently in each format, so white space is left out of comparisons."""
    return re.sub(r"\s+", "", text)


def page(release, name="index.html"):
    return _parsed((release / name).read_text(encoding="utf-8"))


@cache
def _parsed(html):
    return BeautifulSoup(html, "html.parser")


def pdf_pages(release, name="monograph.pdf"):
    return _pdf_pages((release / name).read_bytes())


@cache
def _pdf_pages(content):
    return [
        sheet.get_textpage().get_text_range()
        for sheet in pypdfium2.PdfDocument(content)
    ]


def pdf_text(release, name="monograph.pdf"):
    return squeezed("".join(pdf_pages(release, name)))


def html_text(release, name="index.html"):
    return squeezed(page(release, name).body.get_text())


def bookmarks(release):
    def titles(outline):
        return [
            title
            for item in outline
            for title in (titles(item) if isinstance(item, list) else [item.title])
        ]

    return [
        " ".join(title.split())
        for title in titles(PdfReader(release / "monograph.pdf").outline)
    ]


def table_rows(release, anchor):
    """An HTML table's body, as lists of cell texts."""
    rows = page(release).find(id=anchor).select("tbody tr")
    return [[cell.get_text() for cell in row.find_all(["th", "td"])] for row in rows]


def markdown(vintage):
    monograph = Monograph(vintage)
    return "\n\n".join(
        map(
            str,
            [monograph.front_matter(), monograph.chapters(), monograph.appendices()],
        )
    )


def prose(vintage):
    """The monograph's text without its exhibits, escapes or link targets."""
    text = re.sub(
        r"^```.*?^```$", "", markdown(vintage), flags=re.DOTALL | re.MULTILINE
    )
    return " ".join(
        re.sub(r"\[([^][]*)\]\(#[\w-]+\)", r"\1", text).replace("\\", "").split()
    )


def invoke(*arguments):
    """Run the command line in this process. An error that is not reported as a message is raised."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def change_a_digit(path, after=b"\n"):
    """Change the last digit of the line that follows a marker, keeping the file's size and time."""
    before, content = path.stat(), bytearray(path.read_bytes())
    end = content.index(b"\n", content.index(after) + 1) - 1
    content[end] = ord(str((int(chr(content[end])) + 1) % 10))
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
