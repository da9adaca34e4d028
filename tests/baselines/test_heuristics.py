from hypothesis import given

import nwfsp_bench as nw
from tests.shops import naive_makespan, shops


def insertions(shop, sequence, jobs):
    """(makespan, job, position) of every way to add one of the jobs."""
    return [
        (naive_makespan(shop, [*sequence[:at], job, *sequence[at:]]), job, at)
        for job in jobs
        for at in range(len(sequence) + 1)
    ]


@given(shops(max_jobs=9))
def test_bih_equals_a_naive_version(shop):
    sequence = []
    while missing := set(range(shop.jobs)) - set(sequence):
        _, job, at = min(insertions(shop, sequence, missing))
        sequence.insert(at, job)
    assert list(nw.solve(shop, "bih").sequence) == sequence


@given(shops(max_jobs=9))
def test_neh_equals_a_naive_version(shop):
    sequence = []
    for job in sorted(range(shop.jobs), key=lambda job: -shop.processing_times[job].sum()):
        sequence.insert(min(insertions(shop, sequence, [job]))[2], job)
    assert list(nw.solve(shop, "neh").sequence) == sequence


@given(shops(max_jobs=9))
def test_nearest_always_takes_the_job_that_starts_first(shop):
    sequence = []
    while missing := sorted(set(range(shop.jobs)) - set(sequence)):
        sequence.append(
            min(missing, key=lambda j: naive_makespan(shop, [*sequence, j]) - shop.processing_times[j].sum())
        )
    assert list(nw.solve(shop, "nearest").sequence) == sequence
