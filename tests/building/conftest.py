from functools import cache

import pytest

from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import find_state
from sources import samples


@pytest.fixture(autouse=True)
def no_downloads(monkeypatch):
    monkeypatch.setattr(
        "cohortbook.sources.downloads.download",
        lambda *_, **__: pytest.fail("a test downloaded"),
    )


@pytest.fixture(scope="session")
def public_files(shared):
    return collect([shared / "public-data"])


@pytest.fixture(scope="session")
def real(public_files, tmp_path_factory):
    """The folder of a vintage built from the public files. Tests only read it."""

    @cache
    def real(state, year, **options):
        folder = tmp_path_factory.mktemp(f"{state}{year}")
        build(
            folder, Request(find_state(state), year, year + 30, **options), public_files
        )
        return folder

    return real


@pytest.fixture
def made_up(tmp_path_factory):
    """Build Delaware from made-up files, and return the folder."""

    def made_up(files, year=2010, **options):
        sources, folder = (
            samples.write(tmp_path_factory.mktemp("files"), files),
            tmp_path_factory.mktemp("vintage"),
        )
        build(
            folder,
            Request(find_state("DE"), year, year + 30, **options),
            collect([sources]),
        )
        return folder

    return made_up
