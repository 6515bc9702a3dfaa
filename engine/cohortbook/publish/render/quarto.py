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

_FORMATS = {"pdf": "typst", "html": "html"}


def find_quarto() -> str | None:
    """On the PATH, or where pip put it beside this Python."""
    return shutil.which("quarto") or shutil.which(
        "quarto", path=Path(sys.executable).parent
    )


def render(job: Job) -> None:
    program = find_quarto()
    if program is None:
        raise RenderError(
            "Quarto is not installed. Install it from quarto.org, or use the builtin renderer."
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        project = _scratch_project(Path(scratch), job)
        environment = {
            **os.environ,
            "QUARTO_PYTHON": sys.executable,
            "SOURCE_DATE_EPOCH": str(int(job.date.timestamp())),
            "TYPST_FONT_PATHS": str(project / "fonts"),
        }
        for name in job.formats:
            job.announce(f"Rendering the {name.upper()} with Quarto")
            command = [
                program,
                "render",
                f"notebooks/{job.notebook}",
                "--to",
                _FORMATS[name],
            ]
            command += ["--execute-params", "parameters.yml", "--no-execute-daemon"]
            done = subprocess.run(
                command, cwd=project, env=environment, capture_output=True, check=False
            )
            made = (project / "_output" / "notebooks" / job.notebook).with_suffix(
                f".{name}"
            )
            if done.returncode or not made.exists():
                raise RenderError(
                    f"Quarto failed:\n{done.stderr.decode(errors='replace').strip()[-3000:]}"
                )
            shutil.copyfile(made, job.output(name))


def _scratch_project(project: Path, job: Job) -> Path:
    shutil.copytree(bundle.REPORT, project / "report")
    shutil.copyfile(bundle.ROOT / "_quarto.yml", project / "_quarto.yml")
    (project / "notebooks").mkdir()
    shutil.copyfile(
        bundle.NOTEBOOKS / job.notebook, project / "notebooks" / job.notebook
    )
    fonts.copy_to(project / "fonts")
    parameters = {
        name: folder and str(job.out / folder)
        for name, folder in job.parameters.items()
    }
    parameters |= job.values
    (project / "parameters.yml").write_text(
        json.dumps(parameters, ensure_ascii=False), encoding="utf-8"
    )
    return project
