"""An office's own project: its chapters, title, authors, logo and colours, which take the place of ours."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import yaml
from pydantic import Field, ValidationError

from cohortbook import bundle
from cohortbook.errors import InputError, Problem, RenderError, suggest
from cohortbook.exhibits import palette
from cohortbook.publish.release.staging import explained
from cohortbook.vintage.reading.files import read_bytes, read_text
from cohortbook.vintage.schema.settings import Section, Text

FILE = "cohortbook.yml"
IN_RELEASE = "office"
LOGO_FORMATS = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".svg": "svg+xml"}
LARGEST_LOGO = 2_000_000  # bytes
Color = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]


class Identity(Section):
    """The settings of cohortbook.yml."""

    format_version: int = Field(default=1, ge=1, le=1)
    title: Text | None = None
    publisher: Text | None = None
    authors: tuple[Text, ...] = ()
    logo: Text | None = None
    primary_color: Color = palette.BLUE
    accent_color: Color = palette.ORANGE


@dataclass(frozen=True)
class Office:
    """Without a folder, it stands for our own defaults."""

    folder: Path | None = None
    identity: Identity = field(default_factory=Identity)
    logo: bytes = b""

    @property
    def logo_format(self) -> str:
        return LOGO_FORMATS[Path(self.identity.logo or "").suffix.lower()]

    def text_folders(self, name: str) -> list[Path]:
        """Where a document's chapters are sought, the office's first."""
        return [
            *([self.folder / "report" / name] if self.folder else []),
            bundle.REPORT / name,
        ]

    def recolored(self, svg: str) -> str:
        colors = {
            palette.BLUE: self.identity.primary_color,
            palette.ORANGE: self.identity.accent_color,
        }
        return palette.replaced(svg, colors)

    def files(self) -> dict[str, bytes]:
        """What differs from ours, so that a release can be made again without the project."""
        if self.folder is None:
            return {}
        texts = [
            path
            for pattern in ("*/*.md", "*/contents.yml")
            for path in (self.folder / "report").glob(pattern)
        ]
        names = [
            FILE,
            *filter(None, [self.identity.logo]),
            *(p.relative_to(self.folder).as_posix() for p in texts),
        ]
        files = {}
        for name in names:
            content, ours = read_bytes(self.folder, name), bundle.ROOT / name
            if not (
                name.startswith("report/")
                and ours.is_file()
                and ours.read_bytes() == content
            ):
                files[name] = content
        return files

    def copy_to(self, target: Path) -> None:
        for name, content in self.files().items():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (target / name).write_bytes(content)


def find_project(vintage: Path) -> Path | None:
    """The project that holds the current folder. A vintage is only data, so its own folder never counts as one."""
    folders = (
        folder
        for folder in (Path.cwd(), *Path.cwd().parents)
        if not folder.is_relative_to(vintage.resolve())
    )
    return next((folder for folder in folders if (folder / FILE).is_file()), None)


def read_office(folder: Path | None) -> Office:
    if folder is None:
        return Office()
    identity = _identity(read_text(folder, FILE))
    logo = read_bytes(folder, identity.logo) if identity.logo else b""
    if identity.logo and (
        Path(identity.logo).suffix.lower() not in LOGO_FORMATS
        or len(logo) > LARGEST_LOGO
    ):
        message = f"a logo must be a PNG, JPEG or SVG file of at most {LARGEST_LOGO:,} bytes. Convert it."
        raise InputError([Problem(FILE, message, column="logo")])
    return Office(folder, identity, logo)


def _identity(text: str) -> Identity:
    try:
        return Identity.model_validate(yaml.load(text, yaml.BaseLoader) or {})
    except yaml.YAMLError as fault:
        mark = getattr(fault, "problem_mark", None)
        message = "this is not valid YAML. Check the indentation, and quote text that holds a colon or a brace."
        raise InputError(
            [Problem(FILE, message, mark.line + 1 if mark else None)]
        ) from None
    except ValidationError as failure:
        problems = []
        for error in failure.errors():
            name = str(error["loc"][0]) if error["loc"] else ""
            message = {
                "extra_forbidden": f"there is no such setting.{suggest(name, Identity.model_fields)}",
                "string_pattern_mismatch": 'this is not a color. Write it in quotes, like "#0b5c8f".',
                "less_than_equal": "this format is newer than cohortbook. Upgrade cohortbook.",
            }.get(error["type"], f"{error['msg']}.")
            line = next(
                (
                    n
                    for n, line in enumerate(text.splitlines(), 1)
                    if line.startswith(f"{name}:")
                ),
                None,
            )
            problems.append(Problem(FILE, message, line, name or None))
        raise InputError(problems) from None


def start_project(folder: Path) -> None:
    """Copy the notebooks, chapters and bundled vintages into a new Quarto project."""
    with explained(folder):
        if folder.exists() and (
            not folder.is_dir() or any(path.name != ".git" for path in folder.iterdir())
        ):
            raise RenderError(
                f"{folder} is not empty, so it is left alone. Name a new or empty folder."
            )
        for name in ("report", "tables"):
            shutil.copytree(
                bundle.ROOT / name, folder / name, copy_function=shutil.copyfile
            )
        (folder / "notebooks").mkdir()
        for path in (*bundle.NOTEBOOKS.glob("*.qmd"), bundle.ROOT / "_quarto.yml"):
            shutil.copyfile(path, folder / path.relative_to(bundle.ROOT))
        (folder / "report" / FILE).rename(folder / FILE)
