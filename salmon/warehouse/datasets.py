"""What identifies a row of each observation table, and how its editions combine.

Columns, types and comments are declared once, in the migrations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

PROVENANCE = ("load_id", "source_line")
_COUNTS = ("total_spawners", "natural_spawners")
# What a file says of its spawners. Each comes from the last edition to give one of these columns.
CAVEATS_FOLLOW = {
    "draft": _COUNTS,
    "expanded_from": _COUNTS,
    "natural_lower": (*_COUNTS, "fraction_wild"),
    "natural_upper": (*_COUNTS, "fraction_wild"),
}
CAVEATS = tuple(CAVEATS_FOLLOW)
# Who made an estimate, and how sure it is. They are not among its values, so they revise nothing.
ATTRIBUTION = ("agency", "best_value", *CAVEATS)
_RIVAL_AGENCY = "regexp_matches(series, '^(survey|escapement|pit-model|genetic|trap|at-...)-from-')"
# What meta.age_verdicts knows ages by, since the views can rename their series.
AGES_ON_A_LINE = (*PROVENANCE, "esu", "population", "year")
_POPULATION = ("esu", "population")


@dataclass(frozen=True)
class Dataset:
    """One append-only table.

    `merge` says what the winning edition replaces: each `column` that it fills, the whole `row`,
    or the whole `set` of rows that differ only in the last column of the key.
    """

    name: str
    key: tuple[str, ...]
    merge: Literal["column", "row", "set"] = "row"
    # Rival series compete within these columns; `measures` are the values that make one longer.
    rivals_within: tuple[str, ...] = ()
    measures: tuple[str, ...] = ()
    # A series is used only for want of another if all its rows meet this SQL condition.
    last_resort: str = "false"
    # The series of a row that names none, where the warehouse has none in use.
    default_series: str = "survey"
    # A column goes stale when a newer edition revises one that it was derived with.
    stale_after: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    schema: str = "observations"
    # SQL for the figures, best first, that show whether two agencies' estimates differ.
    agency_figures: tuple[str, ...] = ()
    # The dataset whose rival agencies have series of their own in this one.
    agencies_of: str | None = None
    # The columns that a newer edition can withdraw, each with those that go with it.
    withdrawable: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def whole_key(self) -> tuple[str, ...]:
        """The key of what an edition replaces or withdraws at once."""
        return self.key[:-1] if self.merge == "set" else self.key

    @property
    def withdrawal_key(self) -> tuple[str, ...]:
        """One agency's gap withdraws nothing of another's."""
        return (*self.whole_key, "agency") if self.agencies_of else self.whole_key

    @property
    def ranked_within(self) -> tuple[str, ...]:
        """Where a file's age is judged for each ESU and population, the columns that name them."""
        is_observed = self.schema == "observations" and self.year_column
        return tuple(name for name in _POPULATION if name in self.key and is_observed)

    @property
    def table(self) -> str:
        return f"{self.schema}.{self.name}"

    @property
    def source(self) -> str:
        """The table's rows, under the series in which the views show them."""
        return f"meta.{self.name}_by_agency" if self.agencies_of else self.table

    @property
    def year_column(self) -> str | None:
        return next((name for name in ("year", "smolt_year") if name in self.key), None)


DATASETS = {
    dataset.name: dataset
    for dataset in (
        Dataset("esus", ("esu",)),
        Dataset("populations", _POPULATION, "column"),
        Dataset(
            "spawners",
            (*_POPULATION, "series", "year"),
            "column",
            rivals_within=_POPULATION,
            measures=("total_spawners", "natural_spawners"),
            last_resort=f"series = 'escapement' OR {_RIVAL_AGENCY}",
            agency_figures=(
                "total_spawners",
                "coalesce(natural_spawners, total_spawners * fraction_wild)",
            ),
            agencies_of="spawners",
            stale_after={
                "natural_spawners": ("total_spawners", "fraction_wild"),
                "fraction_wild": ("natural_spawners",),
            },
            withdrawable={
                "total_spawners": ("includes_jacks", "surveyed"),
                "natural_spawners": (),
                "fraction_wild": (),
                "broodstock_taken": (),
            },
        ),
        Dataset(
            "age_composition",
            (*_POPULATION, "series", "year", "age"),
            "set",
            rivals_within=_POPULATION,
            measures=("share",),
            last_resort=f"series = 'escapement' OR {_RIVAL_AGENCY}",
            agencies_of="spawners",
            withdrawable={"share": ()},
        ),
        Dataset(
            "run_counts",
            ("esu", "series", "includes_jacks", "year"),
            "column",
            rivals_within=("esu",),
            measures=("total_adults", "wild_adults"),
            last_resort="includes_jacks",
            default_series="typed",
            stale_after={"wild_adults": ("total_adults",)},
        ),
        Dataset("returns_by_age", ("esu", "year", "age")),
        Dataset(
            "harvest",
            (*_POPULATION, "year", "fishery"),
            "column",
            stale_after={"rate": ("catch",), "catch": ("rate",)},
            withdrawable={"rate": ()},
        ),
        Dataset("hatchery_returns", (*_POPULATION, "year"), "column"),
        Dataset(
            "smolts",
            (*_POPULATION, "series", "smolt_year", "age"),
            rivals_within=_POPULATION,
            measures=("smolts", "passage_index"),
            last_resort=f"whole_population IS false OR {_RIVAL_AGENCY}",
            agency_figures=("smolts",),
            agencies_of="smolts",
        ),
        Dataset(
            "sar",
            (*_POPULATION, "origin", "series", "reach", "includes_jacks", "smolt_year"),
            rivals_within=(*_POPULATION, "origin"),
            measures=("sar",),
            last_resort="series LIKE 'cax%' OR series = 'css-in-river'",
            agency_figures=("sar",),
            agencies_of="sar",
            default_series="css",
        ),
        Dataset(
            "passage_survival",
            ("esu", "direction", "series", "reach", "migration", "year"),
            default_series="typed",
        ),
        Dataset(
            "river_conditions",
            (*_POPULATION, "series", "smolt_year"),
            "column",
            rivals_within=_POPULATION,
            measures=(
                "water_travel_time_days",
                "powerhouse_passages",
                "turbine_passages",
                "temperature_c",
                "transported_fraction",
            ),
            default_series="css",
        ),
        Dataset("dam_operations", ("dam", "smolt_year"), "column"),
        Dataset("dam_daily", ("dam", "date", "species", "origin")),
        Dataset("dam_annual", ("dam", "year", "species", "origin", "run"), "column"),
        Dataset(
            "redd_counts",
            (*_POPULATION, "series", "year"),
            "column",
            rivals_within=_POPULATION,
            measures=("redds", "index_redds"),
        ),
        Dataset(
            "ocean_indices",
            ("indicator", "series", "year", "month"),
            rivals_within=("indicator",),
            measures=("value",),
            withdrawable={"value": ()},
            default_series="typed",
        ),
        Dataset(
            "published_results",
            ("source", *_POPULATION, "quantity", "year", "age"),
            schema="meta",
        ),
    )
}
