"""`salmon report`."""

from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from salmon.cli.options import AsOf, ConfigFile, Db, Force, Seed, Through, opened
from salmon.errors import UsageError

if TYPE_CHECKING:
    from salmon.reports.appendix import Gap
    from salmon.reports.jobs import Job
    from salmon.reports.overview import Entry
    from salmon.second_process import SecondProcess
    from salmon.warehouse.results import Run

_MOST_ESUS_NAMED = 3
_FORECASTING = "salmon.reports.forecasting"


def report(
    esu: Annotated[
        str | None, typer.Option(metavar="ID", help="The ESU, such as snake-spsu.")
    ] = None,
    every_esu: Annotated[
        bool, typer.Option("--all", help="One report for each ESU, and an overview of them all.")
    ] = False,
    population: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write this population's own two-page sheet instead."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A file, or a folder for ID.pdf; else reports.")
    ] = None,
    brief: Annotated[
        bool, typer.Option("--brief", help="Only Part I, the status in five pages.")
    ] = False,
    format: Annotated[
        Literal["pdf", "html"] | None,
        typer.Option(help="Else by the suffix of --out, else pdf. HTML needs no Pango."),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Also write each table's and chart's data as CSV."),
    ] = None,
    force: Force = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Compute it all again, even if nothing has changed.")
    ] = False,
    seed: Seed = 1,
    through: Through = None,
    as_of: AsOf = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Write an ESU's status report."""
    if population is not None and (every_esu or brief):
        raise UsageError(
            "--population writes one population's own sheet, so it goes with --esu ID and not "
            f"with {'--all' if every_esu else '--brief'}."
        )
    if every_esu == (esu is not None):
        raise UsageError("Give either --esu ID or --all. `salmon status` lists the ESUs.")
    from salmon.cli.stopping import tidying_up_if_stopped
    from salmon.own_files import has_extension
    from salmon.second_process import SecondProcess

    # The second process comes first, to do its importing while this one does.
    needed = "salmon.reports.pdf" if population else _FORECASTING
    with tidying_up_if_stopped(), nullcontext() if every_esu else SecondProcess(needed) as second:
        with opened(db, config, as_of) as warehouse:
            registry = warehouse.registry()
        if second and population is None:
            work = warehouse.path, warehouse.config, as_of, esu, through, seed, not brief
            second.start(f"{_FORECASTING}:fit_then_test", *work)
        from salmon.reports.chapters.status.sheet import whole_population
        from salmon.reports.jobs import Job
        from salmon.reports.overview import overview_path
        from salmon.reports.writing import check_places, format_of

        if esu is not None and population is not None:
            population = whole_population(registry, registry.esu(esu).id, population).id
        if out and out.resolve() == warehouse.path.resolve():
            raise UsageError(f"--out {out} is the warehouse. Choose another name.")
        is_file = out and out.suffix and not (every_esu or out.is_dir())
        if out and not (is_file or out.is_dir()) and (has_extension(out) or out.exists()):
            raise UsageError(
                f"{out} is not a folder. Give --out a folder, or use --esu and name one pdf or "
                "html file."
            )
        format = format_of(out, format) if out and is_file else format or "pdf"
        ending = f"-{population}.{format}" if population else f".{format}"
        jobs = [
            Job(
                warehouse.path,
                warehouse.config,
                id,
                out if out and is_file else (out or Path("reports")) / f"{id}{ending}",
                format=format,
                brief=brief,
                data=data / id if data and every_esu else data,
                seed=seed,
                through=through,
                as_of=as_of,
                force=force,
                fresh=fresh,
                population=population,
            )
            for id in (registry.esus if esu is None else [registry.esu(esu).id])
        ]
        places = [(job.out, job.data) for job in jobs]
        if second:
            check_places(places, force)
            _write_one(jobs[0], second)
        else:
            overview = overview_path([job.out for job in jobs])
            check_places([*places, (overview, None)], force)
            _write_all(jobs, overview)


def _write_one(job: "Job", second: "SecondProcess") -> None:
    from salmon.cli.output import tell
    from salmon.cli.storing import store_or_warn
    from salmon.reports.jobs import write_one

    store = partial(store_or_warn, job.db)
    gaps = write_one(job, second, store, lambda step: tell(f"{job.esu}: {step}"))
    _tell_gaps({job.esu: gaps})
    print(job.out)


def _write_all(jobs: list["Job"], overview: Path) -> None:
    from salmon.cli.output import tell
    from salmon.cli.storing import store_or_warn
    from salmon.reports.jobs import write_many, write_overview

    runs: list[Run] = []
    gaps: dict[str, Sequence[Gap]] = {job.esu: () for job in jobs}
    entries: list[Entry] = []
    failed = False
    with closing(write_many(jobs)) as outcomes:
        for job, outcome in outcomes:
            if isinstance(outcome, str):
                tell(f"Error: {job.esu}: {outcome}")
                failed = True
            else:
                print(job.out, flush=True)
                runs += outcome.runs
                gaps[job.esu] = outcome.gaps
                entries += [outcome.entry] if outcome.entry else []
    _tell_gaps(gaps)
    store_or_warn(jobs[0].db, sorted(runs, key=lambda run: run.esu))
    write_overview(jobs, entries, overview)
    print(overview)
    if failed:
        raise typer.Exit(1)


def _tell_gaps(by_esu: Mapping[str, Sequence["Gap"]]) -> None:
    """Each remedy once, under the questions that it would answer."""
    from salmon.cli.output import tell
    from salmon.wording import listed

    by_remedy: dict[str, list[tuple[str, Gap]]] = {}
    for esu, gaps in by_esu.items():
        for gap in gaps:
            by_remedy.setdefault(gap.remedy, []).append((esu, gap))
    if by_remedy:
        tell("The data held cannot answer these questions:")
    for remedy, found in by_remedy.items():
        questions = " ".join(dict.fromkeys(gap.question for _, gap in found))
        esus = list(dict.fromkeys(esu for esu, _ in found))
        where = listed(esus) if len(esus) <= _MOST_ESUS_NAMED else f"{len(esus)} ESUs"
        tell(f"- {questions}" + f" ({where})" * (len(by_esu) > 1))
        tell(f"  This needs {found[0][1].lacks}. {remedy}")


def register(app: typer.Typer) -> None:
    app.command()(report)
