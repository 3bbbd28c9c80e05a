"""What daily and annual ladder counts share: their species columns and dam names."""

import re
from dataclasses import dataclass

from salmon.ingest.batch import Batch
from salmon.ingest.tabular.table import Columns, Row, Table
from salmon.notice_codes import Code
from salmon.registry.dams import all_dams, find_dam

MOST_FISH = 100_000_000


@dataclass(frozen=True)
class Tally:
    """A species and origin, with the fields that count its adults and jacks."""

    species: str
    origin: str
    adults: str
    jacks: str = ""


TALLIES = (
    Tally("chinook", "all", "Chinook", "Jack Chinook"),
    Tally("steelhead", "all", "Steelhead"),
    Tally("steelhead", "wild", "Wild Steelhead"),
    Tally("sockeye", "all", "Sockeye"),
    Tally("coho", "all", "Coho", "Jack Coho"),
    Tally("chum", "all", "Chum"),
    Tally("pink", "all", "Pink"),
    Tally("shad", "all", "Shad"),
    Tally("lamprey", "all", "Lamprey"),
    Tally("bull trout", "all", "Bull Trout"),
)
COUNT_COLUMNS: Columns = {
    "Chinook": ["Chin", "Chinook Adult", "Chinook Adults", "Adult Chinook"],
    "Jack Chinook": ["JChin", "Chinook Jack", "Chinook Jacks"],
    "Steelhead": ["Stlhd", "All Steelhead", "Total Steelhead", "Steelhead Total", "Steelhead All"],
    "Wild Steelhead": ["WStlhd", "Steelhead Wild", "Unclipped Steelhead", "Steelhead Unclipped"],
    "Sockeye": ["Sock"],
    "Coho": ["Coho Adult", "Coho Adults", "Adult Coho"],
    "Jack Coho": ["JCoho", "Coho Jack", "Coho Jacks"],
    "Chum": [],
    "Pink": [],
    "Shad": ["American Shad"],
    # Older files count lamprey by day only, so the daytime column continues them.
    "Lamprey": ["Lmpry", "LmpryDay", "Lamprey Daytime", "Lamprey Day", "Day Lamprey"],
    "Bull Trout": ["BTrout"],
}
# The Columbia and Snake dams have counted these since their ladders opened.
_ALWAYS_COUNTED = {"Chinook", "Steelhead", "Sockeye"}
# Counting of these has lapsed in some years, which is also written as 0.
NEVER_ZERO = {"Lamprey", "Wild Steelhead"}
# Salmon columns, other than DART's ten-year averages and its run label.
_SALMON = re.compile(r"^(?!.*(10y|avg|average|run$)).*(chin|st(ee)?lh|sock|coho|jack)")


def always_counted(code: str) -> set[str]:
    """The columns in which a year with no fish is a true zero at this dam."""
    dam = all_dams().get(code)
    return set(_ALWAYS_COUNTED) if dam and not dam.tributary else set()


def has_counts(table: Table) -> bool:
    return any(field in table for field in COUNT_COLUMNS)


def warn_of_unread_counts(table: Table) -> None:
    remedy = "Give it DART's heading, or copy it into `salmon template dam-counts`."
    table.warn_of_unread(_SALMON, remedy)
    for tally in TALLIES:
        if tally.jacks in table and not (tally.adults in table or f"All {tally.adults}" in table):
            table.warn(
                f"There is no column '{tally.adults}', so only its jacks are loaded.",
                code=Code.COLUMN_NOT_READ,
            )


def dam_code(row: Row, batch: Batch) -> str:
    """DART's code for the row's project. A dam that the registry lacks keeps its name."""
    name = row.required_text("project")
    if dam := find_dam(name):
        return dam.code
    batch.warn(
        Code.GUESSED_MEANING,
        f"'{name}' is not a dam that salmon knows, and is loaded under that name.",
        row.line,
    )
    return name
