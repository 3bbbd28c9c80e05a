"""This topic's chapters, and their sections in order."""

from salmon.reports.chapter import Chapter, Part
from salmon.reports.chapters.risk import extinction, gap, matrix, scenarios, three_models

CHAPTERS = [
    Chapter("risk/gap_chapter", 4, [gap.SECTION, gap.NO_SECTION], Part.STATUS),
    Chapter(
        "risk/chapter",
        70,
        [
            three_models.SECTION,
            extinction.SECTION,
            matrix.SECTION,
            scenarios.ACTIONS,
            scenarios.STRENGTHS,
        ],
    ),
]
