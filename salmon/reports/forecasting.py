"""The second process's share of one report. It imports no chapter, and so starts early."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from salmon.config import Config
from salmon.errors import MissingDataError
from salmon.pipeline import Study
from salmon.pipeline.status.hindcast import fit_then_skill
from salmon.warehouse import open_warehouse


def fit_then_test(
    db: Path,
    config: Config,
    as_of: int | None,
    esu: str,
    through: int | None,
    seed: int,
    hindcast: bool,
) -> Iterator[Any]:
    """First the last load and the model's fit, and then its skill and any hindcast.

    The forecast's test and the hindcast rest on the same refits, so one process runs both.
    """
    with open_warehouse(db, config=config, as_of=as_of) as warehouse:
        warehouse.use_one_thread()
        study = Study(warehouse, esu, through=through, seed=seed)
        fit_and_skill = fit_then_skill(study)
        yield study.load_id, next(fit_and_skill)
        skill = next(fit_and_skill)
        if hindcast:
            with suppress(MissingDataError):
                study.run("hindcast")
    yield skill, study.findings
