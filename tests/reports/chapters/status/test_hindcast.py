"""The section on the risk model's past record."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from salmon.pipeline import Study
from salmon.pipeline.status.hindcast import Calibration, EventScore, Score
from salmon.pipeline.tables import Rows
from salmon.reports.blocks import Table
from salmon.reports.chapters.status import hindcast
from salmon.reports.document import build_report
from salmon.reports.sections import Writer
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import ESU, THREE, add_series, add_three, analyze, wandering
from tests.reports.chapters.status.reading import blocks_of, text_of
from tests.reports.reading import lines_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def made_up(table, rows):
    """Every figure that is not given is 1."""
    frame = pl.DataFrame([dict.fromkeys(table.declared_fields, 1) | row for row in rows])
    return Rows(table, frame) if rows else Rows(table)


@pytest.fixture
def worded(db):
    def words(scores=({},), losses=(), classes=()):
        record = hindcast.past_record(
            made_up(Score, [{"verdict": "about right"} | row for row in scores]),
            made_up(EventScore, [{"event": "quasi-extinction", "horizon": 25} | r for r in losses]),
            made_up(
                Calibration, [{"event": "quasi-extinction", "horizon": 25} | r for r in classes]
            ),
        )
        with open_warehouse(db) as warehouse:
            written = Writer(Study(warehouse, ESU)).write("status/hindcast", record)
        return "\n".join(line for block, _ in written.blocks for line in lines_of(block))

    return words


def test_the_brief_report_runs_no_hindcast(db):
    add_three(db)
    with open_warehouse(db) as warehouse:
        study = Study(warehouse, ESU)
        build_report(study, brief=True)
        ran = {run.analysis for run in study.runs()}
    assert "viability" in ran and "hindcast" not in ran


@pytest.mark.parametrize(
    ("chance", "happened", "origins", "words"),
    [
        (0.4, 0.2, 20, "were too high"),
        (0.1, 0.3, 20, "were too low"),
        (0.22, 0.2, 20, "came close"),
        (0.01, 0, 20, "came close"),
        (0.01, 0, 2, "have barely been tested"),
    ],
)
def test_calibration_is_put_in_words(worded, chance, happened, origins, words):
    loss = {"mean_chance": chance, "share_happened": happened, "origins": origins}
    assert f"Its risks {words}" in worded(losses=[loss])


@pytest.mark.parametrize(("happened", "is_said"), [(0.13, True), (0.04, False)])
def test_small_risks_that_came_true_too_often_are_owned_to(worded, happened, is_said):
    loss = {"mean_chance": 0.2, "share_happened": 0.2, "origins": 20}
    least = {"chance_from": 0.0, "chance_to": 0.1, "share_happened": happened}
    least |= {"mean_chance": 0.04, "n": 200}
    text = worded([{"horizon": 10, "total_n": 30, "total_coverage_80": 0.67}], [loss], [least])
    assert ("under 10% averaged 4%, and came true in 13% of 200 cases" in text) == is_said
    assert ("came close" in text) != is_said
    assert "the 80% limits held 67% of 30 totals 10 years ahead" in text


def test_any_understated_class_at_any_horizon_forbids_came_close(worded):
    loss = {"mean_chance": 0.2, "share_happened": 0.2, "origins": 20}
    middling = {"chance_from": 0.1, "chance_to": 0.3, "mean_chance": 0.15, "share_happened": 0.28}
    text = worded(losses=[loss | {"horizon": 10}, loss], classes=[middling | {"horizon": 10}])
    assert "Some of its risks were too low" in text and "came close" not in text
    assert "10-year risks given as 10% to 30% averaged 15%, and came true in 28%" in text


def test_bad_coverage_and_skill_are_printed(worded):
    text = worded([{"verdict": "too narrow", "skill": 0.5}, {"horizon": 5, "skill": -0.5}])
    assert "limits were too narrow 1 year ahead, so" in text
    assert "did better 1 year ahead, and worse 5 years ahead." in text


def test_short_series_cannot_test_the_risks(db):
    add_series(db, "marsh-creek", wandering(1, 12))
    assert "too short, or have too many gaps, to test its risks" in text_of(db, "hindcast")


def test_a_large_esu_shows_the_scores_of_the_command(db):
    for seed, population in enumerate(
        (
            *THREE,
            "camas-creek",
            "big-creek",
            "sulphur-creek",
            "valley-creek",
            "lemhi-river",
            "tucannon-river",
            "imnaha-river-mainstem",
            "catherine-creek",
        )
    ):
        add_series(db, population, wandering(seed))
    scores, events, classes = (block.data for block in blocks_of(db, "hindcast", Table))
    expected = analyze(db, "hindcast")
    assert scores["origins"][0] == 20
    assert_frame_equal(scores, expected["scores"])
    assert_frame_equal(events, expected["event_scores"])
    assert_frame_equal(classes, expected["calibration"].filter(event="quasi-extinction"))


def test_every_loss_to_the_naive_forecast_is_named_however_slight(worded):
    scores = [{"rmse": 0.9, "crps": 1.01}, {"horizon": 5, "rmse": 1.01, "crps": 0.9}]
    assert (
        "simple guess on the root mean square error (5 years ahead), the score for the whole range "
        "(1 year ahead) and the chance of quasi-extinction (25 years ahead)."
    ) in worded(scores, [{"brier": 0.21, "naive_brier": 0.2}])
    assert "scored worse" not in worded(losses=[{}])


def test_a_handful_of_cases_gives_no_verdict(worded):
    rare = {"mean_chance": 0.05, "share_happened": 0, "origins": 11, "n": 11}
    text = worded([{"verdict": "barely tested"}], [rare])
    assert "Too few past forecasts" in text and "have barely been tested" in text
    assert "happened in none of the 11 cases" in text


def test_a_barely_tested_horizon_does_not_hide_a_failure_at_a_shorter_one(worded):
    failed = {"horizon": 10, "mean_chance": 0.09, "share_happened": 0.31, "origins": 20}
    assert "Its risks were too low" in worded(losses=[failed, {"origins": 2}])
