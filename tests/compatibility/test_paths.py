"""A pickle names the module of each class and function in it, so those names stay valid.

Each line of paths.txt has a private module under which a release pickled a public name, and that
name. If one of these modules moves, it needs a row in `ssakit._moved.MOVED`.
"""

import io
import pickle
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from public_calls import CALLS, call

RELEASED = [line.split() for line in Path(__file__).with_name("paths.txt").read_text().splitlines()]
# The only private classes inside pickles.
PARTS = {"Labels", "TimeAxis", "Direction"}


def reference_to(module, public):
    return f"c{module}\n{public.rpartition('.')[2]}\n.".encode()


@pytest.mark.parametrize(("module", "public"), RELEASED)
def test_a_released_path_leads_to_the_public_name(module, public):
    assert pickle.loads(reference_to(module, public)) is pkgutil.resolve_name(public)


def test_an_old_path_opens_before_the_package_is_imported():
    stored = reference_to("ssakit._studies.causality_result", "Causality")
    program = f"import pickle; print(pickle.loads({stored!r}).__module__)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "ssakit"


def test_new_pickles_name_public_modules():
    private = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("ssakit") and "._" in module:
                private.add(name)
            return super().find_class(module, name)

    for name in CALLS:
        Recorder(io.BytesIO(pickle.dumps(call(name)))).load()
    assert private == PARTS
