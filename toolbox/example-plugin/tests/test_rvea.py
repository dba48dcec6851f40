import moocore
import numpy as np
import pytest
from modeco_example.rvea import Rvea

import modeco
from modeco.testing import AlgorithmContract


class TestRvea(AlgorithmContract):
    @pytest.fixture
    def algorithm(self):
        return Rvea(alpha=1.5)


@pytest.mark.parametrize(("objectives", "divisions"), [(3, 12), (5, 4)])
def test_its_hypervolume_on_dtlz2_is_within_one_per_cent_of_pymoo_s(objectives, divisions):
    from pymoo.algorithms.moo.rvea import RVEA
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem
    from pymoo.util.ref_dirs import get_reference_directions

    directions = get_reference_directions("das-dennis", objectives, n_partitions=divisions)
    ours = modeco.load("dtlz2", objectives=objectives)
    theirs = get_problem("dtlz2", n_var=ours.size, n_obj=objectives)
    volumes = []
    for seed in range(1, 6):
        result = modeco.solve(ours, algorithm="rvea", seed=seed, max_evaluations=250 * len(directions))
        peer = minimize(theirs, RVEA(directions), ("n_gen", 250), seed=seed)
        assert peer.algorithm.evaluator.n_eval == result.evaluations
        volumes.append([moocore.hypervolume(front, ref=1.1) for front in (result.front, peer.F)])
    our_volume, their_volume = np.median(volumes, axis=0)
    print(f"{objectives} objectives: {our_volume:.5f} against {their_volume:.5f}")
    assert our_volume == pytest.approx(their_volume, rel=0.01)
