import moocore
import numpy as np

from modeco.report.charts import attainment_differences


def test_attainment_differences_agree_with_counting_runs():
    generator = np.random.default_rng(1)
    groups = [
        [moocore.filter_dominated(generator.random((9, 2)) + shift) for _ in range(4)] for shift in (0, 0.1)
    ]
    rectangles = attainment_differences(*groups)
    for point in generator.random((200, 2)):
        first, second = (np.mean([(front <= point).all(axis=1).any() for front in group]) for group in groups)
        inside = (rectangles[:, :2] <= point).all(axis=1) & (point < rectangles[:, 2:4]).all(axis=1)
        assert rectangles[inside, 4].sum() == first - second
