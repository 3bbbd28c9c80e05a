"""A large ingest in a screenful: what needs a decision, what is new, and a count of the rest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from salmon.cli.change_tables import print_news
from salmon.cli.notice_kinds import kind_of, urgency
from salmon.cli.output import say, say_wrapped, tell
from salmon.cli.views import Shown, in_words, print_view
from salmon.errors import describe_place
from salmon.ingest import Outcome
from salmon.notice_codes import Code
from salmon.warehouse.history import Change
from salmon.warehouse.loads import Notice
from salmon.warehouse.news import News
from salmon.wording import capitalised, counted, listed, year_ranges

Noted = list[tuple[Outcome, Notice]]
DECISIONS_HEADING = "For you to decide:"
_NAMED, _IN_FULL = 6, 2
_WHAT_TO_DO = {
    Code.UNKNOWN_POPULATION: (
        "{count} could not be placed in {files}: {whose}. Their rows are left out of the ESU's "
        "totals until you add each to salmon.toml, as a population or an alias. {how} says how."
    ),
    Code.AGES_HELD_BACK: (
        "Ages that seem wrongly labeled are held back in {files}, for {whose}. No analysis uses "
        "them. {how} gives the lines for [age_shifts] in salmon.toml that shift or confirm them."
    ),
    Code.MISSPELLED_SERIES: (
        "{count} of series in {files} may be misspelled: {whose}. They correct no other series. "
        "If that is wrong, undo the load and correct the file. {how} gives the likely names."
    ),
}
_OTHER_DECISION = "{warnings} in {files} are about {heading}. {how} lists them."
_CHECK_IT = "It is the file's newest count, so check it before you report."
_KINDS = (
    Shown("count", "Number", "{:,}".format),
    Shown("kind", "Kind"),
    Shown("loads", "In loads"),
)


def print_digest(
    files: Sequence[Outcome], news: News | None, idle: Sequence[str], *, dry_run: bool
) -> None:
    noted: dict[Code | None, Noted] = defaultdict(list)
    jumps: list[str] = []
    for outcome in files:
        for notice in outcome.notices:
            kind = kind_of(notice.kind, notice.code)
            if kind is Code.JUMP and _is_newest_spawners(outcome, notice):
                jumps.append(f"{describe_notice(PurePath(outcome.file).name, notice)} {_CHECK_IT}")
            else:
                noted[kind].append((outcome, notice))
    decisions = [
        *_refusals(files),
        *jumps,
        *(
            line
            for code in Code
            if code.needs_decision
            for line in _asked(code, noted.pop(code, []), dry_run)
        ),
        *_switches([switch for outcome in files for switch in outcome.switches]),
        *(f"Warning: {problem}" for problem in idle),
    ]
    tell(DECISIONS_HEADING if decisions else "Nothing needs a decision from you.")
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


def _asked(code: Code, noted: Noted, dry_run: bool) -> Iterator[str]:
    """Each warning in full if they are few, or if each is a decision of its own."""
    is_copy = code in (Code.SAME_COUNTS, Code.COPIED_COUNTS)
    if is_copy or len(noted) <= (1 if code in _WHAT_TO_DO else _IN_FULL):
        yield from (describe_notice(PurePath(each.file).name, notice) for each, notice in noted)
        return
    loads = dict.fromkeys(f"`salmon loads {outcome.load_id}`" for outcome, _ in noted)
    whose = [f"'{n.name}'" if n.name else n.population or n.esu or "" for _, n in noted]
    yield "Warning: " + _WHAT_TO_DO.get(code, _OTHER_DECISION).format(
        count=counted(len(set(whose)), "name"),
        warnings=counted(len(noted), "warning"),
        heading=code.heading,
        files=_some(PurePath(outcome.file).name for outcome, _ in noted),
        whose=_some(whose),
        how="--verbose" if dry_run else "Each of " * (len(loads) > 1) + _some(loads),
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


def _print_counts(noted: dict[Code | None, Noted], dry_run: bool) -> None:
    rows = [
        {
            "count": sum(1 if kind else each.row_count for _, each in noted[kind]),
            "kind": capitalised(kind.heading) if kind else "Rows skipped",
            "loads": year_ranges(outcome.load_id or 0 for outcome, _ in noted[kind]),
        }
        for kind in sorted(noted, key=lambda k: (urgency(k), -len(noted[k])))
    ]
    how = "--verbose lists them" if dry_run else "`salmon loads LOAD` lists those of a load"
    say()
    say_wrapped(f"The other warnings, by kind. {how}.")
    print_view(_KINDS[: 2 if dry_run else 3], rows)
