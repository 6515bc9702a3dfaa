"""Whether a release is still what was published, and what its inputs give."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path, PurePosixPath
from typing import Literal

from cohortbook.errors import InputError
from cohortbook.evaluation.results import Projection
from cohortbook.projection.run import run
from cohortbook.publish.office import IN_RELEASE
from cohortbook.publish.release import data, manifest
from cohortbook.publish.release.rendering import INPUTS, render
from cohortbook.publish.release.software import versions
from cohortbook.publish.render.job import FORMATS, Announce, file_stem
from cohortbook.vintage.loading import load

Kind = Literal["changed input", "edited output", "other software", "note"]


@dataclass(frozen=True)
class Finding:
    kind: Kind
    text: str

    @property
    def fails(self) -> bool:
        return self.kind in ("changed input", "edited output")

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


def verify(
    release: Path, full: bool = False, announce: Announce | None = None
) -> list[Finding]:
    """Hold every file to its hash, and the data to a new run. With `full`, the documents are made again too."""
    recorded = manifest.read_manifest(release)
    altered, software = altered_files(release, recorded), list(other_software(recorded))
    findings = [*altered.values(), *software]
    inputs_hold = all(finding.kind != "changed input" for finding in findings)
    # A difference that the hashes do not explain means that they were edited too, unless the software differs.
    kind: Kind = (
        "note" if not inputs_hold else "other software" if software else "edited output"
    )
    with tempfile.TemporaryDirectory() as scratch:
        try:
            again = _recomputed(
                release,
                recorded,
                Path(scratch) / "release",
                full and inputs_hold,
                announce,
            )
        except InputError as error:
            return [
                *findings,
                Finding(
                    "changed input", f"the inputs can no longer be projected.\n{error}"
                ),
            ]
        for name in manifest.hashes(again).keys() - {manifest.FILE}:
            if name in recorded.files and (release / name).is_file():
                difference = _difference(
                    (release / name).read_bytes(), (again / name).read_bytes(), name
                )
                if difference:
                    findings.append(
                        Finding("note" if name in altered else kind, difference)
                    )
            elif name not in recorded.files and name.startswith(f"{data.FOLDER}/"):
                findings.append(
                    Finding(
                        kind, f"{name} is not in the manifest, but the inputs give it."
                    )
                )
    added = sorted(
        manifest.hashes(release).keys() - recorded.files.keys() - {manifest.FILE}
    )
    findings += [
        Finding("note", f"{name} was added after the render.")
        for name in added
        if not name.startswith(".")
    ]
    return sorted(
        findings,
        key=lambda finding: (not finding.fails, finding.kind == "note", finding.text),
    )


def altered_files(release: Path, recorded: manifest.Manifest) -> dict[str, Finding]:
    findings = {}
    for name, published in recorded.files.items():
        kind: Kind = (
            "changed input"
            if name.startswith((f"{INPUTS}/", f"{IN_RELEASE}/"))
            else "edited output"
        )
        try:
            if not (release / name).is_file():
                findings[name] = Finding(kind, f"{name} is missing.")
            elif manifest.digest((release / name).read_bytes()) != published:
                findings[name] = Finding(
                    kind, f"{name} is not the file that was published."
                )
        except OSError as error:
            findings[name] = Finding(kind, f"{name} cannot be read ({error.strerror}).")
    return findings


def other_software(recorded: manifest.Manifest) -> Iterator[Finding]:
    for name, now in versions().items():
        if (then := recorded.software.get(name, "not recorded")) != now:
            label = "cohortbook's own code" if name == "code" else name
            yield Finding("other software", f"{label} was {then}, and is {now} here.")


def _recomputed(
    release: Path,
    recorded: manifest.Manifest,
    out: Path,
    full: bool,
    announce: Announce | None,
) -> Path:
    if not full:
        data.write_data(Projection(run(load(release / INPUTS))), out / data.FOLDER)
        return out
    made = [
        PurePosixPath(name)
        for name in recorded.files
        if not name.startswith((f"{INPUTS}/", f"{IN_RELEASE}/"))
    ]
    profiles, whole = (
        {path.stem for path in made if path.parts[0] == "profiles"},
        "monograph.ipynb" in recorded.files,
    )
    codes = () if whole else load(release / INPUTS).areas.codes
    return render(
        release / INPUTS,
        out,
        to=[
            name for name in FORMATS if any(path.suffix == f".{name}" for path in made)
        ],
        profiles=whole and bool(profiles),
        county=next((code for code in codes if file_stem(code) in profiles), None),
        renderer=recorded.renderer,
        review="review.ipynb" in recorded.files,
        office=release / IN_RELEASE if (release / IN_RELEASE).is_dir() else None,
        cached=False,
        progress=announce,
    )


def _difference(published: bytes, recomputed: bytes, name: str) -> str:
    if published == recomputed:
        return ""
    lines = enumerate(
        zip_longest(published.splitlines(), recomputed.splitlines(), fillvalue=b""),
        start=1,
    )
    rows = (
        [(n, pair) for n, pair in lines if pair[0] != pair[1]]
        if name.endswith(".csv")
        else []
    )
    if not rows:
        return f"{name} is not what the inputs give."
    n, (has, gives) = (
        rows[0][0],
        (line.decode(errors="replace")[:200] for line in rows[0][1]),
    )
    return f'{name} is not what the inputs give, in {len(rows):,} row(s). Row {n} reads "{has}"; they give "{gives}".'
