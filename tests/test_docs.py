"""Every Python block and every ssakit command of the manual runs."""

import re
import shlex

import matplotlib
import matplotlib.pyplot as plt
import pytest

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
