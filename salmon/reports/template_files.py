"""Finding templates: a file in the user's folder replaces the packaged one of the same name."""

import marshal
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jinja2 import BytecodeCache, FileSystemLoader, StrictUndefined, TemplateError
from jinja2.bccache import Bucket
from jinja2.sandbox import SandboxedEnvironment

from salmon import cache
from salmon.errors import ConfigError

TEMPLATES = Path(__file__).parent / "templates"
# What a slip in a template can raise, besides Jinja2's own errors.
_SLIPS = (TemplateError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class _Compiled(BytecodeCache):
    """Each template is compiled once, and again if its text or the software changes."""

    def __init__(self) -> None:
        self.code: dict[tuple[str, str], bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        key = bucket.key, bucket.checksum
        if code := self.code.get(key) or cache.read("template", *key):
            self.code[key], bucket.code = code, marshal.loads(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        key = bucket.key, bucket.checksum
        self.code[key] = marshal.dumps(bucket.code)
        cache.write(self.code[key], "template", *key)


_COMPILED = _Compiled()


def folders(own: Path | None) -> list[Path]:
    return [own, TEMPLATES] if own else [TEMPLATES]


def environment(own: Path | None, *, variant: str = "", **options: Any) -> SandboxedEnvironment:
    """In each folder, a file under `variant` comes before the one of the same name."""
    searched = dict.fromkeys(path for folder in folders(own) for path in (folder / variant, folder))
    return SandboxedEnvironment(
        # Notepad may begin a file with a byte order mark.
        loader=FileSystemLoader(list(searched), encoding="utf-8-sig"),
        autoescape=True,
        undefined=StrictUndefined,
        bytecode_cache=_COMPILED,
        **options,
    )


def all_templates() -> list[str]:
    files = (path for path in TEMPLATES.rglob("*") if path.is_file())
    return sorted(path.relative_to(TEMPLATES).as_posix() for path in files)


def fixed_title(source: str) -> str | None:
    """A section's title, unless it depends on the data."""
    first = next((line[2:].strip() for line in source.splitlines() if line.startswith("# ")), None)
    return first if first and "{" not in first else None


def check_placement(own: Path) -> None:
    """A section's template in the wrong folder would be passed over in silence."""
    known = all_templates()
    for path in sorted(own.rglob("*.jinja")):
        meant = [name for name in known if name.rpartition("/")[2] == path.name]
        if meant and path.relative_to(own).as_posix() not in known:
            places = " or ".join(str(own / name) for name in meant)
            raise ConfigError(f"The template {path} is in the wrong folder. Move it to {places}.")


@contextmanager
def explaining_mistakes(own: Path | None) -> Iterator[None]:
    """A mistake in one of the user's templates is reported with its file and line."""
    try:
        yield
    except _SLIPS as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [f for f in frames if own and Path(f.filename).is_relative_to(own)]
        if own is None or not (theirs or isinstance(error, TemplateError | UnicodeError)):
            raise
        place = f"{theirs[-1].filename}, line {theirs[-1].lineno}" if theirs else own
        raise ConfigError(f"A template cannot be used ({place}): {error}") from error
