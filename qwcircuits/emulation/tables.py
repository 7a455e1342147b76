"""Laying out a segment's rows in memory, and writing its matrix as instructions."""

import math
from collections.abc import Iterator

import numpy as np

from qwcircuits.emulation.rank_one import RankOne
from qwcircuits.emulation.segments import FEWEST_MEMBERS, Entries, Family, Segment
from qwcircuits.emulation.streams import (
    COMBINE,
    GATHER,
    OFFSET,
    REVERSE,
    SCATTER,
    SCRATCH,
    SQUARE,
    SQUARE_HALF_REVERSE,
    SQUARE_REVERSE,
    SUM,
    Instructions,
    Table,
)
from qwcircuits.emulation.tolerances import ROUNDING, TABLE_ERROR

# Members of a family that are worked on together, so that their inputs stay in the cache.
# A reflection reads each input only twice, and gains more from long runs.
_DENSE_TILE = 512
_TILE = 2048
# Streams start this far out of step, or a power of two apart they would share the cache's sets.
_STAGGER = 72
# Shorter runs than this on average are scattered through an index.
_SHORTEST_RUN = 24
# Shorter runs than this on average cost more in instructions than a gather saves on a scatter.
_SHORTEST_GATHER = 128
# A longer sum in one accumulator would gather rounding error.
_LONGEST_SUM = 2048
# By the number of rows that are written backwards.
_SQUARES = {0: SQUARE, 2: SQUARE_HALF_REVERSE, 4: SQUARE_REVERSE}


