"""Rendering the notebook with Quarto, in a scratch copy of the project."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from cohortbook import bundle
from cohortbook.errors import RenderError
from cohortbook.exhibits import fonts
from cohortbook.publish.render.job import Job

_FORMATS = {"pdf": "typst", "html": "html"}  # Quarto's name for each of ours


def find_quarto() -> str | None:
    """Return the program: on the PATH, or where pip put it beside this Python."""
    beside_python = Path(sys.executable).parent
    return shutil.which("quarto") or shutil.which("quarto", path=beside_python)


def render(job: Job) -> None:
    """Write a document in each of a job's formats. Each runs the notebook anew."""
    program = find_quarto()
    if program is None:
        raise RenderError(
            "Quarto is not installed. Install it from quarto.org, or use the builtin "
            "renderer."
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        project = Path(scratch)
        _write_project(project, job)
        environment = {
            **os.environ,
            "QUARTO_PYTHON": sys.executable,
            "SOURCE_DATE_EPOCH": str(int(job.date.timestamp())),
            "TYPST_FONT_PATHS": str(project / "fonts"),
        }
        for format in job.formats:
            job.announce(f"Rendering the {format.upper()} with Quarto")
            command = [program, "render", f"notebooks/{job.notebook}"]
            command += ["--to", _FORMATS[format]]
            command += ["--execute-params", "parameters.yml", "--no-execute-daemon"]
            done = subprocess.run(
                command, cwd=project, env=environment, capture_output=True, check=False
            )
            made = project / "_output" / "notebooks" / f"{job.document}.{format}"
            if done.returncode or not made.exists():
                complaint = done.stderr.decode(errors="replace").strip()
                raise RenderError(f"Quarto failed:\n{complaint[-3000:]}")
            shutil.copyfile(made, job.output(format))


def _write_project(project: Path, job: Job) -> None:
    shutil.copytree(bundle.REPORT, project / "report")
    (project / "notebooks").mkdir()
    for name in ("_quarto.yml", f"notebooks/{job.notebook}"):
        shutil.copyfile(bundle.ROOT / name, project / name)
    fonts.copy_to(project / "fonts")
    folders = {
        name: str(job.out / folder) if folder else ""
        for name, folder in job.parameters.items()
    }
    parameters = json.dumps({**folders, **job.values}, ensure_ascii=False)
    (project / "parameters.yml").write_text(parameters, encoding="utf-8")
