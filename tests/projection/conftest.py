import itertools

import pytest

import cohortbook
from projection.helpers import still_tables
from vintages import write_vintage


@pytest.fixture
def still(tmp_path):
    """Project the counties where nothing happens, but for the tables and settings given."""
    numbers = itertools.count()

    def project(changes=None, **settings):
        tables = still_tables()
        for name, change in (changes or {}).items():
            tables[name] = change(tables[name]) if callable(change) else change
        return cohortbook.project(write_vintage(tmp_path / str(next(numbers)), tables, **settings))

    return project
