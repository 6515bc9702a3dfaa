"""A Jupyter kernel that is started ahead of its notebook, and loads the engine while it waits."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager

from cohortbook.publish.render.job import RENDERING

_OPTIONS = (
    "--HistoryManager.enabled=False",
    "--log-level=ERROR",
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000); import cohortbook.publish.monograph",
)


class _ThisPython(KernelSpecManager):
    """The interpreter that has cohortbook, whatever kernels the user has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*launch, *_OPTIONS], language="python")


@contextmanager
def started() -> Iterator[KernelManager]:
    """It runs one notebook."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sockets = (
            {"transport": "ipc", "ip": f"{scratch}/k"}
            if os.name == "posix" and len(scratch) < 80
            else {}
        )
        client = "jupyter_client.asynchronous.AsyncKernelClient"
        manager = KernelManager(
            kernel_spec_manager=_ThisPython(), client_class=client, **sockets
        )
        environment = {
            **os.environ,
            "IPYTHONDIR": scratch,
            RENDERING: "1",
            "PYTHONSAFEPATH": "1",
        }
        manager.start_kernel(cwd=scratch, env=environment)
        try:
            yield manager
        finally:
            if manager.has_kernel:
                manager.shutdown_kernel(now=True)
