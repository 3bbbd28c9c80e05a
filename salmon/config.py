"""salmon.toml: found and parsed here; each feature validates its own section."""

import os
import tomllib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from salmon.errors import ConfigError
from salmon.names import did_you_mean

if TYPE_CHECKING:
    from pydantic import TypeAdapter

T = TypeVar("T")

SECTIONS = (
    "esus",
    "populations",
    "series",
    "mappings",
    "dams",
    "age_shifts",
    "fetch",
    "combined_spawners",
    "productivity",
    "matrices",
    "scenarios",
    "life_cycle",
    "hydrosystem",
    "report",
)


@dataclass(frozen=True)
class Config:
    """The user's settings, as written. Empty when there is no file."""

    values: Mapping[str, Any] = field(default_factory=dict)
    path: Path = Path("salmon.toml")

    def section(self, name: str, shape: type[T], defaults: Mapping[str, Any] | None = None) -> T:
        """Section `name` laid over `defaults`, key by key, and validated as `shape`."""
        from pydantic import ValidationError

        try:
            given = _overlay(defaults or {}, self.values.get(name, {}))
            return cast(T, _validator(cast(Hashable, shape)).validate_python(given))
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(str(part) for part in (name, *first["loc"]))
            found = "" if isinstance(first["input"], dict) else f" (found {first['input']!r})"
            problem = "no such setting" if first["type"] == "extra_forbidden" else first["msg"]
            problem = problem.removeprefix("Value error, ")
            raise ConfigError(f"{self.path}: {place}: {problem}{found}.") from error


@cache
def _validator(shape: Any) -> "TypeAdapter[Any]":
    """Making one takes far longer than using it."""
    from pydantic import TypeAdapter

    return TypeAdapter(shape)


def load_config(path: Path | str | None = None) -> Config:
    """Read `path`, else the file named by SALMON_CONFIG, else ./salmon.toml if it exists."""
    named = path or os.environ.get("SALMON_CONFIG")
    path = Path(named or "salmon.toml")
    if not named and not path.exists():
        return Config()
    try:
        data = path.read_bytes()
        is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        values = tomllib.loads(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise ConfigError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path} is not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path} is not valid TOML: {error}.") from error
    for name in values:
        if name not in SECTIONS:
            raise ConfigError(f"{path}: unknown section [{name}]. {did_you_mean(name, SECTIONS)}")
    return Config(values, path)


def _overlay(base: Any, changes: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: _overlay(base.get(key), value) for key, value in changes.items()}}
