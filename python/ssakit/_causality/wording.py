"""The phrases that the findings of the component test share."""

import math
from collections.abc import Sequence
from statistics import NormalDist

LEVEL = 0.05
# A one-lag link is found half the time where its t statistic is the normal critical value at this
# share of the level: the price of the other cells. Measured by benches/studies/causality_rates.py.
_SHARE_OF_LEVEL = 0.4
_POWER = 0.8


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object]) -> str:
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def describe_lead(horizon: int | None, lead: int, given: Sequence[str]) -> str:
    """What is forecast from what, to follow "helps to forecast x". None is any horizon."""
    text = f"{counted(horizon, 'step') if horizon else 'h steps'} ahead"
    if lead:
        text += (
            f" when its data end {counted(abs(lead), 'step')} {'later' if lead > 0 else 'earlier'}"
        )
    return text + (f", given {listed(given)}" if given else "")


def detectable_gain(freedom: int, horizon: int, tests: int = 1) -> float:
    """The share of the RMSE that a link at the first lag must save to be found four times in five.

    Errors that overlap count as one for each horizon's length. Among several `tests`, the link is
    taken to be the only one.
    """
    quantile = NormalDist().inv_cdf
    needed = (quantile(_POWER) - quantile(_SHARE_OF_LEVEL * LEVEL / 2 / tests)) ** 2
    return 1 - 1 / math.sqrt(1 + needed * horizon / freedom)


def worth_of_no_evidence(freedom: int, horizon: int, tests: int = 1) -> str:
    gain = detectable_gain(freedom, horizon, tests)
    return (
        f"At this length, a link at the first lag must lower the RMSE by about {100 * gain:.2g}% "
        "to be found four times in five; later or nonlinear links need more."
    )
