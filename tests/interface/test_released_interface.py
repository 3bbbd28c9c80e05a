"""What a release made public keeps working. `scripts/freeze_interface.py` records each release."""

import importlib
import json

import pytest

from salmon.config import Config
from salmon.pipeline import Study
from salmon.reports.writing import write_report
from salmon.warehouse import open_warehouse
from scripts import freeze_interface as present
from scripts.freeze_interface import RELEASES

pytestmark = pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda p: p.name)


def released(release, part):
    return json.loads((release / f"{part}.json").read_text(encoding="utf-8"))


def takes_the_same_calls(old, new):
    """Old parameters keep their places and defaults, and any new one is optional."""
    places = [[one[0] for one in each if one[1].startswith("positional")] for each in (old, new)]
    by_name = {one[0]: one for one in new}
    kept = all(by_name.pop(one[0], [])[: len(one)] == one for one in old)
    added_are_optional = all(len(one) == 3 or one[1].startswith("var") for one in by_name.values())
    return kept and added_are_optional and places[1][: len(places[0])] == places[0]


def lost_columns(old, new):
    """Tables whose released columns no longer come first, in their order and of their type."""
    return {
        name: (columns, new.get(name))
        for name, columns in old.items()
        if new.get(name, [])[: len(columns)] != columns
    }


def test_python_names_and_signatures(release):
    old, now = released(release, "python"), {}
    for name in old:
        module, _, attribute = name.partition(":")
        if "." not in attribute:
            now |= present.describe(name, getattr(importlib.import_module(module), attribute))
    assert not set(old) - set(now)
    assert not [
        name
        for name, parameters in old.items()
        if parameters is not None and not takes_the_same_calls(parameters, now[name] or [])
    ]


def test_commands_and_flags(release):
    old, now = released(release, "commands"), present.commands()
    assert not set(old) - set(now)
    for name, was in old.items():
        assert set(was.pop("choices", ())) <= set(now[name].pop("choices", ())), name
        assert was == now[name], name
    newly_required = [name for name in now.keys() - old.keys() if now[name].get("required")]
    assert not [name for name in newly_required if name.rpartition(" ")[0] in old]


def test_views_and_their_columns(release):
    assert not lost_columns(released(release, "sql"), present.sql_columns())


def test_result_tables_and_their_columns(release):
    assert not lost_columns(released(release, "results"), present.result_columns())


def test_settings(release):
    assert not set(released(release, "settings")) - set(present.setting_keys())


def test_the_released_templates_work_as_overrides(release, warehouse_with, tmp_path):
    config = Config({"report": {"templates": str(release / "templates"), "organization": "Ours"}})
    with open_warehouse(warehouse_with(), config=config) as warehouse:
        write_report(Study(warehouse, "snake-fall"), "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for part in (
        "Status report · Ours",
        "How many fish?" if release.name == "0.1.0" else "How sure",
        "is historical",
        "<b>Table 2.</b>",
        "<b>Figure 2.</b>",
    ):
        assert part in page


@pytest.mark.parametrize("name", ["report.html", "summary.html", "blocks.html", "report.css"])
def test_one_released_template_works_among_the_present_ones(
    release, name, warehouse_with, tmp_path
):
    mark = "overridden-by-the-user"
    text = (release / "templates" / name).read_text(encoding="utf-8")
    (tmp_path / name).write_text(text.replace('class="', f'class="{mark} ') + f"/* {mark} */")
    config = Config({"report": {"templates": str(tmp_path)}})
    with open_warehouse(warehouse_with(), config=config) as warehouse:
        write_report(Study(warehouse, "snake-fall"), "out/brief.html", brief=True)
    assert mark in (tmp_path / "out" / "brief.html").read_text(encoding="utf-8")
