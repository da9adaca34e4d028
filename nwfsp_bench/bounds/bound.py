"""A lower bound with its origin."""

from typing import NamedTuple


class Bound(NamedTuple):
    """No sequence has a makespan below `value`. `proof` names the argument."""

    value: int
    proof: str


def strongest(*bounds: Bound) -> Bound:
    """The highest bound; the first of them on a tie."""
    return max(bounds, key=lambda bound: bound.value)
