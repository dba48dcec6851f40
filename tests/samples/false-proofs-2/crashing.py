import modeco

problem = modeco.ChoiceProblem(
    {"x": range(2), "y": range(9)},
    objectives=lambda design: (design["y"] - design["x"], -design["y"]),
    constraints=lambda design: 0 / (1 - design["x"]),
    names=["a", "b"],
)
