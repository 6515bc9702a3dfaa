"""A program that was written for the released API and flags still runs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pinned.cases import CASES
from released.surface import surface

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def then(released):
    return json.loads(released.python(HERE / "surface.py"))


@pytest.fixture(scope="module")
def now():
    return surface()


def assert_takes_the_same(old, new, name):
    """Every parameter or option remains with its default, and no other is required."""
    assert old.keys() <= new.keys(), name
    for key, today in new.items():
        if key not in old:
            assert not today["required"], (name, key)
        elif not old[key]["required"]:
            assert not today["required"], (name, key)
            assert today["default"] == old[key]["default"], (name, key)


def test_every_public_name_remains(then, now):
    assert {"Monograph.chapters", "Monograph.projection"} <= then["names"].keys()
    assert then["names"].keys() <= now["names"].keys()
    for name, kinds in then["names"].items():
        assert set(kinds) <= set(now["names"][name]), name


def test_every_call_is_still_accepted(then, now):
    assert "profiles" in then["parameters"]["render"]
    for name, old in then["parameters"].items():
        new = now["parameters"][name]
        assert_takes_the_same(old, new, name)
        for key, parameter in old.items():
            assert parameter["position"] in (None, new[key]["position"]), (name, key)
            assert new[key]["by_name"] or not parameter["by_name"], (name, key)


def test_every_command_line_is_still_accepted(then, now):
    assert "scripps" in then["commands"]["new"]["--method"]["choices"]
    for name, old in then["commands"].items():
        new = now["commands"][name]
        assert_takes_the_same(old, new, name)
        for key, option in old.items():
            assert new[key]["flag"] == option["flag"], (name, key)
            assert new[key]["repeats"] or not option["repeats"], (name, key)
            if new[key]["choices"]:
                assert option["choices"], (name, key)
                assert set(option["choices"]) <= set(new[key]["choices"]), (name, key)


def test_a_program_prints_what_it_did(tmp_path):
    vintage = CASES["recommended"](tmp_path / "westmark")
    done = subprocess.run(
        [sys.executable, "-P", HERE / "program.py", vintage],
        cwd=tmp_path,
        env={**os.environ, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == (HERE / "program.txt").read_text(encoding="utf-8")
