import pytest

from cohortbook.sources.readers.public_file import PublicFile
from cohortbook.sources.readers.recognise import read_file


@pytest.fixture
def read():
    """Read made-up text as a public file."""

    def read(text, name="file.csv", encoding="utf-8"):
        return read_file(PublicFile(name, text.encode(encoding)), {})

    return read


@pytest.fixture
def read_real(shared):
    def read_real(path):
        file = shared / "public-data" / path
        return read_file(PublicFile(file.name, file.read_bytes()), {})

    return read_real
