"""What a problem supplies to `modeco-ls`: the planning and the running of its own local search."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from modeco.core.arrays import Array
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.state import IslandContext, State
from modeco.core.streams import StreamsFor


class Planner(ABC):
    """It keeps no state, and is sent to the workers with its problem.

    The parents' values may be the codes of infeasible solutions.
    """

    @abstractmethod
    def plan_population(self, parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
        """For one objective: return a batch with a `search_plan`, in which every parent is a target."""

    @abstractmethod
    def plan_front(
        self,
        parents: Population,
        generation: int,
        streams_for: StreamsFor,
        *,
        population: int,
        island: IslandContext | None = None,
    ) -> MatingBatch:
        """For several objectives: return a batch with a `search_plan`. The parents are the archive."""

    @abstractmethod
    def improve(self, trials: Array, batch: MatingBatch) -> Sequence[Array]:
        """Carry out the batch's plan. Return for each trial its outcome, and then any for the archive."""

    @abstractmethod
    def has_converged(self, state: State) -> bool:
        """Tell whether a run that was given no limit should end."""

    @abstractmethod
    def warm_up(self) -> None:
        """Call every kernel that `improve` may need, so that it is compiled."""
