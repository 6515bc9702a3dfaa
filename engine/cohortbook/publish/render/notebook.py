"""Running a Quarto notebook in a Jupyter kernel, to get its Markdown.

This reads only what our notebooks use: Python cells, a cell tagged `parameters`, and
`output: asis`.
"""

import json
import re
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode, from_dict
from nbformat.v4 import nbformat, nbformat_minor

from cohortbook.errors import RenderError
from cohortbook.publish.render.job import FOR_PANDOC
from cohortbook.publish.render.kernel import Kernel, started

_METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
    "language_info": {"name": "python"},
}
_FRONT_MATTER = re.compile(r"\A---\n.*?\n---\n", re.DOTALL)
_CODE_CELL = re.compile(r"^```\{python\}\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_OPTION = re.compile(r"^#\| (.*)\n?", re.MULTILINE)
_TERMINAL_COLOR = re.compile(r"\x1b\[[\d;]*m")


@dataclass(frozen=True)
class Executed:
    """What a notebook gave."""

    markdown: str  # for pandoc
    notebook: bytes  # as an .ipynb file, which runs again in the same folder


def execute(
    path: Path,
    parameters: Mapping[str, str],
    folder: Path,
    ready: Kernel | None = None,
) -> Executed:
    """Run a notebook in `folder`, in the `ready` kernel or else in one of its own."""
    content = {
        "nbformat": nbformat,
        "nbformat_minor": nbformat_minor,
        "metadata": {},
        "cells": _cells(path.read_text(encoding="utf-8"), parameters),
    }
    notebook = from_dict(content)  # type: ignore[no-untyped-call]
    with nullcontext(ready) if ready else started() as kernel:
        _run(notebook, path.name, folder, kernel)
    markdown = "\n\n".join(map(_take_markdown, notebook.cells))
    notebook["cells"] = [cell for cell in notebook.cells if cell.source]
    notebook["metadata"] = _METADATA
    ipynb = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    return Executed(markdown, f"{ipynb}\n".encode())


def _cells(text: str, parameters: Mapping[str, str]) -> list[dict[str, Any]]:
    """Split a .qmd file into cells, which are Markdown and code by turns."""
    cells = []
    for n, source in enumerate(_CODE_CELL.split(_FRONT_MATTER.sub("", text))):
        if n % 2:
            cell = _code_cell(source.strip(), parameters)
        else:
            cell = {"cell_type": "markdown", "metadata": {}, "source": source.strip()}
        cells.append({"id": f"cell-{n}", **cell})
    return cells


def _code_cell(source: str, parameters: Mapping[str, str]) -> dict[str, Any]:
    options = yaml.safe_load("\n".join(_OPTION.findall(source))) or {}
    if "parameters" in options.get("tags", ()):
        code = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
    else:
        code = _OPTION.sub("", source)
    return {
        "cell_type": "code",
        "metadata": options,
        "source": code,
        "outputs": [],
        "execution_count": None,
    }


def _run(notebook: NotebookNode, name: str, folder: Path, kernel: Kernel) -> None:
    """Fill in a notebook's outputs, and leave the kernel running."""
    client = NotebookClient(
        notebook,
        kernel.manager,
        timeout=None,
        iopub_timeout=120,
        record_timing=False,
        shutdown_kernel="immediate",
    )

    def prepare(**_: object) -> None:
        """Enter the folder, and number the cells as a new kernel would."""
        assert client.kc is not None
        enter = f"import os; os.chdir({str(folder.resolve())!r})"
        client.kc.execute(f"{enter}; get_ipython().execution_count = 1", silent=True)

    client.on_notebook_start = prepare
    try:
        client.execute(cleanup_kc=False)
    except CellExecutionError as error:
        kernel.raise_failure()
        trace = _TERMINAL_COLOR.sub("", str(error))
        raise RenderError(f"{name} failed. {trace}") from None
    except DeadKernelError:
        raise RenderError(
            f"the kernel running {name} died. It may have run out of memory."
        ) from None
    finally:
        if client.kc is not None:
            client.kc.stop_channels()


def _take_markdown(cell: NotebookNode) -> str:
    """Return a cell's Markdown for pandoc, and remove that from its outputs.

    Warnings are removed too, since they would name this machine's paths.
    """
    if cell.cell_type == "markdown":
        return str(cell.source)
    outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    cell["outputs"] = outputs
    texts = [
        output.get("text") or output.get("data", {}).pop(FOR_PANDOC, "")
        for output in outputs
    ]
    return "".join(texts) if cell.metadata.get("output") == "asis" else ""
