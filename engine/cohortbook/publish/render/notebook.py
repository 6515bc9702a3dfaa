"""Running a Quarto notebook in a Jupyter kernel, to get its Markdown.

This reads only what our notebooks use: Python cells, a cell tagged `parameters`, and `output: asis`.
"""

import json
import re
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from jupyter_client.manager import KernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode, from_dict
from nbformat.v4 import nbformat, nbformat_minor

from cohortbook.errors import RenderError
from cohortbook.publish.render import kernel
from cohortbook.publish.render.job import FOR_PANDOC

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_FRONT = re.compile(r"\A---\n.*?\n---\n", re.DOTALL)
_CELL = re.compile(r"^```\{python\}\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Executed:
    markdown: str  # for pandoc
    notebook: bytes  # as an .ipynb file, which runs again in the same folder


def execute(
    path: Path,
    parameters: Mapping[str, str],
    folder: Path,
    ready: KernelManager | None = None,
) -> Executed:
    """`ready` is a kernel that was started ahead."""
    cells = _cells(path.read_text(encoding="utf-8"), parameters)
    notebook = {
        "nbformat": nbformat,
        "nbformat_minor": nbformat_minor,
        "metadata": {},
        "cells": cells,
    }
    executed = _run(from_dict(notebook), path, folder, ready)  # type: ignore[no-untyped-call]
    markdown = "\n\n".join(map(_take_markdown, executed.cells))
    executed["cells"] = [cell for cell in executed.cells if cell.source]
    executed["metadata"] = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    return Executed(
        markdown,
        json.dumps(executed, indent=1, sort_keys=True, ensure_ascii=False).encode()
        + b"\n",
    )


def _cells(text: str, parameters: Mapping[str, str]) -> list[dict[str, Any]]:
    cells = []
    for n, source in enumerate(_CELL.split(_FRONT.sub("", text))):
        source = source.strip()
        cell: dict[str, Any] = {
            "cell_type": "markdown",
            "id": f"cell-{n}",
            "metadata": {},
            "source": source,
        }
        if n % 2:
            options = (
                yaml.safe_load(
                    "\n".join(re.findall(r"^#\| (.*)", source, re.MULTILINE))
                )
                or {}
            )
            if "parameters" in options.get("tags", ()):
                source = "\n".join(
                    f"{name} = {value!r}" for name, value in parameters.items()
                )
            source = re.sub(r"^#\| .*\n", "", source, flags=re.MULTILINE)
            cell |= {
                "cell_type": "code",
                "metadata": options,
                "source": source,
                "outputs": [],
                "execution_count": None,
            }
        cells.append(cell)
    return cells


def _run(
    notebook: NotebookNode, path: Path, folder: Path, ready: KernelManager | None
) -> NotebookNode:
    with nullcontext(ready) if ready else kernel.started() as manager:
        client = NotebookClient(
            notebook,
            manager,
            timeout=None,
            iopub_timeout=120,
            record_timing=False,
            shutdown_kernel="immediate",
        )

        def enter_folder(**_: object) -> None:
            assert client.kc is not None
            client.kc.execute(
                f"__import__('os').chdir({str(folder.resolve())!r})", silent=True
            )

        client.on_notebook_start = enter_folder
        try:
            return client.execute(cleanup_kc=True)
        except CellExecutionError as error:
            if error.ename in ("RenderError", "InputError"):
                raise RenderError(error.evalue) from None
            trace = re.sub(r"\x1b\[[\d;]*m", "", str(error))
            raise RenderError(f"{path.name} failed. {trace}") from None
        except DeadKernelError:
            raise RenderError(
                f"the kernel running {path.name} died. It may have run out of memory."
            ) from None


def _take_markdown(cell: NotebookNode) -> str:
    """Take out what only pandoc needs, and any warning, which would name this machine's paths."""
    if cell.cell_type == "markdown":
        return str(cell.source)
    cell["outputs"] = [
        output for output in cell.outputs if output.get("name") != "stderr"
    ]
    texts = [
        output.get("text") or output.get("data", {}).pop(FOR_PANDOC, "")
        for output in cell.outputs
    ]
    return "".join(texts) if cell.metadata.get("output") == "asis" else ""
