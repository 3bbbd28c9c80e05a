"""A large ingest in a screenful: what needs a decision, what is new, and a count of the rest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from salmon.cli.change_tables import print_news
from salmon.cli.notice_kinds import AGES, DECISIONS, JUMPS, NAMES, SERIES, SKIPPED, kind_of, urgency
from salmon.cli.output import say, say_wrapped, tell
from salmon.cli.views import Shown, in_words, print_view
from salmon.errors import describe_place
from salmon.ingest import Outcome
from salmon.warehouse.history import Change
from salmon.warehouse.loads import Notice
from salmon.warehouse.news import News
from salmon.wording import capitalised, counted, listed, year_ranges

Noted = list[tuple[Outcome, Notice]]
_NAMED = 6
_WHAT_TO_DO = {
    NAMES: (
        "{count} could not be placed in {files}: {whose}. Their rows are left out of the ESU's "
        "totals until you add each to salmon.toml, as a population or an alias. {how} says how."
    ),
    AGES: (
        "Ages that seem wrongly labeled are held back in {files}, for {whose}. No analysis uses "
        "them. {how} gives the lines for [age_shifts] in salmon.toml that shift or confirm them."
    ),
    SERIES: (
        "{count} of series in {files} may be misspelled: {whose}. They correct no other series. "
        "If that is wrong, undo the load and correct the file. {how} gives the likely names."
    ),
}
_CHECK_IT = "It is the file's newest count, so check it before you report."
_KINDS = (
    Shown("count", "Number", "{:,}".format),
    Shown("kind", "Kind"),
    Shown("loads", "In loads"),
)


def print_digest(
    files: Sequence[Outcome], news: News | None, idle: Sequence[str], *, dry_run: bool
) -> None:
    noted: dict[str, Noted] = defaultdict(list)
    jumps: list[str] = []
    for outcome in files:
        for notice in outcome.notices:
            kind = kind_of(notice.kind, notice.message)
            if kind == JUMPS and _is_newest_spawners(outcome, notice):
                jumps.append(f"{describe_notice(PurePath(outcome.file).name, notice)} {_CHECK_IT}")
            else:
                noted[kind].append((outcome, notice))
    decisions = [
        *_refusals(files),
        *jumps,
        *(line for kind in DECISIONS for line in _asked(kind, noted.pop(kind, []), dry_run)),
        *_switches([switch for outcome in files for switch in outcome.switches]),
        *(f"Warning: {problem}" for problem in idle),
    ]
    tell("For you to decide:" if decisions else "Nothing needs a decision from you.")
    for decision in decisions:
        tell(decision)
    if news:
        print_news(news)
        if not news.new_years:
            say("The files bring no year that was not held already.")
    _print_removals(files, dry_run)
    if noted:
        _print_counts(noted, dry_run)
    say()
    notes = defaultdict(list)
    for outcome in files:
        if outcome.message and outcome.status != "refused":
            passed = "passed over; " * (outcome.status == "passed over")
            notes[passed + outcome.message].append(PurePath(outcome.file).name)
    for note, names in notes.items():
        tell(f"Note: {_some(names)}: {note}.")


def describe_notice(file: str, notice: Notice) -> str:
    place = describe_place(file, notice.source_line, notice.source_column)
    whose = f" ({notice.population})" if notice.population else ""
    if notice.kind == "skipped":
        return f"Skipped {counted(notice.row_count, 'row')}: {place}{whose}: {notice.message}"
    more = f" ({notice.row_count:,} rows)" if notice.row_count > 1 else ""
    return f"Warning: {place}{whose}: {notice.message}{more}"


def _is_newest_spawners(outcome: Outcome, notice: Notice) -> bool:
    """A slip there moves this year's status, and nobody has looked at it yet."""
    return notice.dataset == "spawners" and notice.year in (outcome.years or ())[1:]


def _some(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    rest = len(distinct) - _NAMED
    return listed([*distinct[:_NAMED], f"{rest} more"] if rest > 1 else distinct)


def _refusals(files: Sequence[Outcome]) -> Iterator[str]:
    """Every refused file is named, and those with one fault share its description."""
    places = defaultdict(list)
    for outcome in files:
        if outcome.status == "refused":
            place, colon, fault = (outcome.message or "").partition(": ")
            places[colon + fault].append(place)
    for fault, alike in places.items():
        yield f"Error: {'; '.join(alike)}{fault}"


def _asked(kind: str, noted: Noted, dry_run: bool) -> Iterator[str]:
    if len(noted) == 1:
        yield describe_notice(PurePath(noted[0][0].file).name, noted[0][1])
    elif noted:
        loads = dict.fromkeys(f"`salmon loads {outcome.load_id}`" for outcome, _ in noted)
        quoted = (notice.message.split("'")[1:2] * (kind != AGES) for _, notice in noted)
        whose = [
            f"'{name[0]}'" if name else notice.population or notice.esu or "a stock of no ESU"
            for name, (_, notice) in zip(quoted, noted, strict=True)
        ]
        yield "Warning: " + _WHAT_TO_DO[kind].format(
            count=counted(len(set(whose)), "name"),
            files=_some(PurePath(outcome.file).name for outcome, _ in noted),
            whose=_some(whose),
            how="--verbose" if dry_run else "Each of " * (len(loads) > 1) + listed(loads),
        )


def _switches(switches: Sequence[Change]) -> Iterator[str]:
    subjects = defaultdict(list)
    for switch in switches:
        subjects[switch.dataset, switch.old, switch.new].append(switch.subject.replace(" ", "/"))
    for (dataset, old, new), alike in subjects.items():
        example = " for each, as in" * (len(alike) > 1) or ":"
        yield (
            f"Warning: for {_some(alike)}, {in_words(dataset)} now come from {new}, not {old}. "
            "salmon uses the longest series that is a full count. If you agree, do nothing. "
            f"To keep {old}, add a line under [series.{dataset}] in salmon.toml{example} "
            f'"{alike[0]}" = "{old}"'
        )


def _print_removals(files: Sequence[Outcome], dry_run: bool) -> None:
    removed = [
        (outcome.load_id or 0, change.dataset)
        for outcome in files
        for change in outcome.revisions
        if change.change == "removed"
    ]
    if removed:
        kinds = listed(dict.fromkeys(in_words(dataset) for _, dataset in removed))
        ids = {load_id for load_id, _ in removed}
        which, loads = "load" + "s" * (len(ids) > 1), year_ranges(ids)
        how = "--verbose" if dry_run else f"They went with {which} {loads}, and `salmon diff LOAD`"
        say()
        say_wrapped(
            f"Some older values of {kinds} are out of use, because a newer file leaves them out, "
            f"marks them as missing or does not fit them. {how} lists them."
        )


def _print_counts(noted: dict[str, Noted], dry_run: bool) -> None:
    rows = [
        {
            "count": sum(each.row_count if kind == SKIPPED else 1 for _, each in noted[kind]),
            "kind": "Rows skipped" if kind == SKIPPED else capitalised(kind),
            "loads": year_ranges(outcome.load_id or 0 for outcome, _ in noted[kind]),
        }
        for kind in sorted(noted, key=lambda k: (urgency(k), -len(noted[k])))
    ]
    how = "--verbose lists them" if dry_run else "`salmon loads LOAD` lists those of a load"
    say()
    say_wrapped(f"The other warnings, by kind. {how}.")
    print_view(_KINDS[: 2 if dry_run else 3], rows)
