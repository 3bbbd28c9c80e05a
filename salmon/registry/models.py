"""What the project knows about an ESU and a population."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, model_validator

from salmon.names import words

AGGREGATE = "aggregate"
# The name of an invented ESU always has this word.
SYNTHETIC = "synthetic"
# Reserved for the ESU of `salmon example`, which is invented whatever the settings say.
EXAMPLE_ID, EXAMPLE_NAME = "synthetic-chinook", "Synthetic Basin Chinook"
# Follows a population's name in the name of a reach within it.
PART = ", part"

Survival = Annotated[float, Field(gt=0, le=1)]
YearSpan = tuple[int, int]
PopulationKind = Literal["population", "aggregate", "index", "group", "duplicate"]
ThresholdKind = Literal["minimum", "target", "target at low productivity", "viability range"]
Evidence = Literal["sources agree", "WDFW only", "third party only", "confirmed", "replaced"]
Designation = Literal["primary", "contributing", "stabilizing"]
INTERIOR = "Interior Columbia"
Role = Literal[
    "highly viable",
    "viable or highly viable",
    "viable",
    "viable or maintained",
    "maintained",
    "consider for reintroduction",
    "consider options as reintroduction progresses",
    "not in initial recovery strategy",
]
# Only these roles ask that a population reach its minimum abundance threshold.
VIABLE_ROLES = ("highly viable", "viable or highly viable", "viable")
MAINTAINED_ROLES = ("viable or maintained", "maintained")


class Record(BaseModel):
    """Base of registry and salmon.toml records: immutable, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Periods(Record):
    """First and last brood year before and after the dams. Years between are left out."""

    before: YearSpan
    after: YearSpan


class AssumedSurvival(Record):
    """Upstream survival for run years that have no estimate."""

    years: YearSpan
    survival: Survival


class Goals(Record):
    """Three levels of one goal. `source` is a key of citations.toml, or else words to print."""

    low: PositiveFloat
    medium: PositiveFloat | None = None
    high: PositiveFloat | None = None
    source: str | None = None

    @model_validator(mode="after")
    def _rise(self) -> Self:
        levels = [level for level in (self.low, self.medium, self.high) if level]
        if levels != sorted(levels):
            raise ValueError("low, medium and high must rise in that order")
        return self


class SurvivalGoals(Goals):
    """The same as fractions: 0.02 is 2%."""

    low: Survival
    medium: Survival | None = None
    high: Survival | None = None


class Location(Record):
    """A point in decimal degrees. The Pacific Northwest has negative longitudes."""

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=0)
    source: str | None = None


class Esu(Record):
    """An evolutionarily significant unit, or a group that is treated as one."""

    id: str = ""
    name: str
    species: str
    listing: str | None = None
    aliases: tuple[str, ...] = ()
    dam: str | None = Field(
        default=None, description="DART code of the dam that counts the whole run"
    )
    runs: tuple[str, ...] = Field(default=(), description="Runs at that dam that belong to the ESU")
    dams_passed: tuple[str, ...] = Field(default=(), description="Dams that every smolt passes")
    return_ages: tuple[PositiveInt, ...] = Field(
        default=(), description="Usual total ages at return"
    )
    oldest_jack_age: int = Field(default=0, description="Fish this old or younger are not adults")
    smolt_ages: tuple[PositiveInt, ...] = Field(
        default=(), description="Smolt year less brood year"
    )
    spawning_lag: int = Field(default=0, ge=0, le=1, description="Spawning year less run year")
    paper_years_early: int = Field(
        default=0,
        ge=0,
        le=1,
        description="Years by which the paper dates each run early; its ages are then at spawning",
    )
    prespawn_survival: Survival = Field(default=0.8, description="Of hatchery adults above the dam")
    guidance_efficiency: Survival = Field(default=0.55, description="Expands a smolt passage index")
    survival_per_dam: Survival | None = Field(default=None, description="Of adults, at each dam")
    assumed_upstream_survival: tuple[AssumedSurvival, ...] = ()
    reference_esu: str | None = Field(default=None, description="The downriver comparison group")
    periods: dict[Literal["aggregate", "population"], Periods] = {}
    run_goals: Goals | None = Field(default=None, description="Wild adults at the ESU's dam")
    sar_goal: SurvivalGoals | None = Field(default=None, description="Smolt-to-adult return")
    synthetic: bool = Field(default=False, description="Whether its fish and figures are invented")
    listing_year: int | None = Field(default=None, description="When it was first listed")
    domain: str | None = Field(default=None, description="NOAA's recovery domain")

    @model_validator(mode="before")
    @classmethod
    def _named_synthetic(cls, given: Any) -> Any:
        """No setting takes the mark off an invented ESU, or the word out of its name."""
        if not (isinstance(given, dict) and isinstance(name := given.get("name"), str)):
            return given
        is_example = given.get("id") == EXAMPLE_ID or words(name) == words(EXAMPLE_NAME)
        if not (is_example or given.get("synthetic") is True):
            return given
        named = name if SYNTHETIC in words(name) else f"{name} ({SYNTHETIC})"
        return given | {"synthetic": True, "name": named}


class Population(Record):
    """A series of fish. Only the kind `population` is pooled in ESU-wide fits and totals."""

    esu: str = ""
    id: str = ""
    name: str
    kind: PopulationKind = "population"
    mpg: str | None = Field(default=None, description="Major population group")
    nmfs_popid: int | None = None
    cax_popid: int | None = None
    ictrt_code: str | None = None
    status: str | None = None
    threshold: PositiveInt | None = Field(default=None, description="Minimum or recovery target")
    size_class: str | None = None
    threshold_disputed: bool = Field(default=False, description="Secondary sources disagree on it")
    aliases: tuple[str, ...] = ()
    goals: Goals | None = Field(default=None, description="Natural-origin spawners")
    role: Role | None = Field(default=None, description="What the recovery plan asks of it")
    role_source: str | None = None
    location: Location | None = Field(default=None, description="Its point on the map")
    run: str | None = Field(default=None, description="When its adults return, such as late fall")
    dependent: bool = Field(default=False, description="Too small to persist without strays")
    designation: Designation | None = Field(default=None, description="From the third party alone")
    counted_with: tuple[str, ...] = Field(
        default=(),
        description="Populations whose fish are in its counts, unless they have their own",
    )
    below_dam: bool = Field(default=False, description="Whether it spawns below the ESU's dam")
    counted_by: tuple[str, ...] = Field(
        default=(), description="Parts whose sum is as good as a count of the whole"
    )
    distinct_from: tuple[str, ...] = Field(
        default=(), description="Populations whose counts are rightly the same as its own"
    )
    threshold_kind: ThresholdKind = "minimum"
    second_threshold: PositiveInt | None = Field(
        default=None, description="The target at high productivity, or the top of a viability range"
    )
    threshold_evidence: Evidence | None = None
    threshold_sources: tuple[str, ...] = Field(default=(), description="Keys of citations.toml")
    threshold_both_states: bool = Field(
        default=False, description="It is for both sides of the Columbia, and the counts are of one"
    )
    wdfw_threshold: PositiveInt | None = Field(default=None, description="Where it is not ours")

    @property
    def threshold_unconfirmed(self) -> bool:
        return self.threshold_evidence == "third party only"


def is_lost(status: str | None) -> bool:
    """Whether a population of this status is extirpated, or stands in for one that was."""
    return status not in (None, "extant")
