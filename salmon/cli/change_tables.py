"""Printing what loads added, revised and removed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from salmon.cli.output import cell_text, say, say_wrapped
from salmon.cli.views import Record, Shown, in_words, print_view, span
from salmon.warehouse.history import Change
from salmon.warehouse.news import News, Revision
from salmon.wording import capitalised, counted, listed, year_ranges

COLUMNS = ("change", "dataset", "subject", "period", "column", "from", "to")
# More changes of one kind than this are summed up.
LISTED_ONE_BY_ONE = 40
_ESUS_SHOWN, _OWNERS_NAMED, _REVISIONS_SHOWN = 12, 4, 8
_BY_ESU = ("spawners", "age_composition", "run_counts", "redd_counts", "smolts", "sar")


def _value(value: Any) -> str:
    if not isinstance(value, int | float):
        return cell_text(value)
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _side(name: str, other: str) -> Shown:
    """With all its digits where fewer would hide the change."""

    def text(row: Record) -> str:
        value = row[name]
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:,.10g}" if _value(value) == _value(row[other]) else _value(value)

    return Shown(name, "From" if name == "old" else "To", of_row=text)


_WHAT = (
    Shown("dataset", "Data", in_words),
    Shown("subject", "Of"),
    Shown("period", "When"),
    Shown("column", "Value", in_words),
)
_SIDES = {
    "added": (Shown("new", "Added", _value),),
    "removed": (Shown("old", "Removed", _value),),
    "revised": (_side("old", "new"), _side("new", "old")),
}
_REVISIONS = (
    Shown("esu", "ESU"),
    Shown("population", "Population"),
    Shown("series", "Series"),
    Shown("year", "Year"),
    Shown("origin", "Origin", of_row=lambda row: "natural" if row["is_natural"] else "all"),
    *(Shown(name, label, "{:,.0f}".format) for name, label in (("old", "From"), ("new", "To"))),
)


def print_changes(changes: Sequence[Change], kind: str = "revised", *, wide: bool = False) -> None:
    print_view((*_WHAT, *_SIDES[kind]), [change._asdict() for change in changes], wide=wide)


def tally(changes: Sequence[Change]) -> str:
    kinds = Counter(change.change for change in changes)
    parts = [f"{counted(kinds[kind], 'value')} {kind}" for kind in _SIDES if kinds[kind]]
    return f"{listed(parts)}." if parts else "No value in use changed."


def print_diff(changes: Sequence[Change], revisions: Sequence[Revision], *, verbose: bool) -> None:
    """Each change, from and to; or where they are many, their number and the largest."""
    is_cut = False
    for kind in ("revised", "removed", "added"):
        alike = [change for change in changes if change.change == kind]
        if not alike:
            continue
        if verbose or len(alike) <= LISTED_ONE_BY_ONE:
            say()
            say(f"{capitalised(kind)}:")
            print_changes(alike, kind)
            continue
        is_cut = True
        if switches := [change for change in alike if change.column == "series in use"]:
            say()
            say("Another series came into use:")
            print_changes(switches)
        if kind == "revised":
            _print_revisions(revisions)
        _print_summed(kind, [change for change in alike if change.column != "series in use"])
    if is_cut:
        say()
        say_wrapped("--verbose lists every value, and --format csv gives them with all digits.")


def _print_summed(kind: str, changes: Sequence[Change]) -> None:
    """By series if those are few, else by ESU, dam or index, else by kind of data alone."""
    for words in (3, 1, 0):
        periods: dict[tuple[str, str], list[str | None]] = defaultdict(list)
        for change in changes:
            subject = " ".join(change.subject.partition(" age ")[0].split()[:words])
            periods[change.dataset, subject].append(change.period)
        if len(periods) <= LISTED_ONE_BY_ONE // 2:
            break
    rows = [
        {
            "dataset": dataset,
            "subject": subject,
            "values": len(found),
            "years": _years([int(period[:4]) for period in found if period]),
        }
        for (dataset, subject), found in periods.items()
    ]
    say()
    say(f"{capitalised(kind)}:")
    counts = (Shown("values", "Values", _value), Shown("years", "Years"))
    print_view((*_WHAT[: 2 if words else 1], *counts), rows)


def _years(years: Sequence[int]) -> str:
    runs = year_ranges(years)
    if runs.count(",") < 3:
        return runs
    return f"{len(set(years))} years of {span(min(years), max(years))}"


def print_news(news: News) -> None:
    by_esu: dict[str, dict[str, str]] = defaultdict(dict)
    last_years: dict[str, int] = defaultdict(int)
    for data, owner, years in news.new_years:
        if data in _BY_ESU:
            by_esu[owner][data] = span(years[0], years[-1])
            last_years[owner] = max(last_years[owner], years[-1])
    if news.new_years:
        say()
    if by_esu:
        esus = sorted(by_esu, key=lambda esu: (-len(by_esu[esu]), -last_years[esu], esu))
        shown = esus[:_ESUS_SHOWN]
        kinds = [data for data in _BY_ESU if any(data in by_esu[esu] for esu in shown)]
        say_wrapped(
            "New years, from the first to the last that any population or run gained in any series:"
        )
        print_view(
            [Shown("esu", "ESU"), *(Shown(data, capitalised(in_words(data))) for data in kinds)],
            [dict.fromkeys(kinds) | by_esu[esu] | {"esu": esu} for esu in shown],
            hint="`salmon status --esu ID` shows all.",
        )
        if rest := len(esus) - len(shown):
            say_wrapped(f"{counted(rest, 'more ESU')} gained years; `salmon status` lists all.")
    others = defaultdict(list)
    for new in news.new_years:
        if new.data not in (*_BY_ESU, "ocean_indices"):
            others[new.data].append(new)
    for data, alike in others.items():
        if len(alike) > _OWNERS_NAMED and not data.startswith("dam"):
            gains = f"{counted(len(alike), 'ESU')}, up to {max(new.years[-1] for new in alike)}"
        else:
            gains = "; ".join(f"{new.owner} {_years(new.years)}" for new in alike)
        say_wrapped(f"New years of {in_words(data)}: {gains}.")
    if ocean := [new.years[-1] for new in news.new_years if new.data == "ocean_indices"]:
        indices = counted(len(ocean), "ocean index", "ocean indices")
        say(f"New years of {indices}, up to {max(ocean)}.")
    _print_revisions(news.revisions)


def _print_revisions(revisions: Sequence[Revision]) -> None:
    if revisions:
        say()
        which = " The largest moves:" * (len(revisions) > _REVISIONS_SHOWN)
        say(f"Yearly spawner figures that moved by a fish or more: {len(revisions):,}.{which}")
        rows = [revision._asdict() for revision in revisions[:_REVISIONS_SHOWN]]
        print_view(_REVISIONS, rows, hint="`salmon diff` with --wide lists the changes.")
