"""The built-in renderer: the notebook's Markdown through pandoc, and then Typst."""

import datetime
import hashlib
import re
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypandoc
import typst

from cohortbook import bundle
from cohortbook.errors import RenderError
from cohortbook.exhibits import fonts
from cohortbook.publish.release.cache import Cache, key
from cohortbook.publish.render.job import Job
from cohortbook.publish.render.kernel import Kernel
from cohortbook.publish.render.notebook import Executed, execute

_RAW_BLOCK = re.compile(r"^```\{=(html|typst)\}\n([^`]*)\n```$", re.MULTILINE)
_LONG_BLOCK = 500  # characters


def compose(job: Job, ready: Kernel | None = None) -> Executed:
    """Run a job's notebook, in the `ready` kernel or else in one of its own."""
    job.announce(f"Composing the {job.document}")
    parameters = {**job.parameters, **job.values}
    return execute(bundle.NOTEBOOKS / job.notebook, parameters, job.out, ready)


def typeset(
    job: Job, markdown: str, meanwhile: Callable[[], None] | None = None
) -> None:
    """Write a document in all its formats at once, and call `meanwhile` beside them."""
    job.announce(f"Typesetting the {' and '.join(map(str.upper, job.formats))}")

    def write(format: str) -> None:
        if format == "pdf":
            job.output("pdf").write_bytes(to_pdf(markdown, job.date, job.cache))
        else:
            job.output("html").write_bytes(to_html(markdown))

    pypandoc.get_pandoc_path()  # found once, before two threads look for it
    with ThreadPoolExecutor() as pool:
        writing = pool.map(write, job.formats)
        if meanwhile:
            meanwhile()
        list(writing)


def to_html(markdown: str) -> bytes:
    """Return a document as one page that needs no other file."""
    return _convert(markdown, "html5", "monograph.html", "--mathml")


def to_pdf(markdown: str, date: datetime.datetime, cache: Cache) -> bytes:
    """Return a document as a PDF, from the cache if its Typst source is unchanged."""
    source = _convert(markdown, "typst", "monograph.typ")
    name = key(source, date.isoformat())
    try:
        pdf = cache.get(name)
        if not pdf:
            pdf = _compile(source, date, system_fonts=False)
            cache.put(name, pdf)
        return pdf
    except typst.TypstError as error:
        if "could not be displayed" not in str(error):
            raise RenderError(f"Typst could not typeset the PDF: {error}") from None
    # The machine's fonts make the PDF differ between machines, so they serve only
    # scripts that ours lack.
    cache.close()
    try:
        return _compile(source, date, system_fonts=True)
    except typst.TypstError as error:
        raise RenderError(
            f"{error}. Install a font that has that character, or replace it in the "
            "vintage."
        ) from None


def _compile(source: bytes, date: datetime.datetime, system_fonts: bool) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        root = Path(scratch)
        text = root / "monograph.typ"
        pdf = root / "monograph.pdf"
        fonts.copy_to(root)
        text.write_bytes(source)
        compiler = typst.Compiler(
            text, root, [root], ignore_system_fonts=not system_fonts
        )
        compiler.compile(output=pdf, pdf_standards=["ua-1", "a-2b"], timestamp=date)
        return pdf.read_bytes()


def _convert(markdown: str, writer: str, template: str, *options: str) -> bytes:
    """Convert Markdown with pandoc, which sees a placeholder for each long raw block.

    Those are nearly all of a monograph, and pandoc would only copy them, slowly.
    """
    mark = hashlib.sha256(markdown.encode()).hexdigest()
    blocks: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        format, content = match.groups()
        if len(content) < _LONG_BLOCK:
            return match[0]
        blocks.append(content)
        return f"```{{={format}}}\n{mark}-{len(blocks) - 1}\n```"

    written = _pandoc(_RAW_BLOCK.sub(set_aside, markdown), writer, template, *options)
    restored = re.sub(rf"{mark}-(\d+)", lambda match: blocks[int(match[1])], written)
    return restored.encode()


def _pandoc(markdown: str, writer: str, template: str, *options: str) -> str:
    command = [
        pypandoc.get_pandoc_path(),
        "--from=markdown",
        f"--to={writer}",
        "--wrap=none",
        "--eol=lf",
        "--fail-if-warnings",
        f"--template={bundle.REPORT / template}",
        f"--lua-filter={bundle.REPORT / 'monograph.lua'}",
        *options,
    ]
    done = subprocess.run(
        command, input=markdown.encode(), capture_output=True, check=False
    )
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip()
        raise RenderError(f"pandoc could not convert the monograph: {complaint}")
    return done.stdout.decode()
