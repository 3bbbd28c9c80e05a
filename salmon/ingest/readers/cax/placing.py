"""The ESU and population that a CAX row is about, and the dam at which its fish were counted."""

import re

from salmon.ingest.identify import FIRST_GROUP_ID, Identifier, Naming
from salmon.ingest.tabular.table import Row
from salmon.registry import Population
from salmon.registry.agency_names import agency_names
from salmon.registry.dams import find_dam
from salmon.registry.name_index import ids_of
from salmon.registry.spelling import could_be, species_in, split_esu

_REMARK = re.compile(r"\s*\{[^{}]*\}")

_RIVER_KILOMETRE = re.compile(r"\b(rkm|rm)\b.*", re.IGNORECASE)


def naming_of(identify: Identifier, row: Row) -> Naming | None:
    """What the row says of its population; None for a stock that belongs to no ESU."""
    cax_popid, nmfs_popid = row.integer("popid", 0), row.integer("nmfs_popid", 0)
    named_esu, name = _names(row, is_group=(cax_popid or 0) >= FIRST_GROUP_ID)
    esu = row.text("esu") or named_esu or _esu_by_id(identify, row, name, cax_popid, nmfs_popid)
    if esu is None:
        return None
    has_two_names = any(map(row.text, ("esapopname", "populationname", "locationname")))
    naming = Naming(
        esu,
        name or "",
        nmfs_popid=nmfs_popid,
        cax_popid=cax_popid,
        run=row.text("run"),
        species=row.text("species"),
        mpg=row.text("mpg"),
        common_name=row.text("commonpopname") if has_two_names else None,
    )
    if name:
        return naming
    members = identify.registry.populations(identify.recorded(identify.esu_of(naming), row.line).id)
    if known := next((p for p in members.values() if _has_id(p, cax_popid, nmfs_popid)), None):
        return naming._replace(name=known.name)
    raise row.error("popid", "the row names no population, and its id is unknown.")


def _names(row: Row, is_group: bool) -> tuple[str | None, str | None]:
    """The ESU, where a name begins with it, and the name that NOAA would most likely use."""
    fields = ["esapopname", "populationname", "locationname", "commonpopname"]
    if is_group:
        fields.insert(0, "locationname")
    names = [_REMARK.sub("", text) for text in map(row.text, fields) if text]
    if not names:
        return None, None
    esus, places = zip(*map(split_esu, names), strict=True)
    return next(filter(None, esus), None), places[0] or None


def _esu_by_id(
    identify: Identifier, row: Row, name: str | None, cax_popid: int | None, nmfs_popid: int | None
) -> str | None:
    if group := agency_names().groups.get(cax_popid or 0):
        return group.esu
    # With no ESU to go by, a mistaken id could land anywhere, so the species must fit too.
    species = species_in(row.text("species") or "")
    registry = identify.registry
    fitting = [esu.id for esu in registry.esus.values() if species in (None, esu.species)]
    if cax_popid or nmfs_popid:
        members = (p for esu in fitting for p in registry.populations(esu).values())
        found = [p for p in members if _has_id(p, cax_popid, nmfs_popid)]
        # An earlier file can have left the same id unplaced in another ESU.
        found = [p for p in found if registry.is_declared(p)] or found
    elif name and "esu" not in row.table:
        stock = row.text("run") or ""
        possible = [esu for esu in fitting if could_be(stock, registry.esus[esu])]
        found = registry.interior_first(registry.search(name, possible))
    else:
        found = []
    esus = {population.esu for population in found}
    return esus.pop() if len(esus) == 1 else None


def _has_id(population: Population, cax_popid: int | None, nmfs_popid: int | None) -> bool:
    return cax_popid in ids_of(population, "cax") or nmfs_popid in ids_of(population, "nmfs")


def dam_code(location: str) -> str | None:
    """DART's code for the likes of "Rocky Reach Dam RKM 761"; None for any other place."""
    dam = find_dam(_RIVER_KILOMETRE.sub("", location))
    return dam.code if dam else None
