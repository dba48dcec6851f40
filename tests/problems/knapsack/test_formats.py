from pathlib import Path

from modeco.problems.knapsack.formats import parse_lopes, parse_zitzler

ZITZLER = """knapsack problem specification (2 knapsacks, 2 items)
=
knapsack 1:
 capacity: +10
 item 1:
  weight: +1
  profit: +2
 item 2:
  weight: +3
  profit: +4
=
knapsack 2:
 capacity: +20
 item 1:
  weight: +5
  profit: +6
 item 2:
  weight: +7
  profit: +8
"""


def test_zitzler_s_format_has_a_column_of_profits_and_of_weights_for_each_knapsack():
    items = parse_zitzler(Path("k"), ZITZLER)
    assert items.profits.tolist() == [[2, 6], [4, 8]]
    assert items.weights.tolist() == [[1, 5], [3, 7]]
    assert items.capacities.tolist() == [10, 20]


def test_lopes_s_format_has_each_item_s_weight_before_its_profits():
    items = parse_lopes(Path("k"), "2 2\n10\n1 2 3\n4 5 6\n")
    assert [part.tolist() for part in items] == [[[2, 3], [5, 6]], [[1], [4]], [10]]
