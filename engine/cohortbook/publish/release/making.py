"""Making a release's files from its inputs, on two cores: the notebook's kernel loads while this process does."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cohortbook.errors import RenderError
from cohortbook.publish.release.cache import Cache
from cohortbook.publish.release.manifest import write_manifest
from cohortbook.publish.render import kernel
from cohortbook.publish.render.job import Announce, Job, Order, dated

if TYPE_CHECKING:
    from jupyter_client.manager import KernelManager


def make(
    release: Path,
    order: Order,
    inputs: str,
    office: str,
    cache: Cache,
    announce: Announce,
) -> None:
    """`inputs` and `office` name folders that the release already has."""
    with ExitStack() as stack:
        ready = stack.enter_context(kernel.started()) if order.county is None else None
        # Only now, so that these load beside the kernel.
        from cohortbook.exhibits.view import View
        from cohortbook.projection.run import run
        from cohortbook.publish.release import companions
        from cohortbook.vintage.loading import load

        view = View(run(load(release / inputs)))
        parameters = {"vintage": inputs, "office": office}
        job = Job(
            "monograph",
            parameters,
            release,
            order.formats,
            dated(view.settings),
            announce,
            cache=cache,
        )
        beside = stack.enter_context(ThreadPoolExecutor(1)).submit(
            companions.write_data, view, job, order
        )
        if order.county is None:
            links = (
                ["pdf"] * ("pdf" in order.formats)
                + ["data"]
                + ["profiles"] * order.profiles
            )
            _first_failure(
                beside,
                lambda: _document(
                    replace(job, values={"links": ",".join(links)}), order, ready
                ),
            )
        if order.review:
            _document(replace(job, document="review"), order, None)
        beside.result()
        companions.write_profiles(view, job, order)
        write_manifest(release, view.settings, order.renderer)


def _first_failure(beside: Future[None], work: Callable[[], None]) -> None:
    """Both compose the monograph, and the error met in this process says more than the kernel's report of it."""
    try:
        work()
    except RenderError:
        beside.result()
        raise


def _document(job: Job, order: Order, ready: "KernelManager | None") -> None:
    from cohortbook.publish.render import builtin, quarto

    executed = builtin.compose(job, ready)
    job.output("ipynb").write_bytes(executed.notebook)
    if order.renderer == "quarto":
        quarto.render(job)
    else:
        builtin.typeset(job, executed.markdown)
