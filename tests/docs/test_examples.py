"""The manual's examples of `salmon analyze` show what it prints for the real files."""

import re
import shlex

import pytest

from scripts.tutorial import shows
from tests.support import ROOT

_EXAMPLE = re.compile(r"^```sh\nsalmon (analyze .*)\n```\n\n```text\n((?s:.*?))^```", re.MULTILINE)
EXAMPLES = [
    pytest.param(command, shown, id=command)
    for page in sorted((ROOT / "docs" / "methods").glob("*.md"))
    for command, shown in _EXAMPLE.findall(page.read_text(encoding="utf-8"))
]


def printed(salmon, command, db):
    output = salmon(*shlex.split(command), "--db", db)
    assert output.status == 0, output.err
    return output.out + output.err


@pytest.mark.agency
@pytest.mark.parametrize(("command", "shown"), EXAMPLES)
def test_an_example_of_a_method(salmon, warehouse_with, command, shown):
    now = printed(salmon, command, warehouse_with(".", "../update-2026"))
    assert shows(shown, now, fitted=True), now


def test_the_example_that_needs_only_the_built_in_tables(salmon, db):
    page = (ROOT / "docs" / "analyze.md").read_text(encoding="utf-8")
    command, shown = re.search(r"^\$ salmon (analyze .*)\n((?s:.*?))^```", page, re.M).groups()
    now = printed(salmon, command, db)
    assert len(EXAMPLES) > 10 and shows(shown, now, fitted=True), now
