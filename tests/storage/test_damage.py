"""A text that is cut, altered or newer is refused, and a forged one runs no code.

SSAKIT_FUZZ_CASES sets the number of seeded changes in each test.
"""

import hashlib
import json
import os
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest

import ssakit
from public_calls import CALLS, Y, call
from ssakit import from_json, to_json
from ssakit._base.frozen import Stored
from ssakit.errors import InputError, InputTypeError

CASES = int(os.environ.get("SSAKIT_FUZZ_CASES", 3000))
ODD_VALUES = [
    *(
        None,
        True,
        -1,
        0,
        2**64,
        1e308,
        "",
        "os",
        "O",
        "|O8",
        "__class__",
        [],
        {},
        [[]],
        [2**62] * 2,
    ),
    {"class": "SSA", "version": 1, "fields": {}},
    {"class": "to_json", "version": 1, "fields": {}},
    {"type": "os.system", "parts": ["true"]},
    {"dtype": "|O", "shape": [1], "order": "C", "base64": "AQAAAAAAAAA="},
    {"dtype": "<f8", "shape": [0], "order": "C", "base64": ""},
    {"type": "builtins.float", "parts": ["nan"]},
]


@cache
def texts():
    results = {type(result): result for result in map(call, CALLS) if isinstance(result, Stored)}
    stream = ssakit.OnlineSSA(4, 2)
    stream.update(call("SSAModel:fit:forecast").mean)
    return [to_json(result) for result in (*results.values(), stream)]


def signed(document):
    """What a forger would do."""
    del document["sha256"]
    digest = hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
    return json.dumps(document | {"sha256": digest})


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def forged(thing, old, new):
    text = to_json(thing)
    assert old in text
    return signed(json.loads(text.replace(old, new)))


def test_every_cut_is_refused():
    text = to_json(call("SSA:forecast"))
    for end in range(len(text)):
        with pytest.raises(InputError, match="cut short"):
            from_json(text[:end])


def test_a_changed_character_is_refused_or_changes_nothing():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(CASES):
        text = texts()[rng.integers(len(texts()))]
        place, new = rng.integers(len(text)), chr(rng.integers(32, 127)) * rng.integers(2)
        try:
            loaded = from_json(text[:place] + new + text[place + rng.integers(2) :])
        except InputError:
            refused += 1
        else:
            assert to_json(loaded) == text
    assert refused > CASES / 2


def test_a_forged_text_gives_our_error_or_one_of_our_objects():
    rng, loaded = np.random.default_rng(1), 0
    for _ in range(CASES):
        document = json.loads(texts()[rng.integers(len(texts()))])
        spots = [spot for spot in places(document) if spot[1] != "sha256"]
        node, key = spots[rng.integers(len(spots))]
        if rng.random() < 0.2:
            del node[key]
        else:
            node[key] = ODD_VALUES[rng.integers(len(ODD_VALUES))]
        try:
            assert isinstance(from_json(signed(document)), Stored)
            loaded += 1
        except InputError:
            pass
    assert 0 < loaded < CASES


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"ssakit_format": 1', '"ssakit_format": 2'),
        ('"Forecast", "version": 2', '"Forecast", "version": 3'),
        ('"Labels", "version": 3', '"Labels", "version": 4'),
        ('"Forecast"', '"Prophecy"'),
    ],
)
def test_a_newer_text_asks_for_an_upgrade(old, new):
    result = call("SSA:forecast")
    for text in forged(result, old, new), to_json(result).replace(old, new):
        with pytest.raises(InputError, match="upgrade ssakit"):
            from_json(text)


@pytest.mark.parametrize("name", ["os.system", "backtest", "errors", "Stored", "SktimeAutoSSA"])
def test_only_our_stored_classes_are_built(name):
    with pytest.raises(InputError, match="no class that ssakit stores"):
        from_json(forged(call("SSA:forecast"), '"Forecast"', f'"{name}"'))


def test_a_field_cannot_be_dropped_or_take_the_place_of_a_method():
    for new in '"other"', '"to_frame": 1, "description"':
        with pytest.raises(InputError, match="other fields"):
            from_json(forged(call("SSA:forecast"), '"description"', new))


def test_stored_names_are_not_imported_or_called_later():
    result = from_json(forged(call("SSAModel:fit:forecast"), '"pandas"', '"this"'))
    with pytest.raises(InputError, match="library='this'"):
        result.to_frame()
    assert "this" not in sys.modules
    days = pd.bdate_range("2024", periods=48, freq="C", holidays=["2024-02-05"])
    fit = from_json(forged(ssakit.SSA(pd.Series(Y, days), 8), "CustomBusinessDay", "__class__"))
    with pytest.raises(InputError, match="__class__"):
        fit.forecast(2, rank=2).to_frame()


@pytest.mark.parametrize(
    "text",
    ["null", "[1]", '{"a": 1}', "model.json", "[" * 10**5, b"\xff\x00"],
    ids=lambda t: repr(t[:9]),
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="as to_json wrote it"):
        from_json(text)


def test_parsed_json_is_no_text():
    with pytest.raises(InputTypeError, match="pass the JSON text"):
        from_json(json.loads(texts()[0]))
