"""Thirteen agents in a ternary tree, each with a pocket and a current solution (2.3)."""

from typing import NamedTuple

from nwfsp_bench.problem.times import Ints

AGENTS = 13
SUBPOPULATIONS = {leader: [3 * leader + 1, 3 * leader + 2, 3 * leader + 3] for leader in range(4)}


class Individual(NamedTuple):
    makespan: int
    sequence: Ints


class Population:
    def __init__(self, individuals: list[Individual]) -> None:
        self.pockets, self.currents = individuals[:AGENTS], individuals[AGENTS:]
        self.restructure()

    def admit(self, agent: int, individual: Individual) -> None:
        """It becomes the agent's current solution only if its makespan is new to the population (2.5.2)."""
        if all(member.makespan != individual.makespan for member in self.pockets + self.currents):
            self.currents[agent] = individual

    def restructure(self) -> None:
        """Pocket each better current, then sort each subpopulation's pockets with the best at its leader (2.5.5)."""
        for agent, (pocket, current) in enumerate(zip(self.pockets, self.currents, strict=True)):
            if current.makespan < pocket.makespan:
                self.pockets[agent], self.currents[agent] = current, pocket
        moved = True
        while moved:
            moved = False
            for leader in reversed(SUBPOPULATIONS):
                agents = [leader, *SUBPOPULATIONS[leader]]
                ranked = sorted((self.pockets[agent] for agent in agents), key=lambda pocket: pocket.makespan)
                for agent, pocket in zip(agents, ranked, strict=True):
                    moved |= pocket is not self.pockets[agent]
                    self.pockets[agent] = pocket
