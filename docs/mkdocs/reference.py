"""The reference: a page for each public name of `ssakit`, and one for each public module."""

import dataclasses
import importlib
import inspect
import json
import logging
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import ssakit

log = logging.getLogger("mkdocs.hooks.reference")

MODULES = [f"ssakit.{m.name}" for m in pkgutil.iter_modules(ssakit.__path__) if m.name[0] != "_"]


def public(module: str) -> dict[str, object]:
    """The classes and functions of a module by their public paths, in alphabetical order."""
    found = importlib.import_module(module)
    things = {name: getattr(found, name) for name in sorted(found.__all__, key=str.lower)}
    return {f"{module}.{name}": thing for name, thing in things.items() if callable(thing)}


def with_members(module: str) -> Iterator[str]:
    """Those paths, and the paths of the methods and properties that ssakit gives each class."""
    for path, thing in public(module).items():
        yield path
        for base in thing.__mro__ if inspect.isclass(thing) else ():
            for name, member in vars(base).items():
                own = base.__module__.startswith("ssakit") and name[0] != "_"
                if own and (inspect.isroutine(member) or isinstance(member, property)):
                    yield f"{path}.{name}"


def entry(path: str, thing: object, **options: object) -> str:
    """The lines that have mkdocstrings describe one name."""
    # The library makes the results, so they show no constructor.
    if dataclasses.is_dataclass(thing) and not hasattr(thing, "fit"):
        options["merge_init_into_class"] = False
    return f"::: {path}\n    options: {json.dumps(options)}\n\n"


def page_of(path: str) -> str:
    # A class and a function may differ only in case, which some file systems ignore.
    folder = "classes" if inspect.isclass(public("ssakit").get(path)) else "functions"
    return f"reference/{'modules' if path in MODULES else folder}/{path}.md"


def on_config(config: MkDocsConfig) -> None:
    for title in ("Functions", "Classes", "Modules"):
        paths = [path for path in [*public("ssakit"), *MODULES] if title.lower() in page_of(path)]
        pages = [{path.removeprefix("ssakit."): page_of(path)} for path in paths]
        config.nav[-1]["Reference"].append({title: pages})


def on_files(files: Files, config: MkDocsConfig) -> None:
    pages = {path: entry(path, thing, heading_level=1) for path, thing in public("ssakit").items()}
    for module in MODULES:
        pages[module] = entry(module, None, heading_level=1, members=False)
        for path, thing in public(module).items():
            pages[module] += entry(path, thing, heading_level=2, show_root_full_path=False)
    for path, text in pages.items():
        files.append(File.generated(config, page_of(path), content=text))
    overview = files.get_file_from_path("api.md")
    overview.content_string = link_names(overview.content_string)


def link_names(overview: str) -> str:
    """Make each public name of api.md a link to its entry."""
    pieces = re.split(r"^(## `(.*)`)$", overview, flags=re.MULTILINE)
    text = pieces[0]
    for heading, module, section in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        known = set(with_members(module))
        for code, name in set(re.findall(r"(`([\w.]+)[^`\n]*`)", section)):
            # A field is described with its class.
            paths = (f"{module}.{name}", f"{module}.{name.partition('.')[0]}")
            if target := next((path for path in paths if path in known), None):
                section = section.replace(code, f"[{code}][{target}]")
        text += heading + section
    return text


def on_post_page(output: str, **_: object) -> str:
    """Drop the tooltips that name the private module in which a type is defined."""
    return re.sub(r' title="[^"]*ssakit\.(?:\w+\.)*_[^"]*"', "", output)


def on_post_build(config: MkDocsConfig) -> None:
    pages = Path(config.site_dir).glob("reference/*/*.html")
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    headings = set(re.findall(r'<h\d id="([\w.]+)"', text))
    for module in ["ssakit", *MODULES]:
        for path in sorted(set(with_members(module)) - headings):
            log.warning("%s is missing from the reference: it needs a docstring", path)
    for path in sorted(set(re.findall(r"ssakit\.(?:\w+\.)*_[a-z][\w.]*", text))):
        log.warning("the reference shows the private name %s", path)
