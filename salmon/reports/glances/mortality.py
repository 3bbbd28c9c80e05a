"""Whether survival is lower for fish that pass more dams."""

import math
from collections import Counter

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.hydrosystem.mortality import Mortality, PublishedMortality
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.hydrosystem.mortality import (
    beside_published,
    estimates_listing,
    method_name,
    study_name,
    survival_direction,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
)
from salmon.wording import listed, some_of

_LEVEL = "of its level with fewer dams, either downriver or in earlier years"
_LEFT_OUT = ("Survival was", "Differential mortality")


def glance(result: Result, origin: Origin) -> Glance:
    own, published = result.rows(Mortality), result.rows(PublishedMortality)
    shares = [math.exp(-row.differential) for row in published]
    theirs = f"Published studies put it at {between(shares, fmt.rough_percent)}" if shares else ""
    chart = beside_published(own, published, "Estimated here") if own or published else None
    title = "Extra mortality that goes with more dams, as the fall in log survival"
    if not own:
        columns: list[Column[PublishedMortality]] = [
            field_column(PublishedMortality.source, study_name),
            Column("Comparison", method_name, numeric=False),
            Column("Relative survival", lambda row: fmt.rough_percent(math.exp(-row.differential))),
        ]
        return Glance(
            ["The data held allow no estimate of survival.", theirs and f"{theirs} {_LEVEL}."],
            Listing(published, columns),
            chart,
            title,
        )
    ways = Counter(map(survival_direction, own))
    clear = listed(
        f"clearly {way} in {some_of(ways[way], len(own), 'comparison')}"
        for way in ("lower", "higher")
        if ways[way]
    )
    answer = [
        (
            "The data held put survival at "
            f"{between([math.exp(-row.differential) for row in own], fmt.rough_percent)} {_LEVEL}."
        ),
        f"It was {clear}." if clear else "That is no clear difference.",
        theirs and f"{theirs}.",
    ]
    kept = [column for column in estimates_listing(own).columns if column.heading not in _LEFT_OUT]
    return Glance(
        answer,
        Listing(own, kept),
        chart,
        title,
        legend=["Brackets hold 95% limits."],
        spare=["Smolt years", "Delayed mortality"],
    )
