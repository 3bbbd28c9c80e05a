"""Where an ESU's data came from, and what was suspicious about them."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from salmon.errors import MissingDataError
from salmon.notice_codes import Code
from salmon.pipeline.study import Study
from salmon.warehouse.datasets import DATASETS, Dataset

# Ocean indices and dam operations belong to no ESU. These are the analyses that draw on them.
_USING_CONDITIONS = {"life-cycle", "drivers", "mortality", "river-what-if"}
_USING_OCEAN = {*_USING_CONDITIONS, "run-status"}

Doubt = Literal["jump", "revision", "above_total", "ages_held_back"]
_DOUBTS: dict[str, Doubt] = {
    Code.JUMP: "jump",
    Code.GREAT_REVISION: "revision",
    Code.TOTAL_NOT_USED: "above_total",
    Code.AGES_HELD_BACK: "ages_held_back",
}
# Beside spawners and their ages, the data that Parts I and II show.
_SHOWN = ("run_counts", "sar", "harvest", "redd_counts")


@dataclass(frozen=True)
class Doubted:
    """Years of one series that a warning is about. `population` is None for the run at a dam."""

    doubt: Doubt
    dataset: str
    population: str | None
    years: tuple[int, ...]


def holdings(study: Study) -> pl.DataFrame:
    """`load_id, dataset, first_year, last_year`: what each load holds of the study's data.

    That is this ESU, its dam, any ESU that it drew on, and the conditions that it used.
    """
    esu, ran = study.esu, {name for name, _ in study.results()}
    queries = []
    for dataset in DATASETS.values():
        if "esu" in dataset.key:
            is_used, rows = dataset.name not in ("esus", "populations"), "list_contains($1, esu)"
        elif "species" in dataset.key:
            is_used, rows = True, "dam = $2 AND species = $3"
        else:
            users = _USING_OCEAN if dataset.name == "ocean_indices" else _USING_CONDITIONS
            is_used, rows = bool(ran & users) and not esu.synthetic, "true"
        year = dataset.year_column or "year(date)"
        if is_used:
            queries.append(
                f"SELECT load_id, '{dataset.name}' AS dataset, min({year}) AS first_year, "
                f"max({year}) AS last_year FROM {dataset.table} "
                f"WHERE {rows} AND coalesce({year} <= $4::INTEGER, true) GROUP BY load_id"
            )
    return study.warehouse.frame(
        f"FROM ({' UNION ALL '.join(queries)}) ORDER BY ALL",
        [[esu.id, *sorted(study.findings.other_esus)], esu.dam or "", esu.species, study.through],
    )


def sources(study: Study) -> pl.DataFrame:
    """The loads in force, with a row for each of their `holdings`."""
    loads = study.warehouse.frame("FROM loads WHERE active")
    return holdings(study).join(loads, on="load_id", maintain_order="left")


def rescaled_editions(study: Study) -> pl.DataFrame:
    """`population, years, ratio`: years left from an edition whose others were since rescaled.

    A series is meant to be one method. Where a newer edition differs throughout by a quarter or
    more, the years that it does not cover are probably on the old scale.
    """
    editions = (
        "SELECT true FROM meta.last_years JOIN meta.loads USING (load_id) WHERE esu = ? "
        "AND dataset = 'spawners' AND authority = 'agency' GROUP BY population HAVING count(*) > 1"
    )
    if not study.warehouse.value(editions, [study.esu.id]):
        return pl.DataFrame(schema={"population": str, "years": list[int], "ratio": float})
    return study.warehouse.frame(
        """WITH counts AS (
            FROM meta.spawners_by_agency
                JOIN meta.row_precedence USING (load_id, esu, population)
            WHERE dataset = 'spawners' AND esu = $1 AND total_spawners > 0 AND authority = 'agency'
        ), kept AS (
            SELECT population, series, load_id, list(year ORDER BY year) AS years FROM spawners
            WHERE esu = $1 AND total_spawners IS NOT NULL GROUP BY ALL
        )
        SELECT population, years, median(newer.total_spawners / older.total_spawners) AS ratio
        FROM kept JOIN counts AS older USING (population, series, load_id)
            JOIN counts AS newer USING (population, series, year)
        WHERE newer.precedence > older.precedence
        GROUP BY population, years, newer.load_id
        HAVING count(*) >= 3 AND ratio NOT BETWEEN 0.8 AND 1.25
        ORDER BY ALL""",
        [study.esu.id],
    )


def data_warnings(study: Study) -> pl.DataFrame:
    """Warnings about this ESU's rows, and file-wide ones from the loads that it draws on."""
    return study.warehouse.frame(
        "FROM notices WHERE kind = 'warning' AND coalesce(year <= $3::INTEGER, true) "
        "AND (esu = $1 OR (esu IS NULL AND list_contains($2::INTEGER[], load_id))) "
        "ORDER BY load_id, source_line, message",
        [study.esu.id, sources(study)["load_id"].unique().to_list(), study.through],
    )


def doubted_since(study: Study, warnings: pl.DataFrame, first_year: int) -> Iterator[Doubted]:
    """Those of `data_warnings` that are about values in use, of `first_year` or later."""
    for warning in warnings.drop_nulls(["year", "dataset", "esu"]).iter_rows(named=True):
        doubt, about = _DOUBTS.get(warning["code"]), json.loads(warning["facts"]).get("years", ())
        years = [year for year in about if first_year <= year <= (study.through or year)]
        if doubt and years and _is_in_use(study, warning):
            yield Doubted(doubt, warning["dataset"], warning["population"], tuple(years))


def _is_in_use(study: Study, warning: dict[str, Any]) -> bool:
    dataset, population = DATASETS[warning["dataset"]], warning["population"]
    if dataset.name == "age_composition":
        return any(modelled == population for modelled, _ in _modelled_series(study))
    if dataset.name not in ("spawners", *_SHOWN):
        return False
    own = _rows_of(study, dataset, warning["load_id"]).filter(
        pl.col("source_line").eq_missing(warning["source_line"]),
        pl.col("population") == population if "population" in dataset.key else True,
    )
    if dataset.name == "spawners":
        return any((population, series) in _modelled_series(study) for series in own["series"])
    shown = _sars_shown(study) if dataset.name == "sar" else study.view(dataset.name)
    key = [column for column in dataset.key if column in shown.columns]
    return bool(shown.height and own.join(shown, on=key, nulls_equal=True).height)


def _sars_shown(study: Study) -> pl.DataFrame:
    with suppress(MissingDataError):
        return study.run("run-status")["sar"].with_columns(origin=pl.lit("wild"))
    return pl.DataFrame()


def _rows_of(study: Study, dataset: Dataset, load_id: int) -> pl.DataFrame:
    query = f"SELECT source_line, {', '.join(dataset.key)} FROM {dataset.source} "
    query += "WHERE esu = ? AND load_id = ?"
    return study.remember(
        (query, load_id),
        lambda: study.warehouse.frame(query, [study.esu.id, load_id]).cast({pl.Int32: pl.Int64}),
    )


def _modelled_series(study: Study) -> set[tuple[str, str]]:
    """Each population and series that the status model draws on."""
    with suppress(MissingDataError):
        result = study.run("combined-spawners")
        tables = (result[name].select("population", "series") for name in ("spawners", "scales"))
        return study.remember("modelled series", lambda: set(pl.concat(tables).rows()))
    return set()
