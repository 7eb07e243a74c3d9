"""Every Python block and every ssakit command of the manual runs, and its links lead somewhere."""

import importlib
import inspect
import operator
import pkgutil
import re
import shlex

import matplotlib
import matplotlib.pyplot as plt
import pytest

import ssakit
from helpers import ROOT
from ssakit._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:^|&& )(?:\$ |\S*/|python -m )*ssakit (.*?)(?= &&| \||$)", re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(line):
    try:
        return main(shlex.split(line, comments=True))
    except SystemExit as finished:  # --help and --version
        return finished.code


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, code = block.groups()
        if language == "python":
            # The padding makes a traceback give the line of the page.
            padding = "\n" * text.count("\n", 0, block.start(2))
            exec(compile(padding + code, str(page), "exec"), namespace)
            plt.close("all")
        elif language != "text":
            for line in COMMAND.findall(code.replace("\\\n", " ")):
                assert run_command(line) == 0, f"ssakit {line}"


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def api_sections():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    _, *parts = re.split(r"^## `(.*)`$", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def test_the_api_page_has_every_public_module():
    found = pkgutil.iter_modules(ssakit.__path__)
    public = {f"ssakit.{module.name}" for module in found if not module.name.startswith("_")}
    assert set(api_sections()) == {"ssakit", *public}


@pytest.mark.parametrize(("name", "text"), api_sections().items(), ids=list(api_sections()))
def test_the_api_page_has_every_public_name_and_no_false_argument(name, text):
    module = importlib.import_module(name)
    public = {key for key in module.__all__ if not inspect.ismodule(getattr(module, key))}
    assert public - set(re.findall(r"`(\w+)[`(.]", text)) == set()
    for path, arguments in re.findall(r"`([\w.]+)\((.*?)\)`", text):
        parameters = inspect.signature(operator.attrgetter(path)(module)).parameters
        assert set(re.findall(r"\w+", arguments)) <= set(parameters), path
