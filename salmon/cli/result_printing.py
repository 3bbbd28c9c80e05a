"""An analysis's result in the terminal: its answer, one table, and its notes."""

from collections.abc import Sequence
from typing import Any

from salmon.cli.options import TableFormat
from salmon.cli.output import print_frames, print_table, say, tell
from salmon.cli.tables import TextColumn, wrapped
from salmon.errors import UsageError
from salmon.names import did_you_mean, words
from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.tables import Row, Rows
from salmon.reports.blocks import Column, Listing
from salmon.reports.glances import SYNTHETIC, Glance, glance_at, origin_of
from salmon.reports.glances.cells import declared_row, in_words
from salmon.reports.merged_notes import brief_notes, every_note
from salmon.wording import counted, listed

_MOST_NOTE_LINES = 10
_MOST_OFFERED = 6
_MOST_NAMED = 3


def print_for_a_program(
    result: Result, format: TableFormat, table: str | None, columns: str | None
) -> None:
    tables = result.all_tables()
    if table or columns is not None:
        table = table or next(iter(tables))
        names = _asked(columns) or tables[table].columns
        row = declared_row(origin_of(result), table)
        if wrong := [name for name in names if name not in row.declared_fields]:
            raise _no_such_column(wrong[0], table, row)
        tables = {table: tables[table].select(names)}
    print_frames(tables, format)


def print_for_a_person(result: Result, table: str | None, columns: str | None, wide: bool) -> None:
    if table:
        listing = _chosen(result, columns, [table])
        if origin_of(result).esu.synthetic:
            _say_paragraph(SYNTHETIC)
        _print_listing(listing, wide)
        return
    glance, main = glance_at(result), next(iter(result))
    source = (glance.listing.rows.row.table_name if glance.listing else "") or main
    is_chosen = wide or columns is not None
    chosen = _chosen(result, columns, [source, main], glance.listing) if is_chosen else None
    _say_paragraph(" ".join(glance.answer))
    say()
    if chosen is not None:
        _print_listing(chosen, wide)
        if glance.listing and any(one in glance.listing.columns for one in chosen.columns):
            _say_legend(glance)
        return
    if glance.listing:
        _print_listing(glance.listing, wide=False, spare=glance.spare)
        _say_legend(glance)
        say()
    others = [name for name, frame in result.items() if frame.height and name != source]
    as_csv = "--format csv" if source == main else f"--table {source} --format csv"
    rest = f"For more, add --wide, --columns A,B or {as_csv}."
    _say_paragraph(f"{rest} Other tables, for --table: {', '.join(others)}." if others else rest)


def tell_notes(result: Result, *, in_full: bool) -> None:
    origin = origin_of(result)
    every = every_note(result.notes, origin)
    if in_full:
        lines = [line for note in every for line in wrapped(note, "  ")]
    else:
        lines = _capped(brief_notes(result.notes, origin), len(every))
    for line in lines:
        tell(line)


def _capped(notes: Sequence[str], total: int) -> list[str]:
    """As many whole notes as fit, and then a count of the rest of the `total`."""
    blocks = [wrapped(note, "  ") for note in notes]
    for shown in range(len(blocks), 0, -1):
        lines = [line for block in blocks[:shown] for line in block] + _rest(total - shown)
        if len(lines) <= _MOST_NOTE_LINES:
            return lines
    if not blocks:
        return []
    ending = wrapped(f"... Add --notes for the rest of this note, and {total - 1} more.")
    return blocks[0][: _MOST_NOTE_LINES - len(ending)] + ending


def _rest(more: int) -> list[str]:
    return wrapped(f"{counted(more, 'more note')}. Add --notes to see all.") if more else []


def _asked(columns: str | None) -> list[str]:
    if columns is None:
        return []
    return list(dict.fromkeys(filter(None, map(str.strip, columns.split(","))))) or [""]


def _chosen(
    result: Result, columns: str | None, tables: Sequence[str], usual: Listing | None = None
) -> Listing:
    """The columns asked for, from the first of the tables that has them all.

    They may go by their names, or by their headings there or in the `usual` short table.
    """
    origin, frames, asked = origin_of(result), result.all_tables(), _asked(columns)
    held = [Rows.trusting(declared_row(origin, table), frames[table]) for table in tables]
    for rows in held:
        names = list(map(str, rows.row.declared_fields))
        if set(asked) <= set(names):
            return in_words(origin, rows, asked or names)
    offers = [(usual.rows, usual.columns)] if usual else []
    offers += [(rows, ()) for rows in held]
    lacking = []
    for rows, headed in offers:
        found = {name: _column_called(name, origin, rows, headed) for name in asked}
        if all(found.values()):
            return Listing(rows, list(filter(None, found.values())))
        lacking += [name for name, column in found.items() if not column]
    headings = [column.heading for column in usual.columns] if usual else []
    raise _no_such_column(lacking[0], tables[0], held[0].row, headings)


def _column_called(
    name: str, origin: Origin, rows: Rows[Any], headed: Sequence[Column[Any]]
) -> Column[Any] | None:
    """A heading is known with or without its brackets, and only if it is that of one column."""
    names = list(map(str, rows.row.declared_fields))
    if name in names:
        return in_words(origin, rows, [name]).columns[0]
    for columns in (headed, in_words(origin, rows, names).columns):
        alike = [
            column
            for column in columns
            if words(name) in (words(column.heading), words(column.heading.partition("(")[0]))
        ]
        if len(alike) == 1:
            return alike[0]
    return None


def _no_such_column(
    name: str, table: str, row: type[Row], headings: Sequence[str] = ()
) -> UsageError:
    """It offers the columns that have those words in their names, or else in their meanings."""
    fields, asked = row.declared_fields, set(words(name))
    hint = did_you_mean(name, map(str, fields))
    by_name = {heading: heading for heading in headings} | {str(one): str(one) for one in fields}
    by_meaning = {str(one): f"{one.label} {one.meaning}" for one in fields}
    for texts in (by_name, by_meaning):
        if near := [
            repr(key) for key, text in texts.items() if asked and asked <= set(words(text))
        ]:
            hint = f"Did you mean {' or '.join(near[:_MOST_OFFERED])}?"
            break
    return UsageError(f"The table {table} has no column '{name}'. {hint}")


def _print_listing(listing: Listing, wide: bool, spare: Sequence[str] = ()) -> None:
    rows = list(listing.rows)
    if not rows:
        _say_paragraph(f"The table {listing.rows.row.table_name} has no rows.")
        return
    turns = {heading: len(spare) - at for at, heading in enumerate(spare)}
    columns = [
        TextColumn(
            column.heading,
            [column.cell(row) for row in rows],
            column.numeric,
            turns.get(column.heading, 0),
        )
        for column in listing.columns
    ]
    if left_out := print_table(columns, wide=wide):
        which = counted(len(left_out), "more column")
        if len(left_out) <= _MOST_NAMED:
            which = listed(f"“{heading}”" for heading in left_out)
        _say_paragraph(
            f"{which} did not fit. Add --wide to see all, or choose some with --columns A,B."
        )


def _say_legend(glance: Glance) -> None:
    if glance.legend:
        say()
        _say_paragraph(" ".join(glance.legend))


def _say_paragraph(text: str) -> None:
    for line in wrapped(text):
        say(line)
