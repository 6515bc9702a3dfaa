"""An installed copy needs nothing from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from cohortbook import bundle
from releases import contents


def run(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(shutil.which("git") is None, reason="git is not installed")
def test_a_wheel_built_from_a_git_url_renders_ohio_in_an_empty_folder(
    ohio_release, tmp_path
):
    source, site, empty = tmp_path / "source", tmp_path / "site", tmp_path / "empty"
    shutil.copytree(
        bundle.ROOT,
        source,
        ignore=shutil.ignore_patterns(
            ".git", ".venv", ".*_cache", "releases", "_output"
        ),
    )
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test", "commit", "-m", "test"],
    ):
        run("git", *arguments, cwd=source)
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{source.as_uri()}")
    run(*pip, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl"))
    empty.mkdir()
    there = {"cwd": empty, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert str(site) in run(
        sys.executable,
        "-c",
        "from cohortbook import bundle; print(bundle.ROOT)",
        **there,
    )
    run(sys.executable, "-m", "cohortbook", "render", "ohio-2000", **there)
    assert contents(empty / "releases" / "ohio-2000") == contents(ohio_release)
