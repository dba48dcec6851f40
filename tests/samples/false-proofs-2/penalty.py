import modeco

price = {"a": 1.5, "b": 2.25, "c": 4.75}
gain = {"a": 1, "b": 2, "c": 3}


def values(chosen):
    return 1e15 if len(chosen) > 2 else sum(map(price.get, chosen)), sum(map(gain.get, chosen))


problem = modeco.SetProblem(price, objectives=values, names=["cost", "gain"], maximise=["gain"])
