import shutil

import pytest

import cohortbook
from cohortbook import bundle
from cohortbook.publish.software import versions
from mapped import HOSTILE, mapped_vintage
from releases import command
from vintages import small_vintage


@pytest.fixture(scope="session")
def ohio_render(tmp_path_factory):
    """The finished command, and the empty folder in which it was typed."""
    folder = tmp_path_factory.mktemp("newcomer")
    done = command("render", "ohio-2000", cwd=folder)
    assert done.returncode == 0, done.stderr
    return done, folder


@pytest.fixture(scope="session")
def ohio_release(ohio_render):
    return ohio_render[1] / "releases" / "ohio-2000"


@pytest.fixture(scope="session")
def small_release(tmp_path_factory):
    """Westmark's release. Tests that change it take `own_release`."""
    folder = tmp_path_factory.mktemp("small")
    return cohortbook.render(small_vintage(folder / "westmark"), folder / "release")


@pytest.fixture
def own_release(small_release, tmp_path):
    return shutil.copytree(small_release, tmp_path / "release")


@pytest.fixture
def report(tmp_path, monkeypatch):
    """A copy of the chapters that a test may change, in use in this process."""
    versions()  # worked out once, and so not from the copy
    monkeypatch.setattr(bundle, "REPORT", shutil.copytree(bundle.REPORT, tmp_path / "report"))
    return bundle.REPORT


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Westmark with maps, profiles and a name that tries to be a formula, a script and markup."""
    folder = tmp_path_factory.mktemp("site")
    names = ["Alder County", HOSTILE, "Doña Cedar County"]
    vintage = mapped_vintage(folder / "westmark", {"areas": lambda areas: areas.assign(name=names)})
    return cohortbook.render(vintage, folder / "release", profiles=True)
