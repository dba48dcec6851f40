"""NetworkX graphs as inputs, with NetworkX's own algorithms as oracles."""

import math
import re

import networkx as nx
import numpy as np
import pytest

import modeco

TREE = {"problem": "spanning-tree"}


def weighted(graph):
    generator = np.random.default_rng(1)
    for *_, attributes in graph.edges(data=True):
        attributes.update(km=generator.integers(1, 99), toll=float(generator.integers(1, 99)))
        attributes.update(id=generator.integers(99), road="A1", is_paved=True)
    return graph


def triangle(kind=nx.Graph, **last):
    return kind([("a", "b", {"km": 1}), ("b", "c", {"km": 2}), ("a", "c", last or {"km": 3})])


def test_the_ends_of_a_front_of_trees_are_the_minimum_spanning_trees():
    graph = weighted(nx.grid_2d_graph(3, 3))
    result = modeco.solve(modeco.load(graph, **TREE), seed=1, generations=5)
    assert result.objective_names == ("km", "toll")
    best = [nx.minimum_spanning_tree(graph, name).size(name) for name in ("km", "toll")]
    assert result.front.min(axis=0).tolist() == best
    assert set(result.solutions[0]) <= {f"{tail} to {head}" for tail, head in graph.edges}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_the_ends_of_a_front_of_paths_are_the_shortest_paths(kind):
    graph = weighted(kind(np.random.default_rng(2).integers(0, 12, (50, 2)).tolist()))
    result = modeco.solve(modeco.load(graph, problem="path", source=11, target=0), seed=1, generations=5)
    best = [nx.shortest_path_length(graph, 11, 0, name) for name in ("km", "toll")]
    assert result.front.min(axis=0).tolist() == best


@pytest.mark.slow
def test_a_change_of_mode_costs_extra():
    graph = nx.MultiGraph()
    graph.add_edges_from([("a", "b"), ("b", "c")], km=5, mode="bus")
    graph.add_edge("b", "c", km=1, mode="rail")
    for change, legs in ((3, ("a to b by bus", "b to c by rail")), (5, ("a to b by bus", "b to c by bus"))):
        problem = modeco.load(graph, problem="path", source="a", target="c", change_cost=[change])
        assert modeco.solve(problem, seed=1, generations=3).solutions[0] == legs


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_round_trip_has_the_graph_s_matrix_with_missing_links_forbidden(kind):
    graph = weighted(nx.complete_graph(5, kind))
    graph.remove_edge(0, 2)
    expected = nx.to_numpy_array(graph, weight="toll", nonedge=math.inf)
    np.fill_diagonal(expected, 0)
    problem = modeco.load(graph, column="Toll")
    assert (problem.places, problem.objective_names) == (tuple("01234"), ("toll",))
    assert np.array_equal(np.where(expected < math.inf, problem.costs[:, :, 0], math.inf), expected)
    assert problem.costs[0, 2, 0] > 5 * 99


def test_a_dictionary_names_the_costs_of_several_graphs():
    backwards = nx.Graph([("c", "b", {"km": 20}), ("c", "a", {"km": 30}), ("b", "a", {"km": 10})])
    problem = modeco.load({"time": triangle(), "cost": backwards})
    assert (problem.objective_names, problem.costs[0, 2].tolist()) == (("time", "cost"), [3, 30])


def with_node(node):
    graph = triangle()
    graph.add_node(node)
    return graph


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (nx.Graph(), TREE, "it has no edges"),
        (nx.path_graph(3), TREE, "its edges have no attribute that is a number"),
        (triangle(toll=1), TREE, "the edge ('a', 'b') has no 'toll', which other edges have"),
        (triangle(km=3, mode="bus"), TREE, "the edge ('a', 'b') has no 'mode'"),
        (triangle(km=math.nan), TREE, "the edge ('a', 'c') has 'km' nan; a cost must be a number"),
        (triangle(km=-math.inf), TREE, "the edge ('a', 'c') has 'km' -inf"),
        (triangle(km="3"), TREE, "the edge ('a', 'c') has 'km' '3'"),
        (triangle(km=10**400), TREE, "the edge ('a', 'c') has 'km' 1000"),
        (triangle(), TREE | {"column": "time"}, "no edge has a cost called 'time'; choose from 'km'"),
        (with_node("d"), TREE, "it has no feasible solution: no links lead from 'a' to 'd'"),
        (nx.Graph([(1, 2, {"km": math.inf})]), TREE, "it has no feasible solution"),
        (nx.Graph([(1, 1, {"km": 1})]), TREE, "it has no feasible solution"),
        (with_node("A"), TREE, "the nodes 'a' and 'A' need names that differ"),
        (triangle(nx.DiGraph), TREE, "it is directed, and a spanning tree is not; give two_way=True"),
        (triangle(nx.DiGraph), {"problem": "path", "source": "c", "target": "a"}, "it has no feasible"),
        (triangle(), {"problem": "path", "source": 0, "target": "a"}, "--source must name one of its nodes"),
        (
            nx.MultiGraph([*triangle().edges(data=True), ("a", "b", {"km": 9})]),
            {},
            "the link from 'a' to 'b'",
        ),
    ],
)
def test_an_unfit_graph_is_refused_in_one_line(graph, options, cause):
    with pytest.raises(modeco.InputError, match=rf"^graph: {re.escape(cause)}[^\n]*$"):
        modeco.load(graph, **options)
