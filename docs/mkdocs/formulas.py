"""Turns `$...$` into MathML, which a browser draws without a script."""

import html
import logging
import re

from latex2mathml.converter import convert
from mkdocs.structure.pages import Page

# As pymdownx.arithmatex marks them, with the punctuation that must stay on their line.
FORMULA = re.compile(
    r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>([,.;:)]*)', re.DOTALL
)
BAR = re.compile(r'<mo(?: stretchy="false")?>(?:\||&#x0007C;)</mo>')
log = logging.getLogger("mkdocs.hooks.formulas")


def on_page_content(content: str, page: Page, **_: object) -> str:
    def render(found: re.Match[str]) -> str:
        tag, latex = found[1], html.unescape(found[2])
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        # As an operator, a plain bar is spaced like a relation, and may grow with the line.
        mathml = BAR.sub('<mi mathvariant="normal">|</mi>', mathml)
        if "\\" in mathml:  # the converter passes on a command that it does not know
            log.warning("%s: cannot render the formula %s", page.file.src_uri, latex)
        return f'<{tag} class="formula">{mathml}{found[3]}</{tag}>'

    return FORMULA.sub(render, content)
