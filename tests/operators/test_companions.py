"""The operators of the companion texts, against their worked examples, DEAP and their formulas."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import deap.tools
import numpy as np
import pytest
from hypothesis import given

import modeco
from modeco.algorithms import memetic
from modeco.core.mating_batch import Feedback
from modeco.core.state import State
from modeco.core.streams import streams_at
from modeco.operators import adaptive, mating, permutations, real
from modeco.operators.greedy_crossover import greedy_recombination
from support import Stream, as_edges, batch_of, exact_front, problems, random_members, random_problem, seeds

ZDT4 = modeco.load("zdt4")


def row(text, first="1"):
    return np.array([[ord(letter) - ord(first) for letter in text]])


def paired(pairing, count=40, seed=1, **columns):
    return pairing(random_members(ZDT4, count, seed, **columns), 1, partial(streams_at, seed, 1, 0))


def test_the_lecture_s_examples_of_pmx_cycle_and_order_crossover():
    first, second, cuts = row("163452"), row("431265"), np.array([[2, 4]])
    assert np.array_equal(permutations.mapped(first, second, cuts), row("351264"))
    assert np.array_equal(permutations.mapped(second, first, cuts), row("213456"))
    starts = permutations.cycle_starts(row("abcdefghijkl", "a"), row("hkcefdblaigj", "a"))
    assert np.array_equal(starts, row("123444211121"))
    mask = np.arange(9)[np.newaxis] < 4  # which makes it the one-point crossover
    assert np.array_equal(
        permutations.interleaved(row("713258469"), row("142639875"), mask), row("142673589")
    )


@pytest.mark.parametrize(
    ("move", "changed"),
    [(permutations.INVERSION, 2), (permutations.SWAP, 4), (permutations.DOUBLE_BRIDGE, 4)],
)
def test_a_mutation_changes_so_many_edges(move, changed):
    problem = random_problem(200)
    batch = batch_of(random_members(problem, 1, scale_factor=1.0), [[0, 0, 0]] * 50)
    before, *after = as_edges(
        problem.elements(
            problem.canonical(np.vstack([batch.parents.solutions, permutations.rearranged(batch, move=move)]))
        )
    )
    assert (
        np.median([len(edges - before) for edges in after])
        == max(len(edges - before) for edges in after)
        == changed
    )


@given(problems(), seeds)
def test_greedy_recombination_keeps_the_common_edges(problem, seed):
    parents = random_members(problem, 2, seed, crossover_rate=1.0)
    (children,) = greedy_recombination(
        parents.solutions[[1] * 5], batch_of(parents, [[1, 1, 1]] * 5, seed=seed), problem=problem
    )
    first, second = as_edges(problem.elements(parents.solutions))
    assert all(first & second <= edges for edges in as_edges(problem.elements(problem.canonical(children))))


@pytest.mark.parametrize("directed", [False, True])
def test_the_memetic_algorithm_finds_the_optimum(directed):
    problem = random_problem(10, 1, directed)
    assert modeco.solve(problem, algorithm="memetic", seed=1, generations=5).front.tolist() == exact_front(
        problem
    )


def test_it_renews_all_but_the_best_once_they_are_alike():
    problem = random_problem(30, 1)
    unlike = random_members(problem, 5)
    (kept,), (renewed,) = (
        memetic.restarting(State(0, 9, 0, each, each), problem=problem)
        for each in (unlike, unlike[np.zeros(5, int)])
    )
    assert (np.isinf(kept.members.values).sum(), np.isinf(renewed.members.values).sum()) == (0, 4)


@given(seeds)
def test_sbx_and_polynomial_mutation_are_deap_s_under_the_same_draws(seed):
    batch = batch_of(
        random_members(ZDT4, 2, seed, scale_factor=0.5, crossover_rate=1.0), [[1, 1, 1]], seed=seed
    )
    target, donor = batch.parents.solutions
    bounds, stream = {"eta": 20, "low": ZDT4.low.tolist(), "up": ZDT4.high.tolist()}, Stream(batch.streams[0])
    stream.random()  # whether to cross
    with patch("random.random", stream.random):
        child, _ = deap.tools.cxSimulatedBinaryBounded(donor.tolist(), target.tolist(), **bounds)
        (mutant,) = deap.tools.mutPolynomialBounded(donor.tolist(), indpb=0.5, **bounds)
    assert np.allclose(real.simulated_binary(donor[np.newaxis], batch, problem=ZDT4), child)
    assert np.allclose(real.polynomial(batch, problem=ZDT4), mutant)


@pytest.mark.parametrize("strategy", mating.STRATEGIES)
def test_the_five_strategies_follow_their_equations(strategy):
    batch = paired(partial(mating.by_strategy, strategy=strategy), scale_factor=0.6)
    x, values = batch.parents.solutions, batch.parents.values
    for target, (donors, mutant) in enumerate(zip(batch.donors, real.differential(batch), strict=True)):
        best, drawn = (
            (donors[1], donors[3:])
            if "current" in strategy
            else (donors[0], donors[1:])
            if "best" in strategy
            else (None, donors)
        )
        assert len({target, *drawn}) == len(drawn) + 1
        assert best is None or not (values < values[best]).all(axis=1).any()
        r = x[drawn]
        equations = {
            "rand/1": lambda r, best, own: r[0] + 0.6 * (r[1] - r[2]),
            "best/1": lambda r, best, own: best + 0.6 * (r[0] - r[1]),
            "rand/2": lambda r, best, own: r[0] + 0.6 * (r[1] - r[2]) + 0.6 * (r[3] - r[4]),
            "best/2": lambda r, best, own: best + 0.6 * (r[0] - r[1]) + 0.6 * (r[2] - r[3]),
            "current-to-best/1": lambda r, best, own: own + 0.6 * (best - own) + 0.6 * (r[0] - r[1]),
        }
        assert np.allclose(mutant, equations[strategy](r, x[best or 0], x[target]))


@pytest.mark.parametrize(
    ("cross", "mean"), [(real.binomial, 1 + 9 * 0.7), (real.exponential, (1 - 0.7**10) / 0.3)]
)
def test_each_crossover_takes_its_expected_number_of_variables(cross, mean):
    batch = paired(mating.each_alone, 4000)
    taken = cross(np.full((4000, 10), 99.0), batch)[0] == 99
    assert taken.sum(axis=1).mean() == pytest.approx(mean, rel=0.03)
    assert cross is real.binomial or (taken & ~np.roll(taken, 1, axis=1)).sum(axis=1).max() == 1


@given(seeds)
def test_universal_sampling_gives_each_its_due(seed):
    weights = np.random.default_rng(seed).integers(0, 9, 12) + np.eye(12)[0]
    counts = np.bincount(mating.evenly_spaced(weights, 30, seed / 2**33), minlength=12)
    assert (np.abs(counts - 30 * weights / weights.sum()) < 1 + 1e-9).all()


@pytest.mark.parametrize(
    "pairing", [mating.crowded_tournaments, mating.strength_tournaments, mating.dominance_tournaments]
)
def test_in_a_chain_of_dominance_the_best_wins_its_four_tournaments_and_the_worst_none(pairing):
    parents = replace(random_members(ZDT4, 10), values=np.arange(20.0).reshape(10, 2))
    batch = pairing(parents, 1, partial(streams_at, 1, 1, 0))
    assert np.bincount([*batch.targets, *batch.donors[:, 0]], minlength=10)[[0, -1]].tolist() == [4, 0]


def test_the_self_adaptive_controls_follow_table_3():
    batch = paired(
        partial(mating.by_strategy, strategy="rand/1"),
        4000,
        scale_factor=np.linspace(0.45, 0.55, 4000),
        crossover_rate=np.linspace(0.45, 0.55, 4000),
    )
    old = batch.parents.scale_factor
    base, first, second = old[batch.donors].T
    factors = (adaptive.samde(batch, largest=2).crossover_rate - base) / (first - second)
    assert (factors.min(), factors.max()) == pytest.approx((0.7, 1), abs=0.001)
    noise = np.log(adaptive.demowsa(batch, largest=2).scale_factor * 4 / (old + base + first + second))
    assert (noise.mean(), noise.std()) == pytest.approx((0, 20**-0.5), abs=0.01)
    drawn = adaptive.spde(batch, largest=9)
    assert (
        ((drawn.crossover_rate - base) / (first - second)).std(),
        (drawn.scale_factor**2).mean(),
    ) == pytest.approx((1, 1), abs=0.06)
    late = adaptive.mdde(replace(batch, generation=51), largest=1, horizon=100)
    assert late.scale_factor[0] == late.crossover_rate[0] == pytest.approx(np.exp(-1))


def test_the_adaptive_controls_learn_from_success_alone():
    batch = paired(
        mating.each_alone,
        4,
        scale_factor=np.array([0.2, 0.6, 0.9, 0.9]),
        crossover_rate=np.array([0.1, 0.3, 0.8, 1]),
    )
    trials = batch.parents.values + np.array([[-1, -1], [-1, 0], [1, -1], [0, 0]])
    feedback = Feedback(np.empty(0), [batch], [trials], batch.parents, batch.parents)
    assert adaptive.jade2_learning(feedback) == pytest.approx([0.45 + 0.1 * 0.4 / 0.8, 0.45 + 0.1 * 0.2])
    for _ in range(60):
        feedback = feedback._replace(memory=adaptive.ow_mosade_learning(feedback))
    many = [replace(paired(mating.each_alone, 2000, seed), memory=feedback.memory) for seed in range(12)]
    assert {
        round(np.median(adaptive.ow_mosade(each, largest=1).crossover_rate) * 20) / 20 for each in many
    } == {0.2, 0.45, 0.1}
    drawn = adaptive.jade2(replace(many[0], memory=np.array([0.7, 0.3])), largest=2)
    assert (np.median(drawn.scale_factor), drawn.crossover_rate.mean()) == pytest.approx((0.7, 0.3), abs=0.02)


@pytest.mark.parametrize("generation", [1, 2])
def test_pdcade_solves_zaharie_s_equation(generation):
    batch = adaptive.pdcade(replace(paired(mating.each_alone), generation=generation), largest=2)
    after = replace(batch.parents, solutions=0.95 * batch.parents.solutions)
    scale, rate = adaptive.pdcade_learning(Feedback(batch.memory, [batch], [], batch.parents, after))
    assert np.allclose(2 * scale**2 * rate + (rate**2 - 2 * rate) / 40 + 1, 1.25 / 0.95**2)
