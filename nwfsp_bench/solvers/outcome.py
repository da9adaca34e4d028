"""What a built-in solver returns, and the best sequence so far while it runs."""

from dataclasses import dataclass, field
from typing import Any

from nwfsp_bench.bounds.bound import Bound, strongest
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints


@dataclass(frozen=True)
class Outcome:
    """A sequence that nobody has checked yet."""

    sequence: Ints
    bound: Bound | None = None
    statistics: dict[str, Any] = field(default_factory=dict)


class Incumbent:
    """The best sequence and the best bound so far. Improvements are recorded on the clock."""

    def __init__(self, problem: Reduction, clock: Clock, sequence: Ints, bound: Bound) -> None:
        self.problem, self.clock, self.bound = problem, clock, bound
        self.sequence, self.makespan = sequence.copy(), problem.makespan(sequence)
        clock.record(self.makespan)

    @property
    def optimal(self) -> bool:
        return self.bound.value >= self.makespan

    @property
    def finished(self) -> bool:
        return self.optimal or self.clock.expired()

    def offer(self, sequence: Ints) -> None:
        makespan = self.problem.makespan(sequence)
        if makespan < self.makespan:
            self.sequence, self.makespan = sequence.copy(), makespan
            self.clock.record(makespan)

    def prove(self, bound: Bound) -> None:
        """The bound rises to the next value that a makespan can have; the checker knows that rule."""
        value = bound.value + (self.problem.origin - bound.value) % self.problem.unit
        self.bound = strongest(self.bound, bound._replace(value=value))
