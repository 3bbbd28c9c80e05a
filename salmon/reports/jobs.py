"""Reports as the command line writes them: on two cores, and storing their results."""

import gc
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from salmon import cache
from salmon.config import Config
from salmon.errors import MissingDataError, SalmonError
from salmon.pipeline import Study
from salmon.pipeline.study import DEFAULT_SEED
from salmon.reports import pdf
from salmon.reports.appendix import Gap
from salmon.reports.data_export import data_files
from salmon.reports.document import Report, build_report, build_sheet
from salmon.reports.kept import KeptReport
from salmon.reports.overview import Entry, entry_of, render_overview
from salmon.reports.rendering import render_html
from salmon.reports.writing import Rendered, render, save_report
from salmon.second_process import SecondProcess, usable_cores
from salmon.warehouse import open_warehouse
from salmon.warehouse.results import Run

_MOST_PROCESSES = 4
# A job's other fields, and any that it gains, are part of the key under which its report is kept.
_CHANGING_NOTHING = ("db", "config", "out", "force", "fresh")


@dataclass(frozen=True)
class Job:
    """One report, described so that another process can work on it."""

    db: Path
    config: Config
    esu: str
    out: Path
    format: Literal["pdf", "html"] = "pdf"
    brief: bool = False
    data: Path | None = None
    seed: int = DEFAULT_SEED
    through: int | None = None
    as_of: int | None = None
    force: bool = False
    population: str | None = None
    fresh: bool = False

    @contextmanager
    def study(self) -> Iterator[Study]:
        with open_warehouse(self.db, config=self.config, as_of=self.as_of) as warehouse:
            warehouse.use_one_thread()
            yield Study(warehouse, self.esu, through=self.through, seed=self.seed)

    def kept(self, study: Study) -> KeptReport:
        options = {key: one for key, one in vars(self).items() if key not in _CHANGING_NOTHING}
        return KeptReport(study.warehouse, options | {"data": self.data is not None})


@dataclass(frozen=True)
class Finished:
    runs: Sequence[Run]
    gaps: Sequence[Gap]
    entry: Entry | None


def write_one(
    job: Job,
    second: SecondProcess,
    store: Callable[[Sequence[Run]], None],
    progress: Callable[[str], None],
) -> Sequence[Gap]:
    """Unless the job is a population's sheet, `second` has been started on `fit_then_test`.

    It then lays out the pages while `store` is called. Returns the questions that could not be
    answered.
    """
    with cache.ignored(job.fresh), job.study() as study:
        kept = job.kept(study)
        if not (found := kept.find()):
            report = _build(job, study, second, progress)
            progress("Laying out pages")
            html = render_html(report, browser=job.format == "html")
            if job.format == "pdf":
                second.result()
                second.start(pdf.render_pdf, html)
            entry = None if job.population else entry_of(study)
            kept.note_content()
    if found:
        progress("Nothing has changed, so the report that was last made is used again")
        # It has the warehouse open, which would keep the results from being stored.
        second.stop()
        rendered, runs = found
        store(runs)
    else:
        runs = list(study.runs())
        store(runs)
        data = data_files(report) if job.data else {}
        content = second.result() if job.format == "pdf" else html.encode()
        rendered = Rendered(content, data, report.gaps, entry)
        kept.keep(rendered, runs)
    save_report(rendered, job.out, job.data, job.force)
    return rendered.gaps


def write_many(jobs: Sequence[Job]) -> Generator[tuple[Job, Finished | str]]:
    """Each job as it ends, with its results or its error message. One process per core.

    Only this process writes reports, so the others can be killed at any moment.
    """
    waiting = list(reversed(jobs))
    busy: dict[Future[Any], tuple[SecondProcess, Job]] = {}
    # The processes are stopped first, which frees the threads that listen to them.
    with ThreadPoolExecutor(_MOST_PROCESSES) as listeners, ExitStack() as stack:

        def new_worker() -> SecondProcess:
            return stack.enter_context(SecondProcess(__name__))

        idle = [new_worker() for _ in range(min(len(jobs), usable_cores(), _MOST_PROCESSES))]
        while waiting or busy:
            while waiting and idle:
                worker, job = idle.pop(), waiting.pop()
                worker.start(_rendered, job)
                busy[listeners.submit(worker.result)] = worker, job
            answer = wait(busy, return_when=FIRST_COMPLETED).done.pop()
            worker, job = busy.pop(answer)
            outcome: Finished | str
            try:
                rendered, runs = answer.result()
                save_report(rendered, job.out, job.data, job.force)
                outcome = Finished(runs, rendered.gaps, rendered.entry)
            except SalmonError as error:
                outcome = str(error)
            if waiting:
                idle.append(new_worker() if worker.has_stopped else worker)
            yield job, outcome


def write_overview(jobs: Sequence[Job], entries: Sequence[Entry], out: Path) -> None:
    """`entries` are those of the jobs that were finished."""
    job, reports = jobs[0], {one.esu: one.out for one in jobs}
    with job.study() as study:
        page = render_overview(study, entries, reports, brief=job.brief, pdf=job.format == "pdf")
    save_report(Rendered(page, {}), out, None, job.force)


def _build(
    job: Job, study: Study, second: SecondProcess, progress: Callable[[str], None]
) -> Report:
    """For a PDF, the result of `load_renderer` is left to be taken."""
    if job.format == "pdf":
        second.start(pdf.load_renderer)
    progress("Running the analyses")
    # A population's sheet does not wait for the forecast to be tested.
    if job.population is not None:
        return build_sheet(study, job.population)
    # Page one always runs these, and they need no model.
    for name in ("run-status", "abundance"):
        with suppress(MissingDataError):
            study.run(name)
    load_id, fit = second.result()
    if load_id != study.load_id:
        raise SalmonError("The warehouse changed as the report began. Run the command again.")
    study.learn(fit)

    def await_tests() -> None:
        progress("Testing the forecast")
        skill, findings = second.result()
        study.learn(skill)
        study.adopt(findings)

    return build_report(study, brief=job.brief, await_tests=await_tests)


def _rendered(job: Job) -> tuple[Rendered, list[Run]]:
    # What the last report left behind is collected at once, and nothing while this one is made.
    gc.collect()
    with cache.ignored(job.fresh), job.study() as study:
        kept = job.kept(study)
        if found := kept.find():
            return found
        rendered = render(study, job.format, job.brief, job.data is not None)
        runs = list(study.runs())
        kept.keep(rendered, runs)
        return rendered, runs
