"""A quick slice of the fuzzer."""

from collections import Counter

import pytest

from studies.fuzz_fits import check_case


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_hard_cases_match_the_oracle(first):
    tally = Counter()
    for seed in range(first, first + 100):
        check_case(seed, tally)
    assert tally["forecast: compared"] > tally["forecast: undetermined"]


@pytest.mark.parametrize("seed", [11669, 12836])
def test_vector_forecasts_of_nearly_vertical_subspaces(seed):
    tally = Counter()
    check_case(seed, tally)
    assert tally["forecast: compared"] == 1
