from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.core.solution_table import SolutionTable, fingerprints, first_occurrences
from support import seeds


def colliding_keys(generator, count, spread):
    """Few first words, so that many keys share a place in the index, and some differ only in the second."""
    return np.column_stack(
        [
            generator.integers(2**64 - 40, 2**64, count, np.uint64),
            generator.integers(0, spread, count, np.uint64),
        ]
    )


@given(seeds, st.sampled_from([1, 5, 100]))
def test_it_holds_what_a_dictionary_of_lists_would_as_it_grows_and_is_stored(seed, spread):
    generator, table, plain = np.random.default_rng(seed), SolutionTable.empty(2), defaultdict(list)
    for count in generator.integers(0, 400, 4):
        keys = np.unique(colliding_keys(generator, count, spread), axis=0)
        places, values = {key: row for row, key in enumerate(plain)}, generator.random((len(keys), 2))
        assert table.find(keys).tolist() == [places.get(key.tobytes(), -1) for key in keys]
        table.put(keys, table.means_with(keys, values))
        for key, row in zip(keys, values, strict=True):
            plain[key.tobytes()].append(row)
        table = SolutionTable(*table.columns) if count % 2 else table
    keys, values, counts = table.columns
    assert ([key.tobytes() for key in keys], counts.tolist()) == (list(plain), list(map(len, plain.values())))
    np.testing.assert_allclose(values, [sum(rows) / len(rows) for rows in plain.values()])


def test_keeping_the_latest_forgets_the_others():
    keys, table = fingerprints(np.arange(700)[:, np.newaxis]), SolutionTable.empty(1)
    table.put(keys, np.arange(700.0)[:, np.newaxis])
    table.keep_latest(200)
    rows = table.find(keys)
    assert (len(table), set(rows[:500])) == (200, {-1})
    assert table.values_at(rows[500:]).ravel().tolist() == list(range(500, 700))


@given(seeds, st.integers(0, 200))
def test_first_occurrences_are_those_of_a_plain_search(seed, count):
    keys = colliding_keys(np.random.default_rng(seed), count, 3)
    rows = keys.tolist()
    assert first_occurrences(keys).tolist() == [key not in rows[:place] for place, key in enumerate(rows)]


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float64])
def test_each_word_of_a_fingerprint_tells_all_rows_apart_however_they_lie_in_memory(kind):
    rows = np.array(list(product((0, 1), repeat=13)), kind)
    keys = fingerprints(rows)
    assert len(np.unique(keys)) == 2 * len(rows)
    assert np.array_equal(fingerprints(np.asfortranarray(rows)[::-3]), keys[::-3])
