"""Random files whose content is known. SSAKIT_FUZZ_CASES sets how many seeds each test runs."""

import csv
import io
import os
import random
import warnings

import numpy as np
import pandas as pd

from ssakit.errors import InputError
from ssakit.io import read_series

SEEDS = range(int(os.environ.get("SSAKIT_FUZZ_CASES", 150)))
DAY_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y", "%Y%m%d"]
FORMS = {
    "MS": [*DAY_FORMS, "%YM%m", "%Y-%m", "%b %Y", "%Y %b", "%b-%y", "%m/%Y"],
    "ME": DAY_FORMS,
    "QS": [*DAY_FORMS[:4], "%Y-Q{}", "Q{} %Y", "%Y Q{}"],
    "YS": ["%Y", "%Y-%m-%d"],
    "B": DAY_FORMS,
    "W": DAY_FORMS,
}


def random_file(rng):
    """A table as someone might save it: its text, and the frame that it holds."""
    freq = rng.choice(list(FORMS))
    index = pd.date_range(str(rng.randint(1960, 2000)), periods=rng.randint(14, 30), freq=freq)
    form, (decimal, group) = rng.choice(FORMS[freq]), rng.choice([".,", ",.", ", ", ".'"])
    group, digits = rng.choice([group, ""]), rng.choice([1, 2, 4])
    names = rng.sample(
        ["Sales", "Größe", "a, b", "=x", "Index 2015=100", "GDP; real"], rng.randint(1, 3)
    )
    scale, gap = 10 ** rng.randint(0, 6), rng.choice(["", ".", ":", "...", "NA"])
    values = np.array([[round(rng.uniform(-0.2, 1) * scale, digits) for _ in names] for _ in index])
    for _ in range(rng.randint(0, 2)):
        values[rng.randint(1, len(index) - 2), rng.randrange(len(names))] = np.nan
    marks = str.maketrans({".": decimal, ",": group})
    rows = [
        [time.strftime(form).format(time.quarter)]
        + [gap if np.isnan(v) else f"{v:,.{digits}f}".translate(marks) for v in row]
        for time, row in zip(index, values, strict=True)
    ][:: rng.choice([1, -1])]
    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows)), [])
    top = rng.choice([[], [["Table 3: output, 1990 to 2020"], []], [["Updated", "2021-03-04"]]])
    bottom = rng.choice([[], [[], ["Source: an office"]], [["(1) Revised in 2019."]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=rng.choice(["\n", "\r\n"]),
    ).writerows([*top, [rng.choice(["date", "", "Obs"]), *names], *rows, *bottom])
    return text.getvalue(), pd.DataFrame(values, index, names)


def read_or_none(content):
    """The frame, or None if the reader objected by an error or a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frame = pd.DataFrame(read_series(io.BytesIO(content)))
        except InputError:
            return None
    assert all(w.category.__name__ == "SSAWarning" for w in caught), caught
    return None if caught else frame


def test_ordinary_files_read_exactly():
    for seed in SEEDS:
        rng = random.Random(seed)
        text, expected = random_file(rng)
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        frame = pd.DataFrame(read_series(io.BytesIO(content)))
        assert list(frame) == list(expected), seed
        assert frame.index.equals(expected.index), seed
        np.testing.assert_array_equal(frame, expected, err_msg=str(seed))


def test_one_typing_slip_is_reported_or_touches_one_row():
    for seed in SEEDS:
        rng = random.Random(seed)
        text, expected = random_file(rng)
        at = rng.randrange(len(text))
        slip = rng.choice(["", *'",;\t.-/ \nx09'])
        frame = read_or_none((text[:at] + slip + text[at + rng.randint(0, 1) :]).encode())
        if frame is not None:
            assert frame.shape[1] == expected.shape[1], seed
            assert len(frame.index.symmetric_difference(expected.index)) <= 1, seed
            found = frame.reindex(expected.index).to_numpy()
            same = (found == expected.to_numpy()) | (np.isnan(found) & expected.isna().to_numpy())
            assert (~same.all(axis=1)).sum() <= 1, seed


def test_mangled_bytes_give_a_valid_frame_or_our_own_error():
    for seed in SEEDS:
        rng = random.Random(seed)
        content = bytearray(random_file(rng)[0].encode())
        for _ in range(rng.randint(1, 8)):
            at, source = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
            piece = rng.choice([rng.randbytes(2), content[source : source + 40], b"", b"9" * 30])
            content[at : at + rng.choice([0, 1, 30, 1000])] = piece
        frame = read_or_none(bytes(content))
        if frame is not None:
            assert frame.index.is_monotonic_increasing, seed
            assert not np.isinf(frame.to_numpy()).any(), seed
