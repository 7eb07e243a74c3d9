"""The parts of the site's build that guard it. scripts/docs builds the site itself."""

import re
import runpy
from types import SimpleNamespace

import pytest

from helpers import ROOT
from ssakit import plot

PAGE = SimpleNamespace(file=SimpleNamespace(src_uri="page.md"))


def hook(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "mkdocs" / f"{name}.py")))


def test_the_gallery_draws_every_plot():
    gallery, text = hook("gallery"), (ROOT / "docs" / "plots.md").read_text(encoding="utf-8")
    with gallery.out_of_sight():
        drawn = [block[1] for block, _ in gallery.draw(text, "plots.md")]
    assert set(gallery.PLOT_CALL.findall("".join(drawn))) == set(plot.__all__)


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"\(docs/([\w-]+\.md)\)", readme.partition("## Manual")[2])
    assert set(listed) == {page.name for page in (ROOT / "docs").glob("*.md")}


def test_a_name_that_the_reference_lacks_or_leaks_is_reported(tmp_path, caplog):
    reference = hook("reference")
    paths = {p for module in ["ssakit", *reference.MODULES] for p in reference.with_members(module)}
    lacking = {"ssakit.MSSA.forecast", "ssakit.plot.roots"}  # inherited, and loaded on first use
    page = tmp_path / "reference" / "classes" / "all.html"
    page.parent.mkdir(parents=True)
    page.write_text("".join(f'<h2 id="{p}">' for p in paths - lacking) + "ssakit._grid.GridResult")
    reference.on_post_build(SimpleNamespace(site_dir=tmp_path))
    assert {record.args[0] for record in caplog.records} == {*lacking, "ssakit._grid.GridResult"}


@pytest.mark.parametrize(("latex", "warnings"), [(r"\sqrt{n}", 0), (r"\nosuch{n}", 1)])
def test_a_formula_becomes_mathml_or_is_reported(latex, warnings, caplog):
    marked = rf'<span class="arithmatex">\({latex}\)</span>'
    assert "<mi>n</mi>" in hook("formulas").on_page_content(marked, PAGE)
    assert len(caplog.records) == warnings


def test_a_load_from_another_host_is_reported_and_a_link_is_not(caplog):
    page = '<a href="https://example.org/a">a</a><script src="https://example.org/b.js"></script>'
    hook("offline").on_post_page(page + '<img alt="c" src="images/c.svg">', PAGE)
    assert [record.args[1] for record in caplog.records] == ["https://example.org/b.js"]
