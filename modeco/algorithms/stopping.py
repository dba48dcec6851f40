"""When a search has no more to find."""

from modeco.algorithms.state import State

_FEWEST_ROUNDS, _MOST_ROUNDS = 30, 1500


def never(state: State) -> bool:
    return False


def all_alike(state: State) -> bool:
    """Tell whether the population has become copies of one solution."""
    solutions = state.population.solutions
    return bool((solutions == solutions[0]).all())


def stalled(state: State) -> bool:
    """Tell whether the last third of the rounds has added next to nothing to the front.

    What counts as nothing grows with the rounds spent, so the search of a boundless front ends too.
    """
    recent = (state.archive.born > state.generation * 2 / 3).mean()
    return state.generation >= _FEWEST_ROUNDS and bool(recent <= (state.generation / _MOST_ROUNDS) ** 2)
