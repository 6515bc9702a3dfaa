"""A folder is written whole or not at all."""

from pathlib import Path

import pytest

from cohortbook import CohortbookError
from cohortbook.staging import filling, new_folder
from releases import contents


@pytest.fixture(params=["missing", "empty"])
def folder(request, tmp_path):
    folder = tmp_path / "vintages" / "new"
    if request.param == "empty":
        folder.mkdir(parents=True)
    return folder


def test_a_new_folder_gets_its_files_and_nothing_else(folder, tmp_path):
    with new_folder(folder) as stage:
        (stage / "births.csv").write_text("births")
        assert not (folder / "births.csv").exists()
    assert contents(tmp_path) == {"vintages/new/births.csv": b"births"}
    assert list(tmp_path.rglob(".*")) == []


def test_a_failure_leaves_no_trace(folder, tmp_path):
    before = sorted(tmp_path.rglob("*"))
    message = r"new cannot be written \(No space left\). Name another folder."
    with pytest.raises(CohortbookError, match=message), new_folder(folder) as stage:
        (stage / "births.csv").touch()
        raise OSError(28, "No space left")
    assert sorted(tmp_path.rglob("*")) == before


def test_a_file_that_arrives_meanwhile_is_not_overwritten(folder):
    refused = pytest.raises(CohortbookError, match="already holds something")
    with refused, new_folder(folder) as stage:
        (stage / "births.csv").write_text("ours")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "births.csv").write_text("theirs")
    assert contents(folder) == {"births.csv": b"theirs"}


def test_an_empty_folder_is_kept_and_gets_its_settings_last(tmp_path, monkeypatch):
    moved = []
    monkeypatch.setattr(Path, "replace", lambda path, to: moved.append(to))
    with new_folder(tmp_path) as stage:
        for name in ("areas.csv", "vintage.yml", "yearly.csv"):
            (stage / name).touch()
    assert len(moved) == 3
    assert moved[-1] == tmp_path / "vintage.yml"


def test_a_folder_that_cannot_be_made_is_named_as_it_was_given(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OSError) as raised, filling(tmp_path / "file" / "data"):
        pass
    assert raised.value.filename == str(tmp_path / "file" / "data")
