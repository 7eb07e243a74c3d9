"""Random files whose content is known. SSAKIT_FUZZ_CASES sets how many seeds each test runs."""

import os
import random
import re

import numpy as np

from random_files import advised, attempt, differing_rows, random_case

SEEDS = range(int(os.environ.get("SSAKIT_FUZZ_CASES", 150)))


def cases(layouts=("wide", "long", "across", "years")):
    for seed in SEEDS:
        rng = random.Random(seed)
        while (case := random_case(rng)).layout not in layouts:
            pass
        yield seed, rng, case


def read_with_advice(content):
    """The frame after one takes the advice on missing values and zones, and those options."""
    options = {}
    for _ in range(3):
        frame, said = attempt(content, **options)
        advice = [
            own for text in said for own in advised(text) if own.keys() & {"missing", "timezone"}
        ]
        if not advice:
            return frame, said, options
        options |= advice[0]
    return frame, said, options


def test_ordinary_files_read_exactly():
    for seed, rng, case in cases():
        frame, said, _ = read_with_advice(case.content(rng))
        assert not said, seed
        assert frame.index.equals(case.frame.index), seed
        assert case.layout == "long" or list(frame) == list(case.frame), seed
        assert not differing_rows(frame, case.frame), seed


def test_one_typing_slip_is_reported_or_touches_one_row():
    for seed, rng, case in cases(["wide"]):
        text = case.text(rng)
        options = read_with_advice(text.encode())[2]
        at, slip = rng.randrange(len(text)), rng.choice(["", *'",;\t.-/ \nx09'])
        slipped = text[:at] + slip + text[at + rng.randint(0, 1) :]
        frame, said = attempt(slipped.encode(), **options)
        if not said:
            assert frame.shape[1] == case.frame.shape[1], seed
            # A slip in a heading changes a name.
            assert differing_rows(frame.set_axis(list(case.frame), axis=1), case.frame) <= 1, seed


def test_a_row_lost_or_repeated_is_named_and_the_advice_works():
    for seed, rng, case in cases(["wide", "long"]):
        options = read_with_advice(case.content(rng))[2]
        full = [row for row in case.data if len(case.rows[row]) > 1]
        row, repeated = rng.choice(full[2:-2]), rng.random() < 0.5
        case.rows[row : row + 1] = [case.rows[row]] * 2 * repeated
        content = case.content(rng)
        frame, said = attempt(content, **options)
        if frame is not None:  # A holiday, a date that another series has, or an hour that repeats
            assert differing_rows(frame, case.frame) <= 1 + 2 * bool(frame.index.tz), seed
            continue
        lines = [int(line) - 1 for line in re.findall(r"line (\d+)", said[0])]
        if "dayfirst" not in said[0] and case.layout == "wide":
            assert any(abs(line - row) <= (not repeated) + 1 for line in lines), seed
        elif repeated and not case.frame.index.tz and "dayfirst" not in said[0]:
            assert lines == [row, row + 1], seed
        if {"allow_gaps": True} in advised(said[0]):
            frame, said = attempt(content, allow_gaps=True, **options)
            assert not said, seed
            assert differing_rows(frame, case.frame) <= 1 + 2 * bool(frame.index.tz), seed


def test_without_their_dates_the_rows_keep_the_order_of_time():
    for seed, rng, case in cases(["wide"]):
        content = case.content(rng)
        options = read_with_advice(content)[2]
        options.pop("timezone", None)
        frame, _ = attempt(content, date_column=False, **options)
        if frame is not None:
            last, expected = frame.iloc[-len(case.frame) :, -1], case.frame.iloc[:, -1]
            np.testing.assert_array_equal(last.dropna()[-5:], expected.dropna()[-5:], str(seed))


def test_mangled_bytes_give_a_valid_frame_or_our_own_error():
    for seed, rng, case in cases():
        content = bytearray(case.text(rng).encode())
        for _ in range(rng.randint(1, 8)):
            at, source = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
            piece = rng.choice([rng.randbytes(2), content[source : source + 40], b"", b"9" * 30])
            content[at : at + rng.choice([0, 1, 30, 1000])] = piece
        options = rng.choice(
            [{}, {}, {"allow_gaps": True}, {"date_column": False}, {"id_column": 0}]
        )
        frame, _ = attempt(bytes(content), **options)
        if frame is not None:
            assert frame.index.is_monotonic_increasing, seed
            assert not np.isinf(frame.to_numpy()).any(), seed
