"""The dams that count fish: their DART codes, other names and counting windows."""

import re
from collections.abc import Iterator
from datetime import date
from functools import cache, lru_cache
from typing import Any

from pydantic import Field

from salmon.names import words
from salmon.registry.models import Location, Record
from salmon.registry.packaged import packaged_toml
from salmon.registry.synthetic import DAM_CODE, DAM_NAME

# The first and last day, each as MM-DD.
Window = tuple[str, str]

# A count that lacks any of these days is partial, even at a dam whose season is not known.
# The view dam_counts has the same dates.
SHORTEST_SEASON = ("04-20", "10-31")
_WHOLE_YEAR = ("01-01", "12-31")
_FILLER = {"dam", "lock", "locks", "and", "the", "project", "adult", "juvenile", "tailrace"}

# After a dam's name, these words make it the name of something else.
_NAMESAKES = {"river", "creek", "hatchery", "pool", "reservoir", "power", "basin", "fish hatchery"}


class Dam(Record):
    """A dam with a counting window."""

    code: str = Field(description="Columbia River DART's code, such as LWG")
    name: str
    aliases: tuple[str, ...] = ()
    location: Location | None = None
    runs: dict[str, Window] = Field(default={}, description="When Chinook belong to each run")
    season: Window | None = Field(default=None, description="When fish are counted every year")
    year_round_from: int | None = Field(default=None, description="First year of winter counts")
    source: str | None = Field(default=None, description="Where the season's dates come from")
    ladders: int | None = Field(default=None, description="How many ladders have a count")
    tributary: bool = Field(default=False, description="Whether it is off the Columbia and Snake")

    def season_in(self, year: int) -> Window | None:
        if self.year_round_from and year >= self.year_round_from:
            return _WHOLE_YEAR
        return self.season

    def run_on(self, day: date) -> str | None:
        """The Chinook run that the day belongs to; None outside the windows."""
        text = f"{day.month:02}-{day.day:02}"
        return next((run for run, (a, b) in self.runs.items() if a <= text <= b), None)


@cache
def all_dams() -> dict[str, Dam]:
    return {code: Dam(code=code, **fields) for code, fields in packaged_toml("dams.toml").items()}


@lru_cache(maxsize=1024)
def find_dam(name: str) -> Dam | None:
    """The dam with this code, name or alias: LWG, LGR, "Lower Granite Dam", "Granite (LGR)"."""
    if whole := _by_key().get(_key(name)):
        return whole
    outside, _, inside = name.partition("(")
    first, second = (_by_key().get(_key(part)) for part in (outside, inside))
    return first if first == second else None


def dams_named(text: str) -> set[str]:
    """The codes of the dams that a title names. A code counts only in capitals."""
    written, found = re.findall(r"[^\W_]+", text[:500]), set()
    for start, first in enumerate(written):
        for end in (start + 1, start + 2):
            dam = _by_key().get("".join(written[start:end]).lower())
            is_word = end == start + 1 and len(first) == 3 and not first.isupper()
            after = {" ".join(written[end : end + more]).lower() for more in (1, 2)}
            if dam and not is_word and not after & _NAMESAKES:
                found.add(dam.code)
    return found


def count_windows() -> Iterator[dict[str, Any]]:
    """`dam, run, from_year, opens, closes`: the days that a complete count must cover."""
    for dam in all_dams().values():
        spans: list[tuple[str | None, int, Window]] = [(r, 0, w) for r, w in dam.runs.items()]
        if dam.season:
            spans.append((None, 0, dam.season))
        if dam.year_round_from:
            spans.append((None, dam.year_round_from, _WHOLE_YEAR))
        for run, year, (opens, closes) in spans:
            yield {"dam": dam.code, "run": run, "from_year": year, "opens": opens, "closes": closes}


@cache
def _by_key() -> dict[str, Dam]:
    dams = [*all_dams().values(), Dam(code=DAM_CODE, name=DAM_NAME)]
    return {_key(name): dam for dam in dams for name in (dam.code, dam.name, *dam.aliases)}


def _key(name: str) -> str:
    return "".join(word for word in words(name) if word not in _FILLER)
