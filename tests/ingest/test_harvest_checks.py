"""A harvest below the fisheries that it is made of. All made up."""

import pytest

WARNED = "figure is below its parts"


@pytest.fixture
def load(load_cases, salmon, tmp_path):
    def ingest(rows, heading="Harvest rate", name="harvest.csv"):
        lines = "".join(f"snake-spsu,2020,{row}\n" for row in rows.split())
        (tmp_path / name).write_text(f"ESU,Run year,Fishery,{heading}\n{lines}")
        output = salmon("ingest", name, "--verbose")
        assert "refused" not in output.out
        return " ".join(f"{output.out} {output.err}".split())

    return ingest


def test_the_warning_gives_the_figures(load_cases):
    output = load_cases("identity/l-harvest")
    said = " ".join(f"{output.out} {output.err}".split())
    assert "mainstem 0.03, against zone6 0.06 and zones1-5 0.02, which come to 0.0788" in said


@pytest.mark.parametrize(
    ("rows", "heading", "is_warned"),
    [
        ("zone6,0.4 zones1-5,0.3 mainstem,0.58", "Harvest rate", False),
        ("zone6,0.4 zones1-5,0.3 mainstem,0.55", "Harvest rate", True),
        ("zone6,0.06 zones1-5,0.02 mainstem,0.07", "Harvest rate", False),
        ("zone6,0.061 zones1-5,0.021 mainstem,0.071", "Harvest rate", True),
        ("zone6,0.06 total,0.05", "Harvest rate", True),
        ("zone6,0 total,0", "Harvest rate", False),
        ("mainstem,0.1 tributary,0.1 total,0.12", "Harvest rate", True),
        ("zone6,0.06 mainstem,0.1 total,0.1", "Harvest rate", False),
        ("zone6,601 zones1-5,201 mainstem,801", "Catch", False),
        ("zone6,600 zones1-5,200 mainstem,700", "Catch", True),
        ("ocean,900 total,700", "Catch", True),
        ("zone6,600,0.2 total,200,1", "Catch,Catch wild fraction", False),
    ],
)
def test_rates_combine_in_turn_and_may_be_rounded(load, rows, heading, is_warned):
    assert (WARNED in load(rows, heading)) is is_warned


@pytest.mark.parametrize("order", [1, -1])
def test_across_files_until_it_is_corrected(load, salmon, order):
    first, second = [("zone6,0.06", "zone.csv"), ("mainstem,0.03", "whole.csv")][::order]
    assert WARNED not in load(first[0], name=first[1])
    assert "mainstem 0.03, against zone6 0.06 in zone.csv" in load(second[0], name=second[1])
    standing = "SELECT count(*) FROM notices WHERE code = 'whole_below_part'"
    assert salmon("sql", standing).out.split()[-1] == "1"
    load("mainstem,0.07", name="corrected.csv")
    assert salmon("sql", standing).out.split()[-1] == "0"
