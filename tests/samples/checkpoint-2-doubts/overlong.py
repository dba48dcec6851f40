import modeco

problem = modeco.ChoiceProblem({"x": range(3)}, lambda design: 10**17 + design["x"], names=["a"])
