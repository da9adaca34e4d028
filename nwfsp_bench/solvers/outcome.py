"""What a built-in solver returns, and the best sequence so far while it runs."""

from dataclasses import dataclass, field
from typing import Any

from nwfsp_bench.bounds.bound import Bound, strongest
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.problem.makespan import MAKESPAN
from nwfsp_bench.problem.objective import Objective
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

    def __init__(
        self, problem: Reduction, clock: Clock, sequence: Ints, bound: Bound, objective: Objective = MAKESPAN
    ) -> None:
        self.problem, self.clock, self.bound, self.objective = problem, clock, bound, objective
        self.sequence, self.value = sequence.copy(), objective.priced(problem, sequence)
        clock.record(self.value, sequence)

    @property
    def optimal(self) -> bool:
        return self.bound.value >= self.value

    @property
    def finished(self) -> bool:
        return self.optimal or self.clock.expired()

    def offer(self, sequence: Ints) -> None:
        value = self.objective.priced(self.problem, sequence)
        if value < self.value:
            self.sequence, self.value = sequence.copy(), value
            self.clock.record(value, sequence)

    def prove(self, bound: Bound) -> None:
        """The bound rises to the next value that a sequence can have; the checker knows that rule."""
        value = bound.value + (self.objective.origin(self.problem) - bound.value) % self.problem.unit
        self.bound = strongest(self.bound, bound._replace(value=value))
