"""Extending partial sequences job by job, guided by the labels of the time-indexed relaxation.

With a limit on a layer's width this is a beam search. Without one it is the enumeration of docs/certificates.md.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros as _trailing_zeros

from nwfsp_bench.bounds.grid import Grid
from nwfsp_bench.bounds.labels import Beginnings, Labels
from nwfsp_bench.bounds.sweep import NONE
from nwfsp_bench.problem.kernel import INFINITY, kernel, leaf
from nwfsp_bench.problem.reduction import Reduction
from nwfsp_bench.problem.times import Ints

_PARENT, _GROUP, _JOB, _START, _SCORE = range(5)  # columns of a layer
_TRIES_PER_CALL = 10**6
trailing_zeros: Any = _trailing_zeros


class _Rules(NamedTuple):
    """`order` has the jobs by release date, and `place` is its inverse.

    `ahead[job, time]` is the label at the grid time of a start, and `later[b]` the least label that a job from
    `order[b]` on can still have, since no later start has a lower one.
    """

    costs: Ints
    release: Ints
    twins: Ints
    order: Ints
    place: Ints
    last: int
    ahead: Ints
    later: Ints
    prizes: Ints
    origin: int
    step: int
    ticks: int


class _Layer(NamedTuple):
    """Partial sequences, grouped by their set of jobs. Bit b of a set stands for the job `order[b]`."""

    states: Ints
    first: Ints  # group g has the states first[g]:first[g + 1]
    sets: Ints
    won: Ints


class Extension:
    """One search, a layer at a time. `complete` says that no partial sequence was dropped for want of room."""

    def __init__(self, problem: Reduction, grid: Grid, labels: Labels, last: int | None = None) -> None:
        """With `last`, what the labels show not to end by then is dropped. They must then be for that horizon."""
        self._problem, self._grid, self._last, jobs = problem, grid, last, problem.jobs
        self._order = np.argsort(problem.release[:-1], kind="stable")
        empty = np.zeros((1, jobs // 64 + 1), np.uint64)
        self._layer = _Layer(np.array([[0, 0, jobs, 0, 0]]), np.arange(2), empty, np.zeros(1, np.int64))
        self._history: list[tuple[Ints, Ints]] = []
        self.complete = True
        self.follow(labels)

    def follow(self, labels: Labels) -> None:
        """Use these labels and their prizes from now on."""
        problem, grid, order, last, ahead = self._problem, self._grid, self._order, self._last, labels.completions()
        soonest = np.maximum(problem.release[order], self._layer.states[:, _START].min())
        later = np.minimum.accumulate(ahead[order, self._times(soonest, ahead)][::-1])[::-1].astype(np.int64)
        shop = (
            problem.costs,
            problem.release,
            problem.twins,
            order,
            np.argsort(order),
            INFINITY if last is None else last,
        )
        self._rules = _Rules(*shop, ahead, later, labels.prizes, grid.origin, grid.step, grid.ticks)
        self._limit = INFINITY if last is None else labels.horizon * labels.scale - int(labels.prizes.sum())
        if self._history:
            self._layer = _sifted(self._rules, self._layer, self._limit)
            self._history[-1] = _trace(self._layer)

    def leaders(self, count: int) -> Beginnings:
        """The partial sequences that the labels rank best."""
        layer = self._layer
        chosen = np.argpartition(layer.states[:, _SCORE], min(count, self.width) - 1)[:count]
        jobs, sets = layer.states[chosen, _JOB], layer.sets[np.searchsorted(layer.first, chosen, "right") - 1]
        bits = np.unpackbits(sets.astype("<u8").view(np.uint8), axis=1, bitorder="little")
        placed = bits[:, self._rules.place].astype(float)
        placed[np.arange(len(jobs)), jobs] = 0
        return Beginnings(jobs, self._times(layer.states[chosen, _START], self._rules.ahead), placed)

    def _times(self, starts: Ints, ahead: Ints) -> Ints:
        return np.minimum((starts - self._grid.origin) // self._grid.step * self._grid.ticks, ahead.shape[1] - 1)

    @property
    def width(self) -> int:
        return len(self._layer.states)

    def extend(self, width: int) -> Iterator[None]:
        """Add a job, keeping at most `width` partial sequences. It pauses every few milliseconds."""
        layer, jobs = self._layer, len(self._rules.order)
        found, count, group = np.empty((2 * width + jobs, 5), np.int64), 0, 0
        cutoff, groups = self._limit, len(layer.sets)
        while group < groups:
            stop = min(group + _TRIES_PER_CALL // jobs, groups)
            group, count = _successors(self._rules, layer, group, stop, cutoff, found, count)
            self.complete &= count <= width
            yield
            if count > width and (group == groups or count > 2 * width):
                cutoff = int(np.partition(found[:count, _SCORE], width)[width]) - 1
                count = _keep(found[:count], cutoff, width)
        self._layer = _grouped(self._rules, layer, found[:count])
        self._history.append(_trace(self._layer))

    def sequence(self) -> Ints:
        """The best one, once every job is placed and some are left."""
        states = self._layer.states
        index, sequence = int((states[:, _START] + self._rules.costs[states[:, _JOB], -1]).argmin()), []
        for jobs, parents in reversed(self._history):
            sequence.append(int(jobs[index]))
            index = int(parents[index])
        return np.array(sequence[::-1])


def _trace(layer: _Layer) -> tuple[Ints, Ints]:
    return layer.states[:, _JOB].astype(np.int16), layer.states[:, _PARENT].astype(np.int32)


@leaf
def _successors(
    rules: _Rules, layer: _Layer, group: int, stop: int, cutoff: int, found: Ints, count: int
) -> tuple[int, int]:
    """Extend groups until `stop`, or until `found` might overflow. Returns the next group and the count found."""
    costs, states, ahead, jobs = rules.costs, layer.states, rules.ahead, len(rules.order)
    inverse, longest = 1 / rules.step, ahead.shape[1] - 1
    while group < stop and count + jobs <= len(found):
        first, end, won = layer.first[group], layer.first[group + 1], layer.won[group]
        for word in range(layer.sets.shape[1]):
            free = ~layer.sets[group, word]
            while free:
                bit, free = 64 * word + np.int64(trailing_zeros(free)), free & (free - np.uint64(1))
                if bit >= jobs or rules.later[bit] - won > cutoff:
                    break
                job, parent, start = rules.order[bit], first, INFINITY
                for state in range(first, end):
                    arrival = states[state, _START] + costs[states[state, _JOB], job]
                    if arrival < start:
                        parent, start = state, arrival
                start = max(start, rules.release[job])
                time = min(int((start - rules.origin + 0.5) * inverse) * rules.ticks, longest)
                label = ahead[job, time]
                if label - won > cutoff or label == NONE or start + costs[job, jobs] > rules.last:
                    continue
                twin = rules.place[rules.twins[job]]
                if rules.twins[job] < 0 or layer.sets[group, twin >> 6] & _bit(twin):
                    found[count, _PARENT], found[count, _GROUP], found[count, _JOB] = parent, group, job
                    found[count, _START], found[count, _SCORE] = start, label - won
                    count += 1
        group += 1
    return group, count


@leaf
def _bit(place: int) -> Any:
    return np.uint64(1) << np.uint64(place & 63)


@kernel
def _sifted(rules: _Rules, layer: _Layer, limit: int) -> _Layer:
    """Under new labels and prizes, without the partial sequences that they rule out. It reuses the layer's arrays."""
    states, first, count, groups = layer.states, np.zeros_like(layer.first), 0, 0
    for group in range(len(layer.won)):
        won = 0
        for word in range(layer.sets.shape[1]):
            placed = layer.sets[groups, word] = layer.sets[group, word]
            while placed:
                won += rules.prizes[rules.order[64 * word + np.int64(trailing_zeros(placed))]]
                placed &= placed - np.uint64(1)
        for state in range(layer.first[group], layer.first[group + 1]):
            job, time = states[state, _JOB], (states[state, _START] - rules.origin) // rules.step * rules.ticks
            label = rules.ahead[job, min(time, rules.ahead.shape[1] - 1)]
            states[state, _SCORE] = label + rules.prizes[job] - won
            if label < NONE and states[state, _SCORE] <= limit:
                for column in range(5):
                    states[count, column] = states[state, column]
                count += 1
        if count > first[groups]:
            layer.won[groups], first[groups + 1] = won, count
            groups += 1
    return _Layer(states[:count], first[: groups + 1], layer.sets[:groups], layer.won[:groups])


