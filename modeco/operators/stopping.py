"""Stopping criteria, for the `converged` slot."""

from modeco.core.state import State

# A search has never `stalled` before the first of these, and always has by the second.
_FEWEST_GENERATIONS = 30
_MOST_GENERATIONS = 1500


def never(state: State) -> bool:
    """Never report convergence, so that the run continues to its limits. For the `converged` slot.

    Parameters
    ----------
    state
        The state of the run. It is not used.

    Returns
    -------
    bool
        Always false.
    """
    return False


def all_identical(state: State) -> bool:
    """Tell whether the population has become copies of one solution."""
    solutions = state.population.solutions
    if solutions[0].tolist() != solutions[-1].tolist():  # which nearly always spares the full comparison
        return False
    return bool((solutions == solutions[0]).all())


def stagnated(state: State, *, generations: int, watches_members: bool, needs_differences: bool) -> bool:
    """Tell whether the front has not improved for so many generations, or never will.

    With `watches_members`, a change of any member counts too. That suits one-to-one replacement, where a
    member only ever gets better. With `needs_differences`, a population of copies is the end, as it is in DE.
    """
    if needs_differences and len(state.population) > 0 and all_identical(state):
        return True
    last_change = state.last_improvement
    if watches_members:
        last_change = max(last_change, state.population.born.max(initial=0))
    return state.generation - last_change >= generations


def stalled(state: State) -> bool:
    """Tell whether the last third of the generations found only a negligible fraction of the archive.

    The threshold grows with the generations, so that the search also ends on a front that never stops
    growing.
    """
    if state.generation < _FEWEST_GENERATIONS:
        return False
    recent_share = (state.archive.born > state.generation * 2 / 3).mean()
    age = state.generation / _MOST_GENERATIONS
    return bool(recent_share <= age * age)
