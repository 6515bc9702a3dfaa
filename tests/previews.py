"""Running `cohortbook preview` in a process of its own."""

import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def previewing(vintage, cwd=None):
    """Start a preview, and yield its process and the address that it serves."""
    command = [sys.executable, "-m", "cohortbook", "preview", str(vintage)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=cwd
    ) as process:
        try:
            address = process.stdout.readline().split()[1]
            yield process, address
        finally:
            process.kill()
