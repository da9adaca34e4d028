"""A search that is written for planted shops alone, to learn how well they hide their sequence.

It is handed the potentials, and so knows the tight arcs, the first and the last job, and the time by which each job
must be reached. What remains is a path through all jobs, on tight arcs, that reaches none before its release.

1. Messages are passed forwards and backwards over (position, job). A walk may repeat jobs, so each job gets a price,
   until it is expected once. That gives each job's chance at each position, and each arc's chance.
2. A beam of partial sequences grows a job at a time. It ranks them by those messages, and by how much of its arcs'
   chance each unplaced job has left. One that leaves a job no way in or out is dropped.
"""

from typing import NamedTuple

import numba
import numpy as np
from scipy.special import ndtr

from nwfsp_bench.generators.planted import Planted

ROUNDS = 300  # of message passing
DAMPING = 0.25  # the share of a price's correction that is applied in a round
TINY = 1e-12
ISOLATION_WEIGHT = 0.5  # of the unplaced jobs' remaining arcs in a partial sequence's rank


class Puzzle(NamedTuple):
    """A job may be placed once the `steps` of the jobs before it add up to at least `earliest` and at most `latest`.

    `successors` and `predecessors` have a row per job, filled up with -1.
    """

    successors: np.ndarray
    predecessors: np.ndarray
    steps: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    first: int
    last: int


def puzzle_of(shop: Planted, window: float) -> Puzzle:
    """With a `window` below 1, the search also uses that the planted start is at most that long after the release."""
    leaving, entering = shop.potentials
    first, last = shop.solution.sequence[0], shop.solution.sequence[-1]
    tight = shop.instance.delays == leaving[:, None] + entering
    np.fill_diagonal(tight, False)
    tight[:, first] = tight[last] = False
    steps = leaving + entering
    earliest = shop.instance.release_dates - entering
    earliest -= earliest.min()
    latest = earliest + int(window * steps.sum())
    return Puzzle(_lists(tight), _lists(tight.T), steps, earliest, latest, first, last)


def reversed_puzzle(puzzle: Puzzle) -> Puzzle:
    """The same puzzle, with sequences read from the end."""
    after = puzzle.steps.sum() - puzzle.steps
    return Puzzle(
        successors=puzzle.predecessors,
        predecessors=puzzle.successors,
        steps=puzzle.steps,
        earliest=after - puzzle.latest,
        latest=after - puzzle.earliest,
        first=puzzle.last,
        last=puzzle.first,
    )


def search(puzzle: Puzzle, width: int) -> np.ndarray:
    """The longest partial sequence found. It has every job if the search succeeded."""
    prices, ahead, chances = _messages(puzzle, _fits(puzzle))
    return _beam(puzzle, np.log(prices), np.log(ahead + 1e-300), chances + TINY, width)


def _lists(arcs: np.ndarray) -> np.ndarray:
    lists = np.full((len(arcs), arcs.sum(axis=1).max()), -1)
    for row, marks in zip(lists, arcs, strict=True):
        row[: marks.sum()] = np.flatnonzero(marks)
    return lists


def _fits(puzzle: Puzzle) -> np.ndarray:
    """By position and job, the chance that a random choice of the jobs before it lets the job stand there."""
    jobs = len(puzzle.steps)
    position = np.arange(jobs)[:, None]
    mean = position * puzzle.steps.mean()
    spread = puzzle.steps.std() * np.sqrt(1 + position * (1 - position / jobs)) + 1
    fits = ndtr((mean - puzzle.earliest) / spread) * ndtr((puzzle.latest - mean) / spread) + TINY
    fits[[0, -1]] = 0
    fits[:, [puzzle.first, puzzle.last]] = 0
    fits[0, puzzle.first] = fits[-1, puzzle.last] = 1
    return fits


