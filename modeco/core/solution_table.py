"""A hash table from solutions to their objective values, which holds fingerprints and not the solutions."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.streams import scramble
from modeco.jit.compiled import helper, kernel

Keys = NDArray[np.uint64]
"""A row of two words for each solution. Among a billion solutions, two share a key with odds of 1e-21."""


def fingerprints(solutions: Array) -> Keys:
    """Return a key for each solution in canonical form."""
    octets = np.ascontiguousarray(solutions).view(np.uint8)
    words = np.zeros((len(octets), -(-octets.shape[1] // 8)), np.uint64)
    words.view(np.uint8)[:, : octets.shape[1]] = octets
    return _hashed(words)


def as_keys(keys: Keys) -> list[bytes]:
    """Return keys as bytes, which a dictionary can hold."""
    return np.ascontiguousarray(keys).view("V16").ravel().tolist()


def as_fingerprints(names: list[bytes]) -> Keys:
    """Undo `as_keys`."""
    return np.frombuffer(bytearray().join(names), np.uint64).reshape(-1, 2)


@kernel
def _hashed(words: Keys) -> Keys:
    keys = np.empty((len(words), 2), np.uint64)
    for row in range(len(words)):
        first, second = np.uint64(1), np.uint64(2)
        for word in words[row]:
            first, second = scramble(first ^ word), scramble(second + word)
        keys[row, 0], keys[row, 1] = first, second
    return keys


class Lookup(Protocol):
    def find(self, keys: Keys) -> Integers:
        """Return a negative number for each key that is not there."""


class Either(NamedTuple):
    """Looks in two tables."""

    first: Lookup
    second: Lookup

    def find(self, keys: Keys) -> Integers:
        return np.maximum(self.first.find(keys), self.second.find(keys))


class SolutionTable:
    """Keys with the mean of the values that were added for each, in the order of their first addition."""

    def __init__(self, keys: Keys, values: Floats, counts: Integers) -> None:
        self._fill(keys, values, counts)

    @classmethod
    def empty(cls, objectives: int) -> "SolutionTable":
        return cls(np.empty((0, 2), np.uint64), np.empty((0, objectives)), np.empty(0, np.int32))

    @classmethod
    def of_keys(cls, keys: Keys) -> "SolutionTable":
        return cls(keys, np.empty((len(keys), 0)), np.zeros(len(keys), np.int32))

    def __len__(self) -> int:
        return self._count

    @property
    def columns(self) -> tuple[Keys, Floats, Integers]:
        """The arguments that make this table again."""
        return self._keys[: self._count], self._values[: self._count], self._counts[: self._count]

    def find(self, keys: Keys) -> Integers:
        """Return each key's row, or -1."""
        return _found(self._index, self._keys, keys)

    def values_at(self, rows: Integers) -> Floats:
        return self._values[rows]

    def means_with(self, keys: Keys, values: Floats) -> Floats:
        """Return what the table would hold after these values were added."""
        rows = self.find(keys)
        earlier = np.where(rows < 0, 0, self._counts[rows])[:, np.newaxis]
        return values + (self._values[rows] - values) * earlier / (earlier + 1)

    def put(self, keys: Keys, means: Floats) -> None:
        """Store the values of distinct keys, and count one more addition for each."""
        if self._count + len(keys) > len(self._keys):
            self._fill(*self.columns, room=len(keys))
        rows = self.find(keys)
        is_new, start = rows < 0, self._count
        self._count += int(is_new.sum())
        rows[is_new] = np.arange(start, self._count)
        self._keys[rows], self._values[rows] = keys, means
        self._counts[rows] += 1
        _enter(self._index, self._keys, start, self._count)

    def keep_latest(self, count: int) -> None:
        keys, values, counts = self.columns
        self._fill(keys[-count:], values[-count:], counts[-count:])

    def _fill(self, keys: Keys, values: Floats, counts: Integers, room: int = 0) -> None:
        self._count, capacity = len(keys), 2 ** (len(keys) + room + 255).bit_length()
        self._keys = np.zeros((capacity, 2), np.uint64)
        self._values, self._counts = np.zeros((capacity, values.shape[1])), np.zeros(capacity, np.int32)
        for column, given in zip(self.columns, (keys, values, counts), strict=True):
            column[:] = given
        self._index = np.full(2 * capacity, -1, np.int32)
        _enter(self._index, self._keys, 0, self._count)


@helper
def _place(index: Integers, keys: Keys, key: Keys) -> int:
    """Return where the index has this key, or else where it belongs: open addressing, linear probing."""
    place = np.int64(key[0] >> np.uint64(1)) & (len(index) - 1)
    while index[place] >= 0 and (keys[index[place], 0] != key[0] or keys[index[place], 1] != key[1]):
        place = (place + 1) & (len(index) - 1)
    return place  # type: ignore[return-value]


@kernel
def _found(index: Integers, keys: Keys, wanted: Keys) -> Integers:
    rows = np.empty(len(wanted), np.int64)
    for row in range(len(wanted)):
        rows[row] = index[_place(index, keys, wanted[row])]
    return rows


@kernel
def _enter(index: Integers, keys: Keys, start: int, stop: int) -> None:
    for row in range(start, stop):
        index[_place(index, keys, keys[row])] = row


def first_occurrences(keys: Keys) -> NDArray[np.bool_]:
    """Tell for each key whether no earlier one equals it."""
    index = np.full(2 ** (2 * len(keys)).bit_length(), -1, np.int32)
    return _are_first(index, keys)


@kernel
def _are_first(index: Integers, keys: Keys) -> NDArray[np.bool_]:
    are_first = np.empty(len(keys), np.bool_)
    for row in range(len(keys)):
        place = _place(index, keys, keys[row])
        are_first[row] = index[place] < 0
        index[place] = row
    return are_first
