"""Making a release's files from its inputs, with one projection and one composition.

The monograph's notebook does both, in a kernel. That kernel goes on to write the data
and to compose the other documents, while this process typesets.
"""

import os
import shutil
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from cohortbook.publish.cautions import Cautions
from cohortbook.publish.release.manifest import write_manifest
from cohortbook.publish.render import quarto
from cohortbook.publish.render.job import PROFILES, Job, Order, file_stem, silent
from cohortbook.publish.render.kernel import Kernel, started

MOST_WORKERS = 4  # each holds a document in memory
_COMPANIONS = "cohortbook.publish.release.companions"


def make(job: Job, order: Order, original: Path) -> Cautions:
    """Complete the release in `job.out`, and return the vintage's cautions.

    `job` is the monograph's. The release already has the folders that its parameters
    name, and `original` is the vintage from which the inputs were copied.
    """
    if order.county is not None:
        return _make_one_profile(job, order, order.county, original)
    with started() as kernel:
        return _make_monograph(job, order, original, kernel)


def _make_monograph(job: Job, order: Order, original: Path, kernel: Kernel) -> Cautions:
    def ask(function: str, *arguments: object) -> Any:
        return kernel.call(f"{_COMPANIONS}:{function}", "monograph", *arguments)

    def write_data() -> None:
        # The kernel writes in its own folder. It outlives a killed render for a
        # moment, and must not then be writing in the stage of the next.
        ask("write_data", kernel.scratch / "data")
        (job.out / "data").mkdir()
        for path in (kernel.scratch / "data").iterdir():
            shutil.copyfile(path, job.out / "data" / path.name)
        if not (order.review or order.profiles):
            kernel.stop()  # to free its memory before Typst needs the most

    def compose_profile(code: str, links: str) -> str:
        return str(ask("profile", code, links, job.formats))

    links = _links(pdf="pdf" in order.formats, data=True, profiles=order.profiles)
    monograph = replace(job, values={"links": links})
    markdown = _compose(monograph, kernel)
    settings, codes, cautions = ask("describe", original.resolve())
    _typeset(monograph, order, markdown, meanwhile=write_data)
    if order.review:
        review = replace(job, document="review")
        _typeset(review, order, _compose(review, kernel))
    if order.profiles:
        _write_profiles(job, order, codes, compose_profile)
    write_manifest(job.out, settings, order.renderer)
    return Cautions(*cautions)


def _make_one_profile(job: Job, order: Order, code: str, original: Path) -> Cautions:
    """Such a release has no notebook, so it is made in this process."""
    from cohortbook.evaluation.results import Projection
    from cohortbook.publish.doubts import cautions
    from cohortbook.publish.profile import Profile
    from cohortbook.publish.release import data
    from cohortbook.publish.subject import subject_of

    office = job.parameters["office"]
    subject = subject_of(
        job.out / job.parameters["vintage"], job.out / office if office else None
    )

    def compose_profile(code: str, links: str) -> str:
        area = subject.view.vintage.areas.index[code]
        return Profile(subject, area, links).markdown(job.formats)

    data.write_data(Projection(subject.view.run), job.out / data.FOLDER)
    _write_profiles(job, order, [code], compose_profile)
    write_manifest(job.out, subject.settings, order.renderer)
    return cautions(subject.examined, subject.view.run, original)


def _compose(job: Job, kernel: Kernel) -> str:
    """Run a job's notebook, put it in the release, and return its Markdown."""
    # This is imported only now, so that it loads while the kernel does.
    from cohortbook.publish.render import builtin

    executed = builtin.compose(job, kernel)
    job.output("ipynb").write_bytes(executed.notebook)
    return executed.markdown


def _typeset(
    job: Job, order: Order, markdown: str, meanwhile: Callable[[], None] | None = None
) -> None:
    """Write a document's formats. Quarto needs no `markdown`: it runs the notebook."""
    from cohortbook.publish.render import builtin

    if order.renderer == "builtin":
        builtin.typeset(job, markdown, meanwhile)
        return
    if meanwhile:
        meanwhile()
    quarto.render(job)


def _write_profiles(
    job: Job, order: Order, codes: Sequence[str], compose: Callable[[str, str], str]
) -> None:
    """Typeset profiles several at once. `compose` takes a code and the `links`."""
    noun = "profile" if len(codes) == 1 else "profiles"
    job.announce(f"Typesetting {len(codes):,} {noun}")
    (job.out / PROFILES).mkdir()
    links = _links(
        pdf="pdf" in order.formats, monograph=order.profiles, profiles=order.profiles
    )
    workers = min(os.cpu_count() or 1, MOST_WORKERS)
    pending: deque[Future[None]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for code in codes:
            profile = replace(
                job,
                document="county",
                values={"county": code, "links": links},
                name=f"{PROFILES}/{file_stem(code)}",
                announce=silent,
            )
            markdown = compose(code, links) if order.renderer == "builtin" else ""
            pending.append(pool.submit(_typeset, profile, order, markdown))
            # Composing is quicker than typesetting, so its backlog is limited.
            if len(pending) > 2 * workers:
                pending.popleft().result()
        for typesetting in pending:
            typesetting.result()


def _links(**present: bool) -> str:
    """Return a notebook's `links` parameter, which names what else the release has."""
    return ",".join(name for name in present if present[name])
