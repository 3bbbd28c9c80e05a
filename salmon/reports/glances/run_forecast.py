"""The run that the latest jacks point to."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.run_forecast import PastForecast, RunForecast, RunScore
from salmon.pipeline.status.seasons import dam_name, run_name
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.status.abundance import ForecastRun, forecast_panel
from salmon.reports.charts import (
    Chart,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    share,
)
from salmon.wording import capitalised, listed


def glance(result: Result, origin: Origin) -> Glance:
    forecasts, scores = result.rows(RunForecast), result.rows(RunScore)
    runs = [
        ForecastRun(run_name(origin, row.run), row, score)
        for row, score in zip(forecasts, scores, strict=True)
    ]
    dam = dam_name(forecasts[0].dam)
    sizes = listed(
        f"about {fmt.fish(run.forecast.median)} adult {run.name} in {run.forecast.year}"
        for run in runs
    )
    answer = [f"The latest jacks held for {dam} Dam point to {sizes}, hatchery fish included."]
    if misses := scores.known(RunScore.mape):
        answer.append(
            "In past years, forecasts made this way missed the count by "
            f"{between(misses, share)} on average."
        )
    else:
        answer.append("There are too few years to test this forecast against past runs.")
    miss = {score.run: score.mape for score in scores}
    columns: list[Column[RunForecast]] = [
        Column("Run", lambda row: capitalised(run_name(origin, row.run)), numeric=False),
        field_column(RunForecast.year, fmt.year),
        Column("Jacks the year before", lambda row: fmt.number(row.jacks)),
        Column(
            "Adults (95% limits)",
            lambda row: fmt.with_interval(*map(fmt.fish, (row.median, row.lower, row.upper))),
        ),
        Column("Average past miss", lambda row: share(miss[row.run])),
    ]
    chart = Chart([forecast_panel(run, result.rows(PastForecast)) for run in runs], columns=2)
    return Glance(
        answer,
        Listing(forecasts, columns),
        chart,
        f"Adults at {dam} Dam, as forecast from jacks and as counted",
        spare=["Jacks the year before", RunForecast.year.label, "Average past miss"],
    )
