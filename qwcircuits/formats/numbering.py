"""Numbering labels, at a cost per label that holds when they outgrow the processor's cache."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any

import numpy as np

# A dict numbers fewer labels within the cache, and longer ones would take too much padding.
_FEWEST_SORTED, _LONGEST_SORTED = 10_000, 100
_BATCH = 4096  # so many labels stay in the cache between being joined and hashed


def number_labels(labels: Sequence[Hashable]) -> tuple[list[Any], np.ndarray]:
    """Return the distinct labels as they first appear, and the place of each label among them.

    >>> distinct, places = number_labels(["b", "a", "b"])
    >>> distinct, places.tolist()
    (['b', 'a'], [0, 1, 0])
    """
    if len(labels) >= _FEWEST_SORTED and (encoded := _encode(labels)):
        cells, hashes = encoded
        firsts, places = _number_keys(hashes)
        distinct = cells.take(firsts)
        batches = (slice(at, at + _BATCH) for at in range(0, len(cells), _BATCH))
        # Two labels may have one hash.
        if all(distinct.take(places[at]).tobytes() == cells[at].tobytes() for at in batches):
            return list(map(bytes.decode, distinct.tolist())), places
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    places = np.fromiter(map(numbers.__getitem__, labels), np.int32, len(labels))
    return list(numbers), places


def _encode(labels: Sequence[Any]) -> tuple[np.ndarray, np.ndarray] | None:
    """The labels in UTF-8 and padded with zeros, and their hashes. None unless all are short."""
    cells, hashes = [], np.empty(len(labels), np.int64)
    for at in range(0, len(labels), _BATCH):
        batch = labels[at : at + _BATCH]
        try:
            text = np.frombuffer(("\0".join(batch) + "\0").encode(), np.uint8)
        except (TypeError, UnicodeError):
            return None
        lengths = np.diff(np.flatnonzero(text == 0), prepend=-1)
        if len(lengths) > len(batch) or (width := int(lengths.max())) > _LONGEST_SORTED:
            return None
        padded = np.zeros((len(batch), width), np.uint8)
        padded[np.arange(width, dtype=np.uint8) < lengths.astype(np.uint8)[:, None]] = text
        cells.append(padded.view(f"S{width}").ravel())
        hashes[at : at + _BATCH] = np.fromiter(map(hash, batch), np.int64, len(batch))
    hashes &= 2 ** (63 - len(labels).bit_length()) - 1  # leaves room for a place in the word
    return np.concatenate(cells), hashes


def _number_keys(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each distinct key first stands, and the number of each key in that order."""
    keys, positions = sort_with_places(keys)
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    firsts, order = sort_with_places(positions[starts])
    numbers, places = np.empty(len(order), np.int32), np.empty(len(keys), np.int32)
    numbers[order] = np.arange(len(order))
    places[positions] = numbers.repeat(np.diff(starts, append=len(keys)))
    return firsts, places


def sort_with_places(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return keys of 0 or more in order, and where each stood. Ties keep their order.

    `argsort` slows down as the keys outgrow the cache, so each is sorted in a word with its place.
    """
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        places = np.argsort(keys, kind="stable")
        return keys[places], places
    words = np.left_shift(keys, bits, dtype=np.int64)
    words |= np.arange(len(keys))
    words.sort()
    places = words & (2**bits - 1)
    words >>= bits
    return words, places
