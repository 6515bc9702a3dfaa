"""What a release has beside its monograph: the data, the workbook and the profiles."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from cohortbook.evaluation.results import Projection
from cohortbook.exhibits.view import View
from cohortbook.publish.document import Document, office_at
from cohortbook.publish.monograph import compose
from cohortbook.publish.office import Office
from cohortbook.publish.profile import Profiles
from cohortbook.publish.release import data, workbook
from cohortbook.publish.render import builtin, quarto
from cohortbook.publish.render.job import PROFILES, Job, Order, file_stem

MOST_WORKERS = 4  # each holds a document in memory


def write_data(view: View, job: Job, order: Order) -> None:
    folder = job.out / data.FOLDER
    data.write_data(Projection(view.run), folder)
    if order.county is None:
        page, composition = compose(view, _office(job))
        content = workbook.workbook(
            page.heading, composition.labelled(), view.area_heading, job.date
        )
        (folder / workbook.FILE).write_bytes(content)


def write_profiles(view: View, job: Job, order: Order) -> None:
    """The built-in renderer composes them as county.qmd does, but from one projection and with no kernel."""
    areas = view.vintage.areas
    codes = (
        areas.codes[1:]
        if order.profiles
        else []
        if order.county is None
        else [order.county]
    )
    if not codes:
        return
    job.announce(f"Typesetting {len(codes):,} profile{'s' * (len(codes) > 1)}")
    (job.out / PROFILES).mkdir()
    links = ",".join(
        ["pdf"] * ("pdf" in job.formats) + ["monograph", "profiles"] * order.profiles
    )
    profiles = Profiles(view, _office(job), links)

    def write(code: str) -> None:
        values, name = {"county": code, "links": links}, f"{PROFILES}/{file_stem(code)}"
        each = replace(
            job, document="county", values=values, name=name, announce=lambda step: None
        )
        if order.renderer == "quarto":
            quarto.render(each)
        else:
            builtin.typeset(
                each, Document(*profiles.parts(areas.index[code])).markdown(job.formats)
            )

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_WORKERS))
    try:
        list(pool.map(write, codes))
    finally:
        pool.shutdown(cancel_futures=True)


def _office(job: Job) -> Office:
    folder = job.parameters["office"]
    return office_at(folder and job.out / folder)
