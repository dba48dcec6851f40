"""A user-defined problem that a stored study is on. Its runs' keys depend on this file's checksum."""

import modeco

problem = modeco.RealProblem([(0, 1)] * 3, lambda x: (x[0], 1 - x[0] + x[1] + x[2]), names=["a", "b"])
