"""Makes the search work on a site that is opened from files.

A browser then lets a page neither fetch a file nor start a worker from one, so the index and the
worker's source come as scripts. The theme's `offline` plugin would load a script from another host.
"""

import json
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig

SCRIPT = "search/worker_from_file.js"
WORKER_FROM_SOURCE = """if (location.protocol === "file:") {
  const address = URL.createObjectURL(new Blob([%s]));
  window.Worker = class extends Worker { constructor() { super(address); } };
}
"""


def on_config(config: MkDocsConfig) -> None:
    config.extra["polyfills"] = [SCRIPT]  # the theme loads these before its own script


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    index = (site / "search/search_index.json").read_text(encoding="utf-8")
    (site / "search/search_index.js").write_text(f"var __index = {index}", encoding="utf-8")
    (worker,) = site.glob("assets/javascripts/workers/search.*.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    (site / SCRIPT).write_text(WORKER_FROM_SOURCE % source, encoding="utf-8")