class Layout:
    """The address of each of a segment's inputs.

    A large family lies as one stream for each place in its members, and a few wide reflections
    member after member. After the rows come a spare address, and scratch for each of the `lanes`.
    """

    def __init__(self, segment: Segment, lanes: int) -> None:
        self.addresses = np.full(segment.input_count, -1)
        self.lanes = lanes
        end = 0
        for family in segment.families:
            size, members = family.inputs.shape
            stride = -(-members // 8) * 8 + _STAGGER
            if _in_streams(family):
                self.addresses[family.inputs] = (
                    end + np.arange(size)[:, None] * stride + np.arange(members)
                )
                end += size * stride
            else:
                self.addresses[family.inputs.T.ravel()] = end + np.arange(size * members)
                end += -(-size * members // 8) * 8
        rest = np.flatnonzero(self.addresses < 0)
        self.addresses[rest] = end + np.arange(len(rest))
        self.spare = end + len(rest)
        self.size = self.scratch(lanes)

    def scratch(self, lane: int) -> int:
        """The start of two tiles of scratch."""
        return self.spare // 8 * 8 + _STAGGER + lane * 2 * _TILE


def _in_streams(family: Family) -> bool:
    size, members = family.inputs.shape
    return not isinstance(family.matrix, RankOne) or members >= min(size, FEWEST_MEMBERS)


def tables_of(segment: Segment, layout: Layout, targets: np.ndarray) -> tuple[list[Table], complex]:
    """A table for each lane, that writes output i at `targets[i]`, and a phase taken out of all.

    The phase is the one that leaves real coefficients, if any does.
    """
    phase = _leading_phase(segment)
    index: list[np.ndarray] = [np.empty(0, np.uint32)]
    lanes = [[_listed(segment.entries, layout, targets, phase)]]
    lanes += [
        [_uniform(COMBINE, np.empty(0), 0, np.empty((0, 0)), 0j)] for _ in range(1, layout.lanes)
    ]
    for family in segment.families:
        places = np.arange(family.inputs.shape[1])
        for lane, members in enumerate(np.array_split(places, layout.lanes)):
            if not len(members):
                continue
            span = slice(members[0], members[-1] + 1)
            outputs = targets[family.outputs[:, span]]
            scratch = layout.scratch(lane)
            if _in_streams(family):
                streams = layout.addresses[family.inputs[:, span.start]]
                lanes[lane].append(
                    _streamed(family.matrix, streams, outputs, scratch, phase, index)
                )
            else:
                assert isinstance(family.matrix, RankOne)
                for first, column in zip(
                    layout.addresses[family.inputs[0, span]], outputs.T, strict=True
                ):
                    lanes[lane] += _reflected(family.matrix, first, column, scratch, phase)
    whole_index = np.concatenate(index)
    return [Table.of(parts, whole_index) for parts in lanes], phase


def _leading_phase(segment: Segment) -> complex:
    values = segment.entries.values
    for _, _, matrix in segment.families[:1]:
        values = matrix.diagonal if isinstance(matrix, RankOne) else matrix.ravel()
    return phase_of_largest(values)


def phase_of_largest(values: np.ndarray) -> complex:
    """The phase to take out of `values`, so that they are real if any phase makes them so."""
    leading = complex(values[np.abs(values).argmax()]) if len(values) else 1
    return 1 if abs(leading.imag) < ROUNDING else leading / abs(leading)


def _uniform(
    kind: int,
    targets: np.ndarray,
    lengths: np.ndarray | int,
    addresses: np.ndarray,
    coefficients: np.ndarray | complex,
) -> Instructions:
    """Instructions of one kind, with a row of `addresses` for each."""
    count, terms = addresses.shape
    return Instructions(
        np.full(count, kind),
        targets,
        np.broadcast_to(lengths, count),
        np.full(count, terms),
        addresses.ravel(),
        np.broadcast_to(coefficients, addresses.shape).ravel(),
    )


def _listed(entries: Entries, layout: Layout, targets: np.ndarray, phase: complex) -> Instructions:
    """One instruction for each output."""
    order = np.argsort(entries.outputs, kind="stable")
    outputs, counts = np.unique(entries.outputs, return_counts=True)
    return Instructions(
        np.full(len(outputs), COMBINE),
        targets[outputs],
        np.ones(len(outputs), int),
        counts,
        layout.addresses[entries.inputs[order]],
        entries.values[order] / phase,
    )


def _streamed(
    matrix: np.ndarray | RankOne,
    streams: np.ndarray,
    targets: np.ndarray,
    scratch: int,
    phase: complex,
    index: list[np.ndarray],
) -> Instructions:
    """A family whose member m has its inputs at `streams + m` and its outputs at `targets[:, m]`.

    Scattered outputs are added to `index`.
    """
    members = targets.shape[1]
    sums, buffer = scratch, scratch + _TILE
    tile = _TILE if isinstance(matrix, RankOne) else _DENSE_TILE
    tiles = np.arange(0, members, tile)
    tile_sizes = np.minimum(tile, members - tiles)
    parts: list[tuple[np.ndarray, Instructions]] = []

    def add(
        kind: int, to: np.ndarray, starts: np.ndarray, lengths: np.ndarray, row: int | None
    ) -> None:
        if not isinstance(matrix, RankOne):
            addresses, values = _padded(streams, starts, matrix[row] / phase)
        elif row is None:
            addresses, values = _padded(streams, starts, matrix.row)
        else:
            addresses = np.stack([streams[matrix.source[row]] + starts, sums + starts % tile], 1)
            values = np.array([matrix.diagonal[row], matrix.column[row]]) / phase
        parts.append((starts // tile, _uniform(kind, to, lengths, addresses, values)))

    if isinstance(matrix, RankOne):
        add(SCRATCH, np.full(len(tiles), sums), tiles, tile_sizes, None)
    elif square := _as_square(matrix / phase, streams, targets):
        return square
    for row, addresses in enumerate(targets):
        if runs := _long_runs(addresses[None], tiles):
            (is_reversed,), starts, lengths = runs
            add(REVERSE if is_reversed else COMBINE, addresses[starts], starts, lengths, row)
        else:
            buffers = np.full(len(tiles), buffer)
            add(SCRATCH, buffers, tiles, tile_sizes, row)
            parts.append(_moved_out(buffer, addresses, tile, index))
    return _tile_after_tile(parts)


def _as_square(matrix: np.ndarray, streams: np.ndarray, targets: np.ndarray) -> Instructions | None:
    """All rows of a 4×4 matrix at once, as on a square lattice, if their runs are long."""
    if matrix.shape != (4, 4) or not (runs := _long_runs(targets, np.array([0]))):
        return None
    is_reversed, starts, lengths = runs
    if not (kind := _SQUARES.get(int(is_reversed.sum()))):
        return None
    rows = np.argsort(is_reversed)
    addresses = np.zeros((len(starts), matrix.size), np.int64)
    addresses[:, :4] = starts[:, None] + streams
    addresses[:, 4:8] = targets[rows[:, None], starts].T
    return _uniform(kind, addresses[:, 4], lengths, addresses, matrix[rows].ravel())


def _long_runs(targets: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, ...] | None:
    """Where every row of `targets` counts up, or down if it mostly does, unless those are short.

    Returns which rows count down, and the runs' starts and lengths. One starts at each of `cuts`.
    """
    members, steps = targets.shape[1], np.diff(targets)
    up, down = steps == 1, steps == -1
    ups, downs = (np.array(list(map(np.count_nonzero, each))) for each in (up, down))
    is_reversed = ups < downs
    up[is_reversed] = down[is_reversed]
    breaks = np.append(True, ~up.all(axis=0))
    breaks[cuts] = True
    starts = np.flatnonzero(breaks)
    if len(starts) * _SHORTEST_RUN > max(members, _SHORTEST_RUN):
        return None
    return is_reversed, starts, np.diff(starts, append=members)


def _moved_out(
    buffer: int, targets: np.ndarray, tile: int, index: list[np.ndarray]
) -> tuple[np.ndarray, Instructions]:
    """Instructions that take each tile from `buffer` to its `targets`, and the tile of each.

    Where a tile's targets are long runs in another order, they are written in order. Runs with the
    same pattern then share their part of the index, which so stays in the cache.
    """
    members, used = len(targets), sum(map(len, index))
    tiles = np.arange(0, members, tile)
    order = np.argsort(np.arange(members) // tile << 32 | targets)
    breaks = np.diff(targets[order], prepend=-2) != 1
    breaks[tiles] = True
    starts = np.flatnonzero(breaks)
    if len(starts) * _SHORTEST_GATHER > members:
        index.append(targets.astype(np.uint32))
        sizes, buffers = np.minimum(tile, members - tiles), np.full((len(tiles), 1), buffer)
        return tiles // tile, _uniform(SCATTER, used + tiles, sizes, buffers, 0j)
    places: dict[bytes, int] = {}
    addresses = []
    for pattern in np.split((order % tile).astype(np.uint32), starts[1:]):
        if (key := pattern.tobytes()) not in places:
            places[key], used = used, used + len(pattern)
            index.append(pattern)
        addresses.append((buffer, places[key]))
    lengths = np.diff(starts, append=members)
    gathers = _uniform(GATHER, targets[order[starts]], lengths, np.array(addresses), 0j)
    return starts // tile, gathers


def _padded(
    streams: np.ndarray, starts: np.ndarray, row: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The terms of a row that are not zero, made up to the counts that the kernel takes."""
    used = np.flatnonzero(row)
    count = 2 if 0 < len(used) <= 2 else -(-len(used) // 4) * 4
    values = np.zeros(count, np.complex128)
    values[: len(used)] = row[used]
    return starts[:, None] + streams[np.resize(used, count)], values


def _tile_after_tile(parts: list[tuple[np.ndarray, Instructions]]) -> Instructions:
    """Join instructions in the order of their tiles, and within a tile in the order given."""
    tiles = np.concatenate([tile for tile, _ in parts])
    *columns, addresses, values = map(np.concatenate, zip(*(p for _, p in parts), strict=True))
    order = np.argsort(tiles, kind="stable")
    terms = np.argsort(np.repeat(tiles, columns[-1]), kind="stable")
    kinds, targets, lengths, counts = (column[order] for column in columns)
    return Instructions(kinds, targets, lengths, counts, addresses[terms], values[terms])


def _reflected(
    matrix: RankOne, first: int, targets: np.ndarray, total: int, phase: complex
) -> Iterator[Instructions]:
    """One wide reflection, with its inputs from `first` on, in runs of equal coefficients."""
    size = len(matrix.source)
    starts, lengths, (row,) = _runs(np.arange(size) % _LONGEST_SUM == 0, matrix.row)
    # There may be a run for every input, so they add up in subtotals that follow the total.
    subtotals = min(math.isqrt(len(starts)), _TILE)
    sums = total + 1 + np.arange(len(starts)) * subtotals // len(starts)
    yield _uniform(SCRATCH, np.array([total]), 1 + subtotals, np.empty((1, 0), int), 0j)
    yield _uniform(SUM, sums, lengths, first + starts[:, None], row[:, None])
    yield _uniform(SUM, np.array([total]), subtotals, np.array([[total + 1]]), 1 + 0j)

    order = np.empty(size, int)
    order[matrix.source] = np.arange(size)
    targets = targets[order]
    breaks = np.diff(targets, prepend=-2) != 1
    starts, lengths, values = _runs(breaks, matrix.diagonal[order], matrix.column[order])
    addresses = np.stack([first + starts, np.full(len(starts), total)], 1)
    yield _uniform(OFFSET, targets[starts], lengths, addresses, np.stack(values, 1) / phase)


def _runs(
    breaks: np.ndarray, *series: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """Cut at `breaks` and wherever a series changes. Returns starts, lengths and mean values."""
    for values in series:
        breaks[1:] |= np.abs(np.diff(values)) > TABLE_ERROR * np.abs(values[1:])
    starts = np.flatnonzero(breaks)
    lengths = np.diff(starts, append=len(breaks))
    means = [
        values[starts]
        + np.add.reduceat(values - np.repeat(values[starts], lengths), starts) / lengths
        for values in series
    ]
    return starts, lengths, means
