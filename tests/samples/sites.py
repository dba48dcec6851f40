"""A user-defined problem that the stored samples are runs of. They hold this file's checksum."""

import modeco

COST = dict(zip("abcdefghijkl", [7, 3, 9, 4, 8, 2, 6, 5, 11, 1, 10, 12], strict=True))
GAIN = dict(zip("abcdefghijkl", [9, 2, 14, 7, 8, 3, 10, 4, 15, 1, 12, 13], strict=True))


def objectives(chosen):
    return sum(COST[site] for site in chosen), sum(GAIN[site] for site in chosen)


problem = modeco.SetProblem(
    COST, lambda chosen: 2 <= len(chosen) <= 6, objectives, names=["cost", "gain"], maximise=["gain"]
)
