"""Keeps the site working when it is opened from files, without a network.

A browser then lets a page neither fetch a file nor start a worker from one, so the search's index
and worker come as scripts. The theme's `offline` plugin would load a script from another host.
"""

import json
import logging
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.pages import Page

log = logging.getLogger("mkdocs.hooks.offline")

REMOTE = re.compile(r'<(?!a )\w+ [^>]*\b(?:src|href)="((?:https?:)?//[^"]*)')
SCRIPT = "search/worker_from_file.js"
WORKER_FROM_SOURCE = """if (location.protocol === "file:") {
  const address = URL.createObjectURL(new Blob([%s]));
  window.Worker = class extends Worker { constructor() { super(address); } };
}
"""


def on_config(config: MkDocsConfig) -> None:
    config.extra["polyfills"] = [SCRIPT]  # the theme loads these before its own script


def on_post_page(output: str, page: Page, **_: object) -> None:
    for address in REMOTE.findall(output):
        log.warning("%s loads %s from another host", page.file.src_uri, address)


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    index = (site / "search/search_index.json").read_text(encoding="utf-8")
    (site / "search/search_index.js").write_text(f"var __index = {index}", encoding="utf-8")
    (worker,) = site.glob("assets/javascripts/workers/search.*.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    (site / SCRIPT).write_text(WORKER_FROM_SOURCE % source, encoding="utf-8")
