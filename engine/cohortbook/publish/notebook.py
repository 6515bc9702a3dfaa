"""Running a Quarto notebook in a Jupyter kernel, to get its Markdown.

This reads only what our notebooks use: Python cells, a cell tagged `parameters`, and `output: asis`.
"""

import json
import os
import re
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode, from_dict
from nbformat.v4 import nbformat, nbformat_minor

from cohortbook.errors import RenderError
from cohortbook.publish.job import FOR_PANDOC, RENDERING

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_FRONT = re.compile(r"\A---\n.*?\n---\n", re.DOTALL)
_CELL = re.compile(r"^```\{python\}\n(.*?)^```$", re.DOTALL | re.MULTILINE)


class _ThisPython(KernelSpecManager):
    """The interpreter that has cohortbook, whatever kernels the user has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        launch = ["-m", "ipykernel_launcher", "-f", "{connection_file}", "--HistoryManager.enabled=False"]
        return KernelSpec(argv=[sys.executable, *launch, "--log-level=ERROR"], language="python")


@dataclass(frozen=True)
class Executed:
    markdown: str  # for pandoc
    notebook: bytes  # as an .ipynb file, which runs again in the same folder


def execute(path: Path, parameters: Mapping[str, str], folder: Path) -> Executed:
    cells = _cells(path.read_text(encoding="utf-8"), parameters)
    notebook = {"nbformat": nbformat, "nbformat_minor": nbformat_minor, "metadata": {}, "cells": cells}
    executed = _run(from_dict(notebook), path, folder)  # type: ignore[no-untyped-call]
    markdown = "\n\n".join(map(_take_markdown, executed.cells))
    executed["cells"] = [cell for cell in executed.cells if cell.source]
    executed["metadata"] = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    return Executed(markdown, json.dumps(executed, indent=1, sort_keys=True, ensure_ascii=False).encode() + b"\n")


def _cells(text: str, parameters: Mapping[str, str]) -> list[dict[str, Any]]:
    cells = []
    for n, source in enumerate(_CELL.split(_FRONT.sub("", text))):
        source = source.strip()
        cell: dict[str, Any] = {"cell_type": "markdown", "id": f"cell-{n}", "metadata": {}, "source": source}
        if n % 2:
            options = yaml.safe_load("\n".join(re.findall(r"^#\| (.*)", source, re.MULTILINE))) or {}
            if "parameters" in options.get("tags", ()):
                source = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
            source = re.sub(r"^#\| .*\n", "", source, flags=re.MULTILINE)
            cell |= {"cell_type": "code", "metadata": options, "source": source, "outputs": [], "execution_count": None}
        cells.append(cell)
    return cells


def _run(notebook: NotebookNode, path: Path, folder: Path) -> NotebookNode:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sockets = {"transport": "ipc", "ip": f"{scratch}/k"} if os.name == "posix" and len(scratch) < 80 else {}
        manager = AsyncKernelManager(kernel_spec_manager=_ThisPython(), **sockets)
        client = NotebookClient(
            notebook, manager, timeout=None, iopub_timeout=120, record_timing=False, shutdown_kernel="immediate"
        )
        environment = {**os.environ, "IPYTHONDIR": scratch, RENDERING: "1", "PYTHONSAFEPATH": "1"}
        try:
            return client.execute(cleanup_kc=True, cwd=str(folder), env=environment)
        except CellExecutionError as error:
            if error.ename in ("RenderError", "InputError"):
                raise RenderError(error.evalue) from None
            trace = re.sub(r"\x1b\[[\d;]*m", "", str(error))
            raise RenderError(f"{path.name} failed. {trace}") from None
        except DeadKernelError:
            raise RenderError(f"the kernel running {path.name} died. It may have run out of memory.") from None


def _take_markdown(cell: NotebookNode) -> str:
    """Take out what only pandoc needs, and any warning, which would name this machine's paths."""
    if cell.cell_type == "markdown":
        return str(cell.source)
    cell["outputs"] = [output for output in cell.outputs if output.get("name") != "stderr"]
    texts = [output.get("text") or output.get("data", {}).pop(FOR_PANDOC, "") for output in cell.outputs]
    return "".join(texts) if cell.metadata.get("output") == "asis" else ""
