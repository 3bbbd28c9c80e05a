"""A table for a person fits the terminal, and loses no word of the columns that it shows."""

from hypothesis import given
from hypothesis import strategies as st

from salmon.cli.tables import TextColumn, fitted, terminal_width

words = st.text("abcdefg ", max_size=60).map(lambda text: " ".join(text.split()))
columns = st.builds(TextColumn, words, st.lists(words, min_size=3, max_size=3), st.booleans())


@given(st.lists(columns, min_size=1, max_size=8), st.integers(20, 140))
def test_any_table_fits_and_says_what_it_left_out(table, width):
    lines, left_out = fitted(table, width)
    shown = table[: len(table) - len(left_out)]
    assert shown and max(map(len, lines)) <= width
    letters = "".join(text for column in shown for text in (column.heading, *column.cells))
    assert sorted(filter(str.isalpha, "".join(lines))) == sorted(letters.replace(" ", ""))


def test_headings_wrap_before_a_column_is_left_out():
    table = [
        TextColumn("Population", ["Marsh Creek"]),
        TextColumn("Risk in 25 years", ["5%"], True),
    ]
    assert fitted(table, 22) == (
        [
            "               Risk in",
            "Population    25 years",
            "-----------  ---------",
            "Marsh Creek         5%",
        ],
        [],
    )
    assert fitted(table, None)[0][0] == "Population   Risk in 25 years"


def test_the_width_is_that_of_columns_or_else_100_when_piped(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "72")
    assert terminal_width() == 72
    monkeypatch.setenv("COLUMNS", "wide")
    assert terminal_width() == 100


def test_the_least_useful_columns_are_left_out_first():
    table = [
        TextColumn(name * 5, ["1"], True, spare)
        for name, spare in zip("abcd", (0, 2, 1, 0), strict=True)
    ]
    assert [fitted(table, width)[1] for width in (26, 19, 12)] == [
        [],
        ["bbbbb"],
        ["bbbbb", "ccccc"],
    ]
