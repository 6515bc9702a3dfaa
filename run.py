"""Run cohortbook from a checkout, with nothing installed but Python 3.11 or later.

    python run.py render ohio-2000     any cohortbook command; --help lists them
    python run.py test [ARGUMENTS]     the tests, with any arguments for pytest

The first run makes .venv beside this file and installs the versions that
constraints.txt pins. Later runs reuse it.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
# Checked before any annotation is evaluated, since an older Python would stop there
# with a traceback.
if sys.version_info < OLDEST_PYTHON:
    sys.exit(
        f"cohortbook needs Python {OLDEST_PYTHON[0]}.{OLDEST_PYTHON[1]} or later, "
        f"and this is {sys.version.split()[0]}. "
        "Install a newer one, and run this file with it."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python"
CONSTRAINTS = ROOT / "constraints.txt"
# What the last install was for. It reads UNFINISHED while one is under way, and stays
# so if that one is cut short.
STAMP = VENV / "cohortbook-installed.txt"
UNFINISHED = "unfinished"


class SetupError(Exception):
    """The environment cannot be prepared. The message says what to do."""


def fingerprint() -> str:
    """Hash the requirements and the checkout's path, which the install remembers."""
    parts = (
        os.fsencode(ROOT),
        (ROOT / "pyproject.toml").read_bytes(),
        CONSTRAINTS.read_bytes(),
    )
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def create() -> None:
    """Make an empty .venv, in place of any earlier environment."""
    has_files = VENV.exists() and any(VENV.iterdir())
    is_environment = STAMP.exists() or (VENV / "pyvenv.cfg").exists()
    if has_files and not is_environment:
        raise SetupError(
            f"{VENV} is not a virtual environment. Move it away, and try again."
        )
    print(f"Making a Python environment in {VENV}", file=sys.stderr)
    command = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    if subprocess.run(command, stdout=sys.stderr).returncode:
        raise SetupError(
            f"Python could not make {VENV}; the cause is above. "
            "Check that you can write to that folder. "
            "On Debian or Ubuntu, install the python3-venv package."
        )


def install(extras: str) -> bool:
    """Install the checkout and these extras in .venv, and return whether pip could."""
    print(
        "Installing cohortbook and what it needs. "
        "The first time, this takes a few minutes.",
        file=sys.stderr,
    )
    pip = [str(PYTHON), "-m", "pip", "install"]
    options = ["--quiet", "--disable-pip-version-check", "--prefer-binary"]
    wanted = ["--constraint", CONSTRAINTS.name, "--editable", f".{extras}"]
    command = [*pip, *options, *wanted]
    status = subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode
    if status < 0:
        raise SetupError(
            "The install was stopped. Run the same command to start it again."
        )
    return status == 0


def prepare(extras: str) -> None:
    """Make .venv and install the project with these extras, unless that is done."""
    stamp = STAMP.read_text(encoding="utf-8") if STAMP.exists() else ""
    current = fingerprint()
    version_check = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    usable = succeeds(PYTHON, "-c", version_check)
    if usable and stamp in (current + extras, current + "[test]"):
        return
    intact = usable and stamp != UNFINISHED
    if not (intact and succeeds(PYTHON, "-m", "pip", "--version")):
        create()
        stamp = ""
    STAMP.write_text(UNFINISHED, encoding="utf-8")
    if not install(extras):
        # An environment that worked is kept, so that one failed download does not
        # cost an offline user all of it.
        STAMP.write_text(stamp or UNFINISHED, encoding="utf-8")
        raise SetupError(
            "pip could not install what cohortbook needs; the cause is above. "
            "Check the network, any proxy and the free disk space, then run the same "
            f"command again. To start afresh, delete {VENV}."
        )
    STAMP.write_text(current + extras, encoding="utf-8")


def hand_over(module: str, arguments: list[str]) -> int:
    """Run a module in .venv, and return its exit status."""
    # -P keeps folders of the working directory, such as `tables`, from being imported.
    command = [str(PYTHON), "-P", "-m", module, *arguments]
    search_path = os.environ.get("PATH", os.defpath)
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), search_path])
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows cannot replace a process. Ctrl+C reaches the child too, which decides
    # what to do about it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command).returncode


def main(arguments: list[str]) -> int:
    if not arguments:
        print(__doc__, file=sys.stderr)
        return 2
    try:
        if arguments[0] == "test":
            prepare("[test]")
            os.chdir(ROOT)
            return hand_over("pytest", arguments[1:])
        prepare("")
        return hand_over("cohortbook", arguments)
    except SetupError as error:
        print(error, file=sys.stderr)
    except OSError as error:
        print(
            f"{error}. Check that the checkout is whole and that you can write to it.",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        print("Stopped. Run the same command to start again.", file=sys.stderr)
        return 130
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
