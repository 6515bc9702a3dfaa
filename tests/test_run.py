"""When run.py builds, reuses and rebuilds its environment.

venv and pip are stand-ins, so nothing is installed.
"""

import importlib.util
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


class Checkout:
    """A copy of run.py. `done` lists what its last command did."""

    def __init__(self, folder, monkeypatch):
        for name in ("run.py", "pyproject.toml", "constraints.txt"):
            shutil.copy(ROOT / name, folder)
        spec = importlib.util.spec_from_file_location("bootstrap", folder / "run.py")
        self.script = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.script)
        self.folder = folder
        self.done = []
        self.outcomes = {}
        monkeypatch.chdir(folder)
        monkeypatch.setattr(subprocess, "run", self._run)
        self.script.hand_over = self._hand_over

    def __call__(self, *arguments, **outcomes):
        self.done = []
        self.outcomes = outcomes
        return self.script.main(list(arguments))

    def _hand_over(self, module, arguments):
        self.done.append(" ".join([module, *arguments]))
        return 0

    def _run(self, command, **_):
        status = 0
        python = self.script.PYTHON
        if "venv" in command:
            self.done.append("create")
            status = self.outcomes.get("create", 0)
            shutil.rmtree(self.script.VENV, ignore_errors=True)
            python.parent.mkdir(parents=True)
            python.touch()
        elif not python.exists():
            raise FileNotFoundError(python)
        elif "install" in command:
            self.done.append(f"install {command[-1]}")
            status = self.outcomes.get("install", 0)
            if status is KeyboardInterrupt:
                raise KeyboardInterrupt
        return subprocess.CompletedProcess(command, status)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    return Checkout(tmp_path, monkeypatch)


def test_each_install_happens_once(checkout):
    for arguments, done in [
        (
            ["render", "ohio-2000"],
            ["create", "install .", "cohortbook render ohio-2000"],
        ),
        (["check"], ["cohortbook check"]),
        (["test", "-x"], ["install .[test]", "pytest -x"]),
        (["test"], ["pytest"]),
        (["check"], ["cohortbook check"]),
    ]:
        assert checkout(*arguments) == 0
        assert checkout.done == done


@pytest.mark.parametrize("file", ["pyproject.toml", "constraints.txt"])
def test_changed_requirements_are_installed(checkout, file):
    checkout("check")
    (checkout.folder / file).write_text("# changed")
    checkout("check")
    assert checkout.done == ["install .", "cohortbook check"]


@pytest.mark.parametrize(
    ("outcome", "status"), [(KeyboardInterrupt, 130), (-9, 1)], ids=["Ctrl+C", "killed"]
)
def test_an_interrupted_install_is_started_afresh(checkout, outcome, status):
    checkout("check")
    assert checkout("test", install=outcome) == status
    checkout("check")
    assert checkout.done == ["create", "install .", "cohortbook check"]


def test_an_environment_whose_python_is_gone_is_rebuilt(checkout):
    checkout("check")
    checkout.script.PYTHON.unlink()
    checkout("check")
    assert checkout.done == ["create", "install .", "cohortbook check"]


def test_a_failed_download_leaves_what_worked(checkout, capsys):
    checkout("check")
    assert checkout("test", install=1) == 1
    assert "Check the network" in capsys.readouterr().err
    checkout("check")
    assert checkout.done == ["cohortbook check"]


def test_a_python_without_venv_is_told_what_to_install(checkout, capsys):
    assert checkout("check", create=1) == 1
    assert checkout.done == ["create"]
    assert "python3-venv" in capsys.readouterr().err


def test_a_folder_that_is_not_an_environment_is_left_alone(checkout, capsys):
    checkout.script.VENV.mkdir()
    (checkout.script.VENV / "notes.txt").touch()
    assert checkout("check") == 1
    assert checkout.done == []
    assert "not a virtual environment" in capsys.readouterr().err


def test_no_arguments_give_the_usage_and_install_nothing(checkout, capsys):
    assert checkout() == 2
    assert checkout.done == []
    assert "python run.py test" in capsys.readouterr().err


def test_every_requirement_is_pinned_by_name_and_version_alone():
    def name(text):
        return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", text)[0]).lower()

    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = pyproject["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert [pin for pin in pins if not re.fullmatch(r"[\w.-]+==[\w.]+", pin)] == []
    assert set(map(name, needed)) - set(map(name, pins)) == set()
