"""One side of a comparison: a release as it was published, or a vintage as it would be."""

import json
from functools import cached_property
from pathlib import Path

import pandas as pd

from cohortbook.audit.verification import altered_files
from cohortbook.errors import RenderError
from cohortbook.evaluation.results import Projection
from cohortbook.projection.run import run
from cohortbook.publish.document import Folder
from cohortbook.publish.office import IN_RELEASE
from cohortbook.publish.release import data, manifest
from cohortbook.publish.release.rendering import INPUTS
from cohortbook.publish.release.software import versions
from cohortbook.vintage.loading import load

_TEXT_COLUMNS = dict.fromkeys(("scenario", "area", "name", "period", "sex", "age"), str)


class Edition:
    """A release's results and text are read from its files, since today's software might give others."""

    def __init__(self, folder: Folder) -> None:
        self.folder = Path(folder)
        published = (self.folder / manifest.FILE).exists() or (
            self.folder / INPUTS
        ).is_dir()
        self._manifest = manifest.read_manifest(self.folder) if published else None
        self.altered = (
            altered_files(self.folder, self._manifest) if self._manifest else {}
        )
        self.vintage = load(self.folder / INPUTS if published else folder)
        self.source = self.folder if published else self.vintage.folder
        self.software = self._manifest.software if self._manifest else versions()
        files = self._manifest.files if self._manifest else {}
        self.office_files = {
            name: digest
            for name, digest in files.items()
            if name.startswith(f"{IN_RELEASE}/")
        }
        if self._manifest:
            self.population, self.components = (
                self._read("population"),
                self._read("components"),
            )
        else:
            projection = Projection(run(self.vintage))
            self.population, self.components = (
                projection.population(),
                projection.components(),
            )

    @cached_property
    def text(self) -> str:
        """The monograph as its notebook shows it."""
        if not self._manifest:
            from cohortbook.publish.monograph import Monograph

            book = Monograph(self.vintage.folder)
            return "\n\n".join(
                part.for_jupyter()
                for part in (book.front_matter(), book.chapters(), book.appendices())
            )
        if "monograph.ipynb" not in self._manifest.files:
            raise RenderError(
                f"{self.folder} holds one profile, and a notice needs a monograph. Name its inputs folder."
            )
        try:
            cells = json.loads((self.folder / "monograph.ipynb").read_bytes())["cells"]
            outputs = [
                output.get("data", {})
                for cell in cells
                for output in cell.get("outputs", ())
            ]
            if text := "\n\n".join(
                "".join(output.get("text/markdown", "")) for output in outputs
            ).strip():
                return text
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        raise self._damaged("monograph.ipynb")

    def _read(self, name: str) -> pd.DataFrame:
        file = f"{data.FOLDER}/{name}.csv"
        try:
            frame = pd.read_csv(
                self.folder / file, dtype=_TEXT_COLUMNS, keep_default_na=False
            )
            frame = frame.astype(
                dict.fromkeys(frame.columns.difference(list(_TEXT_COLUMNS)), "int64")
            )
        except (OSError, ValueError):
            raise self._damaged(file) from None
        if frame.empty or not {"scenario", "area", "population"} <= set(frame.columns):
            raise self._damaged(file)
        # The data files put a mark before a code that a spreadsheet would take for a formula.
        return frame.assign(
            area=frame["area"].str.replace(r"^'(?=[=+@-])", "", regex=True)
        )

    def _damaged(self, file: str) -> RenderError:
        return RenderError(
            f"{self.folder / file} is missing or damaged. Restore it, or render the release again."
        )
