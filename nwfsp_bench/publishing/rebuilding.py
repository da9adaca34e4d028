"""Drawing a set's instances again from what its manifest says of them."""

from nwfsp_bench.errors import DataError, UsageError
from nwfsp_bench.generators.atsp import MatrixSource
from nwfsp_bench.generators.recipes import Recipe
from nwfsp_bench.generators.registry import build
from nwfsp_bench.plugins.generator import FILELESS, OwnGenerator
from nwfsp_bench.problem.solution import Solution
from nwfsp_bench.suites.entry import Entry


class Rebuilder:
    """A generator that came with the set runs only with `run_generator`, and only from the set's own copy."""

    def __init__(self, matrices: MatrixSource, run_generator: bool) -> None:
        self._matrices = matrices
        self._run_generator = run_generator
        self._loaded: dict[tuple[str, bytes | None], OwnGenerator] = {}

    def obstacle(self, entry: Entry) -> str | None:
        """Why the instance is not to be rebuilt, though that is no fault of the set."""
        if entry.own is not None and not self._run_generator:
            return f"their generator {entry.generator} is code from the set; read it, and pass --run-generator"
        if entry.own is None and (entry.generator or "").startswith(FILELESS):
            return f"the set does not hold their generator, the {entry.generator}"
        return None

    def rebuild(self, entry: Entry) -> Solution | None:
        """The generator's solution, if it gives one. A DataError if it gives other numbers."""
        if entry.seed is None or entry.seed < 0:
            raise DataError("cannot be regenerated, since its seed is withheld")
        own = entry.own and self._loaded.setdefault((entry.own.label, entry.own.source), entry.own)
        try:
            built = build(Recipe(entry.name, entry.generator or "", entry.parameters, entry.seed, own), self._matrices)
        except UsageError as error:
            raise DataError(str(error)) from None
        if built.instance != entry.instance:
            raise DataError("its generator, parameters and seed give other numbers")
        return built.solution if built.solution and built.solution.objective == entry.objective.name else None
