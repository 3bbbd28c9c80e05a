"""Telling the user what an ingest did: a table on standard output, warnings on standard error."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import PurePath
from typing import Any

from salmon.cli.change_tables import COLUMNS, print_changes, print_news
from salmon.cli.ingest_digest import DECISIONS_HEADING, describe_notice, print_digest
from salmon.cli.options import TableFormat
from salmon.cli.output import print_rows, say, say_wrapped, tell, tell_warning
from salmon.cli.views import Shown, print_view, span
from salmon.ingest import Outcome
from salmon.warehouse.news import News
from salmon.wording import capitalised, counted, listed

COUNTS = ("added", "revised", "unchanged", "outranked", "skipped", "warnings")
# Beyond these, the summary points to the command that lists the rest.
FILES_BEFORE_FOLDING, REVISIONS_SHOWN, NOTICES_SHOWN = 9, 20, 30
_FILES_IN_DETAIL = 5


def print_outcomes(
    outcomes: Sequence[Outcome],
    format: TableFormat,
    news: News | None,
    idle: Sequence[str],
    *,
    dry_run: bool,
    verbose: bool,
) -> None:
    """`idle` describes the settings that name nothing."""
    files = [outcome for outcome in outcomes if not outcome.builtin]
    if format == "table" and (tables := len(outcomes) - len(files)):
        verb = "Would create" if dry_run else "Created"
        say(f"{verb} the warehouse, with {counted(tables, 'built-in table')} from the papers.")
    if format == "table" and not verbose and _is_large(files):
        print_digest(files, news, idle, dry_run=dry_run)
        say_wrapped(_conclusion(outcomes, files, dry_run))
        return
    _tell_decisions(files)
    if format == "table":
        _print_for_reading(files, news, dry_run, verbose)
    else:
        columns = ("file", "status", "load_id", "format", "first_year", "last_year")
        rows = [_record(outcome, dry_run) for outcome in outcomes]
        print_rows((*columns, *COUNTS, "message"), rows, format)
    _tell_notices(files, dry_run, verbose)
    for outcome in files:
        if outcome.status == "refused":
            tell(f"Error: {outcome.message}")
        elif outcome.message:
            passed = "passed over; " * (outcome.status == "passed over")
            tell(f"Note: {outcome.file}: {passed}{outcome.message}.")
    if format == "table":
        say(_conclusion(outcomes, files, dry_run))
    for problem in idle:
        tell_warning(problem)


def _is_large(files: Sequence[Outcome]) -> bool:
    new = [outcome for outcome in files if outcome.status in ("loaded", "refused")]
    return len(new) > _FILES_IN_DETAIL or sum(len(each.notices) for each in new) > NOTICES_SHOWN


def _record(outcome: Outcome, dry_run: bool) -> tuple[Any, ...]:
    is_trial = dry_run and outcome.status == "loaded"
    status, load_id = ("would load", None) if is_trial else (outcome.status, outcome.load_id)
    years = outcome.years or (None, None)
    return (
        outcome.file,
        status,
        load_id,
        outcome.format,
        *years,
        *_tally([outcome]),
        outcome.message,
    )


def _tally(outcomes: Sequence[Outcome]) -> list[int]:
    total: Counter[str] = Counter()
    for outcome in outcomes:
        total.update(outcome.counts)
        total["skipped"] += sum(n.row_count for n in outcome.notices if n.kind == "skipped")
        total["warnings"] += sum(notice.kind == "warning" for notice in outcome.notices)
    total["revised"] += total["removed"]
    return [total[name] for name in COUNTS]


def _print_for_reading(
    files: Sequence[Outcome], news: News | None, dry_run: bool, verbose: bool
) -> None:
    loaded = [outcome for outcome in files if outcome.status == "loaded"]
    if not loaded:
        return
    rows = list(_table_rows(loaded))
    columns = ("load", "file", "format", "years", *COUNTS)
    if verbose:
        print_rows(columns[dry_run:], [row[dry_run:] for row in rows], "table", wide=True)
    else:
        records = [dict(zip(columns, row, strict=True)) for row in rows]
        view = [Shown(name, capitalised(name)) for name in columns[dry_run:4]]
        view += [
            Shown(n, capitalised(n), "{:,}".format) for n in COUNTS if any(r[n] for r in records)
        ]
        print_view(view, records, hint="--verbose shows all.")
    revisions = [change for outcome in loaded for change in outcome.revisions]
    if revisions and (verbose or dry_run or len(revisions) <= REVISIONS_SHOWN):
        say()
        if not verbose and len(revisions) > REVISIONS_SHOWN:
            say(f"The latest of {counted(len(revisions), 'revised value')}; --verbose lists all:")
            revisions = sorted(revisions, key=lambda c: c.period or "")[-REVISIONS_SHOWN:]
        if verbose:
            print_rows(COLUMNS, revisions, "table", wide=True)
        else:
            print_changes(revisions)
    if news and not verbose:
        is_listed = dry_run or len(revisions) <= REVISIONS_SHOWN
        print_news(replace(news, revisions=[]) if is_listed else news)
    say()
    for switch in loaded[-1].switches:
        say(f"{switch.subject}: {switch.dataset} now come from {switch.new}, not {switch.old}.")


def _table_rows(loaded: Sequence[Outcome]) -> Iterator[tuple[Any, ...]]:
    folders = [PurePath(outcome.file).parent.parts for outcome in loaded]
    shared = len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*folders, strict=False))))
    for outcome in loaded:
        yield (
            str(outcome.load_id),
            str(PurePath(*PurePath(outcome.file).parts[shared:])),
            outcome.format,
            span(*outcome.years) if outcome.years else None,
            *(count or None for count in _tally([outcome])),
        )


def _tell_decisions(files: Sequence[Outcome]) -> None:
    asked = [
        describe_notice(PurePath(outcome.file).name, notice)
        for outcome in files
        for notice in outcome.notices
        if notice.code.needs_decision
    ]
    for line in [DECISIONS_HEADING, *asked] if asked else ():
        tell(line)


def _tell_notices(files: Sequence[Outcome], dry_run: bool, verbose: bool) -> None:
    """The rest: all of them if they are few, and otherwise the first few of each file."""
    noted = [
        replace(outcome, notices=rest)
        for outcome in files
        if (rest := [notice for notice in outcome.notices if not notice.code.needs_decision])
    ]
    total = sum(len(outcome.notices) for outcome in noted)
    each = total if verbose or total <= NOTICES_SHOWN else max(1, NOTICES_SHOWN // len(noted))
    told: Counter[tuple[str, str | None]] = Counter()
    shown = 0
    for outcome in noted:
        folder = str(PurePath(outcome.file).parent), outcome.format
        told[folder] += 1
        if each < total and told[folder] > FILES_BEFORE_FOLDING:
            continue
        for notice in sorted(outcome.notices, key=lambda n: n.kind != "warning")[:each]:
            tell(describe_notice(PurePath(outcome.file).name, notice))
            shown += 1
    if shown < total:
        how = "--verbose lists them" if dry_run else "`salmon loads LOAD` lists those of a load"
        tell(f"Not shown: {total - shown:,} more warnings and reasons for skipping; {how}.")


def _conclusion(outcomes: Sequence[Outcome], files: Sequence[Outcome], dry_run: bool) -> str:
    if not files:
        start = "" if outcomes else "Nothing to load. "
        return f"{start}Put downloads in ./data, or name them: `salmon ingest FILE...`."
    statuses: Counter[str] = Counter(outcome.status for outcome in files)
    wording = {
        "loaded": "would be loaded" if dry_run else "loaded",
        "unchanged": "unchanged (already loaded)",
        "passed over": "passed over",
        "refused": "refused",
    }
    parts = [f"{counted(statuses[s], 'file')} {said}" for s, said in wording.items() if statuses[s]]
    sentence = f"{listed(parts)}."
    if dry_run:
        return f"{sentence} Dry run: nothing was changed."
    if ids := [outcome.load_id for outcome in files if outcome.status == "loaded"]:
        return f"{sentence} `salmon diff {span(ids[0], ids[-1])}` lists what changed."
    return sentence
