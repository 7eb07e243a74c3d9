"""Writes THIRD-PARTY-NOTICES.txt, the licences of what is linked into the extension module.

With --check it writes nothing, and fails if that file is stale or an archive does not hold it.
"""

import argparse
import json
import re
import subprocess
import sys
import tarfile
import textwrap
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Crate = dict[str, Any]

ROOT = Path(__file__).resolve().parents[1]
NOTICES = ROOT / "THIRD-PARTY-NOTICES.txt"
# Those of .github/workflows/release.yml.
TARGETS = [
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
RULE = "=" * 80

PREFACE = """\
Third-party notices for ssakit

Written by scripts/notices.py: do not edit.

ssakit's own code is under the MIT licence, in the file LICENSE. Its compiled
module also holds code from Rust's standard library and, depending on the
platform, from the crates below. None of them is modified. The source of each
is the published crate of that name and version, which the command
`cargo info NAME@VERSION` downloads, and its repository is given below.

faer has algorithms ported from Eigen, LAPACK and SuiteSparse, under the terms
of its COPYING files. The part from Eigen is under the Mozilla Public License
2.0. You may obtain its source form, under that licence, from faer's crate or
repository.

Rust's standard library is copyright The Rust Project Developers, and its
source is at https://github.com/rust-lang/rust. It is under MIT OR Apache-2.0,
its Unicode tables under Unicode-3.0, and the parts of its compiler runtime that
come from LLVM under Apache-2.0 WITH LLVM-exception. Each release of Rust lists
the library's own dependencies in share/doc/rust/COPYRIGHT-library.html.
"""
STANDARD_LIBRARY = ["MIT", "Apache-2.0", "LLVM-exception", "Unicode-3.0"]


def output(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def linked_crates() -> list[Crate]:
    """The crates of others in any platform's module. Macros and build scripts are not in it."""
    # Unlike the metadata's graph, the tree knows which features the build turns on.
    tree = output(
        *("cargo", "tree", "--locked", "--package=ssakit-bindings", "--color=never"),
        *("--edges=normal,no-proc-macro", "--prefix=none"),
        *(f"--target={target}" for target in TARGETS),
    )
    linked = sorted(set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE)))
    metadata = json.loads(output("cargo", "metadata", "--locked", "--format-version=1"))
    known = {(crate["name"], crate["version"]): crate for crate in metadata["packages"]}
    return [known[key] for key in linked if known[key]["id"] not in metadata["workspace_members"]]


def undeclared(crates: list[Crate]) -> list[str]:
    """The crates that offer no terms within the `license` of pyproject.toml."""
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    declared = set(re.findall(r'^license = "(.*)"', project, re.MULTILINE)[0].split(" AND "))

    def covered(expression: str) -> bool:
        # Stricter than SPDX where an AND stands inside an OR, which then needs a look anyway.
        terms = re.sub("[()]", "", expression).split(" AND ")
        return all(declared & set(re.split(" OR |/", term)) for term in terms)

    return [f"{c['name']} ({c['license']})" for c in crates if not covered(c["license"] or "")]


def standard_text(licence: str) -> str:
    """A licence in the general wording that comes with Rust."""
    sysroot = Path(output("rustc", "--print=sysroot").strip())
    path = sysroot / "share/doc/rust/licenses" / f"{licence}.txt"
    if not path.exists():
        sys.exit(f"{path} is missing: a toolchain from rustup has Rust's own licences there")
    return path.read_text(encoding="utf-8")


def texts(crates: list[Crate]) -> Iterator[tuple[str, str]]:
    """Each licence text, after a label that says whose it is."""
    for licence in STANDARD_LIBRARY:
        yield f"Rust's standard library: {licence}", standard_text(licence)
    for crate in crates:
        name, folder = f"{crate['name']} {crate['version']}", Path(crate["manifest_path"]).parent
        found = [path for path in folder.rglob("*") if LICENCE_FILE.match(path.name)]
        files = sorted(path.relative_to(folder).as_posix() for path in found if path.is_file())
        for file in files:
            yield f"{name}: {file}", (folder / file).read_text(encoding="utf-8")
        if not any(file.upper().startswith("LICEN") for file in files):
            label = f"{name}: {crate['license']}, copyright its authors; the crate omits the text"
            yield label, standard_text(crate["license"])


def entry(crate: Crate) -> str:
    lines = [f"{crate['name']} {crate['version']}: {crate['license']}"]
    if authors := ", ".join(re.sub(r"\s*<.*>", "", author) for author in crate["authors"]):
        lines += textwrap.wrap(f"by {authors}", 76)
    return "\n    ".join(filter(None, [*lines, crate["repository"]]))


def notices(crates: list[Crate]) -> bytes:
    """The file. A text that several crates share, apart from its spacing, appears once."""
    shared: dict[tuple[str, ...], tuple[list[str], str]] = {}
    for label, text in texts(crates):
        shared.setdefault(tuple(text.split()), ([], text))[0].append(label)
    parts = [PREFACE, *map(entry, crates)]
    for labels, text in shared.values():
        parts += ["", RULE, *labels, RULE, "", text.strip("\n")]
    return "".join(line.rstrip() + "\n" for line in "\n".join(parts).splitlines()).encode()


def packed(archive: Path) -> bytes | None:
    """The notices inside a wheel or an sdist, where the standard for licence files puts them."""
    try:
        if archive.suffix == ".whl":
            release = "-".join(archive.name.split("-")[:2])
            with zipfile.ZipFile(archive) as wheel:
                return wheel.read(f"{release}.dist-info/licenses/{NOTICES.name}")
        with tarfile.open(archive) as sdist:
            file = sdist.extractfile(f"{archive.name.removesuffix('.tar.gz')}/{NOTICES.name}")
            return file.read() if file else None
    except KeyError:
        return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", nargs="*", type=Path, metavar="ARCHIVE")
    archives = parser.parse_args().check
    crates = linked_crates()
    if new := undeclared(crates):
        sys.exit(f"`license` in pyproject.toml does not cover {', '.join(new)}")
    current = notices(crates)
    if archives is None:
        NOTICES.write_bytes(current)
    elif not NOTICES.exists() or NOTICES.read_bytes() != current:
        sys.exit(f"{NOTICES.name} is stale: run python scripts/notices.py")
    elif lacking := [archive.name for archive in archives if packed(archive) != current]:
        sys.exit(f"the current {NOTICES.name} is not in {', '.join(lacking)}")


if __name__ == "__main__":
    main()
