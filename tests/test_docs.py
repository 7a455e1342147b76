"""Every example in the README and in docs/ runs, and their links lead somewhere.

Python blocks share one namespace per page. In `sh` blocks, the lines that start with `qwcircuits`
run. A `text` block right after a Python block is its output. A comment `<!-- not run: reason -->`
on the line before a block leaves it out.
"""

import re
import shlex
from pathlib import Path

import pytest

import qwcircuits as qw
from qwcircuits.cli import main
from qwcircuits.cli.app import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r"^(?P<skip><!-- not run: .+ -->\n)?```(?P<language>python|sh)\n(?P<code>(?s:.*?))^```\n"
    r"(?:\n```text\n(?P<output>(?s:.*?))^```\n)?",
    re.MULTILINE,
)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@every_page
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        capsys.readouterr()
        if block["skip"]:
            continue
        if block["language"] == "python":
            exec(compile(block["code"], page.name, "exec"), namespace)
            assert block["output"] in (None, capsys.readouterr().out)
            continue
        for line in block["code"].replace("\\\n", " ").splitlines():
            if line.startswith("qwcircuits "):
                assert main(shlex.split(line, comments=True)[1:]) == 0, line


@every_page
def test_the_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+\.\w+|[^)#\s]+/)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_page_public_name_and_command_is_listed():
    readme, api, cli = (
        (ROOT / name).read_text("utf-8") for name in ("README.md", "docs/api.md", "docs/cli.md")
    )
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    assert [name for name in qw.__all__ if f"`{name}" not in api or not getattr(qw, name)] == []
    commands = [each.name for each in (*app.registered_commands, *app.registered_groups)]
    assert [name for name in commands if f"`{name}" not in cli] == []
