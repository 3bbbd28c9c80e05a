"""Reading the JSON of `salmon analyze`, and making up survival."""

from tests.support import add_synthetic


def rows_of(output, table="scenarios", **where):
    return [row for row in output.json[table] if where.items() <= row.items()]


def add_sars(db, esu, values):
    """Synthetic smolt-to-adult returns of the whole run, up to 2017."""
    key = {"esu": esu, "population": "aggregate", "origin": "wild", "series": "css"}
    key |= {"reach": "LWG-BON", "includes_jacks": False}
    add_synthetic(
        db,
        sar=[key | {"smolt_year": y, "sar": v} for y, v in enumerate(values, 2018 - len(values))],
    )