@leaf
def _keep(found: Ints, cutoff: int, width: int) -> int:
    """Move those within the cutoff to the front, and as many just above it as there is room for."""
    spare, count = width, 0
    for row in range(len(found)):
        spare -= found[row, _SCORE] <= cutoff
    for row in range(len(found)):
        tied = found[row, _SCORE] == cutoff + 1 and spare > 0
        if tied or found[row, _SCORE] <= cutoff:
            for column in range(5):
                found[count, column] = found[row, column]
            count, spare = count + 1, spare - tied
    return count


@kernel
def _grouped(rules: _Rules, old: _Layer, found: Ints) -> _Layer:
    """By a hash table of the sets. It overwrites each one's old group with its new one."""
    count, words, groups, size = len(found), old.sets.shape[1], 0, 2
    while size < 2 * count:
        size *= 2
    sets, won = np.empty((count, words), np.uint64), np.empty(count, np.int64)
    slots, first = np.zeros(size, np.int32), np.zeros(count + 2, np.int64)
    for row in range(count):
        parent, job, key = found[row, _GROUP], found[row, _JOB], np.uint64(0)
        for word in range(words):
            added = _bit(rules.place[job]) if word == rules.place[job] >> 6 else np.uint64(0)
            sets[groups, word] = old.sets[parent, word] | added
            key = (key ^ sets[groups, word]) * np.uint64(0x9E3779B97F4A7C15)
            key ^= key >> np.uint64(32)
        slot, group = np.int64(key * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(32)), -1
        while group < 0:
            slot = slot + 1 & size - 1
            if slots[slot] == 0:
                won[groups] = old.won[parent] + rules.prizes[job]
                group, slots[slot], groups = groups, groups + 1, groups + 1
            else:
                group = slots[slot] - 1
                for word in range(words):
                    group = group if sets[slots[slot] - 1, word] == sets[groups, word] else -1
        found[row, _GROUP] = group
        first[group + 2] += 1
    for group in range(groups):
        first[group + 2] += first[group + 1]
    states = np.empty((count, 5), np.int64)
    for row in range(count):
        for column in range(5):
            states[first[found[row, _GROUP] + 1], column] = found[row, column]
        first[found[row, _GROUP] + 1] += 1
    return _Layer(states, first[: groups + 1], sets[:groups], won[:groups])