@numba.njit(cache=True)
def _messages(puzzle, fits):
    """The prices, the weight of the walks that go on from each (position, job), and each arc's chance."""
    jobs = len(fits)
    prices = np.ones(jobs)
    behind = np.zeros((jobs, jobs))
    ahead = np.zeros((jobs, jobs))
    for _ in range(ROUNDS):
        weights = fits * prices
        behind[0] = weights[0]
        ahead[-1] = 1
        for position in range(1, jobs):
            back = jobs - 1 - position
            behind[position] = _gathered(behind[position - 1], puzzle.predecessors) * weights[position]
            behind[position] /= behind[position].sum()
            ahead[back] = _gathered(ahead[back + 1] * weights[back + 1], puzzle.successors)
            ahead[back] /= ahead[back].sum()
        visits = np.zeros(jobs)
        for position in range(jobs):
            here = behind[position] * ahead[position]
            visits += here / here.sum()
        prices /= np.clip(visits, 0.5, 2) ** DAMPING
        prices /= np.exp(np.log(prices).mean())
    chances = np.zeros((jobs, jobs))
    for position in range(jobs - 1):
        onward = ahead[position + 1] * weights[position + 1]
        total = (behind[position] * _gathered(onward, puzzle.successors)).sum()
        for job in range(jobs):
            for other in puzzle.successors[job]:
                if other >= 0:
                    chances[job, other] += behind[position, job] * onward[other] / total
    return prices, ahead, chances


@numba.njit(cache=True)
def _gathered(values, neighbours):
    sums = np.zeros(len(values))
    for job in range(len(values)):
        for other in neighbours[job]:
            if other >= 0:
                sums[job] += values[other]
    return sums


@numba.njit(cache=True)
def _isolation(puzzle, chances, placed, last, job):
    """The logarithm of the share of their arcs' chance that the unplaced jobs keep if `job` follows `last`."""
    change = 0.0
    for other in puzzle.successors[last]:  # these can no longer be entered from `last`
        if other >= 0 and other != job and not placed[other]:
            kept = 0.0
            for tail in puzzle.predecessors[other]:
                if tail >= 0 and not placed[tail]:
                    kept += chances[tail, other]
            change += np.log(kept / (kept + chances[last, other])) if kept else -np.inf
    for other in puzzle.predecessors[job]:  # and these can no longer be left for `job`
        if other >= 0 and not placed[other]:
            kept = 0.0
            for head in puzzle.successors[other]:
                if head >= 0 and head != job and not placed[head]:
                    kept += chances[other, head]
            change += np.log(kept / (kept + chances[other, job])) if kept else -np.inf
    return change


@numba.njit(cache=True)
def _beam(puzzle, log_prices, log_ahead, chances, width):
    jobs, degree = puzzle.successors.shape
    keys = np.random.randint(0, 2**62, 2 * jobs)  # for hashing a set of jobs, and the last job
    lasts = [np.array([puzzle.first], np.int32)]
    parents = [np.zeros(1, np.int32)]
    placed = np.zeros((1, jobs), np.bool_)
    placed[0, puzzle.first] = True
    elapsed = puzzle.steps[lasts[0]]
    hashes = keys[lasts[0]]
    scores = np.zeros(1)
    for position in range(1, jobs):
        room = len(scores) * degree
        parent, following, score = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
        seen = {-1}
        count = 0
        for row, last in enumerate(lasts[-1]):
            for job in puzzle.successors[last]:
                if job < 0 or placed[row, job] or (job == puzzle.last) != (position == jobs - 1):
                    continue
                key = hashes[row] ^ keys[jobs + job]
                if not puzzle.earliest[job] <= elapsed[row] <= puzzle.latest[job] or key in seen:
                    continue
                isolation = _isolation(puzzle, chances, placed[row], last, job)
                if isolation > -np.inf:
                    seen.add(key)
                    parent[count], following[count] = row, job
                    score[count] = scores[row] + log_prices[job] + ISOLATION_WEIGHT * isolation
                    count += 1
        if count == 0:
            break
        best = np.argsort(-score[:count] - log_ahead[position][following[:count]])[:width]
        parent, following, scores = parent[best], following[best], score[best]
        placed = placed[parent]
        for row, job in enumerate(following):
            placed[row, job] = True
        elapsed = elapsed[parent] + puzzle.steps[following]
        hashes = hashes[parent] ^ keys[following]
        lasts.append(following)
        parents.append(parent)
    sequence = np.empty(len(lasts), np.int64)
    row = 0
    for position in range(len(lasts) - 1, -1, -1):
        sequence[position] = lasts[position][row]
        row = parents[position][row]
    return sequence
