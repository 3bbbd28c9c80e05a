"""The scorecard."""

import pytest

from salmon.pipeline import Study
from salmon.pipeline.status.viability import Viability
from salmon.reports.chapters.status.standing import GRADES, grade_of
from salmon.reports.document import build_report
from salmon.reports.rendering import render_html
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import ESU, add_series, wandering
from tests.reports.reading import assert_fit_to_print, text_of, whole_text

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def scorecard(db, esu=ESU, templates=("status/scorecard",)):
    with open_warehouse(db) as warehouse:
        return text_of(Study(warehouse, esu), *templates)


def test_the_scorecard_says_in_words_what_needs_care(db):
    add_series(db, "catherine-creek", wandering(1))
    add_series(db, "loon-creek", wandering(2), last_year=2010)
    add_series(db, "panther-creek", wandering(3, 10), series="pit-model")
    add_series(db, "minam-river", wandering(4), fraction=None)
    text = scorecard(db)
    assert "Sources disagree on the minimum for Catherine Creek." in text
    assert "For Minam River, hatchery fish cannot be told apart" in text
    assert "were counted for Loon Creek, so its figures rest mostly on the model" in text
    assert "Panther Creek\xa0† |" in text and "† The original population" in text
    (loon,) = (line.split(" | ") for line in text.splitlines() if line.startswith("Loon Creek |"))
    assert (loon[4], loon[-1]) == ("not judged", "1")


def test_a_verdict_within_the_limits_is_called_unsure(db):
    add_series(db, "marsh-creek", [400, 640] * 12)
    add_series(db, "loon-creek", [4000, 4000, 6400, 6400] * 6)
    text = scorecard(db)
    assert "could go either way for Marsh Creek, whose" in text
    assert text.splitlines()[0] in [
        f"Every population that can be judged {v} its minimum" for v in ("reaches", "reached")
    ]


@pytest.mark.parametrize(
    ("share", "meets", "label"),
    [
        (0.094, False, "under a tenth"),
        (0.0996, False, "a tenth to a half"),
        (0.504, False, "a tenth to a half"),
        (0.999, False, "over a half"),
        (1.0, True, "reached"),
        (2.0, None, "cannot be judged"),
    ],
)
def test_a_grade_agrees_with_the_share_as_printed(share, meets, label):
    row = Viability.__new__(Viability)
    row.share_of_threshold, row.meets_threshold = share, meets
    assert GRADES[grade_of(row)].label == label


@pytest.mark.parametrize("alone", [True, False])
@pytest.mark.parametrize(
    ("totals", "fraction"),
    [
        ([120], 1.0),
        ([5, 9, 7, 30, 12], None),
        ([100] * 16, 1.0),
        ([100, 300] * 8, 0.0),
        ([0] * 12, 1.0),
        ([80, None, None] * 11, 0.5),
    ],
)
def test_an_awkward_series_is_reported(db, totals, fraction, alone):
    for population in ["entiat-river", "methow-river"][alone:]:
        add_series(db, population, totals, fraction=fraction, esu="uc-spring")
    with open_warehouse(db) as warehouse:
        study = Study(warehouse, "uc-spring")
        report = build_report(study, brief=True)
    assert_fit_to_print(whole_text(report))
    assert ('id="status-scorecard"' in render_html(report)) != alone
    assert ("Entiat |" in scorecard(db, "uc-spring")) != alone
