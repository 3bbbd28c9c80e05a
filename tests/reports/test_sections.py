"""Templates hold the report's sentences, and a user can replace any one of them."""

import ast
import re
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import salmon
from salmon.config import Config
from salmon.errors import ConfigError
from salmon.pipeline import Study
from salmon.reports.blocks import Bullets, Callout, Notes, Paragraph
from salmon.reports.chapter import all_chapters
from salmon.reports.sections import Writer
from salmon.reports.template_files import TEMPLATES, fixed_title
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import add_three
from tests.reports.reading import text_of

SOURCE = Path(salmon.__file__).parent


@dataclass(frozen=True)
class Given:
    value: object = None


@pytest.fixture(scope="module")
def write(warehouse_with, tmp_path_factory):
    own = tmp_path_factory.mktemp("templates")
    config = Config({"report": {"templates": str(own)}})
    with open_warehouse(warehouse_with(), config=config) as warehouse:

        def written(source, value=None):
            (own / "own.jinja").write_bytes(source.encode())
            return Writer(Study(warehouse, "snake-fall")).write("own", Given(value))

        yield written


def blocks(written):
    return [block for block, _ in written.blocks]


def test_marks_and_blank_lines_lay_out_a_section(write):
    written = write(
        "\ufeff# A title\r\n\r\n= An answer\r\nin two lines.\r\n\r\n"
        "## Heading\r\n\r\nUnder < it.\r\n"
        "- one\r\n- two\r\n\r\n! Take care.\r\n\r\n~ Small.\r\n\r\n## Over nothing\r\n"
    )
    assert written.title == "A title"
    assert blocks(written) == [
        Paragraph("An answer in two lines.", answer=True),
        Paragraph("Under < it.", "Heading"),
        Bullets(["one", "two"]),
        Callout("Take care."),
        Notes(["Small."]),
    ]


def test_a_tag_on_its_own_line_neither_breaks_a_paragraph_nor_leaves_a_space(write):
    source = (
        "Fish (\n{% if value %}\nmany\n{% endif %}\n)\n{% if not value %}\nno\n{% endif %}\n, yes."
    )
    assert blocks(write(source, True)) == [Paragraph("Fish (many), yes.")]


@given(
    st.lists(st.sampled_from(["\n\n", "\n# ", "\n- ", "<placed>0", "<text>", "{{ 7 }}", "&amp;"]))
)
def test_no_value_becomes_layout(write, parts):
    value = "a" + "x".join(parts) + "z"
    written = write("{{ value }} {{ [value]|listed }}", value)
    assert not written.title
    assert blocks(written) == [Paragraph(" ".join(f"{value} {value}".split()))]


@pytest.mark.parametrize(
    "mistake", ["{{ no_such_figure }}", "{% if %}", "{{ 1 / 0 }}", "{{ 'a'|percent }}"]
)
def test_a_mistake_is_reported_with_its_file_and_line(write, mistake):
    with pytest.raises(ConfigError, match=r"own\.jinja, line 3"):
        write(f"# Title\n\n{mistake}\n")


def test_the_manual_s_example_replaces_one_section_alone(db, salmon, tmp_path):
    add_three(db)
    assert "templates = " in salmon("wording", "status/unknown").err
    copy = tmp_path / "templates" / "status" / "unknown.jinja"
    assert copy.read_bytes() == (TEMPLATES / "status" / "unknown.jinja").read_bytes()
    manual = (SOURCE.parent / "docs" / "report.md").read_text(encoding="utf-8")
    copy.write_text(re.search(r"```jinja\n(.*?)```", manual, re.DOTALL)[1])
    assert salmon("wording", "status/unknown").status == 2 and "Our crews" in copy.read_text()
    with open_warehouse(db, config=Config({"report": {"templates": "templates"}})) as warehouse:
        text = text_of(Study(warehouse, "snake-spsu"), "status/unknown", "status/scorecard")
    assert "Our crews surveyed 3 of the 3 populations in 2019." in text
    assert "warming climate" not in text and "Each small chart has its own scale" in text


def test_a_template_in_the_wrong_folder_is_not_passed_over(db, salmon, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "scorecard.jinja").write_text("# Ours")
    (tmp_path / "salmon.toml").write_text('[report]\ntemplates = "own"')
    refusal = salmon("report", "--esu", "john-day", "--brief", "--out", "r.html")
    assert refusal.status == 2 and str(Path("own/status/scorecard.jinja")) in refusal.err


def test_the_templates_are_listed_and_a_wrong_name_gets_a_hint(salmon):
    assert re.search(r"status/unknown +What is not known", salmon("wording").out)
    assert "status/answer" in salmon("wording", "status/anser").err


def test_every_section_of_the_annex_is_a_question_with_an_answer():
    annex = [section for one in all_chapters() if one.part == 3 for section in one.sections]
    assert len(annex) > 20
    for section in annex:
        source = (TEMPLATES / f"{section.template}.jinja").read_text(encoding="utf-8")
        assert (fixed_title(source) or "").endswith("?"), section.template


def test_every_note_of_an_analysis_is_worded_by_a_template():
    keys, without = set(), []
    for path in (SOURCE / "pipeline").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not isinstance(node, ast.Call):
                continue
            key = next((one.value for one in node.keywords if one.arg == "key"), None)
            if ast.unparse(node.func) == "Note" and key is None:
                without.append(f"{path.name}:{node.lineno}")
            if ast.unparse(node.func) == "Note" and isinstance(key, ast.Constant):
                keys.add(key.value)
    templates = " ".join(path.read_text("utf-8") for path in TEMPLATES.rglob("*.jinja"))
    worded = set(re.findall(r"(?:notes|checks)\.(\w+)", templates))
    code = " ".join(path.read_text("utf-8") for path in (SOURCE / "pipeline").rglob("*.py"))
    assert not without and len(keys) > 50
    assert not keys - worded - {""}
    assert not [key for key in worded if f'"{key}"' not in code]


def test_no_chapter_writes_a_sentence_in_python():
    sentences = []
    for path in (SOURCE / "reports" / "chapters").rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        # Docstrings, errors and the meanings of columns, are not printed.
        unprinted = [
            node for node in ast.walk(tree) if isinstance(node, ast.Expr | ast.Call | ast.Raise)
        ]
        unprinted = [
            node
            for node in unprinted
            if isinstance(node, ast.Raise)
            or isinstance(getattr(node, "value", None), ast.Constant)
            or ast.unparse(getattr(node, "func", node)) == "column"
        ]
        skipped = {id(part) for node in unprinted for part in ast.walk(node)}
        sentences += [
            f"{path.name}: {node.value}"
            for node in ast.walk(tree)
            if isinstance(node, ast.Constant) and isinstance(node.value, str)
            if id(node) not in skipped and re.search(r"(\w+ ){4}\w+\.(\s|$)", node.value)
        ]
    assert not sentences
