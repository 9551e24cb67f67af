"""The examples, links and names of the README and the docs, against the product."""

import os
import re
import shlex
import subprocess
import sys

import click
import pytest
import yaml
from support import ROOT

import lotraj
from lotraj.cli import cli

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
WALKTHROUGHS = ("README.md", "tutorial.md", "results.md", "figures.md")
"""Pages whose examples run from an empty folder, one after another."""
every_page = pytest.mark.parametrize("page", PAGES)


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)
    return [(language, code) for language, code in found if language in languages]


def shell(script):
    prelude = f'lotraj() {{ {shlex.quote(sys.executable)} -m lotraj "$@"; }}; make() {{ :; }}\n'
    outcome = subprocess.run(["sh", "-ec", prelude + script], capture_output=True, text=True, timeout=600)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


def without_noise(output):
    return re.sub(r"miss \S+ km and \S+ m/s", "miss", output)


@pytest.mark.parametrize("page", WALKTHROUGHS)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, code in blocks(page, "sh", "console", "python"):
        if language == "python":
            exec(code, {})
        elif language == "sh":
            shell(code)
        else:
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
                assert without_noise(shell(command)) == without_noise(shown)
    assert os.listdir()


def test_every_command_line_parses():
    code = "\n".join(code for page in PAGES for _, code in blocks(page, "sh", "console")).replace("\\\n", " ")
    lines = re.findall(r"^(?:\$ )?lotraj (\w[^|>&;#\n]*)", code, re.MULTILINE)
    assert len(lines) > 10
    for name, *arguments in map(shlex.split, lines):
        cli.commands[name].make_context(name, arguments, click.Context(cli))


def test_every_whole_mission_loads(tmp_path):
    missions = [
        code
        for page in PAGES
        for _, code in blocks(page, "yaml")
        if {"spacecraft", "engine", "functional"} <= set(yaml.safe_load(code)) and not re.search("catalog:|opm:", code)
    ]
    assert missions
    for code in missions:
        (tmp_path / "mission.yaml").write_text(code, encoding="utf-8")
        lotraj.load(tmp_path / "mission.yaml")


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"`[^`]*`", "", text_of(page))):
        path = PAGES[page].parent / (target or page)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_results_page_names_every_key_and_column(short):
    names = [*short.summary, *short.summary["verification"], *short.trajectory, *short.controls, *short.costates]
    assert [name for name in names if f"`{name}`" not in text_of("results.md")] == []


def test_the_map_of_the_code_names_real_files():
    for name in re.findall(r"`([\w/]+\.py)`", text_of("code.md") + text_of("extending.md").split("## An engine")[1]):
        assert list((ROOT / "lotraj").rglob(name)), name
