from pathlib import Path

import numpy as np
import pytest

import modeco
from sample_tables import COSTS, NAMES, ROWS, loaded, text


def test_files_are_matched_by_name():
    order = [0, 3, 1, 4, 2]
    Path("b.csv").write_text(text([[ROWS[row][column] for column in order] for row in (0, 4, 3, 2, 1)]))
    loaded(text())
    assert modeco.load("m.csv", "b.csv").costs[:, :, 1].tolist() == COSTS
    Path("b.csv").write_text(text().replace("Café", "Bar"))
    with pytest.raises(modeco.InputError, match=r"b\.csv: it has 'Bar', which m\.csv lacks"):
        modeco.load("m.csv", "b.csv")


class Frame:
    """What MODECO uses of a data frame."""

    def __init__(self, rows, columns, index):
        self.rows, self.columns, self.index = rows, columns, index

    def __array__(self, **_):
        return np.array(self.rows)


def test_a_data_frame_is_read_as_its_file_would_be():
    turned = Frame([row[::-1] for row in COSTS], [name.upper() for name in NAMES[::-1]], NAMES)
    assert modeco.load(turned).costs[:, :, 0].tolist() == COSTS
    globe = modeco.load(Frame([[0, 0], [0, 1], [1, 0]], ["lat", "lng"], range(3)))
    assert (globe.places, globe.costs[0, 1, 0]) == ((), pytest.approx(111.195, abs=0.001))


def test_arrays_give_what_files_give():
    problem = modeco.load({"time": COSTS, "km": np.array([[0, 0], [3, 4], [1, 0], [0, 1]])}, places=NAMES)
    assert (problem.objective_names, problem.costs[0, 1].tolist()) == (("time", "km"), [1200.5, 5])
    assert sorted(modeco.solve(problem, generations=2).solutions[0]) == sorted(NAMES)
    with pytest.raises(modeco.InputError, match="cost 1: the cost from 1 to 2 is nan"):
        modeco.load(np.full((3, 3), np.nan))
