"""Runs the examples of each page that plots, and shows each figure below the code that drew it."""

import contextlib
import io
import os
import re
import tempfile
from collections.abc import Iterator

import matplotlib
import matplotlib.pyplot as plt
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

BLOCK = re.compile(r"^```python\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
PLOT_CALL = re.compile(r"\bplot\.(\w+)\(")


def on_files(files: Files, config: MkDocsConfig) -> None:
    matplotlib.use("agg")
    for page in files.documentation_pages():
        text = page.content_string
        with out_of_sight():
            figures = list(draw(text, page.src_uri))
        # From the end, so that the positions before each insertion hold.
        for number, (block, picture) in reversed(list(enumerate(figures, 1))):
            path = f"images/{page.name}-{number}.svg"
            files.append(File.generated(config, path, content=picture))
            image = f"\n![Drawn by {' and '.join(PLOT_CALL.findall(block[1]))}]({path})\n"
            page.content_string = text = text[: block.end()] + image + text[block.end() :]


def draw(text: str, source: str) -> Iterator[tuple[re.Match[str], bytes]]:
    """Each figure of a page as SVG, with its block. Blocks after the last plot are not run."""
    blocks, namespace = list(BLOCK.finditer(text)), {"__name__": "__main__"}
    while blocks and not PLOT_CALL.search(blocks[-1][1]):
        blocks.pop()
    for block in blocks:
        exec(compile(block[1], source, "exec"), namespace)
        for number in plt.get_fignums():
            picture = io.BytesIO()
            plt.figure(number).savefig(picture, format="svg")
            plt.close(number)
            yield block, picture.getvalue()


@contextlib.contextmanager
def out_of_sight() -> Iterator[None]:
    """Throws away what the examples print and save."""
    home = os.getcwd()
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        os.chdir(scratch)
        try:
            yield
        finally:
            os.chdir(home)
