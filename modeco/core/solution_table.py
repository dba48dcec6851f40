"""A hash table from solutions to their objective values, which holds fingerprints and not the solutions."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.streams import scramble
from modeco.jit.compiled import helper, kernel

Fingerprints = NDArray[np.uint64]
"""A hash of two words for each solution. Among a billion solutions, two share one with odds of 1e-21."""

_WORD_BYTES = 8
_LEAST_ROOM = 255  # spare rows of a table


def fingerprints(solutions: Array) -> Fingerprints:
    """Return a fingerprint for each solution in canonical form."""
    octets = np.ascontiguousarray(solutions).view(np.uint8)
    row_bytes = octets.shape[1]
    row_words = (row_bytes + _WORD_BYTES - 1) // _WORD_BYTES
    words = np.zeros((len(octets), row_words), np.uint64)
    words.view(np.uint8)[:, :row_bytes] = octets
    return _hashed(words)


def as_keys(fingerprints: Fingerprints) -> list[bytes]:
    """Return each fingerprint as a key: bytes, which a dictionary can hold."""
    return np.ascontiguousarray(fingerprints).view("V16").ravel().tolist()


def as_fingerprints(keys: list[bytes]) -> Fingerprints:
    """Undo `as_keys`."""
    return np.frombuffer(bytearray().join(keys), np.uint64).reshape(-1, 2)


@kernel
def _hashed(words: NDArray[np.uint64]) -> Fingerprints:
    hashes = np.empty((len(words), 2), np.uint64)
    for row in range(len(words)):
        first = np.uint64(1)
        second = np.uint64(2)
        for word in words[row]:
            first = scramble(first ^ word)
            second = scramble(second + word)
        hashes[row, 0] = first
        hashes[row, 1] = second
    return hashes


class Lookup(Protocol):
    def find(self, fingerprints: Fingerprints) -> Integers:
        """Return a negative number for each fingerprint that is not there."""


class Either(NamedTuple):
    """Looks in two tables."""

    first: Lookup
    second: Lookup

    def find(self, fingerprints: Fingerprints) -> Integers:
        return np.maximum(self.first.find(fingerprints), self.second.find(fingerprints))


class SolutionTable:
    """Fingerprints, in the order of their first addition, each with the mean of the values added for it."""

    def __init__(self, fingerprints: Fingerprints, values: Floats, counts: Integers) -> None:
        self._fill(fingerprints, values, counts)

    @classmethod
    def empty(cls, objectives: int) -> "SolutionTable":
        return cls(np.empty((0, 2), np.uint64), np.empty((0, objectives)), np.empty(0, np.int32))

    @classmethod
    def of_fingerprints(cls, fingerprints: Fingerprints) -> "SolutionTable":
        return cls(fingerprints, np.empty((len(fingerprints), 0)), np.zeros(len(fingerprints), np.int32))

    def __len__(self) -> int:
        return self._count

    @property
    def columns(self) -> tuple[Fingerprints, Floats, Integers]:
        """The arguments that make this table again."""
        return self._fingerprints[: self._count], self._values[: self._count], self._counts[: self._count]

    def find(self, fingerprints: Fingerprints) -> Integers:
        """Return each fingerprint's row, or -1."""
        return _found(self._index, self._fingerprints, fingerprints)

    def values_at(self, rows: Integers) -> Floats:
        return self._values[rows]

    def means_with(self, fingerprints: Fingerprints, values: Floats) -> Floats:
        """Return what the table would hold after these values were added."""
        rows = self.find(fingerprints)
        earlier = np.where(rows < 0, 0, self._counts[rows])[:, np.newaxis]
        return values + (self._values[rows] - values) * earlier / (earlier + 1)

    def put(self, fingerprints: Fingerprints, means: Floats) -> None:
        """Store the values of distinct fingerprints, and count one more addition for each."""
        if self._count + len(fingerprints) > len(self._fingerprints):
            self._fill(*self.columns, room=len(fingerprints))
        rows = self.find(fingerprints)
        is_new = rows < 0
        start = self._count
        self._count += int(is_new.sum())
        rows[is_new] = np.arange(start, self._count)
        self._fingerprints[rows] = fingerprints
        self._values[rows] = means
        self._counts[rows] += 1
        _enter(self._index, self._fingerprints, start, self._count)

    def keep_latest(self, count: int) -> None:
        fingerprints, values, counts = self.columns
        self._fill(fingerprints[-count:], values[-count:], counts[-count:])

    def _fill(self, fingerprints: Fingerprints, values: Floats, counts: Integers, room: int = 0) -> None:
        self._count = len(fingerprints)
        capacity = 2 ** (self._count + room + _LEAST_ROOM).bit_length()
        self._fingerprints = np.zeros((capacity, 2), np.uint64)
        self._values = np.zeros((capacity, values.shape[1]))
        self._counts = np.zeros(capacity, np.int32)
        for column, given in zip(self.columns, (fingerprints, values, counts), strict=True):
            column[:] = given
        self._index = np.full(2 * capacity, -1, np.int32)
        _enter(self._index, self._fingerprints, 0, self._count)


@helper
def _place(index: Integers, stored: Fingerprints, wanted: Fingerprints) -> int:
    """Return where the index has a fingerprint, or else where it belongs, by linear probing."""
    place = np.int64(wanted[0] >> np.uint64(1)) & (len(index) - 1)
    while index[place] >= 0 and (
        stored[index[place], 0] != wanted[0] or stored[index[place], 1] != wanted[1]
    ):
        place = (place + 1) & (len(index) - 1)
    return place  # type: ignore[return-value]


@kernel
def _found(index: Integers, fingerprints: Fingerprints, wanted: Fingerprints) -> Integers:
    rows = np.empty(len(wanted), np.int64)
    for row in range(len(wanted)):
        rows[row] = index[_place(index, fingerprints, wanted[row])]
    return rows


@kernel
def _enter(index: Integers, fingerprints: Fingerprints, start: int, stop: int) -> None:
    for row in range(start, stop):
        index[_place(index, fingerprints, fingerprints[row])] = row


def first_occurrences(fingerprints: Fingerprints) -> NDArray[np.bool_]:
    """Tell for each fingerprint whether no earlier one equals it."""
    index = np.full(2 ** (2 * len(fingerprints)).bit_length(), -1, np.int32)
    return _are_first(index, fingerprints)


@kernel
def _are_first(index: Integers, fingerprints: Fingerprints) -> NDArray[np.bool_]:
    are_first = np.empty(len(fingerprints), np.bool_)
    for row in range(len(fingerprints)):
        place = _place(index, fingerprints, fingerprints[row])
        are_first[row] = index[place] < 0
        index[place] = row
    return are_first
