"""The contract for a chapter. Each topic in `chapters` lists its own in `contents.CHAPTERS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from typing import Any

from salmon.discovery import modules_in
from salmon.pipeline import Study
from salmon.reports import chapters


class Part(IntEnum):
    STATUS = 1
    POPULATIONS = 2
    ANNEX = 3


@dataclass(frozen=True)
class Section:
    """`template` is a path in `templates`, without `.jinja`. It holds all of the section's words.

    `build` returns a dataclass of the figures, listings and charts that the template may use, or
    None if the section does not apply to this ESU. If it raises MissingDataError, a section of the
    annex is listed among the questions that cannot be answered. `is_tested` says that it needs the
    analyses `forecast` or `hindcast`, whose refits a second process may still be making.
    """

    template: str
    build: Callable[[Study], Any]
    is_tested: bool = False

    def figures(self, study: Study) -> Any:
        return study.remember(self, lambda: self.build(study))


@dataclass(frozen=True)
class Chapter:
    """Chapters stand in `order`. `template` holds the title, and then the chapter's methods."""

    template: str
    order: int
    sections: Sequence[Section]
    part: Part = Part.ANNEX


def all_chapters() -> list[Chapter]:
    contents = (import_module(f"{topic.__name__}.contents") for topic in modules_in(chapters))
    found = [chapter for topic in contents for chapter in topic.CHAPTERS]
    return sorted(found, key=lambda chapter: (chapter.part, chapter.order))
