"""The built-in renderer: the notebook's Markdown through pandoc, and then Typst."""

import datetime
import hashlib
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypandoc
import typst
from jupyter_client.manager import KernelManager

from cohortbook import bundle
from cohortbook.errors import RenderError
from cohortbook.exhibits import fonts
from cohortbook.publish.release.cache import Cache, key
from cohortbook.publish.render.job import Job
from cohortbook.publish.render.notebook import Executed, execute

_RAW = re.compile(r"^```\{=(html|typst)\}\n([^`]*)\n```$", re.MULTILINE)
_LONG = 500  # characters


def compose(job: Job, ready: KernelManager | None = None) -> Executed:
    job.announce(f"Composing the {job.document}")
    return execute(
        bundle.NOTEBOOKS / job.notebook,
        {**job.parameters, **job.values},
        job.out,
        ready,
    )


def typeset(job: Job, markdown: str) -> None:
    job.announce(
        f"Typesetting the {' and '.join(name.upper() for name in job.formats)}"
    )

    def write(name: str) -> None:
        content = (
            to_pdf(markdown, job.date, job.cache)
            if name == "pdf"
            else to_html(markdown)
        )
        job.output(name).write_bytes(content)

    pypandoc.get_pandoc_path()  # found once, before two threads look for it
    with ThreadPoolExecutor() as pool:
        list(pool.map(write, job.formats))


def to_html(markdown: str) -> bytes:
    return _pandoc(markdown, "html5", "monograph.html", "--mathml")


def to_pdf(markdown: str, date: datetime.datetime, cache: Cache | None = None) -> bytes:
    source, cache = _pandoc(markdown, "typst", "monograph.typ"), cache or Cache()
    name = key(source, date.isoformat())
    try:
        if not (pdf := cache.get(name)):
            cache.put(name, pdf := _typeset(source, date, system_fonts=False))
        return pdf
    except typst.TypstError as error:
        if "could not be displayed" not in str(error):
            raise RenderError(f"Typst could not typeset the PDF: {error}") from None
    # The machine's fonts make the PDF differ between machines, so they serve only scripts that ours lack.
    cache.close()
    try:
        return _typeset(source, date, system_fonts=True)
    except typst.TypstError as error:
        raise RenderError(
            f"{error}. Install a font that has that character, or replace it in the vintage."
        ) from None


def _typeset(source: bytes, date: datetime.datetime, system_fonts: bool) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root:
        fonts.copy_to(Path(root))
        text, pdf = Path(root, "monograph.typ"), Path(root, "monograph.pdf")
        text.write_bytes(source)
        compiler = typst.Compiler(
            text, Path(root), [Path(root)], ignore_system_fonts=not system_fonts
        )
        compiler.compile(output=pdf, pdf_standards=["ua-1", "a-2b"], timestamp=date)
        return pdf.read_bytes()


def _pandoc(markdown: str, writer: str, template: str, *options: str) -> bytes:
    """Long raw blocks, which are nearly all of a monograph, go round pandoc. It would only copy them, and slowly."""
    mark, blocks = hashlib.sha256(markdown.encode()).hexdigest(), []

    def set_aside(match: re.Match[str]) -> str:
        if len(match[2]) < _LONG:
            return match[0]
        blocks.append(match[2])
        return f"```{{={match[1]}}}\n{mark}-{len(blocks) - 1}\n```"

    written = _convert(_RAW.sub(set_aside, markdown), writer, template, *options)
    return re.sub(
        rf"{mark}-(\d+)", lambda match: blocks[int(match[1])], written
    ).encode()


def _convert(markdown: str, writer: str, template: str, *options: str) -> str:
    command = [
        pypandoc.get_pandoc_path(),
        *(
            "--from=markdown",
            f"--to={writer}",
            "--wrap=none",
            "--eol=lf",
            "--fail-if-warnings",
        ),
        *(
            f"--template={bundle.REPORT / template}",
            f"--lua-filter={bundle.REPORT / 'monograph.lua'}",
            *options,
        ),
    ]
    done = subprocess.run(
        command, input=markdown.encode(), capture_output=True, check=False
    )
    if done.returncode:
        raise RenderError(
            f"pandoc could not convert the monograph: {done.stderr.decode(errors='replace').strip()}"
        )
    return done.stdout.decode()
