"""What a released version pickled still opens, whole.

The stored files are never rewritten. Those of format 1 lie in pickles/, and those of a later format
in a folder of its own. To store a new class or a new format, see that `examples` has one, and run:
PYTHONPATH=tests python tests/compatibility/test_pickles.py
"""

import importlib
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import ssakit
from public_calls import CALLS, FRAME, Y, call
from ssakit._inputs import Labels

FOLDER = Path(__file__).with_name("pickles")
STORED = sorted(FOLDER.rglob("*.pickle"))
# These pickles are also kept as JSON, in texts/.
TEXTS = ["SSA", "OnlineSSA", "ManyForecasts", "Roots", "Causality", "format-3/AutoSSAFit"]
MODULES = ["ssakit", "ssakit.baselines", "ssakit.diagnostics", "ssakit.evaluate"]


def public_classes():
    modules = map(importlib.import_module, MODULES)
    things = {name: getattr(module, name) for module in modules for name in module.__all__}
    return {name: thing for name, thing in things.items() if inspect.isclass(thing)}


def each_stored(test):
    ids = [str(path.relative_to(FOLDER).with_suffix("")) for path in STORED]
    return pytest.mark.parametrize("path", STORED, ids=ids)(test)


def path_of(cls):
    """Where the pickle of a class's current format belongs."""
    return (
        FOLDER if cls._FORMAT == 1 else FOLDER / f"format-{cls._FORMAT}"
    ) / f"{cls.__name__}.pickle"


def text_of(name):
    return FOLDER.with_name("texts") / f"{name.replace('/', '-')}.json"


def recorded_beside(path):
    record = path.with_name("contents.json")
    return json.loads(record.read_text()) if record.exists() else {}


def examples():
    stream = ssakit.OnlineSSA(8, 3, forget=0.99, robust=True)
    stream.update(FRAME)
    stream.update([21.0, 22.0])
    yield stream
    yield from map(call, CALLS)
    yield call("AutoSSA:fit:summary").cells[0]


def contents(thing):
    """The public attributes that are numbers or text, and the table, as JSON."""
    names = [name for name in dir(thing) if not name.startswith("_")]
    values = {name: getattr(thing, name) for name in names}
    if hasattr(thing, "to_frame"):
        values |= {f"column {name}": column for name, column in thing.to_frame().items()}
    plain = {}
    for name, value in values.items():
        if isinstance(value, int | float | str | np.ndarray) or hasattr(value, "to_numpy"):
            array = np.asarray(value).ravel()
            plain[name] = array.tolist() if array.dtype.kind in "biuf" else list(map(str, array))
    return plain


class PlainUnpickler(pickle.Unpickler):
    def find_class(self, module, name):
        assert module.split(".")[0] in {"ssakit", "numpy", "builtins"}
        assert module != "ssakit._core"
        return super().find_class(module, name)


def load(path):
    with path.open("rb") as file:
        return PlainUnpickler(file).load()


@each_stored
def test_a_stored_object_opens_with_its_contents(path):
    thing = load(path)
    assert type(thing) is public_classes()[path.stem]
    assert repr(thing)
    found = contents(thing)
    for name, expected in recorded_beside(path)[path.stem].items():
        if expected and isinstance(expected[0], float):
            expected = pytest.approx(expected, rel=1e-9, abs=1e-12, nan_ok=True)
        assert found[name] == expected, name


@pytest.mark.parametrize("name", ["SSA", "MSSA", "SequentialSSA", "GridResult", "AutoSSAFit"])
def test_a_stored_model_still_forecasts(name):
    options = {"rank": 3} if name in {"SSA", "MSSA"} else {}
    mean = np.asarray(load(FOLDER / f"{name}.pickle").forecast(2, **options).mean)
    assert len(mean) == 2
    assert (np.abs(mean - Y.mean()) < 2 * np.ptp(Y)).all()


@each_stored
def test_a_newer_format_is_refused(path):
    thing = load(path)
    state = thing.__getstate__()
    with pytest.raises(ssakit.errors.InputError, match="upgrade"):
        object.__new__(type(thing)).__setstate__(state | {"version": state["version"] + 1})


@pytest.mark.parametrize("cls", [ssakit.Forecast, ssakit.AutoSSAFit, Labels])
def test_a_format_that_never_existed_is_refused(cls):
    with pytest.raises(ssakit.errors.InputError, match="no release wrote"):
        object.__new__(cls).__setstate__({"version": 0, "fields": {}})


@pytest.mark.parametrize("name", TEXTS)
def test_a_stored_text_holds_what_its_pickle_does(name):
    loaded = ssakit.from_json(text_of(name).read_text())
    assert ssakit.to_json(loaded) == ssakit.to_json(load(FOLDER / f"{name}.pickle"))


def test_every_public_class_is_stored():
    assert {path.stem for path in STORED} == set(public_classes())
    assert set(map(path_of, public_classes().values())) <= set(STORED)


if __name__ == "__main__":
    for example in examples():
        if type(example) not in public_classes().values():
            continue
        path = path_of(type(example))
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(pickle.dumps(example, protocol=4))
        recorded = {path.stem: contents(load(path))} | recorded_beside(path)
        rows = (f"{json.dumps(name)}: {json.dumps(recorded[name])}" for name in sorted(recorded))
        path.with_name("contents.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    for name in TEXTS:
        if not text_of(name).exists():
            text_of(name).parent.mkdir(exist_ok=True)
            text_of(name).write_text(ssakit.to_json(load(FOLDER / f"{name}.pickle")) + "\n")
