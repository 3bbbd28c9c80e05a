"""How well the model would have forecast the past."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.hindcast import Calibration, EventScore, Score
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.status.hindcast import past_record
from salmon.reports.chapters.status.targets import goal_of
from salmon.reports.charts import (
    MUTED,
    Axis,
    Bars,
    Chart,
    Mark,
    Panel,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    quasi_extinction,
    share,
    two_digits,
    two_places,
    years_ahead,
)
from salmon.wording import counted, listed

_SKILL = {"better": "better", "little_better": "only a little better", "worse": "worse"}
_RISKS = {
    "close": "came close to what happened",
    "overstated": "were too high",
    "understated": "were too low",
    "barely tested": "have barely been tested",
}


def glance(result: Result, origin: Origin) -> Glance:
    scores = result.rows(Score)
    if not scores:
        return Glance(
            ["The series are too short, or have too many gaps, to test the model against the past."]
        )
    record = past_record(
        scores, result.rows(EventScore), result.rows(Calibration), goal_of(origin).word
    )
    did = listed(
        f"{_SKILL[how]} {years_ahead(ahead)}" for how, ahead in record.skill.items() if ahead
    )
    answer = [
        "Compared with the simple guess that the last five years will repeat, the model's "
        f"forecasts of past counts did {did}."
    ]
    if record.loss and record.average_verdict:
        loss, verdict = record.loss, _RISKS[record.average_verdict]
        if record.understated and record.average_verdict == "close":
            verdict = "were too low in some classes, although not on average"
        answer.append(
            f"Its risks {verdict}: it put the chance of "
            f"{quasi_extinction(origin)} within "
            f"{loss.horizon} years at {fmt.chance(loss.mean_chance)} on average, and that "
            "happened in "
            f"{share(loss.share_happened)} of {counted(loss.n, 'case')}."
        )
    answer += [
        f"The {row.horizon}-year risks given as {share(row.chance_from)} to {share(row.chance_to)} "
        f"averaged {fmt.chance(row.mean_chance)}, and came true in {share(row.share_happened)} of "
        f"{counted(row.n, 'case')}."
        for row in record.understated[:1]
    ]
    columns: list[Column[Score]] = [
        field_column(Score.horizon, fmt.number),
        field_column(Score.n, fmt.number),
        Column("Typical miss", lambda row: f"×{two_digits(row.error_factor)}"),
        Column("Error", lambda row: two_places(row.rmse)),
        Column("Error of the simple guess", lambda row: two_places(row.naive_rmse)),
        Column("Within 95% limits", lambda row: share(row.coverage)),
        Column("The limits were", lambda row: row.verdict, numeric=False),
    ]
    marks: list[Mark] = [
        Bars(range(len(scores)), scores.values(Score.rmse), "The model"),
        Bars(range(len(scores)), scores.values(Score.naive_rmse), "The simple guess", MUTED),
    ]
    across = Axis("Years ahead", categories=[str(row.horizon) for row in scores])
    panel = Panel(marks, across, Axis("Root mean square error of the log count", zero=True))
    return Glance(
        answer,
        Listing(scores, columns),
        Chart([panel]),
        "How far past forecasts missed the count",
        spare=[Score.n.label, "Typical miss", "Within 95% limits"],
    )
